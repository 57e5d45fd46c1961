"""The arguments of `forecause forecast`."""

from typing import Annotated, Any

from forecause.cli.flags import dataset_flags, with_flags
from forecause.cli.help import COMMON
from forecause.cli.method_flags import method_flags
from forecause.cli.options import Controls, Figure, Files, Json, Known, Report, Table, text


@with_flags("dataset", dataset_flags())
@with_flags("flags", method_flags(["forecast", "backtest"], without=(), group=COMMON))
def forecast(
    dataset: dict[str, Any],
    flags: dict[str, Any],
    files: Files,
    effect: Annotated[list[str], text("COLUMN", "The series to forecast.")],
    cause: Annotated[list[str] | None, text("COLUMN", "A series whose past may help. Repeat for several.")] = None,
    controls: Controls = None,
    known: Known = None,
    report: Report = None,
    table: Table = None,
    figure: Figure = None,
    as_json: Json = False,
) -> None:
    """Forecast a column, and show how much a cause would have improved past forecasts.

    \b
    Examples:
      forecause forecast sales.csv --effect sales --horizon 8
      forecause forecast housing.csv --cause starts --effect completions --horizon 6 --figure f.pdf --table t.csv
      forecause forecast macro.csv --cause spread --effect output --transform output=log --first-origin 1975
    """
    from forecause.cli.handlers.forecast import forecast_file
    from forecause.cli.handlers.outputs import Outputs

    roles = {"cause": cause or [], "effect": effect, "controls": controls or [], "known": known or []}
    forecast_file(files, dataset, roles, flags, Outputs(report=report, table=table, figure=figure, as_json=as_json))
