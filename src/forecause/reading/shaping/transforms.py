"""Logs, differences and the like. No difference is taken across a hole, or from one unit to the next."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError, suggest
from forecause.methods.km2o.forms import arctan_form
from forecause.methods.samples.spacing import place
from forecause.reading.layout.kinds import folded
from forecause.reading.options import Shaping
from forecause.reading.shaping.panel import by_unit, follows


def transformed(raw: pd.DataFrame, shaping: Shaping, offered: list[str], known: Collection[str] = ()) -> pd.DataFrame:
    """What is done to every series spares those `known` ahead, since the logarithm of a holiday is nonsense."""
    by_name = isinstance(shaping.transform, dict)
    for name in shaping.transform if by_name else ():
        if folded(name) not in map(folded, [*raw, *offered]):
            raise InputError(f"transform names {name!r}, which is no column. {suggest(name, [*raw, *offered])}")
    table = raw.copy()
    for name, steps in steps_by_column(shaping.transform, raw).items():
        if name in known and not (by_name and steps):
            continue
        if shaping.zeros is not None:
            table[name] = table[name].mask(table[name] == 0, shaping.zeros)
        for step in steps:
            table[name] = _step(step, table[name])
    return table


def steps_by_column(
    transform: Sequence[str] | Mapping[str, Sequence[str]], names: Iterable[str]
) -> dict[str, list[str]]:
    if not isinstance(transform, Mapping):
        return {name: list(transform) for name in names}
    in_any_case = {folded(name): steps for name, steps in transform.items()}
    return {name: list(transform.get(name, in_any_case.get(folded(name), []))) for name in names}


def _step(step: str, series: pd.Series) -> pd.Series:
    if step == "diff":
        return series.diff().where(np.concatenate([[False], follows(series.index)]))
    if step == "arctan":
        return by_unit(series.to_frame(), _arctan).iloc[:, 0]
    undefined = (series <= 0 if step == "log" else series < 0).to_numpy()
    if undefined.any():
        row = int(undefined.argmax())
        advice = "Set zeros to a small number such as 0.5" if series.iloc[row] == 0 else "Correct the value"
        raise InputError(
            f"Column {series.name!r} is {series.iloc[row]:g} at {place(series.index, row)}, which has no {step}. "
            f"{advice}, or drop that transform."
        )
    return np.log(series) if step == "log" else np.sqrt(series)


def _arctan(table: pd.DataFrame) -> pd.DataFrame:
    values = table.iloc[:, 0].to_numpy(float, copy=True)
    present = ~np.isnan(values)
    if present.any():  # the form divides by the spread, which a constant series does not have
        values[present] = arctan_form(values[present]) if np.ptp(values[present]) else 0
    return pd.DataFrame(values, table.index, table.columns)
