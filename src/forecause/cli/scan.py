"""The arguments of `forecause scan`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from forecause.cli.flags import dataset_flags, with_flags
from forecause.cli.help import OUTPUT
from forecause.cli.method_flags import method_flags
from forecause.cli.options import Controls, Figure, Files, Json, Known, Lags, Report, Table, text


@with_flags("dataset", dataset_flags())
@with_flags("flags", method_flags(["verdict"], without=["seed"]))
def scan(
    dataset: dict[str, Any],
    flags: dict[str, Any],
    files: Files,
    columns: Annotated[list[str] | None, text("A,B,C", "The columns to scan. By default, all.")] = None,
    effect: Annotated[list[str] | None, text("COLUMN", "Only what predicts this. Repeat for several.")] = None,
    cause: Annotated[list[str] | None, text("COLUMN", "Only what this predicts. Repeat for several.")] = None,
    controls: Controls = None,
    known: Known = None,
    direct: Annotated[bool, Option("--direct", help="Test each pair given the other series that matter.")] = False,
    lags: Lags = None,
    report: Report = None,
    table: Table = None,
    figure: Figure = None,
    graph: Annotated[Path | None, text("OUT", "Write the links as .graphml, or as a figure.", OUTPUT)] = None,
    as_json: Json = False,
) -> None:
    """Give a verdict on every ordered pair of columns, or find which of them lead one.

    \b
    Examples:
      forecause scan macro.csv --transform log
      forecause scan macro.csv --effect gdp --direct
      forecause scan macro.csv --columns gdp,money,prices --table pairs.xlsx
      forecause scan macro.csv --transform log --direct --figure links.pdf
    """
    from forecause.cli.handlers.method_options import method_options
    from forecause.cli.handlers.outputs import Outputs
    from forecause.cli.handlers.scan import scan_file

    settings = {"columns": columns or [], "direct": direct, "controls": controls or [], "known": known or []}
    settings |= {"causes": cause or [], "effects": effect or []}
    options = method_options("verdict", flags | ({"lags": lags} if lags else {}))
    scan_file(files, dataset, settings | options, Outputs(report, table, figure, graph, as_json))
