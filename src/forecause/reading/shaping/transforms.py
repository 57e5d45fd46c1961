"""Logs, differences and the like. No difference is taken across a hole, or from one unit to the next."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from forecause.errors import InputError, shell_word, suggest
from forecause.numerics.arrays import standardized
from forecause.reading.layout.kinds import folded
from forecause.reading.options import OTHER_COLUMNS, Shaping
from forecause.reading.shaping.panel import by_unit, follows
from forecause.samples.spacing import place

Transforms: TypeAlias = Sequence[str] | Mapping[str, Sequence[str]]  # steps for every column, or by column


def transformed(raw: pd.DataFrame, shaping: Shaping, offered: list[str], known: Collection[str] = ()) -> pd.DataFrame:
    for name in shaping.transform if isinstance(shaping.transform, dict) else ():
        if folded(name) not in map(folded, [*raw, *offered, OTHER_COLUMNS]):
            raise InputError(f"transform names {name!r}, which is no column. {suggest(name, [*raw, *offered])}")
    table = raw.copy()
    for name, steps in steps_by_column(shaping.transform, raw, known).items():
        if shaping.zeros is not None and (steps or name not in known):
            table[name] = table[name].mask(table[name] == 0, shaping.zeros)
        for step in steps:
            table[name] = _step(step, table[name])
    return table


def steps_by_column(transform: Transforms, names: Iterable[str], known: Collection[str] = ()) -> dict[str, list[str]]:
    """What is done to every series spares those `known` ahead, since the logarithm of a holiday is nonsense."""
    named = transform if isinstance(transform, Mapping) else {OTHER_COLUMNS: transform}
    in_any_case = {folded(name): steps for name, steps in named.items()}

    def steps_of(name: str) -> Sequence[str]:
        usual = [] if name in known else named.get(OTHER_COLUMNS, [])
        return named.get(name, in_any_case.get(folded(name), usual))

    return {name: list(steps_of(name)) for name in names}


def _step(step: str, series: pd.Series) -> pd.Series:
    if step == "diff":
        return series.diff().where(np.concatenate([[False], follows(series.index)]))
    if step == "arctan":
        return by_unit(series.to_frame(), _arctan).iloc[:, 0]
    undefined = (series <= 0 if step == "log" else series < 0).to_numpy()
    if undefined.any():
        row = int(undefined.argmax())
        zeros = " The verdict takes counts as they are. For other tests, set zeros to a small number such as 0.5."
        raise InputError(
            f"Column {series.name!r} is {series.iloc[row]:g} at {place(series.index, row)}, which has no {step}. "
            f"Transform only other columns, as in --transform COLUMN={step}, or spare this one with --transform "
            f"{shell_word(f'{series.name}=none')} (in a config: transform: {{COLUMN: {step}}})."
            + zeros
            * bool(series.min() == 0)
        )
    return np.log(series) if step == "log" else np.sqrt(series)


def _arctan(table: pd.DataFrame) -> pd.DataFrame:
    values = table.iloc[:, 0].to_numpy(float, copy=True)
    present = ~np.isnan(values)
    if present.any():  # the form divides by the spread, which a constant series does not have
        values[present] = np.arctan(standardized(values[present])) if np.ptp(values[present]) else 0
    return pd.DataFrame(values, table.index, table.columns)
