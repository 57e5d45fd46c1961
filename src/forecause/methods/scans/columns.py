"""Which columns a scan tests. One that cannot be tested is left out with a note, and does not stop the rest."""

import re
from collections.abc import Container, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from forecause.errors import InputError, suggest
from forecause.methods.scans.table import Table
from forecause.numerics.arrays import Data
from forecause.samples.sample import Group, as_group, check_variation, repeats
from forecause.words.plain import some

MAX_COLUMNS = 1_000
MOST_NAMED = 6


def checked_group(data: Data, controls: Sequence[str], known: Sequence[str]) -> Group:
    group = as_group("series", data)
    if len(group) > MAX_COLUMNS:
        raise InputError(f"A scan takes at most {MAX_COLUMNS:,} columns. Choose some of them.")
    for names, purpose in ((controls, "to control for"), (known, "to take as known ahead")):
        for name in names:
            if name not in group.names:
                raise InputError(f"There is no column {name!r} {purpose}. {suggest(name, group.names)}")
            if name in controls and name in known:
                raise InputError(f"Column {name!r} is both control and known. Give it one role.")
    return group


def found_in(group: Group, role: str, asked: Sequence[str] | None, fixed: list[str]) -> list[str]:
    """The columns that were `asked` for in a role, whatever their case."""
    by_folded = {name.strip().casefold(): name for name in group.names}
    names = [
        name if name in group.names else by_folded.get(name.strip().casefold(), name) for name in column_names(asked)
    ]
    if asked is not None and not names:
        raise InputError(f"The list of {role}s is empty. Leave it out to take every column.")
    for name in names:
        if name not in group.names:
            raise InputError(f"There is no column {name!r} to take as {role}. {suggest(name, group.names)}")
        if name in fixed:
            raise InputError(f"Column {name!r} is both {role} and control or known. Give it one role.")
    return names


def only(group: Group, names: Container[str]) -> Group:
    kept = [name in names for name in group.names]
    return Group(tuple(compress(group.names, kept)), group.values[:, kept])


def usable_columns(
    table: Table, group: Group, index: pd.Index, notes: list[str], asked: Sequence[list[str]]
) -> list[str]:
    """All but the controls and those that are constant, free of noise, too short, or the repeat of another.

    Of the causes that were `asked` for some must be left, and likewise of the effects.
    """
    columns, fixed = dict(group.columns()), [*table.controls, *table.known]
    for name in fixed:
        check_variation(name, columns[name], index)

    names, reasons = list(fixed), dict[str, str]()
    named = [name for own in reversed(asked) for name in own]  # first, so that their repeats are what is left out
    for name in (name for name in dict.fromkeys([*named, *columns]) if name not in fixed):
        try:
            check_variation(name, columns[name], index)
            table.refuse_determined(name, [], table.own(name))
            names.append(name)
        except InputError as error:
            reasons[name] = str(error)
    for first, second in repeats(np.column_stack([columns[name] for name in names])) if len(names) > 1 else ():
        if second >= len(fixed):
            reason = f"Column {names[second]!r} is the same series as {names[first]!r}, up to units."
            reasons.setdefault(names[second], reason)

    names = [name for name in columns if name not in (*fixed, *reasons)]
    for own in asked:
        if own and reasons.keys() >= set(own):
            raise InputError(reasons[own[0]])
    if len(names) < 2:
        reason = next(iter(reasons.values()), "")
        raise InputError(
            f"A scan needs at least two columns that can be tested, besides the controls. {reason}".strip()
        )
    if reasons:
        notes.append(f"Left out of the scan: {some([_in_brief(*each) for each in reasons.items()], MOST_NAMED)}.")
    return names


def first_sentence(message: str) -> str:
    """The cause of an error, without the advice that follows it."""
    return re.split(r"\. (?=[A-Z](?:[^']*'[^']*')*[^']*$)", message)[0].rstrip(".")  # not at a stop in a quoted name


def _in_brief(name: str, reason: str) -> str:
    brief = first_sentence(reason.replace(f"Column {name!r} ", "It ", 1))
    return f"{name!r} ({brief[0].lower()}{brief[1:]})"


def column_names(given: Sequence[str] | None) -> list[str]:
    """As the columns are named in the result, which is by text."""
    names = [] if given is None else given if pd.api.types.is_list_like(given) else [given]
    return list(dict.fromkeys(map(str, names)))
