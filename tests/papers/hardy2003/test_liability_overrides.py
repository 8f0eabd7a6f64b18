"""Chapters 6 to 11 with other inputs than the book's."""

from gmxb.data.frozen import us_market_returns
from gmxb.replication.catalogue import jobs
from gmxb.replication.config import settings_from
from gmxb.replication.job import run_job
from gmxb.replication.ledger import ledger_lines

SMALL = dict.fromkeys(("paths", "capital_paths", "hedged_capital_paths", "emerging_paths"), 200)


def graded(out, studies, **groups):
    settings = settings_from({"quick": True, "hardy2003": {"liability_samples": SMALL, **groups}})
    by_stem = {job.stem: job for job in jobs("hardy2003") if not job.figures}
    for stem in studies:
        run_job(by_stem[stem], out, settings)
    return {(line.exhibit, line.row, line.column): line for line in ledger_lines("hardy2003", out, settings)}


def test_another_holder_and_contract_reach_the_exhibits(tmp_path):
    studies = ("liability_formulas", "liability_capital", "liability_emerging_cost")
    lines = graded(tmp_path, studies, liabilities={"age": 60, "lapse_force": 0, "rollover_term": 5, "margin_offset": 0})
    assert 0.8 < float(lines["table_8_1", "p_in_force", "term=10"].computed) < 0.9
    assert float(lines["table_10_1", "term=5", "fund_to_guarantee=1.0"].computed) > 25
    # With no income, the capital earns less than the bonds that it is held in.
    assert float(lines["text_10_emerging_cost", "strategy=actuarial", "approx_break_even_rate_pct"].computed) < 6


def test_a_series_in_the_tse_slot_replaces_the_stand_in(tmp_path):
    us_market_returns()["1956":"2001"].to_csv(tmp_path / "series.csv")
    file = {"path": str(tmp_path / "series.csv"), "kind": "log-returns", "unit": "decimal"}
    chain = {"sweeps": 700, "chains": 1}
    lines = graded(tmp_path, ("posterior", "liability_uncertainty"), data={"tse300": file}, mcmc=chain)
    fits = [line for line in lines.values() if line.exhibit == "table_11_3"]
    assert len(fits) == 30
    assert all(line.computed and line.explained for line in fits)
    assert "True" not in (tmp_path / "results/hardy2003/data/uncertainty_by_level.csv").read_text()
