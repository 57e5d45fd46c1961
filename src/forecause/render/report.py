"""The report: one page that holds its own figures and needs nothing else."""

import base64
import re
from collections.abc import Collection, Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from forecause.analysis.documents import Document
from forecause.methods.registry import METHODS, imported
from forecause.methods.tables import main_row
from forecause.render import paragraph, provenance, write_up
from forecause.render.drawings.fonts import font_warning
from forecause.render.listings import results, scans, studies
from forecause.render.listings.formats import for_reading

Images = Mapping[tuple[str, str], bytes]  # PNGs, by paper or analysis and the figure's name
PLACE = '<nav aria-label="Contents"></nav>'
_HEADING = re.compile(r"<h([23])>([^<]*)</h\1>")  # users' text is escaped, so only a heading that is a link has a <


def with_contents(page: str) -> str:
    """Each section on a line, with its parts beside it."""
    sections: list[list[str]] = []

    def anchored(heading: re.Match[str]) -> str:
        level, title = heading.groups()
        if level == "2":
            sections.append([])
        anchor = f"part-{len(sections)}-{len(sections[-1])}"
        sections[-1].append(f'<a href="#{anchor}">{title.strip()}</a>')
        return f'<h{level} id="{anchor}">{title}</h{level}>'

    page = _HEADING.sub(anchored, page)
    items = "".join(f"<li>{title} <small>{' · '.join(parts)}</small></li>\n" for title, *parts in sections)
    return page.replace(PLACE, PLACE.replace("><", f"><ol>\n{items}</ol><"), 1)


def report(
    documents: Mapping[str, Document], images: Images, papers: Collection[Document] = (), beyond: Collection[str] = ()
) -> str:
    """`papers` has what paper.html shows of each, and `beyond` names the analyses for the part that follows them."""
    done = {name: document for name, document in documents.items() if "problem" not in document}
    problems: dict[str, list[str]] = {}
    for name in documents.keys() - done.keys():
        problems.setdefault(documents[name]["problem"]["message"], []).append(name)
    placed = {*beyond, *(name for paper in papers for name in paper["members"])}

    environment = Environment(
        loader=PackageLoader("forecause.render"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals |= {"write_up": write_up, "paragraph": paragraph, "methods": METHODS}
    environment.globals |= {"for_reading": for_reading, "main_row": main_row, "font_warning": font_warning}
    environment.globals["listings"] = {"results": results, "scans": scans, "studies": studies}
    environment.globals["imported"] = imported
    environment.globals["images"] = {key: base64.b64encode(image).decode() for key, image in images.items()}
    page = environment.get_template("report.html").render(
        datasets=provenance.datasets(done.values()),
        versions=provenance.versions(done.values()),
        problems=sorted((message, sorted(names)) for message, names in problems.items()),
        papers=papers,
        beyond=[done[name] for name in beyond],
        own=[document for name, document in done.items() if name not in placed],
    )
    return with_contents(page)
