"""The variants that run the verdict again: on other rows, and with another model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.robustness.shares import Shares
from forecause.methods.robustness.trial import Marks, Trial
from forecause.methods.verdict.describe import Description
from forecause.model.cycles import YEAR
from forecause.model.frame import SPARE_ROWS, SPARE_UNIT_ROWS
from forecause.options import MAX_LAG
from forecause.records import SWITCH_OF, Check
from forecause.samples.alignment import position_of
from forecause.samples.rows import Clock, shifted
from forecause.words import variants as words
from forecause.words.plain import moment, some

STANDS_OUT = 3.5  # standard errors. The strongest of all stretches seldom has so many by chance
MOST_LEFT_OUT, UNIT_GROUPS = 20, 10  # units one by one, or else in so many groups
MOST_SPLITS = 20


@dataclass(frozen=True)
class Change:
    """One thing that is done differently. `trial` is the reason instead, if it cannot be done."""

    check: Check
    choice: str
    trial: Trial | str
    left_out: Marks | None = None  # the rows that it lacks
    without: str = ""  # their name, if the choice names the others


def of_rows(trial: Trial, base: Description, shares: Shares, splits: Any) -> Iterator[Change]:
    clock, times = base.frame.clock, shares.all_times.sort_values()

    def without(check: Check, choice: str, marks: Marks) -> Change:
        return Change(check, choice, trial.without_rows(marks), marks)

    def stretch(first: Any, last: Any) -> str:
        return words.stretch(first, last, clock.step_length, _is_unindexed(clock))

    # The rows that serve only as a past go with the first part.
    every = trial.units[0].sample.index.append([unit.sample.index for unit in trial.units[1:]]).unique().sort_values()

    def parts(count: int) -> list[tuple[Any, Any]]:
        cuts = every.searchsorted(times[np.arange(1, count) * len(times) // count]).tolist()
        return [(every[first], every[end - 1]) for first, end in pairwise(sorted({0, *cuts, len(every)}))]

    for first, last in parts(5):
        yield without("fifths", f"Without {stretch(first, last)}", _between(first, last))
    sides: list[tuple[Check, Any, Any]] = [("halves", *each) for each in parts(2)]
    for cut in _cuts(splits, every):
        sides += [("splits", every[0], every[cut - 1]), ("splits", every[cut], every[-1])]
    for number, (check, first, last) in enumerate(sides):
        only = without(check, f"Only {stretch(first, last)}", _outside(_between(first, last)))
        yield replace(only, without=f"Without {stretch(*sides[number ^ 1][1:])}")
    seasons = _seasons(every, clock)
    for name, marks in seasons.items():
        yield Change("seasons", f"Only {name}", replace(trial, only=marks), _outside(marks))
    if not seasons and _has_seasons(every, clock):
        yield Change("seasons", "Each season", words.NO_SEASONS)
    for group in _groups(shares, base.detected):
        yield without("units", f"Without {some(list(map(str, group)), 3)}", _of_units(group))
    excess, first, last = shares.strongest_stretch
    if base.detected and excess > STANDS_OUT:
        yield without("stretch", f"Without {stretch(first, last)}", _between(first, last))
    for name, marks in seasons.items():
        if base.detected and shares.of_rows(marks)[1] > STANDS_OUT:
            yield Change("stretch", f"Without every {name}", replace(trial, only=_outside(marks)), marks)


def of_model(trial: Trial, base: Description) -> Iterator[Change]:
    most, sample = base.frame.lags.most, base.modelled[0].unit.sample
    rows = sorted(len(each.unit.sample) for each in base.modelled)[len(base.modelled) // 2]
    longest = min(2 * most, MAX_LAG, (rows - (SPARE_ROWS if len(base.modelled) == 1 else SPARE_UNIT_ROWS)) // 2)
    for choice, lags, reason in (("shorter", most // 2, words.NO_SHORTER), ("longer", longest, words.NO_LONGER)):
        is_other = 0 < lags < most if choice == "shorter" else lags > most
        yield Change(
            "lags",
            f"With {choice} lags" + f" (up to {lags})" * is_other,
            trial.choosing(max_lag=lags) if is_other else reason,
        )

    tested = (*sample.cause.names, *sample.effect.names)
    in_changes = trial.edited(lambda _, values: values - shifted(values, 1, np.nan), "cause", "effect", "controls")
    is_done = any("diff" in trial.transforms.get(name, ()) for name in tested)
    yield Change("differences", "In differences", words.ALREADY_DIFFERENCED if is_done else in_changes)

    acted = (SWITCH_OF[each.feature] for each in base.background if each.feature in SWITCH_OF)
    for switch in dict.fromkeys(acted):
        yield Change(
            "steps", words.SWITCHED_OFF[switch], trial.choosing(**{switch: None if switch == "season" else False})
        )
    for name in (*trial.units[0].sample.controls.names, *trial.units[0].sample.known.names):
        yield Change("controls", f"Without {name}", trial.without_series(name))


def _is_unindexed(clock: Clock) -> bool:
    return clock.index.equals(pd.RangeIndex(len(clock.index)))


def _between(first: Any, last: Any) -> Marks:
    return lambda _, times: np.asarray((times >= first) & (times <= last))


def _outside(marks: Marks) -> Marks:
    return lambda unit, times: ~marks(unit, times)


def _of_units(names: Sequence[Any]) -> Marks:
    return lambda unit, times: np.full(len(times), unit in names)


def _cuts(splits: Any, every: pd.Index) -> list[int]:
    """The position of each split's first row among `every` time."""
    given = [] if splits is None else list(splits) if pd.api.types.is_list_like(splits) else [splits]
    if len(given) > MOST_SPLITS:
        raise InputError(f"There are {len(given):,} splits, and the limit is {MOST_SPLITS}.")

    def position(split: Any) -> int:
        with suppress(TypeError, ValueError):
            if 0 < (found := position_of(split, every)) < len(every):
                return found
        raise InputError(
            f"A split is the time at which the later part starts, from {moment(every[1])} to {moment(every[-1])}. "
            f"It cannot be {moment(split)!r}."
        )

    return sorted(set(map(position, given)))


def _has_seasons(every: pd.Index, clock: Clock) -> bool:
    return isinstance(every, pd.DatetimeIndex) and not (clock.spacing.unit == "month" and clock.spacing.step > 3)


def _seasons(every: pd.Index, clock: Clock) -> dict[str, Marks]:
    if not _has_seasons(every, clock) or (every[-1] - every[0]).total_seconds() < 1.9 * YEAR:
        return {}
    is_quarterly = clock.step_length == (1, "quarter")
    firsts = range(1, 13, 3) if is_quarterly else (12, 3, 6, 9)
    return {words.season(first, is_quarterly): _in_months(first) for first in firsts}


def _in_months(first: int) -> Marks:
    return lambda _, times: np.asarray((times.month - first) % 12 < 3)


def _groups(shares: Shares, detected: bool) -> list[list[Any]]:
    """Among many units, the one that holds the most evidence is also left out alone."""
    names = shares.names
    if len(names) <= MOST_LEFT_OUT:
        return [[name] for name in names if len(names) > 1]
    groups = [[names[k] for k in part] for part in np.array_split(np.arange(len(names)), UNIT_GROUPS)]
    strongest = [shares.strongest_unit()]
    return groups + [strongest] * (detected and strongest not in groups)
