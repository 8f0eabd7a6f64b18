"""The front page, and the page of the works' conclusions."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from book.errata import errata_of
from book.text import contents, download, page, prose
from gmxb import published
from gmxb._files import Files
from gmxb.replication.catalogue import baseline_folder, short_citation, works
from gmxb.replication.claims import Verdict, final_verdicts, verdicts
from gmxb.replication.markdown import markdown_table
from gmxb.replication.settings import Settings

_SYMBOLS = {"holds": "✓ holds", "fails": "✗ fails", "inconclusive": "? inconclusive", "untestable": "\u2013 untestable"}


def pages(chapters: Sequence[str], manual: Sequence[str]) -> Files:
    """With the sidebar, which lists these notebooks and pages of docs/."""
    judged = verdicts(baseline_folder(), Settings())
    sidebar = [
        contents(["works/index", "works/claims"], "The replication"),
        contents((f"notebooks/{name}" for name in chapters), "Chapters"),
        contents((f"docs/{name}" for name in manual), "Manual"),
    ]
    return {Path("index.md"): page(_front(judged), *sidebar), Path("works/claims.md"): _claims(judged)}


def _front(judged: Sequence[Verdict]) -> str:
    listed, final, rows = published.exhibits(), final_verdicts(judged), []
    for work in works():
        counts = listed[listed["source"] == work].sum(numeric_only=True)
        own = Counter(verdict for (source, _), verdict in final.items() if source == work)
        rows.append(
            [
                f"[{short_citation(work)}](works/{work}/index.md)",
                *(f"{counts[name]:,.0f}" for name in ("numbers", "sharp", "loose", "differs")),
                f"[{len(errata_of(work))}](works/{work}/errata.md)",
                f"[{own['holds']} of {own.total()}](#claims-{work})",
            ]
        )
    total, tally = listed.sum(numeric_only=True), Counter(final.values())
    errata = [finding for work in works() for finding in errata_of(work)]
    header = ("Work", "Numbers", "Sharp", "Loose", "Differ", "Errata", "Conclusions that hold")
    return page(
        "# Investment guarantees, recomputed",
        "Five works teach how to price and hedge the guarantees that insurers sell on investment accounts. None came "
        "with code. This book recomputes them with one library, `gmxb`.",
        f"**Reproduced.** Of {total['numbers']:,.0f} printed numbers, {total['sharp']:,.0f} match sharply, with a "
        f"tolerance within 10% of the print. Another {total['loose']:,.0f} match loosely: nothing contradicts "
        "them, but "
        f"the work's own noise or rounding allows no more to be said. {total['differs']:,.0f} differ.",
        f"**Wrong.** We can demonstrate {len(errata)} slips, from a misprinted digit to a sampling method that "
        "does not "
        f"converge. {sum(bool(finding.conclusion) for finding in errata)} of them change something that a work says.",
        f"**Still true.** Of {tally.total()} [main conclusions](works/claims.md), {tally['holds']} hold once the slips "
        f"are corrected and {tally['fails']} fail. The rest are inconclusive or cannot be tested.",
        markdown_table(header, rows, right_from=1),
        "Start with the [tour](notebooks/tour.ipynb), look up [a table](works/index.md), or "
        "[value your own contract](docs/own_numbers.md). The works' authors have not checked these results.",
    )


def _claims(judged: Sequence[Verdict]) -> str:
    final = final_verdicts(judged)
    parts = [
        "# Do the conclusions hold?",
        "Each conclusion is in our words, and each test is ours. The verdict before a statement is for the work's own "
        "setting, corrected where it slipped. Open it for every test, also on later data and in richer models. "
        "[Grading](../docs/grading.md#claims) has the rules, and "
        f"{download('claims.csv', '/results/claims.csv')} the data.",
    ]
    for work in works():
        parts += [f"(claims-{work})=\n## {short_citation(work)}"]
        for claim, group in groupby((line for line in judged if line.source == work), key=lambda line: line.claim):
            tests = list(group)
            rows = [
                (
                    line.setting.replace("_", " "),
                    prose(line.measure)
                    + "".join(f" [Finding](#{work}-{key})" for key in line.finding.split(";") if key),
                    line.value + f" ± {line.std_error}" * bool(line.std_error),
                    _SYMBOLS[line.verdict],
                )
                for line in tests
            ]
            further = Counter(line.verdict for line in tests if line.setting not in ("as_run", "corrected"))
            retests = ", ".join(f"{count} {verdict}" for verdict, count in further.items())
            parts += [
                f"**{_SYMBOLS[final[work, claim]]}.** {prose(tests[0].statement)} ({prose(tests[0].section)})",
                f"<details><summary>Tests{f'; of our further ones, {retests}' * bool(further)}</summary>",
                markdown_table(("Setting", "Measure", "Value", "Verdict"), rows),
                "</details>",
            ]
    return page(*parts)
