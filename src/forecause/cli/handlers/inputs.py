"""Read the files of `test`, `forecast` and `scan`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from forecause.analysis.documents import Document
from forecause.analysis.entries import ROLES
from forecause.errors import NoSuchColumn, located
from forecause.methods.limits import check_rows, most_rows
from forecause.methods.registry import METHODS
from forecause.reading.dataset import Dataset
from forecause.reading.load import evident_rows
from forecause.reading.prepare import prepare

Arguments = dict[str, Any]


def file_names(files: list[Path]) -> str:
    return " and ".join(file.name for file in files)


def read_data(
    files: list[Path],
    reading: Arguments,
    settings: Arguments,
    columns_of: Callable[[Arguments], list[str] | None],
    function: str,
) -> tuple[Arguments, Document]:
    """The data for this `function`, and the `settings` with each A,B,C made a list, unless a column has that name."""
    dataset, roles = (
        Dataset.of_files(files, reading),
        [role for role in (*ROLES, "columns", "causes", "effects") if role in settings],
    )
    while True:
        try:
            columns = columns_of(settings)
            with located(file_names(files)):
                check_rows(function, evident_rows(dataset, files, columns, most_rows(function)), about=True)
            ragged = function in METHODS and METHODS[function].ragged
            prepared = prepare(dataset, files, columns, function == "scan", settings.get("known", []), ragged)
            named = (name for role in roles for name in settings[role] if columns is None)
            if not (listing := next((name for name in named if "," in name and name not in prepared.table), "")):
                return settings, prepared.to_dict()
        except NoSuchColumn as error:
            listing = error.column
            if "," not in listing or not listing.strip(", ") or all(listing not in settings[role] for role in roles):
                raise
        parts = [part.strip() for part in listing.split(",") if part.strip()]
        settings = settings | {
            role: [each for name in settings[role] for each in (parts if name == listing else [name])] for role in roles
        }
