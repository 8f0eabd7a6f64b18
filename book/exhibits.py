"""A page for each table and figure, for the code of each rule, and for each work."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from book.errata import errata_of, finding_text
from book.text import UNLISTED, contents, download, page, prose
from gmxb import published
from gmxb._files import Files
from gmxb.published.extras import our_table, work_tables
from gmxb.published.table import workbook
from gmxb.replication.catalogue import PACKAGE, Job, jobs, needed_by, short_citation, works
from gmxb.replication.fingerprint import module_path
from gmxb.replication.grading import OUTCOMES
from gmxb.replication.guide import exhibit_label
from gmxb.replication.markdown import markdown_table
from gmxb.replication.tables import reading_order


def pages() -> Files:
    """With the files that they offer."""
    files: Files = {}
    for work in works():
        files |= {Path("works", work, name): content for name, content in _work(work)}
    rows = [
        (f"[{prose(works()[work])}]({work}/index.md)", f"[Errata]({work}/errata.md)", f"[Findings]({work}/findings.md)")
        for work in works()
    ]
    lead = (
        "Each work's page lists its tables and figures, and each of those has a page with the print beside our values. "
        f"{download('The ledger', '/results/ledger.csv')} grades every number by [these rules](../docs/grading.md)."
    )
    sidebar = contents(f"{work}/index" for work in works())
    return files | {
        Path("works/index.md"): page(
            "# Tables, figures and errata", lead, markdown_table(("Work", "", ""), rows), sidebar
        )
    }


def _work(work: str) -> Iterator[tuple[str, str | bytes]]:
    strengths, titles = published.exhibits(work).set_index("exhibit"), dict[str, str]()
    bodies: dict[str, list[str]] = {}
    for job in jobs(work):
        yield f"{job.name}.md", _code(job)
        for name in job.study.exhibits:
            exhibit = published.exhibit(work, name)
            titles[name] = exhibit.title
            bodies.setdefault(name, []).append(_table(exhibit, strengths.loc[name], job))
            yield f"{name}.tex", exhibit.table().latex()
        for name in job.frames:
            if table := our_table(work, name):
                titles.setdefault(name, table.title.removeprefix("Our own table: ").capitalize())
                files = [download("CSV", f"/{job.frames[name]}"), download("LaTeX", f"{name}.tex")]
                bodies.setdefault(name, []).append(page(table.html(), _origin(job, job.frames[name], files)))
                yield f"{name}.tex", table.latex()
        for name, path in job.pictures.items():
            title = " ".join(published.figure(work, name).get_suptitle().split())
            titles[name] = titles[name] if name in strengths.index else title
            data = [download(frame, f"/{file}") for study in needed_by(job) for frame, file in study.frames.items()]
            export = f"`gmxb show {work} {name} --format pdf` draws it as PDF, and likewise as SVG."
            origin = _origin(job, path, [download("PNG", f"/{path}")])
            drawn_from = f"The rule's data: {', '.join(data)}." if data else ""
            bodies.setdefault(name, []).append(page(f"![{prose(title)}](/{path})", origin, export, drawn_from))
    for name, parts in bodies.items():
        label = (
            "Our own"
            if name.startswith("ours_")
            else "In the text"
            if name.startswith("text_")
            else exhibit_label(name)
        )
        trail = f"[{short_citation(work)}](index.md)" + ". The work has no such exhibit." * name.startswith("ours_")
        yield f"{name}.md", page(UNLISTED, f"# {label}: {prose(titles[name])}", trail, *parts)
    yield f"{work}.xlsx", workbook(work_tables(work))
    yield "index.md", _index(work, titles, strengths)


def _index(work: str, titles: dict[str, str], strengths: Any) -> str:
    names = sorted(titles, key=reading_order)
    rows = [
        (
            f"[{exhibit_label(name)}]({name}.md)",
            prose(titles[name]),
            *(strengths.loc[name, each] or "" for each in OUTCOMES),
        )
        for name in names
        if name in strengths.index
    ]

    def listed(chosen: list[str]) -> str:
        return "\n".join(
            f"- [{f'{exhibit_label(name)}: ' * (name[0] == 'f')}{prose(titles[name])}]({name}.md)" for name in chosen
        )

    return page(
        f"# {short_citation(work)}",
        f"*{prose(works()[work].split('), ', 1)[1])}*",
        f"[{len(errata_of(work))} errata](errata.md) · [all findings](findings.md) · [conclusions](#claims-{work}) · "
        + download("all tables in one workbook", f"{work}.xlsx"),
        "## Tables",
        markdown_table(("", "", *map(str.capitalize, OUTCOMES)), rows, right_from=2),
        "## Figures",
        listed([name for name in names if name.startswith("figure_") and name not in strengths.index]),
        "## Our own tables and figures",
        listed([name for name in names if name.startswith("ours_")]),
    )


def _table(exhibit: published.Exhibit, strength: Any, job: Job) -> str:
    counts = ", ".join(f"{strength[each]} {each}" for each in OUTCOMES if strength[each])
    measures = (
        ("placebo_rate", "{:.0%} of its cells would also match the neighbouring row's value."),
        ("rms_z", "The sampled gaps have a root mean square of {:.2f} errors, where chance gives 1."),
        ("error_ratio", "We measure the work's sampling errors at {:.2f} times the printed ones."),
    )
    remarks = [words.format(strength[key]) for key, words in measures if strength.notna()[key]]
    files = [
        download("corrected CSV" if corrected else "CSV", f"/{path}")
        for (name, corrected), path in job.tables.items()
        if name == exhibit.name
    ]
    findings = [
        f"<details><summary>{escape(each.title)} ({each.cause})</summary>\n\n{finding_text(each)}\n\n</details>"
        for each in exhibit.findings
    ]
    return page(
        exhibit.table().html(),
        " ".join([f"Of its {strength['numbers']} numbers: {counts}.", *remarks]),
        *["## Findings"] * bool(findings),
        *findings,
        _origin(job, job.tables[exhibit.name, False], [*files, download("LaTeX", f"{exhibit.name}.tex")]),
        f"`gmxb show {exhibit.work} {exhibit.name}` prints it, and `gmxb check {exhibit.work} {exhibit.name}` "
        "tests it.",
    )


def _origin(job: Job, file: str, downloads: list[str]) -> str:
    return page(
        "## Rebuild or download",
        f"The rule `{job.name}` makes it, from [this code]({job.name}.md).",
        f"```sh\ngmxb rebuild {file} --out rebuilt\n```",
        f"Download: {', '.join(downloads)}.",
    )


def _code(job: Job) -> str:
    path = module_path(job.module)
    assert path is not None
    needs = ", ".join(f"[`{study.name}`]({study.name}.md)" for study in needed_by(job))
    return page(
        "---\norphan: true\nnosearch: true\n---",
        f"# The rule `{job.name}`",
        f"`{path.relative_to(PACKAGE.parents[1])}`" + f" runs after {needs}." * bool(needs),
        f"````python\n{path.read_text(encoding='utf-8')}````",
    )
