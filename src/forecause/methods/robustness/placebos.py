"""The verdict on a cause that is moved in time by whole cycles, which should show nothing."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from forecause.errors import InputError
from forecause.methods.robustness.trial import Trial
from forecause.methods.verdict.describe import Description
from forecause.model.cycles import Cycle
from forecause.numerics.arrays import Floats
from forecause.records import Placebos, Variant
from forecause.samples.panels import Unit
from forecause.words import variants as words

PLACEBOS, FEWEST_PLACEBOS = 19, 3
NEAREST = 0.1  # of the record


def placebos_of(trial: Trial, base: Description, advance: Callable[[], None]) -> tuple[Variant, Placebos | None]:
    """The cause is moved later, and its start is filled from its end. The variant has the median p-value."""
    most, rows = base.frame.lags.most, max(len(unit.sample.clock) for unit in trial.units)
    parts = (*base.frame.cycles, *base.modelled[0].causes[0].background.parts)
    cycles = [
        each for each in parts if isinstance(each, Cycle) and len(_shifts(rows, most, each.period)) > FEWEST_PLACEBOS
    ]
    cycle = max(cycles, key=lambda each: each.period, default=None)
    period = cycle.period if cycle else 1
    grain = max((round(each.period) for each in base.frame.cycles if each.period < period), default=1)
    shifts = partial(_shifts, most=most, period=period, grain=grain)
    trial = replace(trial, units=[unit for unit in trial.units if len(shifts(len(unit.sample.clock))) > 1])
    count = min(len(shifts(rows)) - 1, PLACEBOS)

    def shift(length: int, number: int) -> tuple[int, int]:
        *own, whole = shifts(length)
        return own[(2 * number + 1) * len(own) // (2 * count)], whole

    def moved(_: Unit, values: Floats, number: int) -> Floats:
        later, whole = shift(len(values), number)
        steps = np.arange(len(values)) - later
        return values[np.where(steps < 0, steps + whole, steps)]

    pvalues = {}
    for number in range(PLACEBOS):
        if number < count:
            with suppress(InputError):
                pvalues[shift(rows, number)[0]] = (
                    trial.edited(partial(moved, number=number), "cause").described().pvalue
                )
        advance()
    if not pvalues:
        return words.not_run("placebos", words.PLACEBOS, words.NO_PLACEBOS), None
    bar, all_pvalues = min(base.pvalue, base.frame.choices.alpha), tuple(pvalues.values())
    found = Placebos(cycle.label if cycle else "", tuple(pvalues), all_pvalues, sum(p <= bar for p in all_pvalues))
    note = words.of_placebos(found, base.detected, base.frame.choices.alpha)
    return Variant(
        "placebos", f"{words.PLACEBOS}, median of {len(pvalues)}", float(np.median(all_pvalues)), note=note
    ), found


def _shifts(rows: int, most: int, period: float, grain: int = 1) -> list[int]:
    """Whole turns that take the cause beyond the lags both ways round; and last, the most that the record holds.

    They are multiples of the `grain`, so that whole years are whole weeks too.
    """
    turns = np.round(np.arange(int(rows / period + 1e-9) + 1) * period / grain).astype(int) * grain
    whole, gap = int(turns[turns <= rows][-1]), max(most + 1, NEAREST * rows)
    return [*turns[(turns >= gap) & (turns <= whole - gap)].tolist(), whole]
