"""A first config for a user's file."""

import json
import os
from pathlib import Path
from typing import Any

from forecause.errors import InputError, located
from forecause.tables.decode import read_bytes
from forecause.tables.read import Reading, parse_table

TEMPLATE = """\
# Run this with `forecause run`, followed by this file's name. Paths are relative to this file.
# Columns of numbers: {columns}

datasets:
  data:
    path: {path}
{reading}\
    # transform: [log, diff]  # for series that grow by percentages
    # start: 2000-01-01       # and end, to use part of the rows
    # gaps: interpolate       # or longest; without this, a hole in a series is an error

analyses:
  main:
    dataset: data
    cause: [{cause}]  # CHECK: the series whose past may help. Several make a group.
    effect: [{effect}]  # CHECK: the series to predict
    # controls: []            # series that may drive both
    # lags: 4                 # how far back to look; by default this grows with the number of rows

# To try every pair of columns:
# scans:
#   everything:
#     dataset: data
"""


def starter_config(file: Path, target: Path, options: dict[str, Any], notes: list[str]) -> str:
    def quoted(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)  # which YAML reads too, whatever the text holds

    with located(file.name):
        table, _ = parse_table(read_bytes(file), Reading.checked(options), None, notes)
        if len(table.columns) < 2:
            raise InputError("It has one column of numbers, and a test needs two.")
    if table.index.name not in (None, "row"):
        options = {"time": table.index.name, **options}
    names = [quoted(name) for name in table.columns]
    return TEMPLATE.format(
        columns=", ".join(names[:30]) + (", …" if len(names) > 30 else ""),
        path=quoted(Path(os.path.relpath(file.resolve(), target.resolve().parent)).as_posix()),
        reading="".join(f"    {key}: {quoted(value)}\n" for key, value in options.items()),
        cause=names[0],
        effect=names[1],
    )
