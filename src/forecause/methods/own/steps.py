"""What the models found in their series, in words. Series that had the same thing share a line."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from forecause.methods.numerics.arrays import runs_of
from forecause.methods.own.model import OwnModel
from forecause.methods.result import listed

MOST_NAMED = 12  # series in a line
MOST_PLACES = 6


def findings(model: OwnModel) -> list[str]:
    """What makes the series other than stationary."""
    mean = model.mean
    trend = ["a curved trend" if mean.trend_degree > 1 else "a linear trend"] * bool(mean.trend_degree)
    cycles = [f"a {cycle} cycle" for cycle in mean.cycles]
    return (["a unit root"] if model.differenced else trend) + ["a level shift"] * bool(mean.shifts) + cycles


def steps_taken(models: Sequence[OwnModel], units: int = 1, weights: bool = True) -> tuple[str, ...]:
    """With several `units`, each series has a model for each, and a line says how many it holds for.

    Without `weights`, only what was taken out of the series is told, and not how its rows were weighted.
    """

    def who(chosen: Iterable[OwnModel], where: Callable[[OwnModel], list[str]] | None = None) -> str:
        by_name: dict[str, list[OwnModel]] = {}
        for model in chosen:
            by_name.setdefault(model.name, []).append(model)
        if units > 1:
            return some([f"{name} ({len(each)} of {units} units)" for name, each in by_name.items()])
        if where and len(by_name) <= MOST_PLACES:
            return listed([f"{name} ({some(where(each[0]), MOST_PLACES)})" for name, each in by_name.items()])
        return some(list(by_name))

    def lines() -> Iterator[str]:
        if wandering := [model for model in models if model.differenced]:
            subject = "it wanders" if len({model.name for model in wandering}) == 1 else "they wander"
            yield f"Differenced {who(wandering)}, as {subject} like a random walk (a unit root)."
        for part in dict.fromkeys(part for model in models for part in findings(model)):
            if part.endswith(("trend", "cycle")):
                yield f"Allowed for {part} in {who(model for model in models if part in findings(model))}."
        if growing := [model for model in models if model.mean.growing]:
            yield f"Allowed for a cycle that grows or shrinks in {who(growing)}."
        if shifting := [model for model in models if model.mean.shifts]:
            yield f"Allowed for a level shift in {who(shifting, _shifts)}."
        if not weights:
            return
        if bursting := [model for model in models if model.bursts.steps]:
            yield f"Allowed for a burst or lull in the swings of {who(bursting, _bursts)}."
        if resting := [model for model in models if model.mean.still.any()]:
            yield f"Left out the rows in which a series stands still: {who(resting, _rests)}."
        if wild := [model for model in models if model.excess.any()]:
            yield f"Limited the weight of wild cells in {who(wild, _wild_cells)}."

    return tuple(lines())


def some(names: Sequence[str], most: int = MOST_NAMED) -> str:
    return listed(names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"])


def _shifts(model: OwnModel) -> list[str]:
    return [f"at {model.setting.clock.place(step)}" for step in model.mean.shifts]


def _bursts(model: OwnModel) -> list[str]:
    return [" to ".join(map(model.setting.clock.place, ends)) for ends in sorted(set(model.bursts.steps))]


def _rests(model: OwnModel) -> list[str]:
    return [" to ".join(map(model.setting.clock.place, ends)) for ends in runs_of(model.mean.still).tolist()]


def _wild_cells(model: OwnModel) -> list[str]:
    steps = sorted(np.flatnonzero(model.excess).tolist(), key=lambda step: -abs(model.excess[step]))
    return [f"{model.series[step]:.6g} at {model.setting.clock.place(step)}" for step in steps]
