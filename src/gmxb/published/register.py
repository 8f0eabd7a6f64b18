"""What stands beside the printed tables: the verdicts on the works' conclusions, the findings, and our own data."""

import difflib
import io

import pandas as pd

from gmxb.published.lookup import work_key
from gmxb.replication.catalogue import baseline_folder
from gmxb.replication.claims import claims_text, verdicts
from gmxb.replication.findings import Finding
from gmxb.replication.findings import findings as register
from gmxb.replication.settings import Settings

__all__ = ["claims", "data", "findings"]


def claims(work: str | None = None) -> pd.DataFrame:
    """A row for each test of each conclusion of one work, or of all, as in results/claims.csv."""
    text = claims_text(verdicts(baseline_folder(), Settings(), [work_key(work)] if work else None))
    return pd.read_csv(io.StringIO(text), dtype={"section": str})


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
