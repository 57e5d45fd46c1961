"""What `test`, `forecast` and `scan` print and write."""

import shutil
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as TerminalTable

from forecause.analysis.documents import Document, figure_names, to_json, with_companion
from forecause.cli.terminal import as_printed, print_utf8
from forecause.errors import InputError
from forecause.files import write_whole
from forecause.methods.tables import rows_of
from forecause.render import write_up
from forecause.render.listings.formats import FORMATS, Table, write_table
from forecause.render.listings.results import for_print

IMAGES = (".pdf", ".png", ".svg")
SUFFIXES = {"report": (".html", ".htm"), "table": tuple(FORMATS), "figure": IMAGES, "graph": (".graphml", *IMAGES)}
MOST_STEPS = 12
WIDEST = 120  # columns, of a table that goes to a file or a pipe


@dataclass(frozen=True)
class Outputs:
    report: Path | None = None
    table: Path | None = None
    figure: Path | None = None
    graph: Path | None = None
    as_json: bool = False

    @property
    def files(self) -> dict[str, Path]:
        return {flag: path for flag in SUFFIXES if (path := getattr(self, flag))}

    def check(self, inputs: list[Path]) -> None:
        """Before the work, so that none of it is lost to a wrong name."""
        for flag, path in self.files.items():
            if path.suffix.lower() not in SUFFIXES[flag]:
                endings = " or ".join(SUFFIXES[flag])
                raise InputError(f"--{flag} needs the name of a file that ends in {endings}, not {path.name!r}.")
            if path.is_dir():
                raise InputError(f"{path} is a folder. Give --{flag} the name of a file.")
            if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
                raise InputError(f"--{flag} would write over your data in {path.name}. Give it another name.")

    def write(self, document: Document, reported: Document | None = None) -> list[str]:
        """The report may be of a fuller analysis. Returns the warnings that drawing gave."""
        if self.table:
            write_table(rows_of(*_shown(document)), [self.table], for_print(_shown(document)[0]))
        if not self.files.keys() - {"table"}:
            return []
        from forecause.render.drawings.fonts import MissingFontWarning  # matplotlib is slow to import

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MissingFontWarning)
            for path in filter(None, [self.figure, self.graph]):
                write_whole(path, _drawing(document, path.suffix.lower()[1:]))
            if self.report:
                write_whole(self.report, _report(reported or document))
        return [str(each.message) for each in caught if each.category is MissingFontWarning][:1]

    def show(self, document: Document, table: Table, notes: list[str]) -> None:
        (result, *beside), cautions = _shown(document), write_up.main_warnings(document)
        if self.as_json:
            for note in (*document["data"]["notes"], *notes):
                print(f"Note: {note}", file=sys.stderr)
            print_utf8(
                to_json(
                    result
                    | {"warnings": [*document["data"]["notes"], *cautions]}
                    | {each["method"]: each for each in beside}
                )
            )
            return
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        print("\n\n".join(write_up.told(each, width) for each in (result, *beside)))
        if table:
            _print_table(table)
        elif write_up.finding_of(result):
            print()
        steps = write_up.steps_taken(document)
        lines = [
            *filter(None, [result.get("advice")]),
            *(f"Warning: {warning}" for warning in (*cautions, *notes)),
            *(f"Note: {note}" for note in [write_up.reading_note(document)] if note),
            *(
                steps
                if len(steps) <= MOST_STEPS
                else [f"{len(steps)} automatic steps were taken. --report lists them."]
            ),
            *write_up.caveats_of(document),
        ]
        print("\n".join([*lines, *(f"The {flag} is {path}" for flag, path in self.files.items())]))


def _shown(document: Document) -> list[Document]:
    return with_companion(document, write_up.lead_results(document)[0])


def _drawing(document: Document, form: str) -> bytes:
    from forecause.render.drawings.plot import plot
    from forecause.render.drawings.style import image
    from forecause.render.graph import graphml

    return graphml(_shown(document)[0]) if form == "graphml" else image(plot(document), form)


def _report(document: Document) -> str:
    from forecause.render.drawings.plot import figure_named
    from forecause.render.drawings.style import png
    from forecause.render.report import report

    owner = document["name"]
    images = {(owner, name): png(figure_named(owner, name, {owner: document})) for name in figure_names(document)}
    return report({owner: document}, images, {})


def _print_table(table: Table) -> None:
    """A cell breaks only at a space, and a series' name never. The terminal wraps a line that is still too long."""
    shown = TerminalTable(box=box.SIMPLE_HEAD, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [[as_printed(str(cell)) for cell in row] for row in (table[0], *(each.values() for each in table))]
    needed = 1
    for title, *cells in zip(*rows, strict=True):
        pieces = cells if title in ("Cause", "Effect") else " ".join(cells).split()
        width = max(map(cell_len, [*title.split(), *pieces]))
        shown.add_column(title, min_width=width, no_wrap=title in ("Cause", "Effect"))
        needed += width + 2
    for row in rows[1:]:
        shown.add_row(*row)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDEST
    Console(width=max(room, needed), markup=False, highlight=False, emoji=False).print(shown, crop=False)
