"""The words around an analysis: what leads it, its warnings, and what was done to its data."""

from collections.abc import Iterator

from forecause.analysis.documents import REVERSE, Document, with_companion
from forecause.methods.registry import METHODS
from forecause.reading.prepare import table_from_dict
from forecause.reading.shaping.define import Definitions
from forecause.reading.shaping.transforms import steps_by_column
from forecause.records import is_clear
from forecause.samples.steps import step_of
from forecause.words.cautions import caveats
from forecause.words.finding import SIDE_BY_SIDE, Finding, question_of, scan_question
from forecause.words.plain import listed
from forecause.words.steps import TRANSFORMS

IN_FULL = TRANSFORMS | {
    "log": "natural logarithm",
    "diff": "first difference",
    "arctan": "arctangent of the standardised values",
}
AGGREGATE_WORDS = {"mean": "mean", "sum": "sum", "last": "last value"}
GAP_WORDS = {
    "interpolate": "Filled in missing values by linear interpolation.",
    "longest": "Used the longest stretch with no missing value.",
}


def heading(document: Document) -> str:
    settings = document["settings"]
    if title := settings.get("title"):
        return str(title)
    usual = {"scan": scan_question(settings.get("effects", ())), "comparison": SIDE_BY_SIDE}.get(document["kind"])
    return usual or question_of(settings["cause"], settings["effect"])


def is_lead(result: Document) -> bool:
    return result["method"] not in METHODS or METHODS[result["method"]].leads


def lead_results(document: Document) -> list[Document]:
    """The verdicts or the scan, or else the first test that was run, with its companion."""
    results = [result for label, result in document["results"].items() if not label.endswith(REVERSE)]
    return list(filter(is_lead, results)) or (results and with_companion(document, results[0]))


def parts_of(document: Document) -> dict[str, dict[str, Document]]:
    """An analysis's results by their labels, in the part of the report where each stands."""
    leads, parts = (
        lead_results(document),
        {name: dict[str, Document]() for name in ("lead", "reverse", "asked", "other")},
    )
    for label, result in document["results"].items():
        if label.endswith(REVERSE):
            part = "reverse" if is_lead(result) else None  # a further test has both in its figure and the table
        else:
            part = "other" if METHODS[result["method"]].by_default else "asked"
        if part := "lead" if any(result is each for each in leads) else part:
            parts[part][label] = result
    return parts


def reverse_check(result: Document) -> str:
    found = finding_of(result)
    answer = f"{found.question} {found.answer}." if found else result["summary"]
    return f"A check, the other way round: {answer}"


def finding_of(result: Document) -> Finding | None:
    return Finding.stored_in(result)


def told(result: Document, width: int | None = None) -> str:
    """For the terminal."""
    return found.laid_out(width) if (found := finding_of(result)) else str(result["summary"])


def shows_a_link(result: Document) -> bool:
    if result["method"] == "scan":
        return any(pair["detected"] for pair in result["pairs"])
    if result["method"] == "response":
        return bool(result["comes_later"] or is_clear(result["total_interval"]))
    is_small = result.get("pvalue") is not None and result["pvalue"] <= result.get("alpha", 0.05)
    return is_small or result.get("conclusion") == "mixed"


def caveats_of(*documents: Document) -> tuple[str, ...]:
    """A response claims no absence of a link, and Test(S) looks for none."""
    leads = [lead for document in documents for lead in lead_results(document)]
    found = [shows_a_link(lead) for lead in leads if lead.get("pvalue") is not None or "pairs" in lead]
    return caveats(*found, *(True for lead in leads if lead["method"] == "response" and shows_a_link(lead)))


def main_warnings(document: Document) -> list[str]:
    own = (text for lead in lead_results(document) for text in lead["warnings"] if text not in lead["summary"])
    return [text for text in dict.fromkeys(own) if text not in document["data"]["notes"]]


def reading_note(document: Document) -> str:
    """How the files were read, as one paragraph that names each file once."""
    notes, files = list(dict.fromkeys(document["data"]["notes"])), document["data"]["files"]
    for number, note in reversed(list(enumerate(notes))):
        if number and (file := next((f"{each}: " for each in files if note.startswith(f"{each}: ")), None)):
            notes[number] = note.removeprefix(file) if notes[number - 1].startswith(file) else note
    return " ".join(notes)


def names_drawn(document: Document) -> list[str]:
    """Of the series and the units."""
    table = document["data"]["prepared"]
    return [*table["series"], *map(str, set(table.get("unit", ())))]


def steps_taken(document: Document) -> list[str]:
    """What the main test did to the series by itself."""
    return list(dict.fromkeys(step for lead in lead_results(document) for step in lead.get("steps", ())))


def frequency_of(data: Document) -> str:
    """Such as "monthly" or "every 3 hours". Empty if the rows have no even dates."""
    step = step_of(table_from_dict(data["raw"] | {"series": {}}).index)
    step = step._replace(unit="second") if step and "elapsed" in data["raw"] else step
    return str(step) if step and step.unit != "number" else ""


def steps_asked(document: Document) -> list[str]:
    """What the user had done to the series, in the order in which it was done."""
    data = document["data"]
    return list(
        dict.fromkeys([*_read(data), *_shaped(data), *_transformed(data, document["settings"].get("known", []))])
    )


def _read(data: Document) -> Iterator[str]:
    for file, reading in zip(data["files"], data["reading"], strict=True):
        for column, values in reading.get("where", {}).items():
            yield f"Kept the rows where {column} is {' or '.join(values)}."
        if years := reading.get("shift_years"):
            yield f"Moved the dates of {file} by {years:+} years."
        if zone := reading.get("timezone"):
            yield f"Took days and cycles by the clock of {zone}."
        if dash := reading.get("dash"):
            yield f"Treated a dash in place of a number as {dash}."
        codes = [code.rpartition("=") for code in reading.get("missing", []) if code != "none"]
        if codes:
            yield f"Treated {listed([code + f' in {name}' * bool(name) for name, _, code in codes])} as missing."


def _shaped(data: Document) -> Iterator[str]:
    settings = data["settings"]
    if "stack" in settings:
        yield f"Took each series of the file as one unit of a panel, and called its values {settings['stack']}."
    definitions = Definitions(settings.get("define", {}))
    for name in (name for name in definitions.texts if name in definitions.behind(data["raw"]["series"])):
        yield f"Defined {name} as {definitions.texts[name].strip()}."
    if "pool" in settings:
        yield f"Took the {settings['pool']} of each series over all the units in the file."
    if how := settings.get("aggregate"):
        frequency = frequency_of(data)
        values = f"{frequency} values" if frequency.endswith("ly") else f"one value {frequency or 'for each period'}"
        finer = "the series" if "frequency" in settings else "any series that was recorded more often"
        for name, way in (how if isinstance(how, dict) else {finer: how}).items():
            if way == "count":
                yield f"Counted the events in each period, which gave {values}."
            else:
                yield f"Converted {name} to {values}, by taking the {AGGREGATE_WORDS[way]} in each period."
    if settings.get("gaps") in GAP_WORDS:
        yield GAP_WORDS[settings["gaps"]]
    if "zeros" in settings:
        yield f"Replaced zeros by {settings['zeros']:g}."


def _transformed(data: Document, known: list[str]) -> Iterator[str]:
    by_steps: dict[tuple[str, ...], list[str]] = {}
    for name, steps in steps_by_column(data["settings"].get("transform", []), data["raw"]["series"], known).items():
        by_steps.setdefault(tuple(steps), []).append(name)
    for chain, names in by_steps.items():
        if chain:
            which = "each series" if len(by_steps) == 1 else listed(names)
            yield f"Took the {' and then the '.join(IN_FULL[step] for step in chain)} of {which}."
