"""The checks that all regression tests share."""

from collections.abc import Iterable, Sequence

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, median, present
from forecause.numerics.memory import with_this_memory
from forecause.numerics.regression import EXACT_FIT, basis, partialled
from forecause.options import MAX_DESIGN_CELLS, MAX_PANEL_ROWS, MAX_TERMS, ROWS_FOR_A_UNIT
from forecause.samples.rows import Clock, Rows
from forecause.samples.sample import require_rows
from forecause.samples.steps import MONTH, STEPS, covering_step, is_sparse

FEWEST_EVENTS = 5
SPARE_ROWS = 10
RARE_EVENTS = (
    "Both series mostly hold one value, which can fool a robust variance, so the p-value is no smaller than the one "
    "for constant variance."
)


class NoNoise(InputError):
    """A series is a formula of time or of the past."""


def require_room(rows: int, lags: int, regressors: int, copies: int = 1) -> None:
    """`rows` counts the first `lags` too, which serve only as a past."""
    require_rows(rows, lags + regressors + SPARE_ROWS, f"a model with {lags} lag(s) and {regressors} terms")
    refuse_too_large(rows, regressors * copies)


def refuse_sparse(clock: Clock, columns: Iterable[tuple[str, Floats]]) -> None:
    """A series that is sampled less often than the others leaves no row with all its lags."""
    step = clock.spacing.step * (MONTH if clock.spacing.unit == "month" else 1)
    dates = {name: clock.times.dates[~np.isnan(values)] for name, values in columns if np.isnan(values).mean() > 0.4}
    if sparse := {name: own for name, own in dates.items() if is_sparse(own, step)}:
        name = max(sparse, key=lambda name: STEPS[covering_step(sparse[name])].length)
        raise InputError(
            f"Column {name!r} has a value in only {len(sparse[name]):,} of {len(clock):,} rows, seldom two "
            f"running, so too few rows have their lags. Set frequency to {covering_step(sparse[name])!r} and aggregate "
            "to 'mean', or to 'sum' for totals: in read_table, in a config, or as flags."
        ) from None


def refuse_too_large(rows: int, terms: int) -> None:
    if rows * terms > MAX_DESIGN_CELLS or terms > MAX_TERMS:
        raise InputError(
            f"A model of {rows:,} rows by {terms:,} terms is past the limit of "
            f"{MAX_TERMS:,} terms and {MAX_DESIGN_CELLS:,} cells. Use fewer lags or series."
        )


def refuse_large_panel(lengths: Sequence[int]) -> None:
    if len(lengths) == 1:
        return
    if sum(lengths) + ROWS_FOR_A_UNIT * len(lengths) > (rows := with_this_memory(MAX_PANEL_ROWS)):
        raise InputError(
            f"There are {sum(lengths):,} rows in {len(lengths):,} units. With this much memory, this method takes a "
            f"panel of at most {rows:,} rows, less {ROWS_FOR_A_UNIT} for each unit. When the file is read, keep some "
            "units with where, or some rows with start and end."
        )


def refuse_spikes(columns: Iterable[tuple[str, Floats]]) -> None:
    for name, values in columns:
        series = present(values)
        usual = median(series)
        events = np.count_nonzero(np.abs(series - usual) > 1e-13 * abs(usual))
        if events < FEWEST_EVENTS:
            raise InputError(
                f"Column {name!r} is {usual:g} in all but {events} row(s), and a regression needs at least "
                f"{FEWEST_EVENTS} that differ. Use a longer or coarser record."
            )


def are_rare_events(*groups: Floats) -> bool:
    """Whether each group has a column that mostly holds one value. If their events never meet, a sandwich collapses."""
    whole = [group[~np.isnan(group).any(axis=1)] for group in groups]
    return all((np.mean(group == np.median(group, axis=0), axis=0) > 0.5).any() for group in whole)


def refuse_exact_fit(names: Iterable[str], response: Floats, residuals: Floats) -> None:
    exact = np.square(residuals).mean(axis=0) <= EXACT_FIT * np.maximum(
        response.var(axis=0), 1e-12 * np.square(response).mean(axis=0)
    )
    for name, is_exact in zip(names, np.atleast_1d(exact), strict=True):
        if is_exact:
            raise NoNoise(
                f"Column {name!r} is an exact function of the past, so there is no noise to test against. "
                "Check whether it is a counter, or was computed from another column."
            )


def refuse_determined(effect: tuple[str, Floats], series: list[Floats], max_lag: int) -> None:
    """Refuse an effect that a formula of the past of the `series` gives exactly."""
    *columns, response = ((each - median(present(each)))[-1_000:] for each in (*series, effect[1]))
    values = np.column_stack(columns)
    values /= np.nanmax(np.abs(values), axis=0, initial=1e-100)
    window = range(1, 1 + min(max_lag, len(values) // (4 * len(series))))
    rows = Rows.having([(values, window), (response, [0])])
    if window and len(rows) > 2 * len(series) * len(window) + 5 and np.ptp(response := rows.past(response)):
        design = np.column_stack([np.ones(len(rows)), rows.lagged(np.hstack([values, values**2]), window)])
        refuse_exact_fit([effect[0]], response, partialled(response, basis(design, overwrite=True)))
