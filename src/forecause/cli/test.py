"""The arguments of `forecause test`."""

from enum import StrEnum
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
from forecause.methods.registry import METHODS
from forecause.tables.options import Reading, Shaping

MethodName = StrEnum("MethodName", list(METHODS))  # type: ignore[misc]


@with_flags("dataset", Shaping, Reading)
def test(
    dataset: dict[str, Any],
    files: Files,
    cause: Annotated[list[str], text("COLUMN", "The series whose past may help. Repeat for a group.")],
    effect: Annotated[list[str], text("COLUMN", "The series to predict. Repeat for a group.")],
    method: Annotated[MethodName, Option(help="The test to run.")] = MethodName["verdict"],
    controls: Controls = None,
    known: Known = None,
    lags: Lags = None,
    radius: Annotated[float | None, text("SD", "For bai, bwz and dp: how near two points must be.")] = None,
    seed: Annotated[int, Option(help="For the methods that draw at random.")] = 0,
    as_json: Json = False,
    report: Report = None,
    alpha: Alpha = 0.05,
    season: Season = "auto",
    trend: Trend = True,
    difference: Difference = True,
) -> None:
    """Test whether the past of one column helps to predict another.

    \b
    Examples:
      forecause test sales.csv --cause ads --effect sales --report ads.html
      forecause test macro.xlsx --cause income --effect spending --transform log,diff
      forecause test prices.csv --cause oil --effect gas --method dp --lags 2 --json
      forecause test jobs.csv gdp.csv --cause jobs --effect gdp --aggregate mean
      forecause test countries.csv --cause gdp --effect emissions --unit country
    """
    from forecause.cli.doing.test import test_file

    defaults = adjustments("auto", True, True, 0.05) | {"radius": None}
    asked = adjustments(season, trend, difference, alpha) | {"radius": radius}
    options = {key: value for key, value in asked.items() if value != defaults[key]}
    settings = {
        "cause": cause,
        "effect": effect,
        "controls": controls or [],
        "known": known or [],
        "lags": lags,
        "seed": seed,
    }
    test_file(files, dataset, settings, method.value, options, as_json, report)
