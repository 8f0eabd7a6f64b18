"""The figures and our own tables, for export."""

import difflib
import io
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gmxb.published.lookup import exhibit, work_key
from gmxb.published.table import Table
from gmxb.replication.catalogue import baseline_folder, jobs
from gmxb.replication.runner import drawn_figures
from gmxb.replication.tables import published

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["figure", "use_house_style"]

# Longer frames are the data behind a figure.
_MOST_ROWS = 120


def figure(work: str, name: str) -> "Figure":
    """A figure such as "figure_2_1", drawn from the shipped data. Its `savefig` writes PDF or SVG."""
    source = work_key(work)
    makers = {each: job for job in jobs(source) for each in job.figures}
    if name not in makers:
        nearest = difflib.get_close_matches(name, makers, n=1, cutoff=0)[0]
        raise ValueError(f"{source} has no figure {name!r}; the nearest is {nearest!r}")
    return drawn_figures(makers[name], baseline_folder(), "", names=[name])[name]


def use_house_style() -> None:
    """Draw your own plots in the house style, whose colours and dashes a colour-blind reader can tell apart."""
    import matplotlib as mpl

    from gmxb.plotting import STYLE

    mpl.rcParams.update(STYLE | {"figure.figsize": (6.4, 3.6), "figure.dpi": 90, "figure.constrained_layout.use": True})


def figure_bytes(work: str, name: str, form: str) -> bytes:
    """The figure as a file of the format `form`."""
    from gmxb.plotting import house_style

    with house_style():
        figure(work, name).savefig(file := io.BytesIO(), format=form)
    return file.getvalue()


def our_table(work: str, name: str, results: Path | None = None) -> Table | None:
    """The saved frame `name` as a table, if it is one of ours and short enough to read."""
    path = (results or baseline_folder()) / work / "data" / f"{name}.csv"
    if not (name.startswith("ours_") and path.exists()) or len(frame := pd.read_csv(path)) > _MOST_ROWS:
        return None
    words = frame.rename(columns=lambda key: key.replace("_pct", " (%)").replace("_", " ").capitalize())
    return Table.of(words, f"Our own table: {name.removeprefix('ours_').replace('_', ' ')}")


def work_tables(work: str) -> dict[str, Table]:
    """All of a work's tables, and then ours."""
    ours = {name: our_table(work, name) for job in jobs(work) for name in job.frames}
    tables = {name: exhibit(work, name).table() for name in published(work)}
    return tables | {name: table for name, table in ours.items() if table}
