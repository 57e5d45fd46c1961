"""The verdict: one p-value for every lag and kind of link. docs/verdict.md has the method, step by step."""

from typing import Any, Literal

import numpy as np

from forecause.methods.limits import within_row_limit
from forecause.methods.scoring.combine import STRONG
from forecause.methods.verdict.describe import Description
from forecause.methods.verdict.null_fit import Outline
from forecause.methods.verdict.result import Verdict, WildCell
from forecause.methods.verdict.risks import edge_warnings
from forecause.model.cycles import Season
from forecause.model.faults import series_warnings
from forecause.model.frame import Choices, Transforms, transforms_of
from forecause.model.null_model import NullModel
from forecause.model.units import model_units
from forecause.numerics.arrays import Data
from forecause.numerics.threads import one_blas_thread
from forecause.options import checked_seed
from forecause.samples.panels import gather_units
from forecause.samples.refusals import refuse_determined
from forecause.samples.rows import lost_rows
from forecause.words.cautions import FEW_SWINGS


@within_row_limit
@one_blas_thread
def verdict(
    *,
    cause: Data,
    effect: Data,
    controls: Data = None,
    known: Data = None,
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
) -> Verdict:
    """Does the past of `cause` help to predict `effect`, in its mean or its variance, at any lag?

    The null hypothesis is Granger's (1969): given its own past and that of the controls, the effect does not depend on
    the cause's past. The effect gets an autoregressive null model. The cause's single lags, its means over windows of
    lags, and some curves of it are each tested against that model by a robust score test. The p-values are combined
    by the weighted Cauchy rule (Liu and Xie 2020), so the result is adjusted for every term.

    Counts, 0/1 series and series that grow tenfold are taken as they come, and rows with holes are skipped. With a
    (unit, time) index the data is a panel, and the p-value is for a link in some of its units.

    Parameters
    ----------
    cause, effect : array, Series or DataFrame
        Several columns are a group.
    controls : array, Series or DataFrame, optional
        Series whose past is in the null model.
    known : array, Series or DataFrame, optional
        Series that are known ahead, such as holidays. They enter at the effect's own row too.
    max_lag : int or "auto"
        The longest lag, up to 200. "auto" is a sixth of the rows, and at most 60.
    season : "auto", int or None
        The cycles to allow for: those of the dates and the series, one of so many rows, or none.
    trend : bool
        Allow for a straight trend in a series that has one.
    difference : bool
        Take the changes of a cause that has a unit root, beside its level.
    alpha : float
        The level of the test. Intervals hold with probability 1 − alpha.
    seed : int
        Of the draws for the response's intervals. The p-value has no random step.
    transforms : dict, optional
        What was done to a series beforehand, such as {"sales": ["log"]}, so that the summary can speak in percent.
        Such a series is not transformed again.
    stabilize : bool
        Test the square root or the logarithm of a series whose swings grow with its level.
    outliers : bool
        Limit the weight of a few cells that stand far from their neighbours.
    shifts : bool
        Allow for level shifts, and leave out the rows in which the effect stands still, as before a launch.

    Returns
    -------
    Verdict
        With the `conclusion`, the `pvalue`, the link's `kind`, `lag` and `sign`, its `response` and the
        `null_model`. Printed, it states the finding.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> found = verdict(cause=x, effect=0.5 * np.roll(x, 2) ** 2 + noise)
    >>> found.kind, found.lag
    ('nonlinear', 2)
    """
    choices = Choices(max_lag, season, trend, difference, alpha, stabilize, outliers, shifts)
    seed, steps_before = checked_seed(seed), transforms_of(transforms, cause, effect, controls)
    units, notes = gather_units(cause, effect, controls, known)
    described = Description.of(model_units(units, choices, steps_before, notes)[0], seed, steps_before)
    refuse_a_formula(described)
    return verdict_of(described, notes)


def refuse_a_formula(described: Description) -> None:
    sample = described.modelled[0].unit.sample
    for column in sample.effect.columns() if described.pvalue < STRONG else ():
        refuse_determined(column, [series for _, series in sample.columns()], described.frame.lags.near)


def verdict_of(described: Description, notes: list[str]) -> Verdict:
    modelled, evidence, sample = described.modelled, described.evidence, described.modelled[0].unit.sample
    units_models = [[*pair.causes, *each.effects] for each, pair in zip(modelled, evidence.pairs, strict=True)]
    models = [model for own in units_models for model in own]
    used, lost = described.rows
    of_evidence = [FEW_SWINGS] * described.test_has_few_swings + edge_warnings(evidence, described.detected)
    return Verdict(
        method="verdict",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        known=sample.known.names,
        statistic=evidence.statistic,
        pvalue=described.pvalue,
        nobs=used,
        lost=lost,
        alpha=float(described.frame.choices.alpha),
        detected=described.detected,
        max_lag=described.frame.lags.most,
        terms=sum(int(np.count_nonzero(each.weights)) for each in described.by_effect),
        null_models=tuple(map(Outline.of, models)) if len(modelled) == 1 else (),
        wild=tuple(
            cell
            for each, own in zip(modelled, units_models, strict=True)
            for model in own
            for cell in _outliers(model, each.unit.name)
        ),
        warnings=(
            *dict.fromkeys(notes),
            *lost_rows(lost, used),
            *series_warnings([model.background for model in models]),
            *of_evidence,
        ),
        _effects={each.unit.name: pair.effect for each, pair in zip(modelled, evidence.pairs, strict=True)},
        _described=described,
    )


def _outliers(model: NullModel, unit: Any) -> list[WildCell]:
    steps = np.flatnonzero(model.outliers).tolist()
    return [WildCell(model.name, model.frame.clock.place(step), float(model.series[step]), unit) for step in steps]
