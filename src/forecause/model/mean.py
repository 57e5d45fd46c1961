"""Choose the columns of a series' null model: first its cycles, and then its trend, memory and curves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from forecause import tuning
from forecause.model.background import Background, Control
from forecause.model.cycles import FEWEST_TURNS, MOST_DUMMIES, Cycle, other_days_of, periodogram_peak, working_days_of
from forecause.model.lags import near_lags
from forecause.model.parts import GrowingCycle, Part, Shift
from forecause.model.shifts import level_shifts
from forecause.numerics.arrays import Floats, bend, carried_forward, clipped, deviation, filled, gauss
from forecause.numerics.regression import products_of, residuals_on, slopes_on
from forecause.numerics.stepwise import Selection
from forecause.samples.refusals import refuse_too_large
from forecause.samples.rows import Rows, shifted
from forecause.samples.sample import require_rows

SPARE_ROWS = 6  # beyond the columns that must be there
ROWS_FOR_A_CONTROL_LAG = 8
LEAST_KEPT = 0.6  # of the rows; where holes would cost more, fewer lags are tried


class Column(NamedTuple):
    part: str  # such as "trend", "lag", "window" or "weekly cycle"
    name: str
    values: Floats
    lag: int = 0
    series: str | None = None  # that it is a linear function of, and whose units it has


@dataclass(frozen=True)
class Mean:
    columns: list[Column]
    rows: Rows
    errors: Floats  # of least squares
    parts: list[Part]
    has_unit_root: bool  # the augmented Dickey–Fuller test does not reject one

    def of_part(self, *parts: str) -> list[Column]:
        return [column for column in self.columns if column.part in parts]

    @property
    def order(self) -> int:
        return len(self.of_part("lag"))


class Candidates:
    """Columns for a selection to choose from. It knows them by their numbers."""

    def __init__(self, columns: Sequence[Column] = ()) -> None:
        self.columns = list(columns)

    def put(self, columns: Iterable[Column]) -> list[int]:
        first = len(self.columns)
        self.columns += columns
        return list(range(first, len(self.columns)))

    def selection(self, level: Floats, rows: Rows) -> Selection:
        refuse_too_large(len(rows), len(self.columns))
        return Selection(
            products_of([*(rows.past(each.values, each.lag) for each in self.columns), rows.past(level)]), len(rows)
        )


class Chooser:
    """`level` is the standardised series, with NaN in holes."""

    def __init__(self, background: Background, level: Floats, controls: Sequence[Control]) -> None:
        name, frame = background.name, background.frame
        self.name, self.level, self.frame, self.controls = name, level, frame, controls
        self.lively = background.idle.hidden(level)
        count = int(np.count_nonzero(level == level))
        self.held = max(1, min(frame.lags.near + 1, count // (ROWS_FOR_A_CONTROL_LAG * len(controls) + 1)))
        order = near_lags(count)
        while order > 1 and len(Rows.having([(level, range(order + 1))])) < LEAST_KEPT * (count - order):
            order -= 1
        self.rows = self._rows(order)
        self.lags = _lagged("lag", name, filled(level), range(1, order + 1), name)
        self.trend = [Column("trend", "trend", frame.time)] * frame.choices.trend
        self.required = [Column("constant", "constant", np.ones(len(level))), self.lags[0]]
        for control in controls:
            self.required += _lagged(
                "control", control.name, filled(control.level), range(1, self.held + 1), control.name
            )
        self.required += [Column("known", event, filled(values), 0, event) for event, values in frame.known]
        self.seasonal, self.cycles = list[Column](), list[Part]()
        needed = SPARE_ROWS + len(self.required) - 2
        require_rows(len(self.rows), needed, f"a model of {name!r}, on rows that have their lags,")

    def mean(self) -> Mean:
        self._choose_cycles()
        seasonal = self.seasonal
        steady = self._without(seasonal)
        deseasonalised = self.level - self._without([]) + steady
        cuts = level_shifts(deseasonalised) if self.frame.choices.shifts else []
        shifts = [Shift(self.frame.clock.times, at) for at in cuts]
        # The row of a shift stays an error, so that a jump which follows the cause's still counts.
        jumps = [
            Column("level shift", f"shift at {self.frame.clock.place(shift.step)}", shift.terms[:, 0], 1)
            for shift in shifts
        ]
        candidates = Candidates([*self.required, *seasonal, *jumps])
        always = list(range(len(candidates.columns)))
        trend, lags = candidates.put(self.trend), candidates.put(self.lags[1:])
        value = filled(steady) / max(deviation(filled(steady)), 1e-12)
        further = [
            (candidates.put(self._windows(deseasonalised)), tuning.MEMORY_PENALTY),
            (candidates.put(self._seasonal_lags(value)), tuning.MEMORY_PENALTY),
            *((candidates.put(columns), penalty) for columns, penalty in self._of_others()),
            (candidates.put(self._start_up()), tuning.MEMORY_PENALTY),
            (candidates.put(self._curves(clipped(value, tuning.TERM_CLIP))), tuning.CURVE_PENALTY),
        ]
        selection = candidates.selection(self.level, self.rows)
        selection.add(always)
        has_trend = selection.offer(trend, tuning.TREND_PENALTY + self.frame.caution)
        order = 1 + selection.offer_in_order(lags, tuning.LAG_PENALTY)
        if order > 1 and not has_trend:
            selection.offer(trend, tuning.TREND_PENALTY + self.frame.caution)
        numbers, penalties = zip(*((number, penalty) for block, penalty in further for number in block), strict=True)
        selection.forward(numbers, np.array(penalties))

        columns, rows = [candidates.columns[number] for number in selection.chosen], self._rows(order)
        errors = np.array(rows.past(self.level))
        for slope, column in zip(selection.slopes()[0], columns, strict=True):
            errors -= slope * rows.past(column.values, column.lag)
        parts = [*[self.frame.trend] * any(number in selection.chosen for number in trend), *self.cycles, *shifts]
        return Mean(columns, rows, errors, parts, _has_unit_root(candidates, selection, trend))

    def _rows(self, order: int) -> Rows:
        needs: list[tuple[Floats, Sequence[int]]] = [(self.level, range(order + 1)), (self.lively, [0])]
        needs += [(control.level, range(1, self.held + 1)) for control in self.controls]
        return Rows.having(needs + [(values, [0]) for _, values in self.frame.known])

    def _without(self, columns: Sequence[Column]) -> Floats:
        """The series less its least-squares fit on a constant, the trend and these functions of time."""
        fixed = [self.required[0], *self.trend, *columns]
        return residuals_on([column.values for column in fixed if not column.lag], self.level)

    def _choose_cycles(self) -> None:
        frame, of_peak = self.frame, 2 * log(len(self.rows)) + tuning.PEAK_SURCHARGE
        for cycle in frame.cycles:
            # With few turns, smooth harmonics could be any slow swing. Dummies could not.
            doubtful = len(self.level) < tuning.SURE_TURNS * cycle.period and cycle.phases is None
            surcharge = (of_peak if doubtful else tuning.CYCLE_SURCHARGE) + frame.caution
            self._offer(cycle, surcharge, beside_memory=doubtful)
        has_cycles = bool(self.cycles)
        for part in (
            *other_days_of(frame.cycles) * has_cycles,
            *working_days_of(frame.clock) * bool(frame.find_cycles and frame.cycles),
        ):
            self._offer(part, tuning.RARE_SURCHARGE)
        if has_cycles:
            self._offer_growth()
        for _ in range(tuning.MOST_PEAKS * frame.find_cycles):
            peak = periodogram_peak(filled(self._without(self.seasonal)), frame.clock.times)
            if not peak or not self._offer(peak, of_peak, beside_memory=True):
                break
            if peak.period % 1 == 0 and 3 < peak.period <= MOST_DUMMIES:  # its shape may be more than a wave
                self._offer(peak.in_dummies(left_out=3), tuning.CYCLE_SURCHARGE)
            self._offer_growth()

    def _offer(self, part: Part, surcharge: float, beside_memory: bool = False, penalty: float | None = None) -> bool:
        """Add a seasonal part if it lowers the criterion, beside the trend and perhaps the series' own memory."""
        candidates, block = Candidates([*self.required, *self.trend, *self.seasonal]), _columns_of(part)
        always = list(range(len(candidates.columns)))
        memory = candidates.put([*self.lags[1:], *self._windows(self.level)] if beside_memory else [])
        offered, selection = candidates.put(block), candidates.selection(self.level, self.rows)
        selection.add(always)
        selection.forward(memory, tuning.LAG_PENALTY)
        if taken := selection.offer(offered, penalty or tuning.CYCLE_PENALTY, surcharge):
            self.seasonal += block
            self.cycles.append(part)
        return taken

    def _offer_growth(self) -> None:
        parts = (*[self.frame.trend] * len(self.trend), *self.cycles)
        columns = [self.required[0].values, *(term for part in parts for term in part.terms.T)]
        slopes = slopes_on(columns, self.level)
        slopes[: 1 + len(self.trend)] -= slopes_on(columns[: 1 + len(self.trend)], self.level)
        self._offer(GrowingCycle(self.frame.clock.times, parts, slopes), 0, penalty=tuning.GROWTH_PENALTY)

    def _windows(self, series: Floats, name: str | None = None, part: str = "window") -> list[Column]:
        lags, series, name = self.frame.lags, carried_forward(series), name or self.name
        means = zip(lags.centres, lags.averaged(series, series[:3].mean()), strict=True)
        return [
            Column(part, f"{name}, window {k} (mean lag {lag})", mean, 0, name)
            for k, (lag, mean) in enumerate(means, 1)
        ]

    def _start_up(self) -> list[Column]:
        """Each window's weight on the time before the record, if the first rows move too fast to show its level."""
        lags, first = self.frame.lags, carried_forward(self.level)
        if abs(first[:3].mean() - first[3 : 3 + lags.near].mean()) <= tuning.MOVING_START:
            return []
        weights = lags.averaged(np.zeros(len(self.level)), before=1)
        return [Column("start-up", f"start-up of window {k}", each) for k, each in enumerate(weights, 1)]

    def _seasonal_lags(self, value: Floats) -> list[Column]:
        """They let a seasonal pattern drift. They are of the prewhitened series, so as to add no slow memory."""
        whitened = value - shifted(value, 1) * (value[1:] @ value[:-1]) / max(value @ value, 1e-12)
        periods = {round(cycle.period) for cycle in (*self.cycles, *self.frame.cycles) if isinstance(cycle, Cycle)}
        lags = sorted({turns * period for period in periods for turns in (1, 2, 3)})
        usable = [lag for lag in lags if len(self.lags) < lag < len(value) / FEWEST_TURNS]
        return _lagged("seasonal lag", f"prewhitened {self.name}", whitened, usable)

    def _curves(self, y: Floats) -> list[Column]:
        """What these miss of the series' own dynamics, a correlated cause could get the credit for."""
        size, side, calm, before = bend(y), np.tanh(y), gauss(y), shifted(y, 1)
        shapes = {
            "|y|": np.abs(y),
            "y²": y**2,
            "g(y)·y": calm * y,
            "g(y)·y′": calm * before,
            "tanh(y)·y′": side * before,
        }
        curves = [Column("curve", f"{name}, lag 1", values, 1) for name, values in shapes.items()]
        return curves + _lagged("curve", "√(1 + y²)", size, [1, 2]) + _lagged("curve", "tanh(y)", side, [1, 2])

    def _of_others(self) -> list[tuple[list[Column], float]]:
        """More of the controls, which may reach the series late or through a curve, and of the known series."""
        controls, held = self.controls, range(1, self.held + 1)
        windows, far, curves = list[Column](), list[Column](), list[Column]()
        for z in controls:
            means = zip(self._windows(z.level, z.name, "control"), self.frame.lags.centres, strict=True)
            windows += [
                mean for mean, lag in means if 2 * lag > self.held
            ]  # shorter ones repeat the lags that are held
            far += _lagged("control", f"adjusted {z.name}", z.value, range(self.held + 1, self.frame.lags.most + 2))
            shapes = {"√(1 + {}²)": bend(z.value), "{}²": z.value**2, "outliers of {}": z.outliers}
            curves += [
                c
                for name, each in shapes.items()
                if each.any()
                for c in _lagged("control", name.format(z.name), each, held)
            ]
        for a, b in combinations(controls, 2):
            curves += _lagged("control", f"{a.name} × {b.name}", a.value * b.value, held)
        around = [lag for lag in range(-tuning.EVENT_LAGS, tuning.EVENT_LAGS + 1) if lag]
        curves += [c for name, event in self.frame.known for c in _lagged("known", name, filled(event), around, name)]
        return [(windows, tuning.CONTROL_PENALTY), (far, tuning.MEMORY_PENALTY), (curves, tuning.CURVE_PENALTY)]


def _lagged(part: str, name: str, values: Floats, lags: Iterable[int], series: str | None = None) -> list[Column]:
    return [Column(part, f"{name}, lag {lag}", values, lag, series) for lag in lags]


def _columns_of(part: Part) -> list[Column]:
    name = f"{part.label} {part.feature}".strip()
    if len(part.lags) > 1:
        return _lagged(
            name, "cycle × time" if isinstance(part, GrowingCycle) else "working days", part.terms[:, 0], part.lags
        )
    kind = "phase" if isinstance(part, Cycle) and part.is_peak and part.phases is not None else "term"
    return [Column(name, f"{name}, {kind} {number}", term) for number, term in enumerate(part.terms.T, 1)]


def _has_unit_root(candidates: Candidates, model: Selection, trend: list[int]) -> bool:
    """Dickey and Fuller's t statistic for a sum of 1 of the series' own coefficients, in the model with a trend."""
    test, parts = Selection(model.products, model.rows), [column.part for column in candidates.columns]
    test.add(sorted(number for number in {*model.chosen, *trend} if parts[number] not in ("control", "known", "curve")))
    own = np.array([parts[number] in ("lag", "window") for number in test.chosen], dtype=float)
    total, leverage = (test.slopes(own) @ own).tolist()
    statistic = (total - 1) / sqrt(max(test.rss / max(test.rows - len(test.chosen), 1) * leverage, 1e-300))
    return bool(statistic > tuning.DICKEY_FULLER_5_PERCENT and total > tuning.LEAST_PERSISTENCE)
