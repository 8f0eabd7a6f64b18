"""The committed tables on later data, each against a second method."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import gmxb
from gmxb.data import treasury_curves, us_market_returns
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.ho2005.inputs import contract as ho_contract
from gmxb.papers.ho2005.inputs import market as ho_market
from gmxb.papers.jimenez2009.inputs.surrender import Surrender
from gmxb.papers.later_curves import year_end_curves
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.zhou_gao.inputs import contract as zhou_contract
from gmxb.papers.zhou_gao.inputs import market as zhou_market
from gmxb.valuation.income.lattice_gmib import LatticeGMIB


@pytest.fixture
def table(root):
    return lambda work, name: pd.read_csv(root / "results" / work / "data" / f"ours_later_{name}.csv")


def curve_of(year):
    return year_end_curves((year,))[year]


def test_a_year_end_curve_prices_that_days_par_bond():
    coupon, discounts = treasury_curves().loc["2012-12-31", 10], curve_of(2012).discount(np.arange(1, 21) / 2)
    assert coupon / 2 * discounts.sum() + discounts[-1] == pytest.approx(1)


def test_the_predictive_likelihood_uses_only_the_parameters_of_1999(table):
    fitted, later = us_market_returns()["1956-02":"1999"], us_market_returns()["2000":]
    ours = table("hardy2003", "ranking").set_index("model")["predictive_log_likelihood_2000_2018"]
    assert ours["lognormal"] == pytest.approx(norm.logpdf(later, fitted.mean(), fitted.std(ddof=0)).sum(), abs=1e-3)


def test_a_realised_loss_follows_from_the_months_after_the_sale(table):
    growth, months = np.exp(us_market_returns()["1999-03":"2009-02"].cumsum().to_numpy()), np.arange(121)
    fund, discount = 100 * np.r_[1, growth] * (1 - 0.03 / 12) ** months, np.exp(-0.06 * months / 12)
    alive, staying = Basis.printed().mortality.survival(50, months / 12), np.exp(-0.08 * months / 12)
    shortfall = np.maximum(100 - fund, 0) * discount
    claims = alive[-1] * staying[-1] * shortfall[-1] - np.sum(np.diff(alive) * staying[:-1] * shortfall[1:])
    income = np.sum((0.005 / 12 * fund * discount * alive * staying)[:-1])
    ours = table("hardy2003", "guarantees").set_index("sold").loc["1999-02"]
    assert (ours["matured"], ours["fund_at_maturity_per_100"]) == ("2009-02", pytest.approx(fund[-1], abs=1e-3))
    assert ours["unhedged_loss_per_100"] == pytest.approx(claims - income, abs=0.02)


def test_marshalls_later_fee_is_fair_on_other_paths(table):
    ours = table("marshall2011", "fees").query("year_end == 2009 and payout_rate_pct == 6.5 and holder == 'stays'")
    contract = Contract().gmib(fee=ours["fair_fee_pct"].item() / 100)
    found = gmxb.value(contract, Market().model(curve=curve_of(2009)), paths=2**15)
    assert found.value == pytest.approx(1000, abs=4 * found.std_error)


def test_hos_later_value_agrees_with_simulation(table, rng):
    curve, terms = curve_of(2012), ho_contract.Contract()
    gmib = LatticeGMIB(terms.gmib(curve), ho_market.Market().model(terms.horizon, curve=curve))
    simulated = gmib.simulated_value(paths=4000, rng=rng)
    ours = table("ho2005", "values").set_index("year_end")["value_at_the_money_per_100"]
    assert ours[2012] == pytest.approx(simulated.value, abs=4 * simulated.std_error)


def test_jimenezs_later_fee_is_fair_in_simulation(table):
    ours = table("jimenez2009", "fees").query("curve == '2012' and holder == 'never surrenders'")
    inputs = Surrender(curve=curve_of(2012))
    contract = gmxb.GMWB(withdrawal_rate=0.07, age=60, fee=ours["fair_fee_bp"].item() / 1e4)
    found = gmxb.value(contract, inputs.market(0.5), mortality=inputs.table(), method="simulation", paths=20_000)
    assert found.value == pytest.approx(100, abs=0.3)


def test_zhou_and_gaos_percentile_and_cost_follow_from_their_formulas(table):
    model, quotes = zhou_market.Market().vasicek(), 4 * np.log1p(treasury_curves()[0.25] / 4)
    decay = np.exp(-10 * model.mean_reversion)
    mean = model.long_run_rate + decay * (quotes["2006-12-31"] - model.long_run_rate)
    spread = model.volatility * np.sqrt((1 - decay**2) / (2 * model.mean_reversion))
    ours = table("zhou_gao", "rates").query("model == 'vasicek' and year_end == 2016")
    expected = 100 * norm.cdf(quotes["2016-12-31"], mean, spread)
    assert ours["percentile_in_forecast_from_2006"].item() == pytest.approx(expected, rel=1e-4)

    terms, years = zhou_contract.Contract(), np.arange(1, 46)
    annuity = terms.tables()["RP2000"].survival(65, years) @ curve_of(2016).discount(years)
    costs = table("zhou_gao", "costs").query("term_years == 10")["cost_on_market_curve_per_100"]
    assert list(costs) == pytest.approx([100 * terms.gao(10).survival * (annuity / 9 - 1)] * 2, rel=1e-4)
