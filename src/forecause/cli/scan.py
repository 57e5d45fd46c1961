"""The arguments of `forecause scan`."""

from typing import Annotated, Any

from typer import Option

from forecause.cli.flags import with_flags
from forecause.cli.options import (
    Alpha,
    Controls,
    Difference,
    Files,
    Json,
    Known,
    Lags,
    Report,
    Season,
    Trend,
    adjustments,
    text,
)
from forecause.tables.options import Reading, Shaping


@with_flags("dataset", Shaping, Reading)
def scan(
    dataset: dict[str, Any],
    files: Files,
    columns: Annotated[list[str] | None, text("COLUMN", "A column to scan. Repeat it; by default, all.")] = None,
    controls: Controls = None,
    known: Known = None,
    direct: Annotated[bool, Option("--direct", help="Test each pair given the other series that matter.")] = False,
    lags: Lags = None,
    as_json: Json = False,
    report: Report = None,
    alpha: Alpha = 0.05,
    season: Season = "auto",
    trend: Trend = True,
    difference: Difference = True,
) -> None:
    """Give a verdict on every ordered pair of columns.

    \b
    Examples:
      forecause scan macro.csv --transform log
      forecause scan macro.csv --columns gdp --columns money --columns prices --report scan.html
    """
    from forecause.cli.doing.scan import scan_file

    settings = {
        "columns": columns or [],
        "direct": direct,
        "controls": controls or [],
        "known": known or [],
        "max_lag": "auto" if lags is None else lags,
    }
    scan_file(files, dataset, settings | adjustments(season, trend, difference, alpha), as_json, report)
