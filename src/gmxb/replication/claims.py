"""Judges each work's conclusions on a folder's results: results/claims.csv."""

import importlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gmxb.estimate import Estimate
from gmxb.papers.claim import VERDICTS, Claim, Test, UntestableError
from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import PAPERS, jobs, short_citation, works
from gmxb.replication.ledger import NOT_RUN, is_current
from gmxb.replication.settings import Settings
from gmxb.replication.tables import Key, csv_text, number_text, read_results

if TYPE_CHECKING:
    import pandas as pd

CLAIMS_HEADER = ("Work", "Conclusions", "Hold", "Fail", "Inconclusive", "Untestable", "Our further tests")
_OWN_SETTINGS = ("as_run", "corrected")


class Verdict(NamedTuple):
    """A line of results/claims.csv."""

    source: str
    claim: str
    section: str
    statement: str
    setting: str
    measure: str
    value: str
    std_error: str
    verdict: str
    finding: str


@cache
def claims_of(source: str) -> list[Claim]:
    """A work's claims, in the order of its modules."""
    stems = sorted(path.stem for path in (PAPERS / source / "claims").glob("[a-z]*.py"))
    modules = [importlib.import_module(f"gmxb.papers.{source}.claims.{stem}") for stem in stems]
    found = {id(each): each for module in modules for each in vars(module).values() if isinstance(each, Claim)}
    if taken := [key for key, count in Counter(claim.id for claim in found.values()).items() if count > 1]:
        raise ValueError(f"{source} has two claims with the id {taken[0]}")
    return list(found.values())


def verdicts(results: Path, settings: Settings, sources: Iterable[str] | None = None) -> list[Verdict]:
    """Every test of the claims of these works, or of all, on what the folder `results` holds."""
    lines = []
    for source in sources or works():
        current = [job for job in jobs(source) if is_current(job, results.parent, settings)]
        paths = {file: results / file.removeprefix("results/") for job in current for file in job.files}
        files = {file: path for file, path in paths.items() if path.exists()}
        lines += [line for claim in claims_of(source) for line in _judged(claim, _Results(source, files), settings)]
    return lines


def claims_text(lines: Sequence[Verdict]) -> str:
    """The contents of results/claims.csv."""
    return csv_text(Verdict._fields, lines)


def final_verdicts(lines: Sequence[Verdict]) -> dict[tuple[str, str], str]:
    """Each claim's verdict in the work's own setting, corrected where it slipped. The worst of several tests counts."""
    found: dict[tuple[str, str], str] = {}
    for key in dict.fromkeys(line[:2] for line in lines):
        own = [line for line in lines if line[:2] == key and line.setting in _OWN_SETTINGS]
        # A test that no slip reaches has no corrected line, and stands as run.
        corrected = [line for line in own if line.setting == "corrected"]
        repeated = {line.measure for line in corrected} <= {line.measure for line in own if line.setting == "as_run"}
        last = {line.measure: line.verdict for line in (own if repeated else corrected)}.values()
        found[key] = next((each for each in ("fails", "inconclusive", "holds") if each in last), "untestable")
    return found


def claims_rows(lines: Sequence[Verdict]) -> list[list[str]]:
    """Counts of the verdicts, by work."""
    groups = {short_citation(source): [line for line in lines if line.source == source] for source in works()}
    rows = []
    for name, group in (groups | {"All": list(lines)}).items():
        if own := Counter(final_verdicts(group).values()):
            further = Counter(line.verdict for line in group if line.setting not in _OWN_SETTINGS)
            words = {"holds": "hold", "fails": "fail"}
            retests = ", ".join(f"{further[each]} {words.get(each, each)}" for each in VERDICTS if further[each])
            rows.append([name, str(own.total()), *(str(own[each]) for each in VERDICTS), retests])
    return rows


@dataclass
class _Results:
    source: str
    files: dict[str, Path]
    corrected: bool = False
    met_a_slip: bool = False

    def cell(self, exhibit: str, row: str, column: str) -> Estimate:
        if (found := self._table(exhibit).get((row, column))) is None or found.value is None:
            raise UntestableError(f"{exhibit} has no value for {row}, {column}")
        self.met_a_slip |= (row, column) in self._corrections(exhibit)
        return Estimate(found.value, found.std_error or 0.0)

    def cells(self, exhibit: str, rows: str = "*", columns: str = "*") -> dict[Key, Estimate]:
        keys = [key for key in self._table(exhibit) if fnmatchcase(key[0], rows) and fnmatchcase(key[1], columns)]
        if not keys:
            raise UntestableError(f"{exhibit} has no value for {rows}, {columns}")
        return {key: self.cell(exhibit, *key) for key in keys}

    def frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        return pd.read_csv(self._file(f"data/{name}"))

    def _table(self, exhibit: str) -> dict[Key, Result]:
        table = _read(self._file(exhibit))
        return table | self._corrections(exhibit) if self.corrected else table

    def _corrections(self, exhibit: str) -> dict[Key, Result]:
        path = self.files.get(f"results/{self.source}/corrected/{exhibit}.csv")
        return _read(path) if path else {}

    def _file(self, name: str) -> Path:
        if (file := f"results/{self.source}/{name}.csv") not in self.files:
            if not any(file in job.files for job in jobs(self.source)):
                raise ValueError(f"a claim of {self.source} reads {name}, which no study makes")
            raise UntestableError(NOT_RUN)
        return self.files[file]


def _read(path: Path) -> dict[Key, Result]:
    return _read_once(path, path.stat().st_mtime_ns)


@cache
def _read_once(path: Path, modified: int) -> dict[Key, Result]:
    return read_results(path)


def _judged(claim: Claim, results: _Results, settings: Settings) -> Iterator[Verdict]:
    def line(test: Test, seen: _Results) -> Verdict:
        head = (results.source, claim.id, claim.section, claim.statement, test.setting)
        measure = f"{test.measure}; must be {test.criterion}"
        try:
            number, verdict = test.judge(seen)
        except UntestableError as reason:
            return Verdict(*head, f"{measure}. Not tested: {reason}", "", "", "untestable", test.finding)
        except (ArithmeticError, LookupError, ValueError) as fault:
            if settings.is_baseline:
                raise
            return Verdict(*head, f"{measure}. Not tested on these inputs: {fault}", "", "", "untestable", test.finding)
        return Verdict(
            *head,
            measure,
            number_text(number.value, 4),
            number_text(number.std_error or None, 2),
            verdict,
            test.finding,
        )

    if claim.untestable:
        yield Verdict(
            results.source,
            claim.id,
            claim.section,
            claim.statement,
            "as_run",
            claim.untestable,
            "",
            "",
            "untestable",
            "",
        )
    elif not any(test.setting == "as_run" for test in claim.tests):
        raise ValueError(f"the claim {claim.id} needs a test as run, or the reason that it is untestable")
    for test in claim.tests:
        yield line(test, seen := replace(results, corrected=test.setting == "corrected"))
        if (
            test.setting == "as_run"
            and seen.met_a_slip
            and not any(each.setting == "corrected" for each in claim.tests)
        ):
            yield line(replace(test, setting="corrected"), replace(results, corrected=True))
