"""Every option for reading data, declared once for the config, the command line and `read_table`.

The command line imports this for --help, so it must not import numpy or pandas.
"""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeAlias, get_args
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeInt

from forecause.errors import InputError, located, suggest
from forecause.reading.expressions import parsed
from forecause.settings import Flag, Names, Settings, as_list

Gaps: TypeAlias = Literal["skip", "refuse", "interpolate", "longest"]
Aggregate: TypeAlias = Literal["mean", "sum", "last", "count"]
Frequency: TypeAlias = Literal[
    "hourly", "daily", "weekly", "week-starting", "week-ending", "monthly", "quarterly", "half-yearly", "yearly"
]

OTHER_COLUMNS = "*"  # in a transform, stands for those that it does not name

# The words of other tools, pandas among them.
_FREQUENCY_WORDS = {
    word: name
    for name, words in {
        "hourly": "hour h",
        "daily": "day d",
        "weekly": "week w",
        "monthly": "month m ms me",
        "quarterly": "quarter q qs qe",
        "yearly": "year annual annually y ys ye a",
    }.items()
    for word in (name, *words.split())
}


def _pairs(entries: Iterable[Any], example: str) -> list[tuple[str, str]]:
    """The command line writes a mapping as entries such as Entity=Japan."""
    for entry in entries:
        if not isinstance(entry, str) or "=" not in entry:
            raise InputError(f"Write a column, an equals sign and a value, like {example}, not {entry!r}.")
    return [(name.strip(), value.strip()) for name, _, value in (entry.partition("=") for entry in entries)]


def _where(given: Any) -> Any:
    if not isinstance(given, str | list | tuple):
        return given
    pairs = _pairs(as_list(given), "Entity=Japan")
    return {name: [value for other, value in pairs if other == name] for name, _ in pairs}


def _rename(given: Any) -> Any:
    return dict(_pairs(as_list(given), "Close=Gold")) if isinstance(given, str | list | tuple) else given


def _define(given: Any) -> Any:
    pairs = _pairs(as_list(given), "spread=GS10-TB3MS") if isinstance(given, str | list | tuple) else None
    if pairs and len(dict(pairs)) < len(pairs):
        raise InputError("A name is defined twice. Keep one of them.")
    return given if pairs is None else {name.strip("\"'`"): text for name, text in pairs}


def _well_formed(definitions: dict[str, str]) -> dict[str, str]:
    for name, text in definitions.items():
        if not name.strip():
            raise InputError("The new column needs a name, as in spread=GS10-TB3MS.")
        with located(f"{name:.60}"):
            parsed(text)
    return definitions


def _aggregate(given: Any) -> Any:
    if not isinstance(given, str | list | tuple):
        return given
    entries = as_list(given)
    return entries[0] if len(entries) == 1 and "=" not in str(entries[0]) else dict(_pairs(entries, "rain=sum"))


def _missing(given: Any) -> Any:
    if isinstance(given, dict):
        return [f"{name}={code}" for name, codes in given.items() for code in as_list(codes)]
    return ["none"] if given is False else as_list(given)


def _frequency(given: Any) -> Any:
    return _FREQUENCY_WORDS.get(given.lower(), given) if isinstance(given, str) else given


def _steps(given: Any) -> Any:
    steps = [step.strip() for step in given.split(",")] if isinstance(given, str) else given
    return [] if steps == ["none"] else steps


def _transform(given: Any) -> Any:
    """Entries such as log,diff are for every column, but those that an entry such as rate=none names."""
    if not isinstance(given, dict) and all(isinstance(entry, str) for entry in as_list(given)):
        by_column: dict[str, list[str]] = {}
        for name, _, steps in (entry.rpartition("=") for entry in as_list(given)):
            by_column.setdefault(name.strip() or OTHER_COLUMNS, []).extend(_steps(steps))
        given = by_column if by_column.keys() - {OTHER_COLUMNS} else by_column.get(OTHER_COLUMNS, [])
    for name, steps in given.items() if isinstance(given, dict) else ():  # pydantic would only ask for a list
        if wrong := [step for step in as_list(_steps(steps)) if step not in get_args(Transform)]:
            raise InputError(f"{name} cannot take {wrong[0]!r}. {suggest(wrong[0], get_args(Transform))}")
    return given


def _zone(given: str | None) -> str | None:
    if given is None:
        return None
    known = {name.lower(): name for name in sorted(available_timezones())}
    if given.lower() not in known:
        of_city = [name for key, name in known.items() if key.endswith(f"/{given.lower().replace(' ', '_')}")]
        advice = f"Did you mean {of_city[0]!r}?" if of_city else "Give a name such as 'Europe/Berlin' or 'UTC'."
        raise InputError(f"There is no time zone {given!r}. {advice}")
    return known[given.lower()]


def _moment(given: Any) -> str:
    """YAML makes a date of 2020-01-16, and a number of 1821."""
    if re.match(r"\d\d?[-/.]\d\d?[-/.]", str(given)):
        raise InputError(f"{given} could be read two ways. Write it year first, like 2020-03-01.")
    return str(given)


Transform: TypeAlias = Literal["log", "diff", "sqrt", "arctan"]
Steps = Annotated[list[Transform], BeforeValidator(_steps, json_schema_input_type=list[Transform] | str)]
_ForOne = Annotated[str, Field(pattern="=")]  # such as gdp=log
Moment = Annotated[str, BeforeValidator(_moment)]


class Reading(Settings):
    """How one file is read. Each is found from the file when it is not given."""

    time: Annotated[str | None, Flag("COLUMN", "The time column, or 'none' to take each row as one step.")] = None
    newest_first: Annotated[bool, Flag("", "The rows have no time, and the latest is on top.")] = False
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Flag("dmy|mdy|ymd", "How to read a date such as 01/02/2020.")
    ] = None
    weeks: Annotated[Literal["iso", "mmwr"] | None, Flag("iso|mmwr", "How the weeks of a year are numbered.")] = None
    timezone: Annotated[
        str | None, AfterValidator(_zone), Flag("ZONE", "The clock that cycles and days follow, such as Europe/Berlin.")
    ] = None
    decimal: Annotated[Literal[".", ","] | None, Flag(".|,", "The decimal mark.")] = None
    delimiter: Annotated[str | None, Flag("MARK", "What separates the cells: a character, 'tab' or 'space'.")] = None
    encoding: Annotated[str | None, Flag("NAME", "The text encoding, such as cp1252.")] = None
    sheet: Annotated[
        str | None, Flag("NAME", "The sheet of a workbook, the file in a zip, or a JSON table's keys.")
    ] = None
    header: Annotated[NonNegativeInt | None, Flag("LINE", "The line with the column names, or 0 for none.")] = None
    missing: Annotated[
        list[str],
        BeforeValidator(_missing, json_schema_input_type=Names | dict[str, Names] | Literal[False]),
        Flag("[COLUMN=]CODE", "A code for no value, or 'none' to take every number as it is.", repeats=True),
    ] = []
    dash: Annotated[
        Literal["zero", "missing"] | None, Flag("zero|missing", "What a dash in place of a number stands for.")
    ] = None
    where: Annotated[
        dict[str, Names],
        BeforeValidator(_where, json_schema_input_type=dict[str, Names] | Names),
        Flag("COLUMN=VALUE", "Keep the rows where a column has this value.", repeats=True),
    ] = {}
    unit: Annotated[Names, Flag("COLUMN", "The column that names a panel's units or trials.", repeats=True)] = []
    names_from: Annotated[str | None, Flag("COLUMN", "In a long table, the column that names the series.")] = None
    values_from: Annotated[str | None, Flag("COLUMN", "In a long table, the column with their values.")] = None
    rename: Annotated[
        dict[str, str],
        BeforeValidator(_rename, json_schema_input_type=dict[str, str] | Names),
        Flag("OLD=NEW", "A new name for a series.", repeats=True),
    ] = {}
    format: Annotated[
        Literal["table", "jma"], Flag("table|jma", "jma reads the Japan Meteorological Agency's monthly tables.")
    ] = "table"


class Shaping(Settings):
    """What is done to the series once they are read, in this order."""

    columns: Names = []
    stack: Annotated[
        str | None, Flag("NAME", "Make a panel of a wide table: each series is a unit, and this names their values.")
    ] = None
    shared: Annotated[Names, Flag("COLUMN", "With stack, a series that holds for every unit.", repeats=True)] = []
    define: Annotated[
        dict[str, str],
        BeforeValidator(_define, json_schema_input_type=dict[str, str] | Names),
        AfterValidator(_well_formed),
        Flag("NAME=EXPRESSION", "A column made from others with + - * / and brackets.", repeats=True),
    ] = {}
    pool: Annotated[
        Literal["sum", "mean"] | None, Flag("sum|mean", "Make one series of a panel, such as a nation of its regions.")
    ] = None
    start: Annotated[Moment | None, Flag("DATE", "The first time to use.")] = None
    end: Annotated[Moment | None, Flag("DATE", "The last time to use.")] = None
    frequency: Annotated[
        Frequency | None,
        BeforeValidator(_frequency, json_schema_input_type=Frequency | str | None),
        Flag("STEP", "Go to a coarser step: hourly, daily, weekly, monthly, quarterly, half-yearly or yearly."),
    ] = None
    aggregate: Annotated[
        Aggregate | dict[str, Aggregate] | None,
        BeforeValidator(_aggregate, json_schema_input_type=Aggregate | dict[str, Aggregate] | list[str] | None),
        Flag(
            "[COLUMN=]HOW", "Go to the coarser step by mean, sum or last; or count rows that are events.", repeats=True
        ),
    ] = None
    gaps: Annotated[Gaps, Flag("HOW", "What to do at holes: skip (the default), refuse, interpolate or longest.")] = (
        "skip"
    )
    zeros: Annotated[float | None, Flag("VALUE", "Replace zeros by this, before a log.")] = None
    transform: Annotated[
        Steps | dict[str, Steps],
        BeforeValidator(_transform, json_schema_input_type=list[Transform | _ForOne] | str | dict[str, Steps]),
        Flag(
            "[COLUMN=]STEPS",
            "Any of log, diff, sqrt and arctan, in order, or none: log for all series, gdp=log,diff for one.",
            repeats=True,
        ),
    ] = []
