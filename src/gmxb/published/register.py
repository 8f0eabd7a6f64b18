"""What stands beside the printed tables: the verdicts on the works' conclusions, the findings, and our own data."""

import difflib
import io

import pandas as pd

from gmxb.published._layout import fits
from gmxb.published.lookup import work_key
from gmxb.published.table import Cell, Panel, Table
from gmxb.replication.catalogue import baseline_folder, short_citation
from gmxb.replication.claims import claims_text, final_verdicts, verdicts
from gmxb.replication.findings import Finding
from gmxb.replication.findings import findings as register
from gmxb.replication.settings import Settings

__all__ = ["claims", "claims_table", "data", "findings"]


def claims(work: str | None = None) -> pd.DataFrame:
    """A row for each test of each conclusion of one work, or of all, as in results/claims.csv."""
    text = claims_text(verdicts(baseline_folder(), Settings(), [work_key(work)] if work else None))
    return pd.read_csv(io.StringIO(text), dtype={"section": str})


def claims_table(work: str, *, sections: str = "*", ids: str = "*") -> Table:
    """The verdicts for a reader. `sections` and `ids` pick claims by shell wildcards, with "|" between alternatives."""
    source, rows = work_key(work), []
    lines = verdicts(baseline_folder(), Settings(), [source])
    for claim, verdict in final_verdicts(lines).items():
        own = [line for line in lines if line[:2] == claim]
        if fits(own[0].section, sections) and fits(own[0].claim, ids):
            counted = dict.fromkeys(line.setting for line in own if line.setting != "corrected")
            if final_verdicts([line for line in own if line.setting == "as_run"])[claim] == verdict:
                del counted["as_run"]
            further = (
                f"{name.replace('_', ' ')}: "
                f"{', '.join(dict.fromkeys(line.verdict for line in own if line.setting == name))}"
                for name in counted
            )
            rows.append([Cell(own[0].statement), Cell(verdict), Cell("; ".join(further))])
    if not rows:
        raise ValueError(f"{source} has no claim in sections {sections!r} with ids {ids!r}")
    width = 2 + any(row[2].text for row in rows)
    header = ["Conclusion, in our words", "Verdict", "In other settings"]
    panel = Panel(header[:width], [row[:width] for row in rows], labels=width)
    note = "The verdict is for the work's own setting, corrected where it slipped. The tests are ours."
    return Table(title=f"{short_citation(source)}: do the conclusions hold?", panels=(panel,), notes=(note,))


def findings(work: str) -> dict[str, Finding]:
    """A work's findings by id, each with its `title`, `printed`, `computed`, `evidence`, `cause` and `conclusion`."""
    return dict(register(work_key(work)))


def data(work: str, name: str) -> pd.DataFrame:
    """The data behind a figure, or a table that the work does not have; the names of those begin with "ours_"."""
    files = {path.stem: path for path in (baseline_folder() / work_key(work) / "data").glob("*.csv")}
    if name not in files:
        nearest = difflib.get_close_matches(str(name), files, n=1, cutoff=0)[0]
        raise ValueError(f"{work} has no data {name!r}; the nearest is {nearest!r}")
    return pd.read_csv(files[name])
