"""The columns that a model of a series' mean may have."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from forecause.methods.numerics.arrays import Floats, bend, clipped, deviation, filled, gauss, moving_average
from forecause.methods.numerics.regression import refuse_too_large, residuals_on
from forecause.methods.options import usual_lags
from forecause.methods.own.setting import EVENT_LAGS, Setting
from forecause.methods.own.shifts import level_shifts
from forecause.methods.own.still import still_steps
from forecause.methods.own.waves import hidden_cycle
from forecause.methods.samples.cycles import FEWEST_TURNS, Cycle, weekend_terms
from forecause.methods.samples.rows import Rows, shifted

Column: TypeAlias = tuple[Floats, int]  # a series, and the lag at which it enters

FEWEST_FOR_CURVES = 30  # rows
FEWEST_FOR_SPLINES = 200
KNOTS = (-1.5, -1, -0.5, 0.5, 1, 1.5)  # standard deviations
MOST_HIDDEN_CYCLES = 2
LEAST_KEPT = 0.6  # of the rows; where holes would cost more, fewer lags are tried


class Candidates:
    """Each block lists the numbers of its `columns`. The last column is the series itself."""

    def __init__(self, level: Floats, setting: Setting) -> None:
        self.columns: list[Column] = []
        self.level, self.setting, count = level, setting, int(np.count_nonzero(level == level))
        time, y, ones = setting.time, filled(level), np.ones(len(level))
        straight: list[Floats] = [ones, time] if setting.trend else [ones]
        self.cycles, pattern, steady = _cycles(level, straight, setting)
        self.periods = sorted({round(c.period) for c in self.cycles if 1 < c.period < count / FEWEST_TURNS})
        self.shifts = level_shifts(level - pattern, setting.trend) if _mostly_moves(level) else []

        self.still = still_steps(level)
        self._moving = [(np.where(self.still, np.nan, 0), range(1))] if self.still.any() else []
        self.reach = max(1, min(setting.lags + 1, count // (8 * len(setting.controls) + 1)))
        self._others = [(control.level, range(1, self.reach + 1)) for control in setting.controls]
        self._others += [(event, range(1)) for event in setting.known]
        most = max(1, min(max(3, usual_lags(count)), count // 10))
        while most > 1 and len(Rows.having([(level, range(most + 1))])) < LEAST_KEPT * (count - most):
            most -= 1

        flexible = count >= FEWEST_FOR_CURVES
        self.constant, self.slope = self._put([ones]), self._put(straight[1:])
        self.curve = self._put([time**2, time**2 * time] if setting.trend and flexible else [])
        self.lags = self._put([y], range(1, most + 1))
        self.waves = [self._put(cycle.terms.T) for cycle in self.cycles]
        self.weekend = self._put(weekend_terms(setting.clock, setting.cycles))
        self.workdays = self._put(setting.workdays, range(min(most, 2) + 1))
        self.growth = self._put([time * pattern], [0, 1]) if self.cycles else []
        # The row of a shift stays an error, so that a jump which follows the cause's still counts.
        self.jumps = self._put(np.arange(len(level)) > step for step in self.shifts)
        self.given = [number for series, lags in self._others for number in self._put([filled(series)], lags)]
        calm = steady / max(deviation(steady), 1e-12)
        change = calm - shifted(calm, 1) * (calm[1:] @ calm[:-1]) / max(calm @ calm, 1e-12)
        self.echoes = {period: self._put([change], [period])[0] for period in self.periods if period > most}
        self.shapes = (self._own_shapes(clipped(calm, 5)) if flexible else []) + self._shapes_of_others()
        self._put([y])
        refuse_too_large(len(level), len(self.columns))

    def rows(self, order: int) -> Rows:
        return Rows.having([(self.level, range(order + 1)), *self._moving, *self._others])

    def _put(self, series: Iterable[Any], lags: Iterable[int] = (0,)) -> list[int]:
        first = len(self.columns)
        self.columns += [(values, lag) for values in series for lag in lags]
        return list(range(first, len(self.columns)))

    def _own_shapes(self, y: Floats) -> list[int]:
        """What these miss of the series' own dynamics, a correlated cause could get the credit for."""
        side, calm, before = np.tanh(y), gauss(y), shifted(y, 1)
        latest = [np.abs(y), calm * y, y**2, side * before, calm * before, moving_average(y, 0.9)]
        if len(y) >= FEWEST_FOR_SPLINES:
            latest += [np.maximum(y - knot, 0) for knot in KNOTS]
        return self._put([bend(y), side], [1, 2]) + self._put(latest, [1])

    def _shapes_of_others(self) -> list[int]:
        """Curves and products of the controls at every lag, since a control may reach the series late."""
        values = [control.value for control in self.setting.controls]
        curves = [shape for z in values for shape in (bend(z), z**2)] + [a * b for a, b in combinations(values, 2)]
        curves += [control.excess for control in self.setting.controls if control.excess.any()]
        late = self._put(values, range(self.reach + 1, max(self.setting.lags, self.setting.furthest) + 2))
        around = self._put(map(filled, self.setting.known), EVENT_LAGS)
        return self._put(curves, range(1, self.reach + 1)) + late + around


def _cycles(level: Floats, straight: list[Floats], setting: Setting) -> tuple[list[Cycle], Floats, Floats]:
    """The calendar's cycles and any hidden ones, the pattern that they make, and what trend and pattern leave."""
    cycles = list(setting.cycles)

    def left() -> Floats:
        return filled(residuals_on(straight + [term for cycle in cycles for term in cycle.terms.T], level))

    detrended = filled(residuals_on(straight, level))
    steady = left() if cycles else detrended
    for _ in range(MOST_HIDDEN_CYCLES * setting.find_cycles):
        if not (cycle := hidden_cycle(steady)):
            break
        cycles.append(cycle)
        steady = left()
    return cycles, detrended - steady, steady


def _mostly_moves(level: Floats) -> bool:
    """A series that seldom moves, such as a policy rate, is nothing but its shifts."""
    return bool(np.count_nonzero(level[1:] == level[:-1]) < len(level) / 2)
