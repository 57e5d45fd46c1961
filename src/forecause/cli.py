"""The command line. It imports little until a command runs, so that --help answers at once."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Context, Option

from forecause import __version__
from forecause.errors import InputError
from forecause.files import write_failure
from forecause.flags import with_flags
from forecause.methods.registry import METHODS
from forecause.tables.options import Reading, Shaping

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

MethodName = StrEnum("MethodName", [name for name, method in METHODS.items() if method.is_test])  # type: ignore[misc]


def _text(placeholder: str, description: str) -> Any:
    return Option(metavar=placeholder, help=description, show_default=False)


Files = Annotated[
    list[Path],
    Argument(metavar="FILE", help="CSV, text, Excel, Stata or Parquet. Several are joined on time.", readable=False),
]
Controls = Annotated[list[str] | None, _text("COLUMN", "A series that may drive both. Repeat for several.")]
Known = Annotated[list[str] | None, _text("COLUMN", "Events known ahead, such as holidays. Repeat for several.")]
Lags = Annotated[int | None, _text("N", "How many rows to look back. By default, chosen from their number.")]
Alpha = Annotated[float, Option(help="The level at which a link counts as found.")]
Season = Annotated[str, Option(metavar="auto|none|N", help="The cycle to allow for: from the dates, or N rows.")]
Trend = Annotated[bool, Option(help="Remove trends.")]
Difference = Annotated[bool, Option(help="Difference a series that has a unit root.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Report = Annotated[Path | None, _text("OUT.html", "Also write a report.")]


def _adjustments(season: str, trend: bool, difference: bool, alpha: float) -> dict[str, Any]:
    period = int(season) if season.isdecimal() else None if season == "none" else season
    return {"season": period, "trend": trend, "difference": difference, "alpha": alpha}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"forecause {__version__}")
        raise typer.Exit


@app.callback()
def _forecause(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Does the past of X help to predict Y, in ways that a linear test misses?

    \b
    Examples:
      forecause test sales.csv --cause ads --effect sales
      forecause scan sales.csv --report scan.html
      forecause init sales.csv && forecause run sales.yaml
    """


@app.command()
@with_flags("dataset", Shaping, Reading)
def test(
    dataset: dict[str, Any],
    files: Files,
    cause: Annotated[list[str], _text("COLUMN", "The series whose past may help. Repeat for a group.")],
    effect: Annotated[list[str], _text("COLUMN", "The series to predict. Repeat for a group.")],
    method: Annotated[MethodName, Option(help="The test to run.")] = MethodName["verdict"],
    controls: Controls = None,
    known: Known = None,
    lags: Lags = None,
    radius: Annotated[float | None, _text("SD", "For bai, bwz and dp: how near two points must be.")] = None,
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
    from forecause.commands import test_file

    defaults = _adjustments("auto", True, True, 0.05) | {"radius": None}
    asked = _adjustments(season, trend, difference, alpha) | {"radius": radius}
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


@app.command()
@with_flags("dataset", Shaping, Reading)
def scan(
    dataset: dict[str, Any],
    files: Files,
    columns: Annotated[list[str] | None, _text("COLUMN", "A column to scan. Repeat it; by default, all.")] = None,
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
    from forecause.commands import scan_file

    settings = {
        "columns": columns or [],
        "direct": direct,
        "controls": controls or [],
        "known": known or [],
        "max_lag": "auto" if lags is None else lags,
    }
    scan_file(files, dataset, settings | _adjustments(season, trend, difference, alpha), as_json, report)


@app.command()
@with_flags("dataset", Shaping, Reading)
def init(
    dataset: dict[str, Any],
    files: Files,
    out: Annotated[
        Path | None, _text("CONFIG", "Where to write it. By default here, named after the first FILE.")
    ] = None,
) -> None:
    """Write a commented config for one file or several.

    \b
    Example:
      forecause init sales.csv    # writes sales.yaml
    """
    from forecause.commands import init_file

    init_file(files, dataset, out or Path(f"{files[0].stem}.yaml"))


@app.command(options_metavar="[OPTIONS]")
def run(
    context: Context,
    config: Annotated[Path | None, Argument(metavar="[CONFIG] [-- SNAKEMAKE OPTIONS]", readable=False)] = None,
    out: Annotated[Path, _text("DIR", "Where results/ and figures/ go. By default, here.")] = Path(),
) -> None:
    """Run a config's analyses, or with no config reproduce the three papers.

    \b
    Examples:
      forecause run sales.yaml
      forecause run --out papers
      forecause run -- --cores 1 dou2021
    """
    from forecause.pipeline.run import run_workflow

    raise typer.Exit(run_workflow(config, out, context.obj or []))


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    # Split by hand, or the first of Snakemake's options would be taken for CONFIG.
    end = arguments.index("--") if arguments[:1] == ["run"] and "--" in arguments else len(arguments)
    try:
        app(arguments[:end], prog_name="forecause", obj=arguments[end + 1 :])
    except InputError as error:
        print(f"forecause: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"forecause: {write_failure(error)}", file=sys.stderr)
        sys.exit(1)
