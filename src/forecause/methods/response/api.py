"""The response: how much, how late and for how long the effect follows the cause."""

from dataclasses import replace
from typing import Literal

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.response.estimate import Estimate, Question
from forecause.methods.response.intervals import together
from forecause.methods.response.result import Response
from forecause.methods.scoring.combine import evidence_of, pvalue_of
from forecause.model.cycles import Season
from forecause.model.faults import series_warnings
from forecause.model.frame import FEWEST_ROWS, Choices, Transforms, transforms_of
from forecause.model.units import backgrounds_of, model_units
from forecause.numerics.arrays import Data
from forecause.numerics.threads import one_blas_thread
from forecause.options import checked_seed, usual_lags
from forecause.samples.panels import gather_units
from forecause.samples.refusals import refuse_determined
from forecause.samples.sample import require_rows


@within_row_limit
@one_blas_thread
def response(
    *,
    cause: Data,
    effect: Data,
    controls: Data = None,
    known: Data = None,
    horizon: int | Literal["auto"] = "auto",
    same_row: bool = True,
    to: Literal["unit", "shock"] = "unit",
    season: Season = "auto",
    trend: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
) -> Response:
    """How much, how late and for how long does `effect` follow one more unit of `cause`?

    It estimates β in effect(t) = Σₖ βₖ · cause(t − k) + cycles, trend and controls + autoregressive noise, as the
    posterior mean under a mixture of Gaussian priors (Pillonetto and De Nicolao 2010). Rows with holes are skipped.
    With a (unit, time) index the data is a panel, and the curve is the units' random-effects mean.

    Parameters
    ----------
    cause, effect : array, Series or DataFrame
        Several columns are a group. Each cause then gets a curve, with the other causes held.
    controls : array, Series or DataFrame, optional
        Series to hold, in the same row and before it.
    known : array, Series or DataFrame, optional
        Series that are known ahead, such as holidays.
    horizon : int or "auto"
        The last lag, up to a third of the rows. "auto" is a sixth of them, from 3 to 60.
    same_row : bool
        False says that the cause cannot act within a row. Lag 0 is then 0, and what the two share there is noise.
    to : "unit" or "shock"
        "unit" is one more unit of the cause for one row, so the total is the effect of a lasting rise. "shock" is the
        impulse response to an innovation of one unit, with the cause's own persistence and any feedback.
    season : "auto", int or None
        The cycles to allow for: those of the dates, one of so many rows, or none.
    trend : bool
        Allow for a linear or quadratic trend, if the effect has one that the cause does not explain.
    alpha : float
        Intervals and bands hold with probability 1 − alpha.
    seed : int
        Of the draws for the intervals. The estimates do not depend on it.
    transforms : dict, optional
        What was done to a series beforehand, such as {"sales": ["log"]}, so that the summary can speak in percent.
    stabilize, outliers, shifts : bool
        As in `verdict`, whose background the response shares. The response itself is never transformed.

    Returns
    -------
    Response
        With the `curve`, the `total` and the `delay`, and their intervals. Printed, it states them in words.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 500))
    >>> found = response(cause=x, effect=np.convolve(x, [0, 0, 0.5, 1, 0.5])[:500] + noise)
    >>> round(found.total), found.delay
    (2, 3)
    """
    question = Question(horizon, same_row, to)
    choices = Choices("auto", season, trend, True, alpha, stabilize, outliers, shifts)
    alpha, seed, transforms = float(alpha), checked_seed(seed), transforms_of(transforms, cause, effect, controls)
    units, notes = gather_units(cause, effect, controls, known)
    require_rows(sum(len(unit.sample) for unit in units), FEWEST_ROWS, "a response")
    sample, pvalue = units[0].sample, None
    for column in sample.effect.columns():
        refuse_determined(column, [series for _, series in sample.columns()], usual_lags(len(sample)))
    try:
        modelled = model_units(units, choices, transforms, left_out := list[str]())[0]
        by_effect = [[each.backgrounds(number) for each in modelled] for number in range(len(sample.effect))]
        pvalue, notes = pvalue_of(evidence_of(modelled)), notes + left_out
    except InputError:  # no test can be run, as on a designed input with no noise
        by_effect = backgrounds_of(units, choices, transforms, notes)

    found = [Estimate(each, question, number) for number in range(len(sample.cause)) for each in by_effect]
    found.sort(key=lambda estimate: -estimate.fit.posterior.log_bayes_factor)
    first = together(found, pvalue, alpha, seed, transforms)
    series = [*(x for unit in by_effect[0] for x in unit.causes), *(unit.effect for each in by_effect for unit in each)]
    return replace(
        first, effect=sample.effect.names, warnings=(*dict.fromkeys(notes), *series_warnings(series), *first.warnings)
    )
