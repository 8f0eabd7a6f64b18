"""The generated pages of a results folder: the scoreboard with its exhibits, and the findings."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from gmxb.replication.catalogue import jobs, short_citation, works
from gmxb.replication.claims import CLAIMS_HEADER, Verdict, claims_rows
from gmxb.replication.findings import Finding, findings
from gmxb.replication.grading import OUTCOMES
from gmxb.replication.guide import captions
from gmxb.replication.ledger import NOT_RUN, Line
from gmxb.replication.markdown import literal, markdown_table
from gmxb.replication.readings import readings, verb_for
from gmxb.replication.settings import Settings
from gmxb.replication.tables import published, published_figures, reading_order

SCOREBOARD_HEADER = ("Work", "Numbers", *map(str.capitalize, OUTCOMES), "On printed inputs alone")


def scoreboard_rows(lines: Sequence[Line]) -> list[list[str]]:
    """Counts of each outcome, by work."""
    groups = {short_citation(source): [line for line in lines if line.source == source] for source in works()}
    rows = []
    for name, group in (groups | {"All": list(lines)}).items():
        if group:
            counts = {outcome: f"{sum(line.outcome == outcome for line in group):,}" for outcome in OUTCOMES}
            counts["sharp"] += f" ({sum(line.outcome == 'sharp' for line in group) / len(group):.0%})"
            stated = Counter(line.outcome for line in group if line.basis == "stated")
            rows.append(
                [name, f"{len(group):,}", *counts.values(), f"{stated['sharp']:,} sharp, {stated['loose']:,} loose"]
            )
    return rows


def scoreboard(lines: Sequence[Line], judged: Sequence[Verdict]) -> str:
    """The numbers and the conclusions, as two Markdown tables."""
    tables = ((SCOREBOARD_HEADER, scoreboard_rows(lines)), (CLAIMS_HEADER, claims_rows(judged)))
    return "\n\n".join(markdown_table(header, rows) for header, rows in tables if rows)


def with_scoreboard(page: str, lines: Sequence[Line], judged: Sequence[Verdict]) -> str:
    """`page` with the current scoreboard between its two markers."""
    table = scoreboard(lines, judged)
    return re.sub(r"(<!-- scoreboard.*?-->).*(<!-- end of scoreboard -->)", rf"\1\n{table}\n\2", page, flags=re.DOTALL)


def run_label(settings: Settings) -> str:
    """What sets a run apart from the committed one; empty for the baseline."""
    labels = (
        "Quick run: reduced sample sizes." * settings.quick,
        "What-if run: not the work's own inputs." * settings.is_what_if,
        f"Run with a user's data for {', '.join(settings.slots)}." * bool(settings.slots),
    )
    return " ".join(filter(None, labels))


def results_page(lines: Sequence[Line], judged: Sequence[Verdict], out: Path, settings: Settings) -> str:
    """results/README.md."""
    parts = ["# Results", f"**{label}**" if (label := run_label(settings)) else ""]
    if settings.is_what_if:
        parts.append("Grades below set other inputs against the print. [what_if.md](what_if.md) has the comparison.")
    parts += [
        "\n".join(f"- {verb_for(text)}{literal(text)}" for text in readings(out, settings)),
        "Generated from [ledger.csv](ledger.csv), which grades every printed number. A sharp match has a tolerance "
        "of at most 10% of the print; a loose one says only that nothing contradicts the print. A fitted number chose "
        "an input, and never counts as reproduced. [exhibits.csv](exhibits.csv) says how strong each table's evidence "
        "is, [claims.csv](claims.csv) judges the works' conclusions, and [findings.md](findings.md) explains the gaps; "
        f"`{NOT_RUN}` marks numbers whose rule has not run in this folder.",
        scoreboard(lines, judged),
    ]
    for source, citation in works().items():
        rows = _exhibit_rows(source, [line for line in lines if line.source == source], out)
        parts += [f"## {citation}", markdown_table(("Exhibit", "Rule", "Files", "Grades", "Findings"), rows)]
    return "\n\n".join(filter(None, parts)) + "\n"


def findings_page(lines: Sequence[Line]) -> str:
    """results/findings.md, led by the findings that change a conclusion."""
    cited = Counter((line.source, key) for line in lines for key in line.finding.split(";"))
    everything = [(source, finding) for source in works() for finding in findings(source).values()]
    leading = [
        (short_citation(source), f"[{f.title}](#{_anchor(source, f.id)})", " ".join(f.conclusion.split()), f.cause)
        for source, f in everything
        if f.conclusion
    ]
    parts = [
        "# Findings",
        "Generated from each work's register. The figures quoted are those of the full baseline run.",
        "## Findings that change a conclusion",
        markdown_table(("Work", "Finding", "What changes", "Cause"), leading),
    ]
    for source, citation in works().items():
        parts.append(f"## {citation}")
        for finding in sorted(findings(source).values(), key=lambda finding: not finding.conclusion):
            parts += _finding_section(source, finding, cited[source, finding.id])
    return "\n\n".join(parts) + "\n"


def _anchor(source: str, key: str) -> str:
    return f"{source}-{key}"


def _finding_section(source: str, finding: Finding, count: int) -> list[str]:
    return [
        f'<a id="{_anchor(source, finding.id)}"></a>',
        f"### {finding.title}",
        f"`{finding.id}`; ledger lines that cite it: {count:,}.",
        finding.markdown(),
    ]


def _exhibit_rows(source: str, lines: list[Line], out: Path) -> list[Sequence[str]]:
    files: dict[str, list[tuple[str, str, str]]] = {}
    for job in jobs(source):
        for (name, corrected), path in job.tables.items():
            files.setdefault(name, []).append((job.name, "corrected" if corrected else "csv", path))
        for name, path in job.pictures.items():
            files.setdefault(name, []).append((job.name, "png", path))
        for name, path in job.frames.items():
            if name.startswith("ours_"):
                files.setdefault(name, []).append((job.name, "csv", path))
    printed = sorted({*published(source), *published_figures(source)}, key=reading_order)
    rows: list[Sequence[str]] = []
    for name in (*printed, *(name for name in files if name not in printed)):
        made = files.get(name, [])
        own = [line for line in lines if line.exhibit == name]
        counts = Counter(line.outcome for line in own)
        keys = dict.fromkeys(key for line in own for key in line.finding.split(";") if key not in ("", NOT_RUN))
        rows.append(
            (
                f"{name}: {captions(source)[name].title}" if name in captions(source) else name,
                ", ".join(dict.fromkeys(f"`{rule}`" for rule, _, _ in made)),
                ", ".join(f"[{label}](../{path})" for _, label, path in made if (out / path).exists()),
                ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES if counts[outcome]),
                ", ".join(f"[{key}](findings.md#{_anchor(source, key)})" for key in keys),
            )
        )
    return rows
