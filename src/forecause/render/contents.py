"""A page's list of contents, made from its headings."""

import re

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
