"""What a plain link does not have: an effect that moves before its cause, and rises that differ from falls."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from forecause.errors import InputError
from forecause.methods.response.bends import Bent
from forecause.methods.response.design import Design
from forecause.methods.robustness.trial import Trial, response_of
from forecause.methods.verdict.describe import Description
from forecause.numerics.arrays import Floats, carried_forward, filled, present, standardized
from forecause.numerics.regression import basis, partialled
from forecause.options import usual_lags
from forecause.records import Leads, Variant
from forecause.samples.rows import Rows, shifted
from forecause.words import variants as words

SURE = 0.2  # times alpha, so that the leads and the shape together seldom raise a false alarm
PERSISTENT = 0.8  # an autocorrelation
ROUNDS = 4  # the noise starts with all of the partial sums in it, and so with a unit root
MATTERS = 0.15  # of the larger total, by which the two sides must differ
WINDOW, STUDIED_ROWS = 30, 5_000  # in the search for a cause that was made from the effect
EXACT = 0.05  # of what the past leaves of such a cause, the share that the effect's future leaves


def leads_of(trial: Trial, base: Description) -> tuple[Variant, Leads | None]:
    """The cause's leads explain the effect just if the effect's past helps to predict the cause (Sims 1972)."""
    try:
        reverse, rows = trial.swapped().described(), max(min(base.frame.lags.near, base.frame.lags.most // 2), 1)
    except InputError as error:
        return words.not_run("leads", words.LEADS, error), None
    shown = reverse.pvalue <= SURE * base.frame.choices.alpha
    leads = Leads(reverse.pvalue, shown, shown and _is_made_from_effect(trial), rows)
    variant = Variant("leads", words.LEADS, reverse.pvalue, nobs=reverse.rows[0], note=words.of_leads(0))
    with suppress(InputError):
        earlier = trial.edited(lambda _, values: shifted(values, -rows, np.nan), "cause").described()
        if (size := response_of(earlier, base)) and size.horizon > rows and not leads.made_from_effect:
            sums = size.by_lag.cumulative, size.by_lag.cumulative_low, size.by_lag.cumulative_high
            total, low, high = (float(each[rows - 1]) for each in sums)
            variant = replace(variant, total=total, low=low, high=high, note=words.of_leads(rows))
            leads = replace(leads, net=size.total, net_interval=size.total_interval)
    return variant, leads


def _is_made_from_effect(trial: Trial) -> bool:
    """A mix of the effect's past and future gives some cause all but exactly, and the past of both does not."""
    sample = max((unit.sample for unit in trial.units), key=len)
    effects, causes = (standardized(group.values)[-STUDIED_ROWS:] for group in (sample.effect, sample.cause))
    reach = min(WINDOW, len(effects) // (8 * effects.shape[1]))
    future = np.hstack([shifted(effects, -lead, np.nan) for lead in range(reach + 1)])

    def is_made(cause: Floats) -> bool:
        own = range(1, usual_lags(len(cause)) + 1)
        rows = Rows.having([(future, [0]), (effects, range(reach + 1)), (cause, [0, *own])])
        past = [np.ones(len(rows)), rows.lagged(effects, range(reach + 1))]
        designs = [np.column_stack([*past, more]) for more in (rows.past(future), rows.lagged(cause, own))]
        if len(rows) < 1.5 * max(design.shape[1] for design in designs):
            return False
        both_sides, one_side = (np.square(partialled(rows.past(cause), basis(each))).mean() for each in designs)
        return bool(both_sides < EXACT * one_side and one_side > 1e-9)

    return any(map(is_made, causes.T))


def _wanders(design: Design) -> bool:
    pair, cause = design.background, filled(design.cause)
    is_persistent = bool(cause[1:] @ cause[:-1] > PERSISTENT * (cause @ cause))
    return is_persistent or pair.cause.has_unit_root or pair.effect.has_unit_root


def sides_of(base: Description) -> tuple[list[Variant], bool]:
    """A total for the cause's rises and one for its falls, and whether they differ.

    Where a series wanders these are partial sums (Shin, Yu and Greenwood-Nimmo 2014). A steady cause is split at its
    mean, or at 0 if it is a change itself.
    """
    estimate, alpha = base.estimate, base.frame.choices.alpha
    if not estimate or not base.response or all(len(np.unique(present(each.cause))) < 3 for each in estimate.designs):
        return [words.not_run("shape", words.SHAPE, words.TWO_VALUES if estimate else words.NO_SIZE)], False
    is_change = list(base.transforms.get(estimate.pair[0], ()))[-1:] == ["diff"]
    wanders = 2 * sum(map(_wanders, estimate.designs)) > len(estimate.designs)

    def bend(cause: Floats, mean: float) -> Floats:
        if is_change or not wanders:
            return np.abs(cause + mean * is_change)
        moves = np.abs(np.diff(held := carried_forward(cause), prepend=held[0]))
        return np.cumsum(moves - moves.mean()) + 0 * cause

    bent = Bent(estimate, [bend(each.cause, each.cause_mean)[None] for each in estimate.designs], alpha, ROUNDS)
    totals, margins = ((estimate.scale * each).tolist() for each in bent.totals(np.array([[1.0, 1], [1, -1], [0, 2]])))
    # That fit takes the shape of the lags as known, which the response's own interval does not.
    least = float(np.hypot(np.ptp(base.response.total_interval), margins[2]) / 2)
    margins[:2] = max(margins[0], least), max(margins[1], least)
    shared = Variant("shape", "", nobs=base.rows[0], horizon=estimate.windows.horizon)
    *sides, gap = (
        replace(shared, choice=choice, total=total, low=total - margin, high=total + margin)
        for choice, total, margin in zip(words.SIDES[wanders or is_change], totals, margins, strict=True)
    )
    differ = bent.pvalue <= SURE * alpha and abs(totals[2]) > max(margins[2], MATTERS * max(map(abs, totals[:2])))
    return [*sides, replace(gap, pvalue=bent.pvalue)], differ
