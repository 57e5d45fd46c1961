"""Lay a scan's table out on even steps of time, unit by unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forecause.methods.numerics.arrays import Bools, Data, Floats
from forecause.methods.samples.alignment import as_time, side_by_side
from forecause.methods.samples.panels import (
    Block,
    Clocks,
    blocks_of,
    checked_panel,
    is_panel,
    on_one_step,
    usable_units,
)
from forecause.methods.samples.rows import Clock
from forecause.methods.samples.sample import Group, require_rows
from forecause.methods.samples.spacing import without_closed_days


@dataclass(frozen=True)
class Part:
    """One unit's columns, on the steps of its clock."""

    name: Any
    clock: Clock
    columns: dict[str, Floats]
    there: dict[str, Bools]


def parts_of(data: Data, group: Group, notes: list[str]) -> list[Part]:
    """One for each unit of a panel that can be used. Any other table is a single part."""
    clocks = Clocks()

    def part(block: Block) -> Part:
        blank = np.isnan(np.fmax.reduce(block.values, axis=1))
        filled = np.flatnonzero(~blank)
        require_rows(len(filled), 3, "any method")
        kept = np.arange(filled[0], filled[-1] + 1)
        kept = kept[without_closed_days(block.index[kept], blank[kept])]
        clock = clocks.of(block.index if len(kept) == len(blank) else block.index[kept])
        columns = dict(zip(group.names, clock.laid_out(np.asfortranarray(block.values[kept])).T, strict=True))
        return Part(block.name, clock, columns, {name: ~np.isnan(series) for name, series in columns.items()})

    if is_panel(data):
        parts = usable_units(list(blocks_of(group.values, checked_panel("table", data.index))), part, notes)
        return on_one_step(parts, lambda each: each.clock, notes)
    indexes = {"table": as_time(data.index)} if isinstance(data, pd.DataFrame) else {}
    whole = part(Block(None, *side_by_side({"table": group.values}, indexes, notes)))
    notes.extend(filter(None, [whole.clock.spacing.note]))
    return [whole]
