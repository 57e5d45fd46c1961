"""What the commands `test`, `scan` and `init` do, once their arguments are parsed."""

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress
from rich.table import Table as TerminalTable

from forecause.analysis import Analysis, Scan, run_analysis, scan_document
from forecause.documents import Document, figure_names, to_json
from forecause.errors import InputError, located
from forecause.files import write_whole
from forecause.methods.registry import METHODS
from forecause.methods.scans.scan import scan
from forecause.methods.verdict.result import CAVEATS
from forecause.render import tables, write_up
from forecause.render.formats import Table
from forecause.starter import starter_config
from forecause.tables.dataset import Dataset
from forecause.tables.prepare import prepare, table_from_dict

SHOWN_PAIRS = 15


def test_file(
    files: list[Path],
    reading: dict[str, Any],
    settings: dict[str, Any],
    method: str,
    options: dict[str, Any],
    as_json: bool,
    report: Path | None,
) -> None:
    _spare(files, report)
    accepted = {"lags" if name == "max_lag" else name for name in METHODS[method].parameters}
    for key in [*options, *(key for key in ("controls", "known", "lags") if settings[key])]:
        if key not in accepted:
            raise InputError(f"--method {method} does not take --{key}. Leave it out, or choose another method.")
    settings = {"dataset": "file", **settings}
    analysis = Analysis.checked(settings | {"both_directions": False, "tests": {method: options}})
    with _progress(f"Testing {_names(files)}"):
        data = _data(files, reading, analysis.columns, analysis.known)
        document = run_analysis("test", analysis, data)
        if report and method == "verdict":  # its report also has the other direction, and the other tests
            full = Analysis.checked(settings | {"options": {method: options}})
            _write_report(report, run_analysis("test", full, data))
        elif report:
            _write_report(report, document)
    _show(document, tables.tests_table(document["results"]), as_json, report)


def scan_file(
    files: list[Path], reading: dict[str, Any], settings: dict[str, Any], as_json: bool, report: Path | None
) -> None:
    _spare(files, report)
    entry = Scan.checked({"dataset": "file", **settings})
    with _progress(f"Scanning {_names(files)}") as advance:
        data = _data(files, reading, entry.columns_to_read([]), entry.known, pairwise=True)
        with located(_names(files)):
            pairs = scan(table_from_dict(data["prepared"]), progress=advance, **entry.options)
        document = scan_document("scan", entry, data, pairs)
        if report:
            _write_report(report, document)
    _show(document, tables.scan_table(document["results"]["scan"], SHOWN_PAIRS), as_json, report)
    if not as_json and len(pairs) > SHOWN_PAIRS:
        print(f"The table has the {SHOWN_PAIRS} strongest pairs. --json gives all {len(pairs):,}.")


def init_file(files: list[Path], reading: dict[str, Any], target: Path) -> None:
    notes: list[str] = []
    text = starter_config(files, target, reading, notes)
    if target.exists():
        raise InputError(f"{target} exists already. Remove it, or name another file with --out.")
    write_whole(target, text)
    for note in notes:
        print(f"Note: {note}")
    print(f"Wrote {target}. Check its cause and effect, then: forecause run {shlex.quote(str(target))}")


def _names(files: list[Path]) -> str:
    return " and ".join(file.name for file in files)


def _spare(files: list[Path], report: Path | None) -> None:
    if report and (report.suffix.lower() not in (".html", ".htm") or report.resolve() in map(Path.resolve, files)):
        raise InputError(f"--report needs the name of a page to write, such as report.html, not {report.name!r}.")


def _data(
    files: list[Path], reading: dict[str, Any], columns: list[str] | None, known: list[str], pairwise: bool = False
) -> Document:
    return prepare(Dataset.of_files(files, reading), files, columns, pairwise, known).to_dict()


@contextmanager
def _progress(description: str) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task, last_line = bar.add_task(escape(description), total=None), time.monotonic()

        def advance(done: int, total: int) -> None:
            nonlocal last_line
            bar.update(task, completed=done, total=total)
            if not console.is_terminal and time.monotonic() > last_line + 5:  # a log gets a line now and then
                print(f"{description}: {done} of {total}", file=sys.stderr)
                last_line = time.monotonic()

        yield advance


def _write_report(path: Path, document: Document) -> None:
    from forecause.render.figures import figure_named  # matplotlib is slow to import
    from forecause.render.report import report
    from forecause.render.style import png

    owner = document["name"]
    images = {(owner, name): png(figure_named(owner, name, {owner: document})) for name in figure_names(document)}
    write_whole(path, report({owner: document}, images, {}))


def _show(document: Document, table: Table, as_json: bool, report: Path | None) -> None:
    result, warnings = write_up.lead_results(document)[0], write_up.main_warnings(document)
    if as_json:
        for note in document["data"]["notes"]:
            print(f"Note: {note}", file=sys.stderr)
        sys.stdout.write(to_json(result | {"warnings": warnings}))
        return
    print(result["summary"])
    shown = TerminalTable(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in table[0]:
        shown.add_column(title, overflow="fold")
    for row in table:
        shown.add_row(*map(str, row.values()))
    Console(markup=False, highlight=False, emoji=False).print(shown)
    lines = [*(f"Warning: {warning}" for warning in warnings), *write_up.steps_taken(document), *CAVEATS]
    print("\n".join([*lines, *([f"The report is {report}"] if report else [])]))
