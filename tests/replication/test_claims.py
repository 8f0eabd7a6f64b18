import pytest

from gmxb import Estimate
from gmxb.papers.claim import Claim
from gmxb.replication.catalogue import works
from gmxb.replication.claims import Verdict, _judged, _Results, final_verdicts, verdicts
from gmxb.replication.findings import findings
from gmxb.replication.settings import Settings


def claim_with(measure, **criterion):
    claim = Claim(id="c", section="1", statement="So it is.")
    claim.test("x", **criterion)(measure)
    return claim


@pytest.mark.parametrize(
    ("found", "criterion", "verdict"),
    [
        (Estimate(1.3, 0.1), {"above": 1}, "holds"),
        (Estimate(1.1, 0.1), {"above": 1}, "inconclusive"),
        (Estimate(0.9, 0.1), {"above": 1}, "inconclusive"),
        (Estimate(0.7, 0.1), {"above": 1}, "fails"),
        (1.0, {"above": 1}, "fails"),
        (3.0, {"above": 1, "below": 2}, "fails"),
        ([Estimate(0.5, 1), Estimate(0.9, 0.01), 5.0], {"above": 1}, "fails"),
    ],
)
def test_the_verdict_follows_from_the_criterion_and_the_error(found, criterion, verdict):
    assert claim_with(lambda _: found, **criterion).tests[0].judge(None)[1] == verdict


def test_a_slip_brings_a_corrected_verdict_and_absent_results_bring_none(tmp_path):
    files = {}
    for name, value in (("table_4", 3), ("corrected/table_4", 1)):
        files[f"results/zhou_gao/{name}.csv"] = path = tmp_path / f"{value}.csv"
        path.write_text(f"row,column,value,std_error,source_error\na,x,{value},0.1,5\n")
    claim = claim_with(lambda results: results.cell("table_4", "a", "x"), above=2)
    lines = list(_judged(claim, _Results("zhou_gao", files), Settings()))
    assert [(line.setting, line.value, line.verdict) for line in lines] == [
        ("as_run", "3", "holds"),
        ("corrected", "1", "fails"),
    ]
    later = Verdict(*lines[0][:4], "later_data", *lines[0][5:])
    assert final_verdicts([*lines, later]) == {("zhou_gao", "c"): "fails"}
    assert [line.verdict for line in _judged(claim, _Results("zhou_gao", {}), Settings())] == ["untestable"]


@pytest.mark.parametrize("source", works())
def test_every_work_has_claims_that_ran_and_cite_real_findings(source, root):
    lines = verdicts(root / "results", Settings(), [source])
    assert len(final_verdicts(lines)) >= 4
    assert [line.claim for line in lines if "not-run" in line.measure] == []
    assert {key for line in lines for key in line.finding.split(";") if key} <= set(findings(source))
