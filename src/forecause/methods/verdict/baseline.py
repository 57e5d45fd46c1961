"""The CHARN model of an effect without the cause: its mean and spread, from its own past and the controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from forecause.methods.adjust import Adjusted, polynomial
from forecause.methods.arrays import Floats, gauss, lagged, past, standardized
from forecause.methods.cycles import MOST_DUMMIES, Cycle
from forecause.methods.options import usual_lags
from forecause.methods.regression import added_basis, basis, cleared, leverage, refuse_exact_fit, require_room, restored
from forecause.methods.sample import require_rows
from forecause.methods.verdict.terms import bend, moving_average


@dataclass(frozen=True)
class Fit:
    """A weighted least-squares fit. Its residuals and orthonormal columns are multiplied by the weights."""

    weights: Floats
    span: Floats
    links: Floats  # columns for terms of the cause that have joined the fit, kept apart to spare a copy
    residuals: Floats

    @cached_property
    def error_variances(self) -> Floats:
        return restored(self.residuals, self.span) ** 2

    def joined_by(self, terms: list[Floats]) -> "Fit":
        links = added_basis(np.column_stack([self.links, *(term * self.weights for term in terms)]), self.span)
        return Fit(self.weights, self.span, links, cleared(self.residuals, links))


def _weighted_fit(response: Floats, span: Floats, weights: Floats) -> Fit:
    span *= weights[:, None]
    span = basis(span, overwrite=True)
    return Fit(weights, span, span[:, :0], cleared(response * weights, span))


@dataclass(frozen=True)
class Baseline:
    effect: Adjusted
    start: int  # the first row that has a full past
    response: Floats
    mean: Fit
    spread: Fit


def fit_baseline(
    effect: Adjusted, known: Sequence[Adjusted], cycles: Sequence[Cycle], max_lag: int, trend: bool
) -> Baseline:
    """Fit `effect` on its own past, the past of the `known` series and the calendar."""
    rows = len(effect.values)
    lags = list(range(1, max(max_lag, usual_lags(rows)) + 1))
    for cycle in cycles[:1]:  # a cycle that drifts shows as a lag of one period
        if cycle.period <= min(MOST_DUMMIES, rows / 8):
            lags = sorted({*lags, round(cycle.period), round(cycle.period) + 1})
    start = lags[-1] + 1  # one more, since differencing leaves a filler in the first row
    require_rows(rows, start + 2 * len(lags) + 20, f"a verdict up to lag {max_lag}")

    fixed = [polynomial(rows, max(effect.trend_degree, int(trend)))[start:]]
    fixed += [cycle.terms[start:] for cycle in cycles]
    flexible = rows >= 80
    columns = [column for series in (effect, *known) for column in _mean_columns(series, lags, start, flexible)]
    confounding = _confounding_columns(known, lags, start)
    if flexible and 2.5 * (len(columns) + len(confounding)) <= rows:
        columns += confounding
    elif flexible and 2.5 * len(columns) > rows:  # many controls on few rows
        columns = [column for series in (effect, *known) for column in _mean_columns(series, lags, start, False)]
    del confounding
    require_room(rows, start, 2 * len(columns) + sum(part.shape[1] for part in fixed))
    response = standardized(effect.values)[start:]
    mean_span = basis(_side_by_side(fixed + columns), overwrite=True)
    errors = cleared(response, mean_span)
    refuse_exact_fit([effect.name], response, errors)

    columns = _error_columns(errors, lags, start)
    columns += [column for series in (effect, *known) for column in _spread_columns(series, lags, start)]
    spread_span = basis(_side_by_side(fixed + columns), overwrite=True)
    weights = 1 / _fitted_spread(np.abs(errors), spread_span)

    mean = _weighted_fit(response, mean_span, weights)
    spread = _weighted_fit(np.abs(mean.residuals) / weights, spread_span, weights)
    return Baseline(effect, start, response, mean, spread)


def _side_by_side(parts: list[Floats]) -> Floats:
    return np.vstack([part.T for part in parts]).T  # each column in one run of memory, which is quick to fill


def refuse_determined(effect: tuple[str, Floats], series: list[tuple[str, Floats]], max_lag: int) -> None:
    """Refuse an effect that a formula of the past gives exactly. Adjusting the series could hide that."""
    values = standardized(np.column_stack([column for _, column in series]))[-1_000:]
    lags = min(max_lag, len(values) // (4 * len(series)))
    if lags:
        design = lagged(np.hstack([values, values**2]), range(1, lags + 1), lags)
        response = standardized(effect[1])[-1_000:][lags:]
        if np.ptp(response):
            errors = cleared(response, basis(np.column_stack([np.ones(len(design)), design])))
            refuse_exact_fit([effect[0]], response, errors)


def _mean_columns(series: Adjusted, lags: list[int], start: int, flexible: bool) -> list[Floats]:
    """Every lag, and curves in the latest ones that grow more flexible with the number of rows.

    What these miss of the series' own dynamics, a correlated cause would get the credit for.
    """
    y = standardized(series.values)
    columns = [past(y, lag, start) for lag in lags]
    if series.level is not None:  # with its level in the model, a needless difference loses nothing
        columns.append(past(standardized(series.level), 1, start))
    bent = bend(y)
    columns.append(past(bent, 1, start))
    if not flexible:
        return columns

    columns.append(past(moving_average(y, 0.9), 1, start))
    columns += [past(bent, lag, start) for lag in lags[1 : max(2, len(y) // 100)]]
    knots = min(9, int(0.65 * len(y) ** (1 / 3)) | 1)
    for lag, count in ((1, knots), (2, knots - 2)):
        quantiles = np.quantile(y, np.arange(1, count + 1) / (count + 1))
        columns += [np.maximum(past(y, lag, start) - knot, 0) for knot in quantiles]
    latest, before = past(y, 1, start), past(y, 2, start)
    return [*columns, np.tanh(latest) * before, gauss(latest) * before]


def _confounding_columns(known: Sequence[Adjusted], lags: list[int], start: int) -> list[Floats]:
    """Curves and products of the controls at every lag, since a control may reach the effect late."""
    scaled = [standardized(series.values) for series in known]
    shapes = [shape for z in scaled for shape in (bend(z), z**2)] + [a * b for a, b in combinations(scaled, 2)]
    return [past(shape, lag, start) for shape in shapes for lag in lags]


def _error_columns(errors: Floats, lags: list[int], start: int) -> list[Floats]:
    """The size of recent errors over several horizons, which stands in for a GARCH model."""
    size = np.concatenate([np.zeros(start), np.abs(errors) - np.abs(errors).mean()])
    power = np.concatenate([np.zeros(start), errors**2 - np.mean(errors**2)])
    columns = [past(size, lag, start) for lag in lags[:2]]
    if len(size) >= 80:
        columns += [past(moving_average(size, memory), 1, start) for memory in (0.7, 0.95)]
        columns.append(past(np.sqrt(moving_average(power, 0.85) + np.mean(errors**2) * 1.001), 1, start))
    return columns


def _spread_columns(series: Adjusted, lags: list[int], start: int) -> list[Floats]:
    y = standardized(series.values)
    size = np.log1p(y**2)
    columns = [past(y, 1, start), past(bend(y), 1, start)]
    if len(y) >= 80:
        columns += [past(size, lag, start) for lag in lags[: max(2, len(y) // 100)]]
        columns += [past(y, 2, start), past(np.tanh(y), 1, start)]
    if series.level is not None:
        columns.append(past(standardized(series.level), 1, start))
    return columns


def _fitted_spread(size: Floats, span: Floats) -> Floats:
    """The expected size of each error, shrunk toward a constant as far as it may be noise."""
    fitted = span @ (span.T @ size)
    explained = np.square(fitted - size.mean()).sum()
    by_chance = np.square(size - fitted) @ leverage(span)
    share = max(0.0, 1 - 1.5 * by_chance / explained) if explained > 0 else 0.0
    return np.maximum(1 + share * (fitted / size.mean() - 1), 0.4)
