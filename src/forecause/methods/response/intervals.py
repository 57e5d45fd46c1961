"""From an estimate to a whole result: its draws, and its intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forecause.methods.response.bands import REPAID, delays, interval, margins, robust_draws
from forecause.methods.response.estimate import Estimate
from forecause.methods.response.result import Response
from forecause.methods.response.units import by_unit
from forecause.model.frame import Transforms
from forecause.numerics.arrays import Floats, Ints, batch_sizes
from forecause.records import Bands, is_clear
from forecause.samples.rows import lost_rows
from forecause.words.amounts import wording_of
from forecause.words.cautions import FEW_SWINGS, untested

DRAWS, MOST_MULTIPLES = 2_000, 5  # for each pair of a group there are so many more, as its tails lie further out
CELLS_AT_ONCE = 1_000_000
UNFINISHED = 0.1  # of the running total's peak, still to come after the horizon
LIKELY = 0.9  # of the draws must agree, before a response is called unfinished or repaid


class Draws(NamedTuple):
    """Paths that the data allows, one in each row, at the lags in `knots`."""

    knots: Ints
    curves: Floats
    running: Floats
    to_come: Floats  # after the horizon
    delays: Ints

    @classmethod
    def of(cls, estimate: Estimate, seed: int, count: int) -> "Draws":
        horizon, knots = estimate.windows.horizon, estimate.windows.knots
        knots = np.union1d(knots[knots <= horizon], [horizon])  # the response is straight between them
        parts = []
        for paths in _drawn_paths(estimate, seed, count):
            within, to_come = paths[:, : horizon + 1], paths[:, horizon + 1 :].sum(axis=1)
            parts.append((within[:, knots], np.cumsum(within, axis=1)[:, knots], to_come, delays(within)))
        return cls(knots, *(np.concatenate(each) for each in zip(*parts, strict=True)))

    def band(self, estimate: Floats, draws: Floats, alpha: float) -> tuple[Floats, Floats, Floats]:
        margin = np.interp(np.arange(len(estimate)), self.knots, margins(estimate[self.knots], draws, alpha))
        return estimate, estimate - margin, estimate + margin


def with_intervals(estimate: Estimate, alpha: float, family: int, seed: int, transforms: Transforms) -> Response:
    """The intervals of so many pairs hold at once with the probability 1 − `alpha`, by Bonferroni's bound."""
    unit, horizon, count = estimate.units[0], estimate.windows.horizon, DRAWS * min(family, MOST_MULTIPLES)
    draws, own = Draws.of(estimate, seed, count), alpha / family
    # A sharp peak that the data cannot place has little weight at any one lag, so the first band takes half of alpha.
    curve = Bands(
        *draws.band(estimate.curve, draws.curves, own / 2), *draws.band(np.cumsum(estimate.curve), draws.running, own)
    )
    at_once, totals = float(curve.estimate[0]), draws.running[:, -1]
    repaid, beyond = _is_repaid(curve, draws), estimate.path[horizon + 1 :].sum()
    goes_on = (
        np.mean(draws.to_come * np.sign(beyond) > 0) >= LIKELY
        and abs(beyond) > UNFINISHED * np.abs(curve.cumulative).max()
    )
    later = interval(estimate.total - at_once, totals - draws.running[:, 0], own)
    low, high = interval(estimate.delay, draws.delays, own)
    is_likely, is_beyond = estimate.is_likely(own), estimate.is_mostly_beyond
    orders = [each.noise.order for each in estimate.fit.regressions]
    used, lost = sum(map(len, estimate.designs)) - sum(orders), sum(design.lost for design in estimate.designs)
    slopes, agreed = by_unit(estimate, alpha) if len(estimate.units) > 1 else ((), None)
    causes, controls = (tuple(each.name for each in group) for group in (unit.causes, unit.controls))
    return Response(
        method="response",
        cause=causes,
        effect=(unit.effect.name,),
        controls=controls,
        known=tuple(name for name, _ in unit.effect.frame.known),
        pair=estimate.pair,
        held=tuple(name for name in (*causes, *controls) if name != estimate.pair[0]),
        horizon=horizon,
        same_row=bool(estimate.question.same_row),
        to=estimate.question.to,
        alpha=alpha,
        family=family,
        seed=seed,
        draws=count,
        by_lag=curve,
        total=estimate.total,
        total_interval=interval(estimate.total, totals, own),
        delay=estimate.delay,
        delay_interval=(int(low), int(high)),
        lag=estimate.lag,
        at_once_interval=interval(at_once, draws.curves[:, 0], own),
        later_interval=later,
        comes_later=bool(repaid or is_clear(later) or (is_likely and not is_beyond)),
        repaid=repaid,
        unfinished=bool(goes_on),
        shortened=horizon < estimate.windows.reach,
        mostly_beyond=is_likely and is_beyond,
        nobs=used,
        lost=lost,
        noise_orders=(min(orders), max(orders)),
        background=estimate.background,
        wording=wording_of(*estimate.pair, transforms, unit.effect.frame.clock.step_length),
        unit_slopes=slopes if estimate.question.to == "unit" else (),
        agreement=agreed,
        warnings=(*estimate.notes, *lost_rows(lost, used)),
    )


def together(
    estimates: Sequence[Estimate], pvalue: float | None, alpha: float, seed: int, transforms: Transforms
) -> Response:
    """The response of the first pair, with those of the others. `pvalue` is the verdict's, if there can be one.

    Where that finds no link, a pair whose response shows one goes first, and a warning says that the two differ.
    """
    found = [(with_intervals(each, alpha, len(estimates), seed, transforms), each) for each in estimates]
    effects = tuple(dict.fromkeys(each.pair[1] for each in estimates))
    if unsupported := pvalue is not None and pvalue > alpha:
        found.sort(key=lambda both: not both[0].shows_a_link)
    first, *others = (replace(each, effect=effects) for each, _ in found)
    warnings = [*first.warnings, *[FEW_SWINGS] * (is_clear(first.total_interval) and found[0][1].rests_on_few_swings)]
    at_once = is_clear(first.at_once_interval)
    if (
        pvalue
        and unsupported
        and first.to == "unit"
        and (first.comes_later or (is_clear(first.total_interval) and not at_once))
    ):
        warnings.append(untested(pvalue, at_once))
    return replace(first, others=tuple(others), warnings=tuple(warnings))


def _is_repaid(curve: Bands, draws: Draws) -> bool:
    knot = int(np.abs(curve.cumulative[draws.knots]).argmax())
    peak, low, high = (
        each[draws.knots[knot]] for each in (curve.cumulative, curve.cumulative_low, curve.cumulative_high)
    )
    falls_back = np.mean((draws.running[:, knot] - draws.running[:, -1]) * np.sign(peak) > 0) >= LIKELY
    return bool(is_clear((low, high)) and falls_back and curve.cumulative[-1] / peak < REPAID)


def _drawn_paths(estimate: Estimate, seed: int, count: int) -> Iterator[Floats]:
    rng = np.random.default_rng(seed)
    draws = robust_draws(estimate.fit, rng, count)
    for part in np.split(draws, np.cumsum(batch_sizes(count, CELLS_AT_ONCE // estimate.windows.reach))[:-1]):
        yield estimate.paths(part, estimate.equation.draws(rng, len(part)) if estimate.equation else None)
