"""The works that the methods paragraphs cite, from templates/methods/references.bib."""

import re
from dataclasses import dataclass
from functools import cache

from forecause.files import PACKAGE
from forecause.words.plain import listed

_FROM_TEX = {"--": "–", "$_2$": "₂", "\\o": "ø", "\\&": "&", "{": "", "}": ""}


@dataclass(frozen=True)
class Reference:
    bibtex: str

    @property
    def _fields(self) -> dict[str, str]:
        """The file has one field on each line."""
        text = re.sub(r"= \{|\},?$", "\t", self.bibtex, flags=re.MULTILINE)
        for command, letters in _FROM_TEX.items():
            text = text.replace(command, letters)
        return dict(re.findall(r"(\w+) \t(.*)\t", text))

    @property
    def year(self) -> str:
        return self._fields["year"]

    @property
    def authors(self) -> str:
        """As the text names them."""
        surnames = [name.partition(",")[0] for name in self._fields["author"].split(" and ")]
        return listed(surnames) if len(surnames) < 3 else f"{surnames[0]} et al."

    def __str__(self) -> str:
        fields = self._fields
        source = fields.get("journal") or fields.get("publisher") or fields.get("howpublished")
        if "booktitle" in fields:
            source = f"In {fields['booktitle']}, {fields['pages']}. {source}"
        if "volume" in fields:
            number = f"({fields['number']})" if "number" in fields else ""
            source = f"{source} {fields['volume']}{number}, {fields['pages']}"
        opening = f"{listed(fields['author'].split(' and '))} ({self.year})"
        parts = [opening, fields["title"], source, fields.get("note"), "doi" in fields and f"doi:{fields['doi']}"]
        return ". ".join(part for part in parts if part) + "."


@cache
def library() -> dict[str, Reference]:
    entries = (PACKAGE / "render/templates/methods/references.bib").read_text(encoding="utf-8").strip().split("\n\n")
    return {re.split("[{,]", entry)[1]: Reference(entry) for entry in entries}
