"""Lists, times and p-values, as a sentence has them."""

from collections.abc import Sequence
from datetime import datetime
from textwrap import fill
from typing import Any


def listed(names: Sequence[str]) -> str:
    """'a', 'a and b', 'a, b and c'."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def some(names: Sequence[str], most: int = 12) -> str:
    """'a, b and 7 more'."""
    return listed(names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"])


def three_digits(number: float) -> str:
    """'10.4', '1,440'."""
    return f"{float(f'{number:.3g}'):,.12g}"


def moment(time: Any) -> str:
    if isinstance(time, tuple):
        return f"{moment(time[-1])} in unit {time[0]}"
    return str(time.date() if isinstance(time, datetime) and time.time() == datetime.min.time() else time)


def pvalue_text(pvalue: float) -> str:
    return "< 0.001" if pvalue < 0.001 else f"{pvalue:.3f}"


def p_equals(pvalue: float) -> str:
    return f"p {'' if pvalue < 0.001 else '= '}{pvalue_text(pvalue)}"


def aligned(rows: Sequence[Sequence[str]], width: int | None = None) -> str:
    """Lines whose cells stand in columns. Beyond the `width` the last cell goes on in its own column."""
    widths = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)][:-1]
    lines = ["".join([*map(str.ljust, row, widths), row[-1]]).rstrip() for row in rows]
    return "\n".join(
        fill(line, width, subsequent_indent=" " * sum(widths), break_long_words=False, break_on_hyphens=False)
        if width
        else line
        for line in lines
    )
