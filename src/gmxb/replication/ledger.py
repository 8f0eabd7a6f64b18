"""The ledger: a graded line for every published number."""

from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import STATE, Job, jobs, needed_by
from gmxb.replication.findings import findings
from gmxb.replication.grading import BASES, evidence, grade, tolerance
from gmxb.replication.settings import Settings
from gmxb.replication.tables import Key, csv_text, number_text, published, read_results

NOT_RUN = "not-run"
LEDGER_FILES = (
    "results/ledger.csv",
    "results/exhibits.csv",
    "results/claims.csv",
    "results/README.md",
    "results/findings.md",
)


class Line(NamedTuple):
    """A line of results/ledger.csv; then its result, and each finding that it cites with the role in which it does."""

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
    evidence: str
    result: Result | None
    cited: tuple[tuple[str, str], ...]

    @property
    def outcome(self) -> str:
        """One of `OUTCOMES`."""
        return "fitted" if self.basis == "fitted" else self.evidence or self.grade

    @property
    def explained(self) -> bool:
        """Whether its findings account for its grade."""
        return self.grade == "match" or any(role in ("gaps", "missing") for _, role in self.cited)


_WRITTEN = Line._fields.index("result")


def ledger_lines(source: str, out: Path, settings: Settings) -> Iterator[Line]:
    """Grade what the folder `out` holds of a work."""
    current = {name for job in jobs(source) if is_current(job, out, settings) for name in job.study.exhibits}
    for exhibit in published(source):
        results = read_results(out / "results" / source / f"{exhibit}.csv") if exhibit in current else {}
        yield from exhibit_lines(source, exhibit, results, settings.slots)


def exhibit_lines(
    source: str, exhibit: str, results: Mapping[Key, Result], slots: Sequence[str] = ()
) -> Iterator[Line]:
    """Grade one exhibit's results, made with the data slots `slots` filled."""
    register = [finding for finding in findings(source).values() if finding.unless_slot not in slots]
    patterns = [(finding.id, *pattern) for finding in register for pattern in finding.patterns(exhibit)]
    for (row, column), printed in published(source)[exhibit].items():
        verdict = grade(column, printed, results.get((row, column)))
        result = results[row, column] if verdict != "missing" else None
        roles = {*BASES, "concerns", "gaps" if verdict != "match" else ""} if result else {"missing"}
        cited = tuple(
            (key, role)
            for key, role, rows, columns in patterns
            if role in roles and fnmatchcase(row, rows) and fnmatchcase(column, columns)
        )
        basis = max((role for _, role in cited if role in BASES), key=BASES.index, default="stated") if result else ""
        yield Line(
            source,
            exhibit,
            row,
            column,
            printed,
            number_text(result.value) if result else "",
            number_text(tolerance(printed, result), 4) if result else "",
            verdict,
            basis,
            ";".join(dict.fromkeys(key for key, _ in cited)) or ("" if results else NOT_RUN),
            evidence(printed, result) if result and verdict == "match" and basis != "fitted" else "",
            result,
            cited,
        )


def ledger_text(lines: list[Line]) -> str:
    """The contents of results/ledger.csv."""
    return csv_text(Line._fields[:_WRITTEN], (line[:_WRITTEN] for line in lines))


def signature_file(job: Job, out: Path) -> Path:
    """Where a finished job notes the settings that it ran under."""
    return out / STATE / "signatures" / job.name


def is_current(job: Job, out: Path, settings: Settings) -> bool:
    """False for results that an earlier run left in `out` under other settings."""
    noted = signature_file(job, out)
    if noted.exists() and noted.read_text(encoding="utf-8") != settings.signature(job):
        return False
    return all(is_current(needed, out, settings) for needed in needed_by(job))
