"""Forecast from some files, with a backtest if there is a cause."""

from pathlib import Path
from typing import Any

from forecause.analysis.entries import Analysis
from forecause.analysis.run import run_analysis
from forecause.cli.handlers.inputs import file_names, read_data
from forecause.cli.handlers.method_options import method_options
from forecause.cli.handlers.outputs import Outputs
from forecause.errors import InputError
from forecause.render.progress import progress_bar


def forecast_file(
    files: list[Path], reading: dict[str, Any], roles: dict[str, Any], flags: dict[str, Any], outputs: Outputs
) -> None:
    outputs.check(files)
    options = method_options("backtest", flags)
    if "start" in options and not roles["cause"]:
        raise InputError("--first-origin is for the backtest, which needs a cause. Give --cause, or leave it out.")
    alone = {"forecast": {key: value for key, value in options.items() if key != "start"}}
    both = alone | {"backtest": options} if roles["cause"] else alone

    def analysis(given: dict[str, Any], tests: dict[str, Any]) -> Analysis:
        return Analysis.checked(given | {"dataset": "file", "tests": tests})

    with progress_bar(f"Forecasting from {file_names(files)}"):
        roles, data = read_data(files, reading, roles, lambda given: analysis(given, both).columns, "forecast")
        try:
            document, notes = run_analysis("forecast", analysis(roles, both), data), []
        except InputError as error:  # a backtest needs more rows than a forecast does
            if "start" in options:
                raise
            document, notes = run_analysis("forecast", analysis(roles, alone), data), [f"No backtest: {error}"]
        notes += outputs.write(document)
    outputs.show(document, [], notes)
