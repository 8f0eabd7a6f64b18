"""Links: those that the repository's pages use, as the site needs them; and a check of the finished site."""

import os
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from gmxb.replication.catalogue import works

_WORKS = "|".join(works())
_REWRITES = (
    (rf"\.\./results/findings\.md#({_WORKS})-([\w-]+)", r"#\1-\2"),
    (rf"\.\./results/({_WORKS})/(?:corrected/)?((?:table|text|figure)_\w+)\.csv", r"../works/\1/\2.md"),
    (r"\.\./results/(?:README|findings)\.md", "../works/index.md"),
    (r"\.\./results/claims\.csv", "../works/claims.md"),
    (r"\.\./(?:notebooks/)?README\.md(?:#[\w-]+)?|README\.md", "../index.md"),
    (r"\.\./DATA_NOTICE\.md", "../DATA_NOTICE.txt"),
)


def relinked(text: str) -> str:
    """On GitHub a link leads to a result's file. Here it leads to its page."""
    for old, new in _REWRITES:
        text = re.sub(rf"\]\((?:{old})\)", f"]({new})", text)
    return text


def broken_links(site: Path) -> list[str]:
    """Each link to a file or anchor that is not there, and each resource that would load from another host."""

    @cache
    def anchors(path: str) -> set[str] | None:
        if not Path(path).is_file():
            return None
        return (
            set(re.findall(r'id="([^"]+)"', Path(path).read_text(encoding="utf-8")))
            if path.endswith(".html")
            else set()
        )

    faults = []
    for page in sorted(site.rglob("*.html")):
        text = page.read_text(encoding="utf-8")
        for tag, link in dict.fromkeys(re.findall(r'<(a|img|script|link)\b[^>]*?\b(?:href|src)="([^"]*)"', text)):
            if re.match(r"\w+:|//", link):
                faults += [f"{page}: loads {link}"] * (tag != "a" and not link.startswith("data:"))
                continue
            file, _, anchor = unquote(link).partition("#")
            found = anchors(os.path.normpath(page.parent / file.split("?")[0]) if file else str(page))
            if found is None or (anchor and anchor not in found):
                faults.append(f"{page}: broken link to {link}")
    return faults
