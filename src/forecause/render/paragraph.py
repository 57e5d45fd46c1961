"""The methods of an analysis, as paragraphs that can go into a paper. Each method's text is in templates/methods/."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from forecause.analysis.documents import REVERSE, Document
from forecause.methods.registry import METHODS
from forecause.records import Allowance
from forecause.render.listings.results import settings_text
from forecause.render.references import Reference, library
from forecause.render.write_up import finding_of, frequency_of, lead_results, steps_asked
from forecause.samples.refusals import RARE_EVENTS
from forecause.words.plain import listed, p_equals
from forecause.words.steps import as_we, formal_steps

BOTH_WAYS = "The reverse direction was tested in the same way, with no adjustment for testing both."


@dataclass(frozen=True)
class Paragraph:
    text: str
    references: list[Reference]

    @property
    def bibtex(self) -> str:
        return "\n\n".join(reference.bibtex for reference in self.references)


def with_paragraphs(document: Document) -> Document:
    """A result keeps its methods paragraphs, so that it is described as it was computed by any later release."""
    texts = {label: _written(document, label) for label in document["results"] if not label.endswith(REVERSE)}
    stored = {
        label: {"text": each.text, "references": [r.bibtex for r in each.references]} for label, each in texts.items()
    }
    return document | {"paragraphs": stored}


def paragraph_of(document: Document, label: str) -> Paragraph:
    if stored := document.get("paragraphs", {}).get(label):
        return Paragraph(stored["text"], list(map(Reference, stored["references"])))
    return _written(document, label)


def main_paragraph(document: Document) -> Paragraph:
    """The data, what was done to it, the main method, and the version."""
    return paragraph_of(document, _main_label(document))


def adjustments_paragraph(document: Document) -> str:
    """What was done to the series for the further tests alone, if anything was."""
    if not document.get("adjustments"):
        return ""
    return (
        "The further tests assume stationarity. For them only, and not for the main test, we removed from each series "
        f"what an autoregressive model of that series alone found in it. {as_we(document['adjustments'])}"
    )


def other_paragraphs(document: Document) -> dict[str, Paragraph]:
    """By label, one for each further test. Any of them can follow the two above."""
    labels = [label for label in document["results"] if label != _main_label(document) and not label.endswith(REVERSE)]
    return {label: paragraph_of(document, label) for label in labels}


def methods_paragraph(document: Document) -> str:
    others = (each.text for each in other_paragraphs(document).values())
    return "\n\n".join(filter(None, [main_paragraph(document).text, adjustments_paragraph(document), *others]))


def _main_label(document: Document) -> str:
    return next(label for label, result in document["results"].items() if result is lead_results(document)[0])


def _written(document: Document, label: str) -> Paragraph:
    method = _described(document, label)
    if label != _main_label(document):
        return method
    version = f"All computations used Forecause {document['versions']['forecause']}."
    return Paragraph(" ".join([*_data_sentences(document), method.text, version]), method.references)


def _steps(result: Document, units: int, scopes: Sequence[str]) -> str:
    """Releases before 0.4 stored only the sentences."""
    if "background" not in result:
        return as_we(result.get("steps", ()))
    found = [Allowance(**each) for each in result["background"] if each["scope"] in scopes]
    return formal_steps(found, units, in_response=result["method"] == "response" and "both" in scopes)


def _data_sentences(document: Document) -> Iterator[str]:
    data = document["data"]
    raw, frequency = data["raw"], frequency_of(data)
    count = f"{len(raw['time']):,} {frequency if frequency.endswith('ly') else ''} observations"
    spacing = f" ({frequency})" if frequency.startswith("every") else ""
    units = f" in {len(set(raw['unit'])):,} units" if "unit" in raw else ""
    if units and (columns := data["reading"][0].get("unit")):
        units += f" (by {listed(columns)})"
    first, last = min(raw["time"]), max(raw["time"])
    span = f", from {_time(first, frequency)} to {_time(last, frequency)}" if first != 0 else ""
    span += " seconds" * bool(span and "elapsed" in raw)
    source = f" (source: {'; '.join(dict.fromkeys(data['credits']))})" if data["credits"] else ""
    yield " ".join(f"The data were {count}{spacing} of {listed(list(raw['series']))}{units}{span}{source}.".split())
    yield from (as_we([step]) for step in steps_asked(document))
    if lead_results(document)[0].get("lost") or any(None in values for values in raw["series"].values()):
        yield "An observation was left out of a model if a value or a lag that the model needed was missing."


def _time(stored: str | float, frequency: str) -> str:
    if not isinstance(stored, str):
        return str(stored).removesuffix(".0")
    year, month = stored[:4], int(stored[5:7])
    coarse = {"yearly": year, "quarterly": f"{year}Q{(month + 2) // 3}", "monthly": f"{year}-{month:02}"}
    return coarse.get(frequency, stored)


@cache
def _templates() -> Environment:
    environment = Environment(loader=PackageLoader("forecause.render", "templates/methods"), undefined=StrictUndefined)
    environment.globals |= {"listed": listed, "lags": _lags, "counted": _counted, "numbers": _numbers}
    environment.globals |= {
        "p_equals": p_equals,
        "finding_of": finding_of,
        "percent": lambda share: f"{100 * share:g}%",
    }
    return environment


def _described(document: Document, label: str) -> Paragraph:
    """Releases before 0.4 stored no paragraph. Where their method was another, they have a folder of their own."""
    result, cited = document["results"][label], dict[str, Reference]()
    name, options = result["method"], _options(document, label)

    def cite(key: str, form: str = "{0.authors} {0.year}") -> str:
        return form.format(cited.setdefault(key, library()[key]))

    both_ways = BOTH_WAYS * (label + REVERSE in document["results"])
    release = ".".join(document["versions"]["forecause"].split(".")[:2])
    text = (
        _templates()
        .select_template([f"{release}/{name}.txt", f"{name}.txt", "default.txt"])
        .render(
            r=result,
            o=options,
            both_ways=both_ways,
            null_model=[f"{release}/null-model.txt", "null-model.txt"],
            cite=cite,
            citet=lambda key: cite(key, "{0.authors} ({0.year})"),
            draws=lambda count: f"{count:,} draws (seed {options['seed']})",
            **_words(document, result),
        )
    )
    if both_ways not in text:
        text += f" {both_ways}"
    text = "\n\n".join(" ".join(part.split()) for part in re.split(r"^¶", text, flags=re.MULTILINE))
    return Paragraph(text, sorted(cited.values(), key=str))


def _words(document: Document, result: Document) -> dict[str, Any]:
    roles = {role: result.get(role, document["settings"].get(role, [])) for role in ("controls", "known")}
    is_scan = result["method"] == "scan"
    units = len(result.get("unit_slopes") or ()) or len(set(document["data"]["raw"].get("unit", [None])))
    return {
        "x": "each series" if is_scan else listed(result.get("cause", ())),
        "y": "each of the others" if is_scan else listed(result.get("effect", ())),
        "given": f" (conditional on the past of {listed(roles['controls'])})" if roles["controls"] else "",
        "roles": roles,
        "n": f"{result['nobs']:,}",
        "steps": _steps(result, units, ["both"]),
        "steps_of": lambda each, *scopes: _steps(each, units, scopes),
        "features": {each["feature"] for each in result.get("background", ())},
        "is_panel": "unit" in document["data"]["raw"],
        "rare_events": RARE_EVENTS in result["warnings"],
        "title": "" if is_scan else METHODS[result["method"]].title,
        "settings": "" if is_scan else settings_text(result),
    }


def _options(document: Document, label: str) -> dict[str, Any]:
    """The arguments that the method was called with. `lags` is None if it was left to the usual rule."""
    settings, result = document["settings"], document["results"][label]
    method = METHODS["verdict" if result["method"] == "scan" else result["method"]]
    options = {key: None if each.default is each.empty else each.default for key, each in method.parameters.items()}
    if result["method"] == "scan":
        return options | settings

    def entry(name: str) -> dict[str, Any]:
        return {**(settings["tests"].get(name) or {}), **settings.get("options", {}).get(name, {})}

    options |= {"seed": settings["seed"]} | dict.fromkeys(
        ["lags", "max_lag"] if settings["lags"] else [], settings["lags"]
    )
    if method.follows and "select" in result and "select" not in entry(label):
        options |= next(
            (entry(name) for name, other in document["results"].items() if other["method"] == method.follows.method), {}
        )
    return options | entry(label)


def _lags(most: int) -> str:
    return "lag 1" if most == 1 else f"lags 1 {'and' if most == 2 else 'to'} {most}"


def _counted(count: int | Sequence[int], noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}" if isinstance(count, int) else f"{_numbers(count)} {noun}s"


def _numbers(values: int | Sequence[float]) -> str:
    """A single number stands for 1 up to it."""
    values = range(1, values + 1) if isinstance(values, int) else values
    is_run = len(values) > 2 and all(b - a == 1 for a, b in pairwise(values))
    return f"{values[0]:g} to {values[-1]:g}" if is_run else listed([f"{value:g}" for value in values])
