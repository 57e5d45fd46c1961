"""A first autoregression of one series, which fills its holes and says how restless it is at each row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecause.methods.forecast.equation import Moments
from forecause.methods.forecast.process import stable
from forecause.numerics.arrays import Bools, Floats, carried_forward, moving_average, present

MEMORY = 0.9  # of the recent errors' size, from one row to the next
USUAL_SHARE = 0.25  # of the size that is expected, which comes from the whole record
FAR_OUT = 2  # times that size, beyond which an error counts less


@dataclass(frozen=True, eq=False)
class Filled:
    """One unit's series with no holes. No cell depends on a later one, but through the fit."""

    values: Floats
    restlessness: Floats  # the size of error to expect after each row
    weights: Floats  # of the rows that are fitted, with 0 in holes

    def after(self, lead_in: int) -> Floats:
        """With so many rows before the record, which are guessed from its first."""
        return np.concatenate([self.values[0] * self._memory ** np.arange(lead_in, 0, -1), self.values])

    @cached_property
    def _memory(self) -> float:
        fitted = self.values[: max(len(np.trim_zeros(self.weights, "b")), 2)]
        return max(1 - float(np.mean(np.diff(fitted) ** 2) / (2 * fitted.var() + 1e-100)), 0)


def filled_in(
    units: Sequence[Floats], counted: Sequence[Bools], lags: int, period: int | None, is_event: bool
) -> list[Filled]:
    """A row counts less in a restless stretch, and if its error is far out (Huber 1964). Events all count alike."""
    carried = [np.nan_to_num(carried_forward(values))[:, None] for values in units]
    moments = Moments(carried, [1.0 * rows for rows in counted], lags)
    slopes = -stable(np.r_[1, -moments.slopes(False, period)[:, 0]][:, None, None])[1:, 0]
    found = []
    for given, rows, constant, start in zip(units, counted, moments.constants(slopes, False), carried, strict=True):
        values = np.r_[np.full(lags, start[0, 0]), given]
        for hole in np.flatnonzero(np.isnan(given)).tolist():
            values[hole + lags] = constant + values[hole : hole + lags] @ slopes[::-1, 0]
        errors = np.abs(given - constant - np.convolve(values[:-1], slopes[:, 0], "valid"))
        errors[:lags] = np.nan
        fitted = np.where(rows, errors[: len(rows)], np.nan)
        usual = max(float(np.nanmean(fitted)), 1e-4) if len(present(fitted)) else 1
        sizes, weights = _restlessness(errors, usual), 1.0 * rows
        if not is_event and len(present(fitted)):
            before = np.r_[usual, sizes[: len(rows) - 1]]
            weights = np.nan_to_num(before**-2 / np.maximum(fitted / (FAR_OUT * before), 1))
            weights /= max(np.nanmean(weights * fitted**2), 0.01)
        found.append(Filled(values[lags:], sizes, weights))
    return found


def _restlessness(errors: Floats, usual: float) -> Floats:
    sums, counts = (moving_average(each, MEMORY) for each in (np.nan_to_num(errors), 1.0 * ~np.isnan(errors)))
    recent = (sums + 0.01 * usual) / (counts + 0.01)  # which is the usual size after a long hole
    return np.asarray((1 - USUAL_SHARE) * recent + USUAL_SHARE * usual)
