"""Columns made from others, such as a spread or a rate per head."""

import operator
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError, NoSuchColumn
from forecause.reading.expressions import Chain, Expression, columns_in, parsed
from forecause.reading.layout.kinds import folded
from forecause.reading.options import Shaping
from forecause.reading.shaping.frequency import mixture
from forecause.samples.spacing import place

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Definitions:
    """Each may use the files' columns, and the definitions before it."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts, self.trees = texts, {name: parsed(text) for name, text in texts.items()}
        self._names = {folded(name): name for name in texts}

    def own_name(self, name: str) -> str | None:
        return name if name in self.trees else self._names.get(folded(name))

    def behind(self, wanted: Iterable[str]) -> list[str]:
        """These names, and all that their definitions rest on."""
        names = list(dict.fromkeys(wanted))
        for name in names:  # which grows
            if own := self.own_name(name):
                names += [each for each in dict.fromkeys([own, *columns_in(self.trees[own])]) if each not in names]
        return names

    def to_read(self, wanted: Iterable[str]) -> list[str]:
        return [name for name in self.behind(wanted) if not self.own_name(name)]

    def check(self, found: Sequence[str], offered: Sequence[str]) -> None:
        """`found` has the columns that were read, and `offered` all that the files have."""
        earlier = list[str]()
        for name, tree in self.trees.items():
            if folded(name) in map(folded, [*offered, *earlier]):
                raise InputError(f"define: There is a column {name!r} already. Give the new one another name.")
            for column in columns_in(tree):
                if (own := self.own_name(column)) and own not in earlier:
                    raise InputError(f"define: {name!r} uses {own!r}, which is not defined before it.")
                if not own and column not in found:
                    raise InputError(f"define: {name}: {NoSuchColumn.among(column, [*offered, *earlier])}")
            earlier.append(name)

    def begun(self, table: pd.DataFrame, columns: Sequence[str], notes: list[str]) -> tuple[pd.DataFrame, bool]:
        """The `columns`, and whether any must wait as its own differ in frequency. Then those stand in for it."""
        table = self._added(table, columns, notes, wait=True)
        own = [self.own_name(name) or name for name in columns]
        waiting = [name for name in own if name not in table]
        return table[[name for name in dict.fromkeys([*own, *self.behind(waiting)]) if name in table]], bool(waiting)

    def finished(self, table: pd.DataFrame, columns: Sequence[str], notes: list[str]) -> pd.DataFrame:
        """The `columns` alone, under the names that were asked for."""
        own = {name: self.own_name(name) or name for name in columns}
        table = self._added(table, [name for name in own.values() if name not in table], notes, wait=False)
        return table[list(own.values())].set_axis(list(own), axis=1)

    def _added(self, table: pd.DataFrame, columns: Sequence[str], notes: list[str], wait: bool) -> pd.DataFrame:
        for name in (name for name in self.trees if name in self.behind(columns) and name not in table):
            operands = {each: self.own_name(each) or each for each in columns_in(self.trees[name])}
            if all(each in table for each in operands.values()):
                parts = pd.DataFrame({each: table[own] for each, own in operands.items()})
                if not (wait and mixture(parts)):
                    table = table.copy()
                    table[name] = _series(name, self.trees[name], parts, notes)
        return table

    def on_sums(self, table: pd.DataFrame, shaping: Shaping) -> list[str]:
        ways = shaping.aggregate if isinstance(shaping.aggregate, dict) else dict.fromkeys(table, shaping.aggregate)
        summed = (name for name in self.trees if name in table and "sum" in (shaping.pool, ways.get(name)))
        return [
            f"{name!r} is a ratio in each row, and was then summed. That is not the ratio of the sums."
            for name in summed
            if any(_divides(self.trees[each]) for each in self.behind([name]) if each in self.trees)
        ]


def _divides(tree: Expression) -> bool:
    """By a column, and not by a number."""
    parts = (("+", tree.first), *tree.rest) if isinstance(tree, Chain) else ()
    return any(_divides(part) or (sign == "/" and any(columns_in(part))) for sign, part in parts)


def _series(name: str, tree: Expression, parts: pd.DataFrame, notes: list[str]) -> np.ndarray:
    by_zero = np.zeros(len(parts), bool)

    def value_of(part: Expression) -> np.ndarray:
        if not isinstance(part, Chain):
            return parts[part].to_numpy(float) if isinstance(part, str) else np.full(len(parts), part)
        value = value_of(part.first)
        for sign, operand in part.rest:
            other = value_of(operand)
            if sign == "/":
                by_zero[(other == 0) & ~np.isnan(value)] = True
                other = np.where(other == 0, np.nan, other)
            value = _OPERATIONS[sign](value, other)
        return value

    try:
        with np.errstate(over="raise", under="ignore"):
            values = value_of(tree)
    except FloatingPointError:
        raise InputError(f"define: {name!r} comes to a number that is too large. Rescale its columns.") from None
    if by_zero.any():
        first = place(parts.index, int(by_zero.argmax()))
        notes.append(f"{name!r} divides by zero in {by_zero.sum():,} row(s), which became holes. The first is {first}.")
    return values
