"""Find and remove unit roots, trends and calendar cycles, which make unrelated series look linked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from forecause.errors import InputError
from forecause.methods.arrays import Floats, lagged, past, standardized
from forecause.methods.cycles import Cycle, Season, cycles_of
from forecause.methods.options import check_switches, usual_lags
from forecause.methods.regression import EXACT_FIT, added_basis, basis, cleared, f_pvalue, nested_rss, triangle_of
from forecause.methods.result import listed
from forecause.methods.sample import Sample

DICKEY_FULLER_5_PERCENT = -3.41  # with a constant and a trend, in large samples
LEAST_PERSISTENCE = 0.75  # below this a short series that fails to reject is still no random walk
EVIDENCE_NEEDED = 0.01
FEWEST_ROWS = 20


@dataclass(frozen=True)
class Adjusted:
    """A series with its trend and cycles removed. Each difference leaves a filler in one of the first rows."""

    name: str
    values: Floats
    differences: int = 0
    level: Floats | None = None  # the series before its last difference
    trend_degree: int = 0
    cycles: tuple[str, ...] = ()

    @property
    def found(self) -> list[str]:
        trend = {0: [], 1: ["a linear trend"], 3: ["a curved trend"]}[self.trend_degree]
        root = ["a unit root"] if self.differences else []
        return root + trend + [f"a {cycle} cycle" for cycle in self.cycles]

    @property
    def steps(self) -> list[str]:
        steps, removed = [], self.found
        if self.differences:
            name = f"{self.name} twice" if self.differences == 2 else self.name
            steps.append(f"Differenced {name}, as it wanders like a random walk (a unit root).")
            removed = removed[1:]
        if removed:
            steps.append(f"Removed {listed(removed)} from {self.name}.")
        return steps


def polynomial(rows: int, degree: int) -> Floats:
    """A constant and the powers of time up to `degree`, in a well-conditioned form."""
    return legvander(np.linspace(-1, 1, rows), degree)


def adjust(
    name: str, series: Floats, cycles: Sequence[Cycle], *, trend: bool = True, difference: bool = True
) -> Adjusted:
    """Difference the series if it has a unit root, then remove the trend and cycles that it shows."""
    check_switches(trend=trend, difference=difference)
    values, level, differences = series, None, 0
    while difference and differences < 2 and has_unit_root(values, cycles):
        changes = np.diff(values)
        values, level, differences = np.concatenate([changes[:1], changes]), values, differences + 1
    if np.ptp(values) > 1e-9 * np.ptp(series):
        degree, present = _deterministic_parts(standardized(values), cycles, trend)
        if degree or present:
            design = np.hstack([polynomial(len(values), degree), *(cycle.terms for cycle in present)])
            values = cleared(values - values.mean(), basis(design))
        if np.ptp(values) > 1e-9 * np.ptp(series):
            return Adjusted(name, values, differences, level, degree, tuple(cycle.name for cycle in present))
    raise InputError(
        f"Column {name!r} is an exact function of time and of its past, so there is no noise to test "
        "against. Check whether it is a counter or a calendar column."
    )


def has_unit_root(series: Floats, cycles: Sequence[Cycle] = ()) -> bool:
    """True when the augmented Dickey–Fuller test, with its lags chosen by BIC, keeps the unit root."""
    statistic, slope = dickey_fuller(series, cycles)
    return statistic > DICKEY_FULLER_5_PERCENT and 1 + slope > LEAST_PERSISTENCE


def dickey_fuller(series: Floats, cycles: Sequence[Cycle] = ()) -> tuple[float, float]:
    """The t statistic and the coefficient of the last level, in a regression of the changes."""
    if not np.ptp(series):
        return -np.inf, -1.0
    level = standardized(series)
    changes = np.diff(level, prepend=level[0])
    most = usual_lags(len(series))
    start = most + 1
    fixed = basis(np.hstack([polynomial(len(series), 1), *(cycle.terms for cycle in cycles)])[start:])
    columns = np.column_stack([past(level, 1, start), lagged(changes, [*range(1, start), 0], start)])
    triangle = triangle_of(cleared(columns, fixed))
    rows = len(columns)
    rss = nested_rss(triangle)[1:]  # with 1, 2, … regressors
    pivots = np.abs(np.diag(triangle))
    if len(pivots) <= start or pivots.min() ** 2 <= EXACT_FIT**2 * rows:
        return -np.inf, -1.0  # no noise, so no random walk
    size = int(np.argmin(rows * np.log(rss) + np.log(rows) * np.arange(len(rss)))) + 1
    inverse = np.linalg.inv(triangle[:size, :size])[0]
    slope = float(inverse @ triangle[:size, -1])
    variance = rss[size - 1] / max(rows - size - fixed.shape[1], 1)
    return slope / np.sqrt(variance * inverse @ inverse), slope


def _deterministic_parts(values: Floats, cycles: Sequence[Cycle], trend: bool) -> tuple[int, list[Cycle]]:
    """The degree of the trend and the cycles that F tests find beside the series' own lags."""
    start = min(3, usual_lags(len(values)))
    powers = polynomial(len(values), 3)[start:]
    response = values[start:]
    span = basis(np.column_stack([powers[:, 0], lagged(values, range(1, start + 1), start)]))
    if np.square(cleared(response, span)).mean() <= EXACT_FIT:
        span = basis(powers[:, :1])  # its lags would hide a pure trend or wave

    def matters(terms: Floats) -> bool:
        nonlocal span
        extra = added_basis(terms.astype(float), span)
        spare = len(response) - span.shape[1] - extra.shape[1]
        if not extra.shape[1] or spare < 1:
            return False
        before = cleared(response, span)
        after = max(np.square(cleared(before, extra)).sum(), EXACT_FIT * len(response))
        if f_pvalue(float(before @ before), after, extra.shape[1], spare)[1] > EVIDENCE_NEEDED:
            return False
        span = np.hstack([span, extra])
        return True

    present = [cycle for cycle in cycles if matters(cycle.terms[start:])]
    if not trend:
        return 0, present
    sloped, curved = matters(powers[:, 1:2]), matters(powers[:, 2:])
    return 3 if curved else int(sloped), present


def stationarity_warnings(sample: Sample, season: Season = None) -> tuple[str, ...]:
    """For tests that take the data as it is: say when it has what they assume away, beyond `season`."""
    if len(sample) < FEWEST_ROWS:
        return (f"With {len(sample)} rows the p-value is a rough guide at best.",)
    # The latest rows are enough to warn, and keep the cost flat on very long series.
    rows = slice(-1_000, None)
    cycles = cycles_of(sample.index[rows], "auto")
    found = []
    for name, series in sample.columns():
        try:
            parts = adjust(name, series[rows], cycles).found if np.ptp(series[rows]) else []
        except InputError:
            parts = ["no noise"]
        if parts := [part for part in parts if not (season and part.endswith("cycle"))]:
            found.append(f"{name} seems to have {listed(parts)}")
    if not found:
        return ()
    return (
        f"This test assumes stationary series, but {'; '.join(found)}. Unrelated series can then look "
        "linked. Transform the data, or use the verdict, which allows for this.",
    )
