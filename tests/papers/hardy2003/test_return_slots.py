"""The Canadian slots of chapters 2 to 5, filled."""

import pytest

from gmxb.data.frozen import us_market_returns, us_wilkie_series
from gmxb.replication.catalogue import jobs
from gmxb.replication.config import settings_from
from gmxb.replication.job import run_job
from gmxb.replication.ledger import ledger_lines


def graded(out, studies, **groups):
    settings = settings_from({"quick": True, "hardy2003": groups})
    chosen = [job for job in jobs("hardy2003") if not job.figures and job.stem in studies]
    for job in chosen:
        run_job(job, out, settings)
    exhibits = {exhibit for job in chosen for exhibit in job.study.exhibits}
    return [line for line in ledger_lines("hardy2003", out, settings) if line.exhibit in exhibits]


def test_tse300_slot_fills_its_numbers(outside_data, tmp_path):
    file = {"path": str(outside_data("tse300_monthly_statcan.csv")), "column": "total_return_index"}
    studies = ("return_history", "return_fits", "calibration", "posterior")
    lines = graded(tmp_path, studies, data={"tse300": file}, mcmc={"sweeps": 1500, "chains": 1})
    assert {line.row for line in lines if line.grade == "missing"} == {"tse300_1924_1999"}
    assert all(line.explained for line in lines)
    likelihoods = [line for line in lines if line.column == "loglik" and "tse300" in line.row]
    # The file is a reconstruction of the index. The US series would be about 30 or more away.
    assert [abs(float(line.computed) - float(line.published)) < 5 for line in likelihoods] == [True] * 10


def test_yearly_slots_reach_their_rows(tmp_path):
    us_wilkie_series()["1953":].to_csv(tmp_path / "cascade.csv")
    years = us_market_returns()["1927":"1999"].resample("YE").sum()
    years.to_csv(tmp_path / "years.csv")
    files = {
        "canada_wilkie": {"path": str(tmp_path / "cascade.csv"), "unit": "decimal"},
        "tse300_annual": {"path": str(tmp_path / "years.csv"), "kind": "log-returns", "unit": "decimal"},
    }
    lines = graded(tmp_path, ("wilkie", "return_history"), data=files, wilkie={"us_years": [1953, 1993]})
    values = {(line.row, line.column): line.computed for line in lines}
    assert float(values["tse300_1924_1999", "mean_pct"]) == pytest.approx(100 * years.mean())
    for name in ("a_q", "sigma_y", "gamma_d"):
        assert float(values["country=canada", name]) == pytest.approx(float(values["country=us", name]), rel=1e-4)
    assert values["country=canada", "c_b"]
