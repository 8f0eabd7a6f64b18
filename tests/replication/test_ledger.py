import fnmatch
import re

import pytest

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import jobs, works
from gmxb.replication.claims import claims_text, verdicts
from gmxb.replication.findings import findings
from gmxb.replication.grading import evidence, grade
from gmxb.replication.guide import captions
from gmxb.replication.ledger import NOT_RUN, exhibit_lines, ledger_lines, ledger_text
from gmxb.replication.settings import Settings
from gmxb.replication.strength import exhibits_text, strength
from gmxb.replication.summary import findings_page, results_page
from gmxb.replication.tables import published, read_results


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
        "exhibits.csv": exhibits_text(lines),
        "README.md": results_page(lines, judged := verdicts(root / "results", Settings()), root, Settings()),
        "claims.csv": claims_text(judged),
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


@pytest.mark.parametrize(
    ("printed", "result", "expected"),
    [
        ("1.0", Result(1), "sharp"),
        ("0.9", Result(0.9), "loose"),
        ("100", Result(100, 3), "sharp"),
        ("100", Result(100, 1, 3), "loose"),
    ],
)
def test_a_match_is_sharp_if_its_tolerance_is_a_tenth_of_the_print(printed, result, expected):
    assert evidence(printed, result) == expected


def test_the_strength_of_a_table():
    prints = published("marshall2011")["table_2_2"]  # 1.19, 1.82, 2.80, 4.50 and 8.84
    results = {key: Result(float(text) + 0.25, None, 0.25) for key, text in prints.items()}
    found = strength(list(exhibit_lines("marshall2011", "table_2_2", results)))
    assert (found["sharp"], found["loose"], found["printed_errors"]) == (1, 4, 5)
    assert found["rms_z"] == pytest.approx(1)
    assert found["placebo_rate"] == 0
    results = {key: Result(float(text), None, 0.25) for key, text in prints.items()}
    assert strength(list(exhibit_lines("marshall2011", "table_2_2", results)))["placebo_rate"] == 0.2


@pytest.mark.parametrize("source", works())
def test_every_exhibit_has_a_title_and_a_place(source):
    assert set(captions(source)) == set(published(source))
    assert all(caption.title and (caption.page or caption.section) for caption in captions(source).values())


@pytest.mark.parametrize("source", works())
def test_every_cell_that_follows_a_slip_has_its_corrected_value(lines, root, source):
    slipped = [line for line in lines if line.source == source and line.basis == "as_run"]
    files = {
        name: read_results(root / f"results/{source}/corrected/{name}.csv")
        for name in {line.exhibit for line in slipped}
    }
    assert sorted({line.exhibit for line in slipped if (line.row, line.column) not in files[line.exhibit]}) == []
