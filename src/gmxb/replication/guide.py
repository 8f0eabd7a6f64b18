"""What a reader needs to know of each exhibit: `papers/<source>/exhibits.toml`.

The file has a table for each exhibit, with the fields of `Caption`, and one table `words` that puts row and column keys
into words; an exhibit's own `words` come first. A key is split at "/", and each part is looked up whole, then in the
patterns with a "*", in order. In a pattern's words, "{}" is the text that "*" fits, "{percent}" that decimal in
percent, and "{words}" that text looked up in turn. A part with no entry reads as it is, with spaces for "_" and "=".
The table `first_pages` has the page on which each section starts, for exhibits whose own page our copy does not show.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from gmxb.replication.catalogue import PAPERS


@dataclass(frozen=True, kw_only=True)
class Caption:
    """Our title for an exhibit, where the work prints it, and its units.

    `page_of` says whether `page` is that of the "exhibit" or the first of its "section" or "chapter".
    """

    title: str
    section: str
    page: int | None = None
    page_of: str = "exhibit"
    unit: str = ""
    words: Mapping[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        """Where to find it, as in "p. 62" or "section 2.4, from p. 43"."""
        if self.page and self.page_of == "exhibit":
            return f"p. {self.page}"
        part = "" if " " in self.section else "chapter " if self.page and self.section.isdigit() else "section "
        start = f", from p. {self.page}" if self.page_of == "section" or self.section.isdigit() else ""
        return f"{part}{self.section}{start * bool(self.page)}" * bool(self.section)

    def label(self, key: str) -> str:
        """A row or column key in words."""
        text = ", ".join(self._words(part) for part in key.split("/"))
        # A lone letter is a symbol, whose case matters.
        return text if re.match(r"[a-z]\b", text) else text[:1].upper() + text[1:]

    def _words(self, part: str) -> str:
        if part in self.words:
            return self.words[part]
        for pattern, words in self.words.items():
            head, star, tail = pattern.partition("*")
            if star and len(part) >= len(pattern) and part.startswith(head) and part.endswith(tail):
                text = part[len(head) : len(part) - len(tail)]
                percent = f"{(Decimal(text) * 100).normalize():f}%" if "{percent}" in words else ""
                return words.format(text, percent=percent, words=self._words(text) if "{words}" in words else "")
        return re.sub(r"[_=]", " ", re.sub(r"_pct$", " (%)", part))


@cache
def captions(source: str) -> dict[str, Caption]:
    """A work's captions, by exhibit."""
    path = PAPERS / source / "exhibits.toml"
    entries = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    shared, first_pages = entries.pop("words", {}), entries.pop("first_pages", {})
    found = {}
    for name, entry in entries.items():
        own, section = entry.get("words", {}), entry.get("section", "")
        if (
            "page" not in entry
            and (part := section if section in first_pages else section.split(".")[0]) in first_pages
        ):
            entry |= {"page": first_pages[part], "page_of": "section" if "." in part else "chapter"}
        try:
            found[name] = Caption(**entry | {"words": own | {key: shared[key] for key in shared if key not in own}})
        except TypeError as error:
            raise ValueError(f"{path}, [{name}]: {error}") from None
    return found


def caption(source: str, exhibit: str) -> Caption:
    """An exhibit's caption; one that the work's file lacks is titled by its name."""
    return captions(source).get(exhibit) or Caption(title=exhibit_label(exhibit), section="")


def exhibit_label(name: str) -> str:
    """How a reader calls an exhibit: "Table 2.2" for table_2_2."""
    kind, _, rest = name.partition("_")
    number = re.sub(r"(?:(?<=\d)|(?<=\b[a-z]))_(?=\d)", ".", rest).replace("_", " ")
    number = re.sub(r"\b[a-z]\b", lambda letter: letter[0].upper(), number)
    return f"{kind.capitalize()}{':' * (kind == 'ours')} {number}".strip()
