import fnmatch
import re

import pytest

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import jobs, works
from gmxb.replication.findings import findings
from gmxb.replication.grading import grade
from gmxb.replication.ledger import NOT_RUN, ledger_lines, ledger_text
from gmxb.replication.settings import Settings
from gmxb.replication.summary import findings_page, results_page
from gmxb.replication.tables import published


@pytest.fixture(scope="module")
def lines(root):
    return [line for source in works() for line in ledger_lines(source, root, Settings())]


@pytest.mark.parametrize(
    ("column", "printed", "result", "expected"),
    [
        ("x", "1.50", Result(1.51), "match"),
        ("x", "1.50", Result(1.529), "close"),
        ("x", "1.50", Result(1.531), "differs"),
        ("x", "1.50", Result(1.66, 0.03, 0.04), "match"),
        ("x", "1.50", Result(1.67, 0.03, 0.04), "close"),
        ("x", "1.50", Result(None), "missing"),
        ("x", "1000.0000", Result(1000.009), "match"),
        ("p_upper_bound", "1e-8", Result(1e-12), "match"),
        ("p_upper_bound", "1e-8", Result(1.5e-8), "close"),
    ],
)
def test_grades(column, printed, result, expected):
    assert grade(column, printed, result) == expected


def test_committed_ledger_and_pages_are_current(lines, root):
    assert len(lines) == 10_924
    texts = {
        "ledger.csv": ledger_text(lines),
        "README.md": results_page(lines, root, Settings()),
        "findings.md": findings_page(lines),
    }
    assert [name for name, text in texts.items() if (root / "results" / name).read_text("utf-8") != text] == []


@pytest.mark.parametrize("source", works())
def test_every_gap_has_a_finding(lines, source):
    unexplained = [line for line in lines if line.source == source and not line.explained and line.finding != NOT_RUN]
    assert [" ".join(line[1:8]) for line in unexplained] == []


@pytest.mark.parametrize("source", works())
def test_findings_name_real_cells_and_tests(root, source):
    for finding in findings(source).values():
        for pattern in (pattern for patterns in finding.cells.values() for pattern in patterns):
            exhibits, rows, columns, *_ = [*pattern.split(), "*", "*"]
            keys = (key for name in fnmatch.filter(published(source), exhibits) for key in published(source)[name])
            fits = (fnmatch.fnmatchcase(row, rows) and fnmatch.fnmatchcase(column, columns) for row, column in keys)
            assert any(fits), f"{finding.id}: {pattern} fits no published number"
        if finding.test:
            file, name = finding.test.split("::")
            assert re.search(rf"^def {name}\(", (root / file).read_text("utf-8"), re.MULTILINE), finding.id


def test_no_two_rules_write_one_file():
    files = [file for job in jobs() for file in job.files]
    assert len(files) == len(set(files))
