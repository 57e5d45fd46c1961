"""Tables one below another. Those with the first one's times and other series are set beside it."""

from contextlib import suppress
from dataclasses import replace

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid
from forecause.reading.layout.blocks import another_table, tables_in
from forecause.reading.layout.header import find_table
from forecause.reading.layout.kinds import FileColumn, Layout, folded

NO_NAMES = ("primary",)  # what Meta's exports call every series


def joined_tables(grid: Grid, header: int | None, notes: list[str]) -> Layout:
    """`header` is the line of the column names, 0 for none, or None to look for them."""
    (_, top), *below = tables_in(grid, header, notes)
    first = find_table(top, header, notes)
    tables = [_titled(first, top) if folded(first.columns[-1].name) in NO_NAMES else first]
    for line, part in below:
        table = None
        with suppress(InputError):
            table = find_table(part, None, [])
        table = table if table and _has_times_of(table, first) else None
        if table and _names(table) == _names(first):
            tables[0], table = _titled(first, top), _titled(table, part)
        if not table or any(_names(table) & _names(each) for each in tables):
            notes.append(another_table(line, _title(part, line)))
            break
        tables.append(table)
    if len(tables) == 1:
        return tables[0]
    notes.append(f"The file has {len(tables)} tables with the same times, which were set side by side.")
    return _side_by_side(tables)


def _names(table: Layout) -> set[str]:
    return {column.name for column in table.columns[1:]}


def _title(grid: Grid, before: int) -> str:
    above = zip(grid.rows, grid.lines, strict=True)
    return next((row[0] for row, line in reversed(list(above)) if line < before and len(row) == 1), "")


def _titled(table: Layout, grid: Grid) -> Layout:
    """A table of one series, under its title. The first table's still answers to its own name."""
    if len(table.columns) != 2 or not (title := _title(grid, table.lines[0])):
        return table
    time, values = table.columns
    return replace(table, columns=[time, replace(values, name=title)])


def _has_times_of(table: Layout, first: Layout) -> bool:
    own, model = table.columns[0], first.columns[0]
    times, others = set(own.cells), set(model.cells)
    once = len(times) == len(own.cells) and len(others) == len(model.cells)
    return folded(own.name) == folded(model.name) and once and 2 * len(times & others) > min(len(times), len(others))


def _side_by_side(tables: list[Layout]) -> Layout:
    lines: dict[str, int] = {}
    for table in tables:
        lines |= {
            time: line for time, line in zip(table.columns[0].cells, table.lines, strict=True) if time not in lines
        }
    columns = [replace(tables[0].columns[0], cells=list(lines))]
    for table in tables:
        position = {time: k for k, time in enumerate(table.columns[0].cells)}
        rows = [position.get(time) for time in lines]
        own_lines = [table.lines[k or 0] for k in rows]
        for column in table.columns[1:]:
            cells = ["" if k is None else column.cells[k] for k in rows]
            aliases = column.aliases if table is tables[0] else ()
            columns.append(FileColumn(column.name, aliases, cells, column.kind, lines=own_lines))
    return Layout(columns, list(lines.values()))
