from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.gao import GAO
from gmxb.lives.annuities import Annuity
from gmxb.lives.mortality import ConstantForce
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.numerics.measures import cte, quantile
from gmxb.valuation.income.gao import (
    GAOCost,
    annuity_price,
    critical_rate,
    gao_fair_fee,
    gao_hull_white_value,
    gao_value,
)
from gmxb.valuation.monte_carlo import mean_estimate

ANNUITY = Annuity.life(ConstantForce(force=0.05), age=65, last_age=90)
OPTION = GAO(annuity=ANNUITY, term=8, payout_rate=0.1, survival=0.9, fee=0.01)
VASICEK = Vasicek(mean_reversion=0.1, long_run_rate=0.05, volatility=0.015, market_price_of_risk=-0.1)
FELLER = CIR(mean_reversion=0.2, long_run_rate=0.05, volatility=0.07, market_price_of_risk=-0.05)
TOUCHING = CIR(mean_reversion=0.1, long_run_rate=0.05, volatility=0.15)
MODELS = [VASICEK, replace(VASICEK, mean_reversion=0.0), FELLER, TOUCHING, replace(TOUCHING, mean_reversion=0.0)]


def within_errors(estimate, value):
    return estimate.value == pytest.approx(value, abs=4 * estimate.std_error)


@pytest.mark.parametrize("model", MODELS)
def test_both_prices_agree_with_simulation(model, rng):
    paths = model.simulate(short_rate=0.04, times=np.linspace(0, 8, 33), paths=20_000, rng=rng, measure="Q")
    costs = OPTION.payoff(annuity_price(ANNUITY, model, short_rate=paths.state[:, -1]))
    assert within_errors(mean_estimate(costs), gao_value(OPTION, model, short_rate=0.04))
    forward = mean_estimate(costs * paths.discount[:, -1] / model.bond_price(8, short_rate=0.04))
    assert within_errors(forward, gao_value(OPTION, model, short_rate=0.04, independence="forward"))


@pytest.mark.parametrize("model", [VASICEK, FELLER])
def test_the_law_of_the_cost_and_its_sampling_errors(model, rng):
    law = GAOCost(contract=OPTION, model=model, short_rate=0.04)
    rates = model.short_rates(short_rate=0.04, times=[0, 8], paths=100_000, rng=rng)[:, -1]
    costs = OPTION.payoff(annuity_price(ANNUITY, model, short_rate=rates))
    assert within_errors(mean_estimate(costs > 0), law.probability)
    assert law.quantile(0.05) == 0
    for level in (0.0, 0.05, 0.9, 0.99):
        assert within_errors(cte(costs, level), law.cte(level))
        assert law.cte_error(level, paths=costs.size) == pytest.approx(cte(costs, level).std_error, rel=0.1)
    assert within_errors(quantile(costs, 0.9), law.quantile(0.9))
    assert law.quantile_error(0.9, paths=costs.size) == pytest.approx(quantile(costs, 0.9).std_error, rel=0.2)


@pytest.mark.parametrize("independence", ["spot", "forward"])
@pytest.mark.parametrize("model", [*MODELS[:2], replace(VASICEK, volatility=0.0)])
def test_hull_white_on_vasiceks_curve_gives_vasiceks_price(model, independence):
    market = HybridMarket(rates=model.hull_white(short_rate=0.03), volatility=0.2)
    expected = gao_value(OPTION, model, short_rate=0.03, independence=independence)
    assert expected > 0.5
    assert gao_hull_white_value(OPTION, market, independence=independence) == pytest.approx(expected, rel=1e-9)


def test_correlation_agrees_with_simulating_the_whole_market(rng):
    market = HybridMarket(rates=VASICEK.hull_white(short_rate=0.04), volatility=0.2, correlation=-0.6)
    paths = market.simulate(times=[0, 8], paths=50_000, rng=rng)
    prices = ANNUITY.value(lambda time: market.rates.bond_price(8 + time, time=8, state=paths.state[:, -1]))
    price = mean_estimate(paths.discount[:, -1] * OPTION.payoff(prices, growth=paths.stock[:, -1]))
    assert within_errors(price, gao_hull_white_value(OPTION, market))
    assert not within_errors(price, gao_hull_white_value(OPTION, replace(market, correlation=0.0)))


def test_an_option_that_cir_never_reaches_is_worthless():
    option = replace(OPTION, payout_rate=0.05)
    assert critical_rate(option, FELLER) < 0
    assert [gao_value(option, FELLER, short_rate=0.04, independence=each) for each in ("spot", "forward")] == [0, 0]


def test_the_fair_fee_leaves_account_and_option_worth_the_premium():
    option = replace(OPTION, survival=1.0)
    fee = gao_fair_fee(option, value=gao_value(option, VASICEK, short_rate=0.04))
    whole = 100 * np.exp(-8 * fee) + gao_value(replace(option, fee=fee), VASICEK, short_rate=0.04)
    assert whole == pytest.approx(100, abs=1e-5)
    assert gao_fair_fee(OPTION, value=10) > gao_fair_fee(option, value=10)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="payout_rate must be below 1, got 9"):
        replace(OPTION, payout_rate=9)
    with pytest.raises(ValueError, match="pays nothing after"):
        replace(OPTION, annuity=Annuity.certain(1))
    with pytest.raises(ValueError, match="short_rate must be at least 0"):
        GAOCost(contract=OPTION, model=FELLER, short_rate=-0.01)
    with pytest.raises(ValueError, match="level must be below 1"):
        GAOCost(contract=OPTION, model=VASICEK, short_rate=0.04).cte(95)
