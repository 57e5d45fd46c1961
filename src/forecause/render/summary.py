"""What a run found, in a few lines for the terminal."""

from collections.abc import Mapping
from textwrap import indent

from forecause.analysis.documents import Document
from forecause.render.drawings.fonts import font_warning
from forecause.render.write_up import (
    lead_results,
    main_warnings,
    names_drawn,
    parts_of,
    reading_note,
    reverse_check,
    told,
)


def summary(tested: Mapping[str, Document]) -> str:
    """The verdicts of the user's own analyses and scans."""
    lines = []
    for name, document in tested.items():
        lines.append(document["settings"].get("title") or name)
        lines += [indent(f"{told(result)}\n", "  ") for result in lead_results(document)]
        if document["kind"] == "analysis":
            parts = parts_of(document)
            checks = [told(result) for result in parts["asked"].values() if result["method"] == "robustness"]
            lines += [indent(f"{text}\n", "  ") for text in (*checks, *map(reverse_check, parts["reverse"].values()))]
        warnings = [*main_warnings(document), font_warning(names_drawn(document))]
        lines += [f"  {result['advice']}" for result in lead_results(document) if "advice" in result]
        lines += [f"  Warning: {warning}" for warning in warnings if warning]
        lines += [f"  Note: {note}" for note in [reading_note(document)] if note]
    return "".join(f"{line}\n" for line in lines)
