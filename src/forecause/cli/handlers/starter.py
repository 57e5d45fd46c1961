"""A first config for a user's files."""

import json
import os
from pathlib import Path
from typing import Any

from forecause.errors import InputError
from forecause.files import SCHEMA
from forecause.reading.dataset import Dataset
from forecause.reading.load import load

TEMPLATE = """\
# yaml-language-server: $schema={schema}
# Run this with `forecause run`, followed by this file's name. Paths are relative to this file.
# Columns of numbers: {columns}

datasets:
  data:
{dataset}

analyses:
  main:
    dataset: data
    cause: [{cause}]  # CHECK: the series whose past may help. Several make a group.
    effect: [{effect}]  # CHECK: the series to predict
    # controls: []            # series that may drive both
    # lags: 4                 # how far back to look; by default this grows with the number of rows
    # options: {{robustness: {{}}}}  # also check whether the finding holds up

# To try every pair of columns:
# scans:
#   everything:
#     dataset: data
"""
HINTS = {
    "transform": "log          # for series that grow by percentages; {sales: log} for one",
    "start": "2000-01-01       # and end, to use part of the rows",
    "gaps": "refuse            # to stop at a hole in a series, which is otherwise skipped",
}


def starter_config(files: list[Path], target: Path, options: dict[str, Any], notes: list[str]) -> str:
    dataset = Dataset.of_files(files, options)
    table, _, found = load(dataset, files, None, to_test=False)
    notes += found
    if len(table.columns) < 2:
        raise InputError(
            f"{files[0].name}: It has one column of numbers, and a test needs two. Name a second file too."
        )

    entries = [
        source.given() | {"path": _path_from(target.resolve().parent, file.resolve())}
        for source, file in zip(dataset.files, files, strict=True)
    ]
    entries = [{"path": entry["path"], **entry} for entry in entries]
    shaping = dataset.given(without=["join"])
    lines = _keys(entries[0]) if len(files) == 1 else ["join:", *(f"  - {_quoted(entry)}" for entry in entries)]
    lines += _keys(shaping) + [f"# {key}: {hint}" for key, hint in HINTS.items() if key not in shaping]
    names = [_quoted(name) for name in table.columns]
    return TEMPLATE.format(
        schema=SCHEMA.name,
        columns=", ".join(names[:30]) + (", …" if len(names) > 30 else ""),
        dataset="\n".join(f"    {line}" for line in lines),
        cause=names[0],
        effect=names[1],
    )


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return file.as_posix()


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)  # which YAML reads too, whatever the text holds


def _keys(entry: dict[str, Any]) -> list[str]:
    return [f"{key}: {_quoted(value)}" for key, value in entry.items()]
