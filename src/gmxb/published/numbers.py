"""One exhibit's numbers, and the grading of someone else's against them."""

import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from gmxb._checks import check_choice
from gmxb.papers.recipe import Result
from gmxb.published._layout import comparison_table, digits_of
from gmxb.published._users_values import Values, users_results
from gmxb.published.table import Table
from gmxb.replication.catalogue import baseline_folder, jobs, needed_by, short_citation
from gmxb.replication.findings import Finding, findings
from gmxb.replication.grading import evidence, grade, tolerance
from gmxb.replication.guide import caption, exhibit_label
from gmxb.replication.ledger import Line, exhibit_lines
from gmxb.replication.settings import groups_read_by
from gmxb.replication.tables import Key, read_results

__all__ = ["Exhibit", "KnownSlipWarning"]

Against = Literal["printed", "corrected"]


class KnownSlipWarning(UserWarning):
    """Values match a print that is known not to follow from the model that the work states."""


class Exhibit:
    """A table of a work: printed, computed and corrected. `gmxb.published.exhibit` returns one.

    Its DataFrames have the work's own shape, and the keys of the result files as labels; `label` puts a key into words.

    Attributes
    ----------
    work, name : its keys, such as "marshall2011" and "table_2_2".
    title, unit : in our words.
    page, section : where the work prints it. If our copy does not show its page, `page` is the first of its section
        or chapter, and None for a work with no page numbers.
    """

    def __init__(self, work: str, name: str, *, results: Path | None = None, slots: tuple[str, ...] = ()) -> None:
        self.work, self.name, self._caption = work, name, caption(work, name)
        self.title, self.unit = self._caption.title, self._caption.unit
        self.page, self.section = self._caption.page, self._caption.section
        folder = (results or baseline_folder()) / work
        lines = exhibit_lines(work, name, read_results(folder / f"{name}.csv"), slots)
        self._lines = {(line.row, line.column): line for line in lines}
        self._corrections = read_results(folder / "corrected" / f"{name}.csv")

    @property
    def citation(self) -> str:
        """Author, year, exhibit and place."""
        name = "in the text" if self.name.startswith("text") else exhibit_label(self.name)
        return ", ".join(filter(None, (short_citation(self.work), name, self._caption.place)))

    @property
    def printed(self) -> pd.DataFrame:
        """The numbers as printed."""
        return self._shaped(lambda line: float(line.published)).astype(float)

    @property
    def computed(self) -> pd.DataFrame:
        """Our numbers. Where the work slipped, they follow the work."""
        return self._shaped(lambda line: line.result and line.result.value).astype(float)

    @property
    def corrected(self) -> pd.DataFrame | None:
        """Our numbers for the model as the work states it; None if `computed` follows no slip."""
        return self._shaped(lambda line: self._stated(line).value).astype(float) if self._corrections else None

    @property
    def std_errors(self) -> pd.DataFrame:
        """The sampling errors of `computed`."""
        return self._shaped(lambda line: line.result and (line.result.std_error or 0)).astype(float)

    @property
    def grades(self) -> pd.DataFrame:
        """The ledger's grades: match, close, differs or missing. `cells` has their evidence and basis."""
        return self._shaped(lambda line: line.grade)

    @property
    def cells(self) -> pd.DataFrame:
        """A row for each number, with all that the ledger says of it, its errors and its corrected value."""
        rows = [
            {
                "row": line.row,
                "column": line.column,
                "row_label": self.label(line.row),
                "column_label": self.label(line.column),
                "printed": float(line.published),
                **dict(zip(("computed", "std_error", "source_error"), line.result or Result(None), strict=True)),
                "corrected": self._stated(line).value if self._corrections else None,
                "tolerance": float(line.tolerance or "nan"),
                **{name: getattr(line, name) for name in ("grade", "evidence", "basis", "finding")},
            }
            for line in self._lines.values()
        ]
        return pd.DataFrame(rows).astype(dict.fromkeys(("computed", "std_error", "source_error", "corrected"), float))

    @property
    def findings(self) -> list[Finding]:
        """The findings that its cells cite. Each has `id`, `title`, `printed`, `computed`, `evidence` and `cause`."""
        cited = dict.fromkeys(key for line in self._lines.values() for key, _ in line.cited)
        return [findings(self.work)[key] for key in cited]

    @property
    def rule(self) -> str:
        """The rule of the workflow that computes it."""
        return next(job.name for job in jobs(self.work) if self.name in job.study.exhibits)

    @cached_property
    def inputs(self) -> pd.DataFrame:
        """The `value` of every input in the groups that its rule reads, under the key that a config would use."""
        from gmxb.replication.config import input_groups

        pending, used = [job for job in jobs(self.work) if job.name == self.rule], set[str]()
        while pending:
            used |= groups_read_by(job := pending.pop())
            pending += needed_by(job)
        groups = {name: group for name, group in input_groups(self.work).items() if name in used}
        values = {
            f"{name}.{key}": value
            for name, group in groups.items()
            for key, value in group().model_dump(mode="json").items()
        }
        return pd.Series(values, name="value", dtype=object).rename_axis("input").to_frame()

    def label(self, key: str) -> str:
        """A row or column key in words."""
        return self._caption.label(key)

    def table(self, *, rows: str = "*", columns: str = "*") -> Table:
        """Printed beside computed and corrected, for a reader. `rows` and `columns` pick keys by shell wildcards."""
        stated = {key: self._stated(line) for key, line in self._lines.items()} if self._corrections else {}
        title = f"{self.citation}: {self.title}"
        return comparison_table(title, self._caption, list(self._lines.values()), stated, rows, columns)

    def grade(self, values: Values, std_errors: Values | None = None, *, against: Against = "printed") -> pd.DataFrame:
        """Grade your own numbers by the ledger's rule. Cells that you leave out are not graded; a NaN is `missing`.

        Parameters
        ----------
        values : a DataFrame shaped like `printed`; one with the columns row, column, value and optionally std_error; a
            CSV or xlsx file of either kind; or a mapping {(row, column): value} or {row: {column: value}}. A value may
            be an `Estimate`. Rows and columns are named by key or in words, and units are those of the print.
        std_errors : your standard errors, in any of the same forms.
        against : the "printed" number, allowing for the work's sampling error as we measure it; or our "corrected"
            value for the model as stated, allowing for our own.

        Returns
        -------
        A row for each cell: row, column, value, expected, tolerance, grade, evidence, and a note of any known slip.
        """
        check_choice("against", against, ("printed", "corrected"))
        rows = []
        for key, own in users_results(values, std_errors, list(self._lines), self.label).items():
            line = self._lines[key]
            if against == "printed":
                expected, error = float(line.published), line.result and line.result.source_error
            else:
                expected, error = self._corrected_target(line)
            joint = own._replace(source_error=error)
            verdict = grade(line.column, line.published, joint, expected)
            strength = evidence(line.published, joint, expected) if verdict == "match" else ""
            allowed = tolerance(line.published, joint)
            rows.append((*key, own.value, expected, allowed, verdict, strength, self._slip(line)))
        names = ["row", "column", "value", "expected", "tolerance", "grade", "evidence", "note"]
        return pd.DataFrame(rows, columns=names).astype({"value": float})

    def assert_matches(self, values: Values, std_errors: Values | None = None, *, against: Against = "printed") -> None:
        """Raise an AssertionError that names each cell that is no match; for your tests. Arguments are as for `grade`.

        If all match a print that has a known slip, it warns with `KnownSlipWarning`.
        """
        __tracebackhide__ = True  # pytest then shows the caller's line
        graded = self.grade(values, std_errors, against=against)
        if (graded["grade"] != "match").any():
            raise AssertionError(self.summary(graded, against))
        if against == "printed" and graded["note"].any():
            warnings.warn(self.summary(graded, against), KnownSlipWarning, stacklevel=2)

    def summary(self, graded: pd.DataFrame, against: Against = "printed") -> str:
        """What `grade` returned, in words: the count, each cell that is no match, and the known slips."""
        failed = graded[graded["grade"] != "match"]
        sharp, loose = ((graded["evidence"] == kind).sum() for kind in ("sharp", "loose"))
        target = "the print" if against == "printed" else "the corrected values"
        lines = [
            f"{self.citation}: {sharp + loose} of {len(graded)} values match {target} ({sharp} sharp, {loose} loose)."
        ]
        if left_out := len(self._lines) - len(graded):
            lines[0] += f" The other {left_out} of its {len(self._lines)} numbers were not given."
        lines += [
            f"  {cell.row}, {cell.column}: {cell.value:.6g} against {cell.expected:.6g} +/- {cell.tolerance:.2g}"
            f" ({cell.grade}){f'. {cell.note}' * bool(cell.note)}"
            for cell in failed.itertuples()
        ]
        noted = [
            self._lines[key] for key in graded.loc[graded["note"] != "", ["row", "column"]].itertuples(index=False)
        ]
        for key in dict.fromkeys(key for line in noted for key in _doubts(line)):
            finding = findings(self.work)[key]
            kind = "Known slip" if finding.cause == "demonstrated" or "as_run" in finding.cells else "Known gap"
            lines.append(f"{kind} ({key}, cause {finding.cause}): {finding.title}.")
        if noted and against == "printed":
            lines.append('To test the model as the work states it, grade against "corrected".')
        return "\n".join(lines)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table().html()

    def _shaped(self, cell: Callable[[Line], Any]) -> pd.DataFrame:
        rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*self._lines, strict=True))
        cells: dict[Key, Any] = {key: cell(line) for key, line in self._lines.items()}
        body = [[cells.get((row, column)) for column in columns] for row in rows]
        return pd.DataFrame(body, index=pd.Index(rows, name="row"), columns=pd.Index(columns, name="column"))

    def _stated(self, line: Line) -> Result:
        """A corrected table may leave out the cells that the slip does not reach."""
        unchanged = line.result if line.basis != "as_run" else None
        return self._corrections.get((line.row, line.column)) or unchanged or Result(None)

    def _corrected_target(self, line: Line) -> tuple[float, float | None]:
        stated = self._stated(line)
        if stated.value is None:
            cause = "the stated model has no such number" if line.result else "we could not compute it"
            raise ValueError(f"{line.row}, {line.column} has no corrected value: {cause}")
        bound = line.column.endswith("_upper_bound")
        return max(stated.value, float(line.published)) if bound else stated.value, stated.std_error

    def _slip(self, line: Line) -> str:
        if not (keys := ", ".join(_doubts(line))):
            return ""
        stated = self._stated(line).value
        ours = "has no such number" if stated is None else f"gives {digits_of(stated, line.published)}"
        if line.basis == "stand_in":
            return f"The print is in doubt ({keys}); on other data, the stated model {ours}"
        slipped = any(role == "as_run" for _, role in line.cited)
        doubt = "The print follows a known slip" if slipped else "We miss the print too"
        return f"{doubt} ({keys}); the stated model {ours}"


def _doubts(line: Line) -> list[str]:
    """The findings by which a correct implementation may miss this cell."""
    roles = ("as_run",) if line.basis == "stand_in" else ("as_run", "gaps")
    return list(dict.fromkeys(key for key, role in line.cited if role in roles))
