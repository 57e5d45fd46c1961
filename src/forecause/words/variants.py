"""The name of each variant in a table of robustness, and its note."""

from calendar import month_name
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from forecause.records import Allowance, Placebos, Variant
from forecause.words.amounts import span
from forecause.words.plain import listed, moment
from forecause.words.steps import feature_of

NO_SHORTER = "There is only one lag."
NO_LONGER = "The rows support no more lags."
ALREADY_DIFFERENCED = "The series are differences already."
NO_SEASONS = "The dates span less than two years."
ONE_UNIT = "It takes a single unit."
NO_SIZE = "There are too few rows for a response."
TWO_VALUES = "The cause has only two values."
NO_PLACEBOS = "The record is too short to move the cause beyond its lags."
OWN, PLACEBOS, LEADS, SHAPE = "As reported", "The cause moved in time", "The cause's leads", "Rises against falls"
SIDES = {True: ("Rises", "Falls", "Their difference"), False: ("Above its mean", "Below its mean", "Their difference")}
SWITCHED_OFF = {
    "shifts": "With no shifts or idle rows",
    "stabilize": "With no automatic transform",
    "difference": "With no unit root",
    "trend": "With no trend",
    "season": "With no cycles",
    "outliers": "With outliers at full weight",
}
GROUPS = {
    "verdict": "",
    **dict.fromkeys(("fifths", "halves", "splits", "seasons", "units"), "The rows"),
    "stretch": "The rows with the most evidence",
    **dict.fromkeys(("lags", "differences", "steps", "controls"), "The model"),
    "tests": "Other tests",
    **dict.fromkeys(("placebos", "leads"), "What should show nothing"),
    "shape": "The shape",
}
_MISLEADING = {"transform": "swings that grow with the level", "idle": "idle rows", "closed": "idle rows"}


def stretch(first: Any, last: Any, step: tuple[float, str], is_unindexed: bool = False) -> str:
    """'March to June 2020', '1984Q1 to 1990Q4', 'rows 101 to 200'."""
    if not isinstance(first, datetime):
        return (
            f"rows {first + 1} to {last + 1}"
            if is_unindexed
            else " to ".join(f"{round(each, 3):.12g}" for each in (first, last))
        )
    if step[1] == "year":
        return f"{first.year} to {last.year}"
    if step[1] == "quarter":
        return " to ".join(f"{each.year}Q{(each.month + 2) // 3}" for each in (first, last))
    if step[1] in ("hour", "minute", "second") and (last - first).days < 20:
        return " to ".join(moment(each.replace(tzinfo=None)) for each in (first, last))
    start, end = (f"{each.day} " * (step[1] != "month") + month_name[each.month] for each in (first, last))
    return f"{start}{f' {first.year}' * (first.year != last.year)} to {end} {last.year}"


def season(first: int, is_quarter: bool) -> str:
    return f"Q{(first + 2) // 3}" if is_quarter else f"{month_name[first]} to {month_name[(first + 1) % 12 + 1]}"


def test_at(name: str, lags: int, how: str) -> str:
    return f"{name}, {lags} lag{'s' * (lags > 1)} {how}".strip()


def not_run(check: str, choice: str, reason: Exception | str) -> Variant:
    """An error loses its advice, which is for the whole data."""
    return Variant(check, choice, outcome="not run", note=str(reason).split(". ")[0].rstrip(".") + ".")


def misled_by(found: Sequence[Allowance], is_uneven: bool) -> str:
    features = list(dict.fromkeys(_MISLEADING.get(each.feature) or feature_of(each) for each in found))
    features += ["errors whose size changes"] * is_uneven
    return f"Known to raise false alarms with {listed(features)}." * bool(features)


def of_placebos(found: Placebos, detected: bool, alpha: float) -> str:
    by = {"yearly": "whole years", "weekly": "whole weeks", "daily": "whole days"}.get(found.cycle, "whole cycles")
    is_one = found.as_strong == 1
    look = f"look{'s' * is_one} as strong" if detected else f"{'has' if is_one else 'have'} p below {alpha:g}"
    how = f" by {by}" * bool(found.cycle)
    return f"With the cause moved in time{how}, {found.as_strong} of {len(found.pvalues)} {look}."


def within(step: tuple[float, str], horizon: int) -> str:
    return f"The total is within {span(step, horizon)}, and the response goes on."


def remark(row: Mapping[str, Any], placebos: Mapping[str, Any] | None) -> str:
    """In a few words, for a row that has no total to draw."""
    if row["outcome"] == "not run":
        return ""
    if placebos and row["check"] == "placebos":
        return f"{placebos['as_strong']} of {len(placebos['pvalues'])} as strong"
    is_misled = row["check"] == "tests" and row["note"]
    return "prone to false alarms here" if is_misled else "not comparable" * (not row["comparable"])


def of_leads(rows: int) -> str:
    return "The p-value is the reverse verdict's." + f" The total is over the {rows} rows before the cause." * bool(
        rows
    )
