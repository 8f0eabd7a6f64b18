"""The ledger: a graded line for every published number."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from gmxb.replication.catalogue import STATE, Job, jobs, needed_by
from gmxb.replication.findings import findings
from gmxb.replication.grading import BASES, grade, tolerance
from gmxb.replication.settings import Settings
from gmxb.replication.tables import csv_text, number_text, published, read_results

NOT_RUN = "not-run"


class Line(NamedTuple):
    """A line of results/ledger.csv, and whether its findings account for its grade."""

    source: str
    exhibit: str
    row: str
    column: str
    published: str
    computed: str
    tolerance: str
    grade: str
    basis: str
    finding: str
    explained: bool

    @property
    def outcome(self) -> str:
        """The grade, except that a fitted number never counts as reproduced."""
        return "fitted" if self.basis == "fitted" else self.grade


def ledger_lines(source: str, out: Path, settings: Settings) -> Iterator[Line]:
    """Grade what the folder `out` holds of a work."""
    current = {name for job in jobs(source) if is_current(job, out, settings) for name in job.study.exhibits}
    register = [finding for finding in findings(source).values() if finding.unless_slot not in settings.slots]
    for exhibit, numbers in published(source).items():
        path = out / "results" / source / f"{exhibit}.csv"
        was_run = exhibit in current and path.exists()
        results = read_results(path) if was_run else {}
        patterns = [(finding.id, *pattern) for finding in register for pattern in finding.patterns(exhibit)]
        for (row, column), printed in numbers.items():
            result = results.get((row, column))
            verdict = grade(column, printed, result)
            roles = {"missing"} if verdict == "missing" else {*BASES, "concerns", "gaps" if verdict != "match" else ""}
            cited = [
                (key, role)
                for key, role, rows, columns in patterns
                if role in roles and fnmatchcase(row, rows) and fnmatchcase(column, columns)
            ]
            applied = {role for _, role in cited}
            computed = result if verdict != "missing" else None
            yield Line(
                source,
                exhibit,
                row,
                column,
                printed,
                number_text(computed.value) if computed else "",
                number_text(tolerance(printed, computed), 4) if computed else "",
                verdict,
                [basis for basis in BASES if basis in {"stated", *applied}][-1] if computed else "",
                ";".join(dict.fromkeys(key for key, _ in cited)) or ("" if was_run else NOT_RUN),
                verdict == "match" or bool(applied & {"gaps", "missing"}),
            )


def ledger_text(lines: list[Line]) -> str:
    """The contents of results/ledger.csv."""
    return csv_text(Line._fields[:-1], (line[:-1] for line in lines))


def signature_file(job: Job, out: Path) -> Path:
    """Where a finished job notes the settings that it ran under."""
    return out / STATE / "signatures" / job.name


def is_current(job: Job, out: Path, settings: Settings) -> bool:
    """False for results that an earlier run left in `out` under other settings."""
    noted = signature_file(job, out)
    if noted.exists() and noted.read_text(encoding="utf-8") != settings.signature(job):
        return False
    return all(is_current(needed, out, settings) for needed in needed_by(job))
