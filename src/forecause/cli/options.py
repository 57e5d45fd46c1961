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
Lags = Annotated[int | None, text("N", "How many rows to look back. By default, chosen from their number.")]
Alpha = Annotated[float, Option(help="The level at which a link counts as found.")]
Season = Annotated[str, Option(metavar="auto|none|N", help="The cycle to allow for: from the dates, or N rows.")]
Trend = Annotated[bool, Option(help="Remove trends.")]
Difference = Annotated[bool, Option(help="Difference a series that has a unit root.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Report = Annotated[Path | None, text("OUT.html", "Also write a report.")]


def adjustments(season: str, trend: bool, difference: bool, alpha: float) -> dict[str, Any]:
    period = int(season) if season.isdecimal() else None if season == "none" else season
    return {"season": period, "trend": trend, "difference": difference, "alpha": alpha}
