"""Second routes to the findings on chapters 12 and 13, and the UK slots."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

from gmxb.hedging.dynamic.gao_capital import YieldScenarios, gao_hedged_losses, lognormal_gao_hedge
from gmxb.lives.mortality import LifeTable
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.numerics.measures import cte
from gmxb.papers.hardy2003.inputs.eia import IndexedAnnuity
from gmxb.papers.hardy2003.inputs.gao import AnnuityOption
from gmxb.papers.hardy2003.parts.eia_as_run import rising_years_option
from gmxb.replication.catalogue import jobs
from gmxb.replication.config import settings_from
from gmxb.replication.job import run_job
from gmxb.replication.ledger import ledger_lines
from gmxb.replication.tables import published
from gmxb.valuation.indexed.eia import eia_lattice_value, eia_value
from gmxb.valuation.monte_carlo import mean_estimate

GAO, EIA, PRINTED = AnnuityOption(), IndexedAnnuity(), published("hardy2003")
GUARANTEE, DISCOUNT, BUDGET = 95 * 1.03**7, np.exp(-0.42), 100 - 95 * np.exp(-0.14)
SCORES = ndtri((np.arange(400_000) + 0.5) / 400_000)


def growth(volatility, years=1):
    """Equally likely values of the index's growth, for the midpoint rule."""
    return np.exp((0.04 - volatility**2 / 2) * years + volatility * np.sqrt(years) * SCORES)


def test_table_12_2_from_first_principles():
    alive = np.cumprod(1 - LifeTable.from_pymort(835).death_probability(np.arange(65, 121)))
    for (row, column), printed in PRINTED["table_12_2"].items():
        value = price = alive @ (1 + float(row[6:])) ** -np.arange(1, 57)
        if column != "annuity":
            deviation = float(column[6:11]) * np.sqrt(15)
            d1 = np.log(price / 9) / deviation + deviation / 2
            value = 100 * GAO.survival * (price / 9 * ndtr(d1) - column.endswith("hedge") * ndtr(d1 - deviation))
        assert value == pytest.approx(float(printed), abs=0.01)


def test_table_12_3_needs_the_bond_factor(rng):
    option = GAO.gao()
    paths = YieldScenarios.simulate(GAO.yield_model(), GAO.fund_model(), start_yield=0.08, term=15, paths=1000, rng=rng)
    times, fund, prices = np.arange(181) / 12, paths.fund, option.annuity.value_at_yield(paths.yields)
    hedges = [
        lognormal_gao_hedge(option, prices[:, k], volatility=0.025, time=time, growth=fund[:, k])
        for k, time in enumerate(times)
    ]
    value, annuities = np.transpose(hedges, (1, 2, 0))
    bonds = (1 + paths.yields) ** (times - 15)
    in_fund, in_price, in_bond = (series[:, 1:] / series[:, :-1] for series in (fund, prices, bonds))

    def losses(annuity_growth):
        carried = value[:, :-1] * in_fund
        errors = value[:, 1:] - carried - annuities[:, :-1] * (annuity_growth - in_bond)
        return value[:, 0] + np.sum((errors + 0.002 * np.abs(value[:, 1:] - carried)) / fund[:, 1:], axis=1)

    ours = gao_hedged_losses(option, paths, rate=0.06, volatility=0.025, transaction_cost=0.002).in_fund
    assert ours == pytest.approx(losses(in_price * in_bond), abs=1e-3)
    assert cte(ours, 0.9).value == pytest.approx(13.51, abs=4 * cte(ours, 0.9).std_error)
    assert cte(losses(in_price), 0.9).value > 3 * 13.51


@pytest.mark.parametrize(("volatility", "stated", "as_run"), [(0.2, 0.6566, 0.425), (0.3, 0.4625, 0.267)])
def test_high_water_mark_by_simulating_both_payoffs(volatility, stated, as_run, rng):
    years = np.exp(rng.normal(0.04 - volatility**2 / 2, volatility, (200_000, 7)))
    highest, rising = np.maximum(years.cumprod(axis=1).max(axis=1), 1), np.maximum(years, 1).prod(axis=1)
    for share, level in ((stated, highest), (as_run, rising)):
        cost = mean_estimate(DISCOUNT * np.maximum(100 * (1 + share * (level - 1)) - GUARANTEE, 0))
        assert cost.value == pytest.approx(BUDGET, abs=4 * cost.std_error)
    ours = rising_years_option(EIA.eia("hwm", participation=as_run), EIA.market(volatility))
    assert ours == pytest.approx(BUDGET, abs=0.05)


def test_misprinted_cells_by_quadrature():
    for share, volatility, value in ((0.3, 0.25, 94.85), (0.4, 0.25, 102.51), (0.4, 0.3, 108.23)):
        factor = np.mean(1 + np.maximum(share * (growth(volatility) - 1), 0.03))
        assert 100 * DISCOUNT * factor**7 == pytest.approx(value, abs=0.01)
    cost = DISCOUNT * np.mean(np.maximum(100 * (1 + 0.7053 * (growth(0.25, 7) - 1)) - GUARANTEE, 0))
    assert cost == pytest.approx(BUDGET, abs=0.005)


def test_capped_ratchet_by_quadrature():
    rises = growth(0.25) - 1
    for share, value in ((1.714, 100.0), (1.8, 100.13)):
        assert 100 * DISCOUNT * np.mean(1 + np.clip(share * rises, 0.03, 0.1)) ** 7 == pytest.approx(value, abs=0.01)
    credits = np.clip(0.6 * rises, 0, 0.1)
    assert credits.mean() == pytest.approx(0.0391, abs=1e-4)
    assert credits[(credits > 0) & (credits < 0.1)].mean() == pytest.approx(0.0473, abs=1e-4)
    contract, market = EIA.eia("car", cap=0.1), EIA.market(0.25)
    assert eia_lattice_value(contract, market) > eia_value(contract, market).value + 0.05


def test_uk_slots_recover_the_models_that_made_their_files(tmp_path, rng):
    dates = pd.date_range("1800-01-31", "2001-12-31", freq="ME", name="date")
    paths = YieldScenarios.simulate(
        GAO.yield_model(), RSLN.from_parameters(GAO.returns), start_yield=0.08, term=202, paths=1, rng=rng
    )
    series = {"uk_consols": 100 * paths.yields, "uk_short_yields": 90 * paths.yields, "ftse": 100 * paths.fund}
    slots = {"first_year": 1800}
    for name, values in series.items():
        header = "close" if name == "ftse" else "yield_pct"
        pd.Series(values[0, 1:], dates, name=header).to_csv(tmp_path / f"{name}.csv")
        slots[name] = str(tmp_path / f"{name}.csv")
    settings = settings_from({"quick": True, "hardy2003": {"gao_data": slots}})
    (job,) = (job for job in jobs("hardy2003") if job.stem == "gao_history")
    run_job(job, tmp_path, settings)
    lines = [line for line in ledger_lines("hardy2003", tmp_path, settings) if line.exhibit == "text_12_2"]
    assert all(line.explained and line.grade != "missing" for line in lines)
    fits = pd.read_csv(tmp_path / "results/hardy2003/data/ours_gao_fits.csv")
    assert (abs(fits["estimate"] - fits["printed"]) < 4 * fits["std_error"]).all()


@pytest.mark.filterwarnings("error")
def test_a_yearly_yield_is_not_mistaken_for_a_monthly_return():
    assert GAO.yield_model().mu == pytest.approx([0.066, 0.109])
