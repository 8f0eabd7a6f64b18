"""For each work: its errata, short enough to send to its authors, and all its findings."""

import re
from itertools import groupby
from pathlib import Path

from book.text import UNLISTED, page, prose
from gmxb._files import Files
from gmxb.replication.catalogue import short_citation, works
from gmxb.replication.findings import Finding, findings
from gmxb.replication.guide import caption, exhibit_label
from gmxb.replication.tables import published

_MOST_PLACES = 6


def errata_of(work: str) -> list[Finding]:
    """The demonstrated slips, those that change a conclusion first."""
    found = [each for each in findings(work).values() if each.cause == "demonstrated" and each.blames_the_work]
    return sorted(found, key=lambda finding: not finding.conclusion)


def finding_text(finding: Finding) -> str:
    """The whole finding, as a list."""
    return "\n".join(f"- **{label}:** {prose(text)}" for label, text in finding.parts().items())


def pages() -> Files:
    """Two for each work."""
    files: Files = {}
    for work in works():
        files[Path(f"works/{work}/errata.md")] = _errata(work)
        sections = (
            page(f"({work}-{each.id})=\n## {prose(each.title)}", _places(work, each), finding_text(each))
            for each in sorted(findings(work).values(), key=lambda finding: not finding.conclusion)
        )
        lead = "Every gap, unprinted input and stand-in, with its evidence. Those that change a conclusion come first."
        files[Path(f"works/{work}/findings.md")] = page(
            UNLISTED, f"# Findings on {short_citation(work)}", lead, *sections
        )
    return files


def _errata(work: str) -> str:
    parts = [
        UNLISTED,
        f"# Errata for {short_citation(work)}",
        f"We recomputed *{works()[work].split('), ', 1)[1]}*. In each case below we reproduce the print by the cause "
        "given, or show that it cannot be right, and a second method confirms our value. The authors have not "
        "seen them.",
    ]
    for number, finding in enumerate(errata_of(work), start=1):
        why = " ".join(re.split(r"(?<=[.!?]) (?=[A-Z])", prose(finding.evidence))[:2])
        items = {
            "Where": _places(work, finding) or "In the text; see what is printed.",
            "Printed": prose(finding.printed),
            "We get": prose(finding.computed),
            "Why": f"{why} [All the evidence](#{work}-{finding.id}).",
            "Does it matter?": prose(finding.conclusion) or "No conclusion changes.",
        }
        parts += [
            f"## {number}. {prose(finding.title)}",
            "\n".join(f"- **{key}{':' * (key[-1] != '?')}** {text}" for key, text in items.items()),
        ]
    queries = [
        f"- [{prose(each.title)}](#{work}-{each.id})"
        for each in findings(work).values()
        if each.cause != "demonstrated" and (each.conclusion or "as_run" in each.cells)
    ]
    return page(*parts, *["## Questions that we could not settle", "\n".join(queries)] * bool(queries))


def _places(work: str, finding: Finding) -> str:
    names = [name for name in published(work) if finding.patterns(name)]
    links = []
    for place, group in groupby(names[:_MOST_PLACES], key=lambda name: caption(work, name).place):
        named = (f"[{'Text' if name.startswith('text') else exhibit_label(name)}]({name}.md)" for name in group)
        links.append(f"{', '.join(named)} ({place})")
    return ", ".join(links) + f", and {len(names) - _MOST_PLACES} more" * (len(names) > _MOST_PLACES)
