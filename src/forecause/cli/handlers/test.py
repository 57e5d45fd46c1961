"""Run one test on some files."""

from pathlib import Path
from typing import Any

from forecause.analysis.entries import Analysis
from forecause.analysis.run import run_analysis
from forecause.cli.handlers.inputs import file_names, read_data
from forecause.cli.handlers.method_options import method_options, not_taken
from forecause.cli.handlers.outputs import Outputs
from forecause.methods.registry import METHODS
from forecause.render.listings.results import terminal_table
from forecause.render.progress import progress_bar


def test_file(
    files: list[Path],
    reading: dict[str, Any],
    settings: dict[str, Any],
    method: str,
    flags: dict[str, Any],
    outputs: Outputs,
) -> None:
    outputs.check(files)
    for role in ("controls", "known"):
        if settings[role] and role not in METHODS[method].parameters:
            raise not_taken(method, role)
    options = method_options(method, flags)
    lags = options.get("lags", options.get("max_lag"))  # which a report's other tests share
    settings = {"dataset": "file", "lags": lags if isinstance(lags, int) else None, **settings}
    alone = {"both_directions": False, "tests": {method: options}}
    function = METHODS[method].function.__name__
    with progress_bar(f"Testing {file_names(files)}") as advance:
        settings, data = read_data(
            files, reading, settings, lambda given: Analysis.checked(given | alone).columns, function
        )
        document, reported = run_analysis("test", Analysis.checked(settings | alone), data, advance), None
        if outputs.report and METHODS[method].leads:  # its report also has the other direction, and the other tests
            reported = run_analysis("test", Analysis.checked(settings | {"options": {method: options}}), data)
        notes = outputs.write(document, reported)
    outputs.show(document, terminal_table(document), notes)
