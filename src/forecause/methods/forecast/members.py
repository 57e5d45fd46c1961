"""The plain models whose mean is the forecast. Each is fitted in levels and in differences."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forecause.methods.forecast.filling import Filled, filled_in
from forecause.methods.forecast.process import Autoregression, autoregressions
from forecause.methods.forecast.scaled import Scaled
from forecause.numerics.arrays import Bools, Floats, Ints

MOST_LAGS = 24
MOST_SLOPES = 120  # in one equation
COVARIANCE_ROWS = 2_000  # the latest
LASTING = 0.1  # a response's last lag over its largest, above which the effect is a stock of the cause


@dataclass(frozen=True, eq=False)
class Member:
    """Each list has an item for each unit."""

    processes: list[Autoregression]
    values: list[Floats]  # after a lead-in of the process's lags
    leads: list[Ints]
    whole: list[Bools]  # the fitted rows that have all series

    @cached_property
    def covariance(self) -> Floats:
        """Of the errors, which a panel's units share."""
        units = zip(self.processes, self.values, self.whole, strict=True)
        errors = np.concatenate(
            [own.errors(values, np.flatnonzero(rows)[-COVARIANCE_ROWS:] + own.lags) for own, values, rows in units]
        )
        return errors.T @ errors / max(len(errors), 1)

    def forecasts(self, unit: int, origins: Ints, horizon: int) -> Floats:
        process, leads = self.processes[unit], self.leads[unit]
        covariance = self.covariance if leads.any() else None
        return process.forecasts(self.values[unit], origins + process.lags, horizon, leads, covariance)


class Members:
    """Of the `units`' series, effect first and causes last, with their cycles taken out or else left to the lags."""

    def __init__(self, units: Sequence[Sequence[Scaled]], with_cycles: bool, period: int | None) -> None:
        self.units, self.period = units, period
        self.calendars = [[each.calendar(with_cycles) for each in unit] for unit in units]
        self.filled = [self._filled(number) for number in range(len(units[0]))]  # by series, then by unit

    def mean_of(self, members: Sequence[Member], unit: int, origins: Ints, horizon: int) -> Floats:
        """On the scale of the effect's background, over its size."""
        found = np.mean([member.forecasts(unit, origins, horizon) for member in members], axis=0)
        calendar = self.calendars[unit][0][origins[:, None] + np.arange(1, horizon + 1)]
        return np.asarray(found + calendar / self.units[unit][0].size)

    def together(self, width: int) -> list[Member]:
        """Vector autoregressions of the first so many series."""
        fits = self._fitted(self.filled[:width], range(width), self.lags(width))
        return [self._member(processes, self.filled[:width]) for processes in fits.values()]

    def passing(self, responses: Sequence[Floats]) -> list[Member]:
        """Each cause's own forecast goes through its response, and what that leaves of the effect has its own.

        Each unit's `responses` are causes × lags. What a stock's inflow leaves has no level to return to.
        """
        width, first = len(self.filled), len(self.filled) - len(responses[0])
        lags = self.lags(first)  # so that with no response this is the model without the causes
        lasts = bool(np.any([np.abs(each[:, -1]) > LASTING * np.abs(each).max(axis=1) for each in responses]))
        scaled, passed, rests, counted = [], [], [], []
        for number, (unit, own) in enumerate(zip(self.units, responses, strict=True)):
            scaled.append(own := own * [[cause.size / unit[0].size] for cause in unit[first:]])
            own[:, -1] *= lasts
            passed.append(sum(_passed(x[number], each) for x, each in zip(self.filled[first:], own, strict=True)))
            rests.append(np.where(np.isnan(unit[0].values), np.nan, self.filled[0][number].values - passed[-1]))
            counted.append(unit[0].counted & self._is_known(number, range(width)))
        rest = filled_in(rests, counted, lags, self.period, self.units[0][0].is_event)
        effect = [replace(own, values=own.values + part) for own, part in zip(rest, passed, strict=True)]
        noise = self._fitted([rest, *self.filled[1:first]], range(width), lags)
        causes = [self._fitted([self.filled[number]], [number], lags) for number in range(first, width)]
        return [
            self._member(
                [
                    process.passing(scaled[unit], [cause[differenced][unit] for cause in causes])
                    for unit, process in enumerate(noise[differenced])
                ],
                [effect, *self.filled[1:]],  # the causes too fill its holes
            )
            for differenced in (False, True)[lasts:]
        ]

    def lags(self, width: int) -> int:
        rows = [int(unit[0].counted.sum()) for unit in self.units]
        return max(min(MOST_LAGS, MOST_SLOPES // width, sum(rows) // 5, int(np.median(rows)) // 3), 2)

    def _filled(self, number: int) -> list[Filled]:
        own = [unit[number] for unit in self.units]
        values = [(each.values - at[number]) / each.size for each, at in zip(own, self.calendars, strict=True)]
        return filled_in(values, [each.counted for each in own], self.lags(1), self.period, own[0].is_event)

    def _is_known(self, unit: int, numbers: Sequence[int]) -> Bools:
        """The rows that all these series had reached, at the origin of the fit."""
        series = [self.units[unit][number] for number in numbers]
        return np.asarray(np.arange(series[0].rows) < series[0].rows + min(each.lead for each in series))

    def _fitted(
        self, series: Sequence[list[Filled]], numbers: Sequence[int], lags: int
    ) -> dict[bool, list[Autoregression]]:
        by_unit = list(zip(*series, strict=True))
        values = [np.column_stack([each.values for each in unit]) for unit in by_unit]
        weights = [
            np.column_stack([each.weights * self._is_known(number, numbers) for each in unit])
            for number, unit in enumerate(by_unit)
        ]
        return autoregressions(values, weights, lags, self.period)

    def _member(self, processes: list[Autoregression], series: Sequence[list[Filled]]) -> Member:
        by_unit = list(zip(*series, strict=True))
        return Member(
            processes,
            [np.column_stack([each.after(processes[0].lags) for each in unit]) for unit in by_unit],
            [unit[0].history.leads[: len(series)] for unit in self.units],
            [np.all([each.weights > 0 for each in unit], axis=0) for unit in by_unit],
        )


def _passed(cause: Filled, response: Floats) -> Floats:
    """The response keeps its last value for good."""
    values, last = cause.after(len(response) - 1), response[-1]
    return np.asarray(np.convolve(values, response - last, "valid") + last * cause.values.cumsum())
