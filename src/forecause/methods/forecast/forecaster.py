"""The members and their blend, fitted to the rows up to one origin, for forecasts from there and from later ones."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from forecause.errors import InputError
from forecause.methods.forecast.blend import Attempts, Blend
from forecause.methods.forecast.history import LARGEST_LOG, History
from forecause.methods.forecast.members import MOST_LAGS, Members
from forecause.methods.forecast.scaled import Scaled, scaled_in_units
from forecause.methods.forecast.task import Task
from forecause.methods.response.estimate import Estimate, Question
from forecause.model.frame import Frame
from forecause.model.units import Backgrounds
from forecause.numerics.arrays import Floats, Ints, present
from forecause.records import Centre

NEGLIGIBLE = 0.002  # of a response
PAST_ORIGINS, PAST_HORIZONS = 400, 10  # the latest origins, at least so many, give the weights and the intervals


class Forecaster:
    """`ends` has the last step that each of the `histories` had reached."""

    def __init__(self, task: Task, histories: Sequence[History], ends: Sequence[int]) -> None:
        self.task, self.histories = task, histories
        frames = [_frame(task, history, end) for history, end in zip(histories, ends, strict=True)]
        width = len(histories[0].series)
        self.units = list(zip(*(scaled_in_units(histories, frames, number) for number in range(width)), strict=True))
        period = next((round(cycle.period) for cycle in frames[0].cycles if cycle.period < MOST_LAGS), None)
        first = width - task.causes
        has_cycles = any(each.cycles for unit in self.units for each in unit[:first])
        self.variants = [Members(self.units, False, period), *([Members(self.units, True, None)] if has_cycles else [])]
        self.groups = [[each.together(first) for each in self.variants]]
        if task.causes:
            responses = _responses(self.units, task.causes)
            self.groups += [[each.together(width) for each in self.variants]]
            self.groups += [[each.passing(responses) for each in self.variants]]

    def forecasts(self, unit: int, origins: Ints) -> Floats:
        """The forecast, its low and high ends, and the forecast without the cause: each origins × steps."""
        effect, tail = self.units[unit][0], (1 - self.task.level) / 2
        attempts = self._attempts(unit, origins)
        means = effect.size * np.array([self.blend.mean(attempts), attempts.forecasts[..., 0]])
        centre, without = self._as_given(effect, means, origins)
        if self.centre == "chance":
            ends = 1.0 * np.array([centre > 1 - tail, centre > tail])
        else:
            paths = means[0] + effect.size * self._errors[:, None] * self.blend.error_sizes(attempts)
            ends = np.quantile(self._as_given(effect, paths, origins), [tail, 1 - tail], axis=0)
        if _are_counts(_seen(effect)):
            ends = ends.round()
        return np.array([centre, np.minimum(ends[0], centre), np.maximum(ends[1], centre), without])

    @cached_property
    def centre(self) -> Centre:
        """A mean on a bent scale is a median once that is undone."""
        effects = [unit[0] for unit in self.units]
        if all(_are_counts(seen) and seen.max() < 2 for seen in map(_seen, effects)):
            return "chance"
        is_bent = any(each.background.transform.name or set(each.series.steps) - {"diff"} for each in effects)
        return "median" if is_bent else "mean"

    @cached_property
    def blend(self) -> Blend:
        steps, attempts, actual = np.arange(1, self.task.horizon + 1), [], []
        count = len(steps) + max(PAST_ORIGINS, PAST_HORIZONS * len(steps)) // len(self.units)
        for unit, (effect, *_) in enumerate(self.units):
            behind = -min(effect.history.leads.min(), 0)
            origins = np.flatnonzero(effect.counted)
            first = min(behind + min(self.variants[0].lags(1), effect.rows // 3), origins[-1])
            origins = origins[origins >= first][-count:]
            values = np.r_[np.where(effect.counted, effect.values[: effect.rows], np.nan), np.nan * steps]
            attempts.append(self._attempts(unit, origins))
            actual.append(values[origins[:, None] + steps] / effect.size)
        return Blend(Attempts.joined(attempts), np.concatenate(actual))

    @cached_property
    def _errors(self) -> Floats:
        """Those on fitted rows are too small, and more so far ahead. Only an event's keep their skew."""
        rows, steps = sum(int(unit[0].counted.sum()) for unit in self.units), np.arange(1, self.task.horizon + 1)
        paths = self.blend.errors * np.sqrt(1 + (2 * self.variants[0].lags(1) + steps * len(self.units)) / rows)
        return paths if self.units[0][0].is_event else np.concatenate([paths, -paths])

    def _attempts(self, unit: int, origins: Ints) -> Attempts:
        """The first model is the one without the cause."""
        effect, horizon = self.units[unit][0], self.task.horizon
        forecasts = [
            [
                variant.mean_of(members, unit, origins, horizon)
                for variant, members in zip(self.variants, group, strict=True)
            ]
            for group in self.groups
        ]
        restlessness = self.variants[-1].filled[0][unit].restlessness
        values = effect.values[: effect.rows][effect.counted] / effect.size
        usual = np.tile([values.mean(), values.std() or 1, restlessness[: effect.rows].mean()], (len(origins), 1))
        return Attempts(np.moveaxis(np.mean(forecasts, axis=1), 0, 2), restlessness[origins, None], usual)

    def _as_given(self, effect: Scaled, paths: Floats, origins: Ints) -> Floats:
        scale, ahead = effect.background.transform, origins[:, None] + np.arange(1, self.task.horizon + 1)
        bounds = {"log": (-np.inf, LARGEST_LOG), "sqrt": (0, np.inf), None: (-np.inf, np.inf)}[scale.name]
        paths = np.where(effect.closed[ahead], np.nanmin(effect.background.series), scale.undone(paths.clip(*bounds)))
        paths = effect.series.undone(paths, origins)
        return paths.clip(0 if _seen(effect).min() >= 0 else -np.inf, 1 if self.centre == "chance" else np.inf)


def _seen(effect: Scaled) -> Floats:
    return present(effect.series.given[: effect.rows])


def _are_counts(values: Floats) -> bool:
    return bool(values.min() >= 0 and np.allclose(values, values.round(), rtol=1e-12, atol=0))


def _frame(task: Task, history: History, end: int) -> Frame:
    known = [(each.name, each.values[: end + 1]) for each in history.known]
    varying = [(name, values) for name, values in known if len(np.unique(present(values))) > 1]
    return Frame.of(history.clock.between(0, end), task.choices, None, varying, task.transforms)


def _shortened(response: Floats) -> Floats:
    """Without the lags at which it has all but reached the value that it keeps."""
    remaining = np.abs(response - response[-1])[::-1].cumsum()[::-1]
    return np.append(response[: max(np.count_nonzero(remaining > NEGLIGIBLE * remaining[0]), 1)], response[-1])


def _responses(units: Sequence[Sequence[Scaled]], causes: int) -> list[Floats]:
    """For each unit, causes × lags. It is 0 where there is none, as if a series has not yet moved or has no noise."""
    backgrounds = []
    for number, unit in enumerate(units):
        effect, *others = (each.for_a_response for each in unit)
        times = unit[0].history.moments[: unit[0].rows] if unit[0].history.name is not None else None
        if all(np.ptp(present(each.tested)) for each in (effect, *others)):
            backgrounds.append(Backgrounds(number, times, others[-causes:], effect, others[:-causes]))
    found: dict[tuple[int, int], Floats] = {}
    for cause in range(causes) if backgrounds else ():
        with suppress(InputError, FloatingPointError), np.errstate(divide="raise", invalid="raise"):
            estimate = Estimate(backgrounds, Question(), cause)
            for each, own in zip(estimate.units, estimate.own_responses, strict=True):
                found[each.name, cause] = _shortened(own)
    responses = np.zeros((len(units), causes, max(map(len, found.values()), default=2)))
    for place, own in found.items():
        responses[place] = np.pad(own, (0, responses.shape[2] - len(own)), "edge")
    return list(responses)
