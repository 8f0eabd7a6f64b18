"""Printed beside computed, as text in a DataFrame. `gmxb.published` has more."""

from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from gmxb.replication.findings import findings
from gmxb.replication.grading import decimals, grade
from gmxb.replication.tables import published, read_results

__all__ = ["Exhibits"]

LEGEND = "Each cell reads printed / computed; ≈ marks `close`, ≠ marks `differs`, and … a number that is not computed."
_MARKS = {"match": "", "close": " ≈", "differs": " ≠", "missing": ""}


class Markdown(str):
    """Text that a notebook renders."""

    def _repr_markdown_(self) -> str:
        return str(self)


class Exhibits:
    """A work's results, in the folder `out` or else the nearest folder at or above this one that has results/."""

    def __init__(self, source: str, *, out: Path | None = None) -> None:
        folders = [out] if out else [Path.cwd(), *Path.cwd().parents]
        found = [folder for folder in folders if (folder / "results" / source).is_dir()]
        if not found:
            raise FileNotFoundError(f"no results/{source} in {folders[0]}; `gmxb rebuild {source}` makes it")
        self.source = source
        self.folder = found[0] / "results" / source

    def table(self, exhibit: str, *, rows: str = "*", columns: str = "*", corrected: bool = False) -> pd.DataFrame:
        """The exhibit in its own shape, as printed / computed; `rows` and `columns` take shell wildcards.

        With `corrected`, the computed side is the stated model's value.
        """
        results = read_results(self.folder / ("corrected" if corrected else "") / f"{exhibit}.csv")
        cells: dict[str, dict[str, str]] = {}
        for (row, column), printed in published(self.source)[exhibit].items():
            if fnmatchcase(row, rows) and fnmatchcase(column, columns):
                result = results.get((row, column))
                form = ".2g" if "e" in printed else f"z.{max(decimals(printed), 0)}f"
                computed = "…" if result is None or result.value is None else format(result.value, form)
                cells.setdefault(row, {})[column] = f"{printed} / {computed}{_MARKS[grade(column, printed, result)]}"
        if not cells:
            raise ValueError(f"{exhibit} has no cell in rows {rows!r} and columns {columns!r}")
        return pd.DataFrame(list(cells.values()), index=list(cells)).fillna("")

    def data(self, name: str) -> pd.DataFrame:
        """A saved frame: the data behind figures, or a table of our own."""
        return pd.read_csv(self.folder / "data" / f"{name}.csv")

    def findings(self, *ids: str) -> Markdown:
        """Entries of the work's register."""
        chosen = [findings(self.source)[key] for key in ids]
        return Markdown("\n\n".join(f"**{finding.title}**\n\n{finding.markdown()}" for finding in chosen))

    def legend(self) -> Markdown:
        """How to read `table`."""
        return Markdown(LEGEND)
