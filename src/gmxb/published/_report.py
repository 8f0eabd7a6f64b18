"""One offline HTML file with every figure, and every table printed beside computed."""

import base64
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

import pandas as pd

from gmxb.published.extras import our_table
from gmxb.published.numbers import Exhibit
from gmxb.published.table import Table
from gmxb.replication.catalogue import STATE, jobs, short_citation, works
from gmxb.replication.findings import findings
from gmxb.replication.guide import exhibit_label
from gmxb.replication.ledger import NOT_RUN, Line, is_current, ledger_lines
from gmxb.replication.readings import readings
from gmxb.replication.settings import Settings
from gmxb.replication.summary import SCOREBOARD_HEADER, run_label, scoreboard_rows
from gmxb.replication.tables import reading_order

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; margin: 0 auto; max-width: 76rem; padding: 0 1rem 4rem }
nav { position: sticky; top: 0; background: #fff; border-bottom: 1px solid #ccc; padding: .6rem 0 }
nav a, .contents a { margin-right: 1rem; white-space: nowrap }
[id] { scroll-margin-top: 3rem }
a { color: #0072b2 } h2 { margin-top: 3rem } h3 { margin: 2rem 0 .5rem } img { max-width: 100% }
.contents { font-size: 13px; line-height: 1.8 }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
td, th { border-bottom: 1px solid #e3e3e3; padding: .2rem .6rem }
dt { font-weight: 600 } dd { margin: 0 0 .4rem }
"""


def report_html(out: Path) -> str:
    """The report on what the folder `out` holds."""
    sources = [source for source in works() if (out / "results" / source).is_dir()]
    if not sources:
        raise ValueError(f"{out} holds no results; `gmxb rebuild --out {out}` makes them")
    noted = out / STATE / "settings.json"
    settings = Settings.read(noted) if noted.exists() else Settings()
    lines = {source: list(ledger_lines(source, out, settings)) for source in works()}
    links = " ".join(f'<a href="#{source}">{escape(short_citation(source))}</a>' for source in sources)
    rows = scoreboard_rows([line for own in lines.values() for line in own])
    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>gmxb: printed beside computed</title><style>{_STYLE}</style></head><body>",
        f'<nav><a href="#scoreboard">Scoreboard</a> {links}</nav><h1 id="scoreboard">Printed beside computed</h1>',
        *(f"<p><b>{escape(text)}</b></p>" for text in (run_label(settings), *readings(out, settings)) if text),
        Table.of(pd.DataFrame(rows, columns=SCOREBOARD_HEADER).set_index("Work"), "Scoreboard").html(),
        *(part for source in sources for part in _work(source, lines[source], out, settings)),
        "</body></html>",
    ]
    return "\n".join(parts)


def _work(source: str, lines: list[Line], out: Path, settings: Settings) -> Iterator[str]:
    sections = dict[str, list[str]]()
    for job in jobs(source):
        if not is_current(job, out, settings):
            continue
        for name, path in job.pictures.items():
            if (out / path).exists():
                picture = base64.b64encode((out / path).read_bytes()).decode()
                sections.setdefault(name, []).append(
                    f'<img alt="{exhibit_label(name)}" src="data:image/png;base64,{picture}">'
                )
        for name in job.study.exhibits:
            if (out / job.tables[name, False]).exists():
                table = Exhibit(source, name, results=out / "results", slots=tuple(settings.slots)).table()
                sections.setdefault(name, []).append(table.html() + _citations(source, name, lines))
        for name in job.frames:
            if ours := our_table(source, name, out / "results"):
                sections.setdefault(name, []).append(ours.html())
    names = sorted(sections, key=lambda name: (name.startswith("ours_"), reading_order(name)))
    contents = " ".join(f'<a href="#{source}-{name}">{exhibit_label(name)}</a>' for name in (*names, "findings"))
    yield f'<h2 id="{source}">{escape(works()[source])}</h2><p class="contents">{contents}</p>'
    for name in names:
        yield f'<h3 id="{source}-{name}">{exhibit_label(name)}</h3>{"".join(sections[name])}'
    yield f'<h3 id="{source}-findings">Findings</h3>'
    for finding in findings(source).values():
        entries = "".join(f"<dt>{label}</dt><dd>{_prose(text)}</dd>" for label, text in finding.parts().items())
        yield f'<h4 id="{source}-finding-{finding.id}">{_prose(finding.title)}</h4><dl>{entries}</dl>'


def _citations(source: str, exhibit: str, lines: list[Line]) -> str:
    cited = (key for line in lines if line.exhibit == exhibit for key in line.finding.split(";"))
    links = [f'<a href="#{source}-finding-{key}">{key}</a>' for key in dict.fromkeys(cited) if key not in ("", NOT_RUN)]
    return f"<p>Findings: {', '.join(links)}</p>" if links else ""


def _prose(text: str) -> str:
    return re.sub("`([^`]*)`", r"<code>\1</code>", escape(text))
