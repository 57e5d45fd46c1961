"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def text(placeholder: str, description: str) -> Any:
    return Option(metavar=placeholder, help=description, show_default=False)


Files = Annotated[
    list[Path],
    Argument(metavar="FILE", help="CSV, text, Excel, Stata or Parquet. Several are joined on time.", readable=False),
]
Controls = Annotated[list[str] | None, text("COLUMN", "A series that may drive both. Repeat for several.")]
Known = Annotated[list[str] | None, text("COLUMN", "Events known ahead, such as holidays. Repeat for several.")]
Lags = Annotated[str | None, text("N", "How many rows to look back. By default, chosen from their number.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Report = Annotated[Path | None, text("OUT.html", "Also write a report.")]
