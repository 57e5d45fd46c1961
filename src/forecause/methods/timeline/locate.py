"""The timeline: is there a link in some stretch, does it change, and when is it strongest?"""

from typing import Literal

import numpy as np

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.scoring.pair import Pair, Side, paired, rows_used
from forecause.methods.scoring.score import autocorrelation_factor, effective_degrees, sums_of
from forecause.methods.scoring.terms import Term
from forecause.methods.timeline.course import Partial, course_of
from forecause.methods.timeline.result import Timeline
from forecause.methods.timeline.search import Search
from forecause.methods.timeline.steady import joined, steady_columns
from forecause.model.allowances import allowances_of, over_units
from forecause.model.cycles import Season
from forecause.model.faults import series_warnings
from forecause.model.frame import FEWEST_ROWS, Choices, Transforms, transforms_of
from forecause.model.units import model_units
from forecause.numerics.arrays import Data
from forecause.numerics.threads import one_blas_thread
from forecause.options import MAX_DRAWS, checked_seed, whole
from forecause.samples.panels import Unit
from forecause.samples.refusals import refuse_too_large
from forecause.samples.rows import lost_rows
from forecause.samples.sample import gather, require_rows
from forecause.words.amounts import span
from forecause.words.steps import transformed

USUAL_T = 4  # about where the search's p-value is 0.05
LOPSIDED, REPEATS = 0.12, 0.3  # errors are far from symmetric if so many more have one sign, or so many values repeat
FEWEST_IN_STRETCH = 10  # rows
USUAL_SHORTEST, MOST_PARTS = 20, 40  # by default a stretch has so many rows, and is at least one part in so many


@within_row_limit
@one_blas_thread
def timeline(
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
    shortest: int | Literal["auto"] = "auto",
    draws: int = 1999,
    seed: int = 0,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
) -> Timeline:
    """Does the past of `cause` help to predict `effect` in some stretch of time, and does that link change?

    The series are modelled as in `verdict`. The scores of its linear terms, at single lags and over windows of lags,
    are summed over stretches of every length. Both p-values are adjusted for that search, by repeating it on errors
    with random signs (Hansen 1996).

    Parameters
    ----------
    cause, effect, controls, known, max_lag, season, trend, difference, alpha, transforms, stabilize, outliers, shifts
        As in `verdict`, but with one effect and no panel.
    shortest : int or "auto"
        The fewest rows in a stretch. "auto" is 20, or a fortieth of a long record.
    draws : int
        How many times the search is repeated.
    seed : int
        Of those draws.

    Returns
    -------
    Timeline
        With a `pvalue` for a link in some stretch, a `change_pvalue`, the strongest `stretch` and the `course`.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 400))
    >>> found = timeline(cause=x, effect=np.roll(x, 1) * (np.arange(400) >= 300) + noise)
    >>> found.pvalue < 0.01, found.change_pvalue < 0.01, abs(found.stretch[0] - 300) < 20
    (True, True, True)
    """
    choices = Choices(max_lag, season, trend, difference, alpha, stabilize, outliers, shifts)
    draws, rng = whole("draws", draws, 19, MAX_DRAWS), np.random.default_rng(checked_seed(seed))
    sample = gather(cause, effect, controls, known, holes=True)
    if len(sample.effect) > 1:
        raise InputError("A timeline follows one effect. Run it for each in turn.")
    require_rows(len(sample), FEWEST_ROWS, "a timeline")
    [modelled], lags = model_units(
        [Unit(None, sample)], choices, transforms_of(transforms, cause, effect, controls), []
    )
    [pair] = paired([modelled.causes], [Side.of(modelled.effects[0])], [None])
    search, terms = _search(pair, _shortest(shortest, len(pair.rows)))

    pvalue = search.link_pvalue(pair.fit, draws, rng)
    best, first, end, statistic = search.strongest(pair.fit.psi)
    term, name = terms[best], terms[best].label.causes[0]
    steady = steady_columns(pair, term.lag)
    change_pvalue = search.change_pvalue(joined(pair, list(steady.values())), draws, rng)
    partial = Partial.of(pair, term, steady)
    # The band is adjusted for the choice of its lag, too.
    share = search.shares[[(each.label.causes, *each[1:]) == (term.label.causes, *term[1:]) for each in terms]].sum()

    clock, ends = sample.clock, pair.rows.steps[[first, end - 1]]
    backgrounds = [model.background for model in (*pair.causes, pair.effect)]
    tested = {each.name: transformed(each.name, each.transform.name) for each in backgrounds}
    used, lost = rows_used(pair.cause(name), pair.effect)
    return Timeline(
        method="timeline",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        known=sample.known.names,
        statistic=statistic,
        pvalue=pvalue,
        nobs=used,
        alpha=float(alpha),
        detected=pvalue <= alpha,
        change_pvalue=change_pvalue,
        stretch=tuple(clock.index[np.searchsorted(clock.steps, ends)].tolist()),
        span=None if end - first == len(pair.rows) else "from {} to {}".format(*map(clock.place, ends)),
        lead_cause=name,
        lag=term.lag,
        delay=span(clock.step_length, term.lag) if term.window is None else "some time",
        spread_out=term.window is not None,
        slope_of=(tested[name], tested[pair.effect.name]),
        slope=partial.slope(slice(first, end)),
        course=course_of(pair, partial, alpha * share),
        max_lag=lags.most,
        shortest=search.shortest,
        draws=draws,
        background=over_units(found for each in backgrounds for found in allowances_of(each)),
        warnings=(*sample.notes, *lost_rows(lost, used), *series_warnings(backgrounds)),
    )


def _shortest(asked: int | Literal["auto"], rows: int) -> int:
    require_rows(rows, 2 * FEWEST_IN_STRETCH + 4, "a timeline, after its lags,")
    if asked != "auto":
        return whole("shortest", asked, FEWEST_IN_STRETCH, max(FEWEST_IN_STRETCH, rows // 3))
    return max(FEWEST_IN_STRETCH, min(USUAL_SHORTEST, rows // 3), rows // MOST_PARTS)


def _search(pair: Pair, shortest: int) -> tuple[Search, list[Term]]:
    """The search over the verdict's linear terms, which have a slope to follow, and the term of each of its rows."""
    linear = np.flatnonzero(pair.plan.of_kind("linear"))
    refuse_too_large(len(pair.rows), len(linear))
    terms = np.empty((len(linear), len(pair.rows)))
    for part, values in pair.partialled(linear):
        terms[:, part] = values
    left = np.flatnonzero(terms.any(axis=1))
    if not len(left):
        raise InputError(
            f"The past of {pair.causes[0].name!r} repeats what the past of {pair.effect.name!r} and the "
            "controls already hold, so there is nothing to test."
        )
    terms = terms[left] if len(left) < len(terms) else terms
    terms /= np.sqrt(np.vecdot(terms, terms) / terms.shape[1])[:, None]
    weights, sums = pair.plan.weights[linear[left]], sums_of(pair, linear[left])
    # The search sums squares, so the verdict's allowance for few degrees of freedom becomes a factor on the variance.
    degrees = effective_degrees(sums)
    slowness = np.log1p(USUAL_T**2 / pair.fit.degrees) * pair.fit.degrees / (np.log1p(USUAL_T**2 / degrees) * degrees)
    ahead = np.mean(pair.fit.psi > 0)
    lopsided = abs(ahead - 0.5) > LOPSIDED or np.mean(np.diff(pair.effect.series) == 0) > REPEATS
    search = Search(
        terms, weights / weights.sum(), autocorrelation_factor(sums).clip(1) * slowness, shortest, bool(lopsided)
    )
    return search, [pair.plan.terms[number] for number in linear[left]]
