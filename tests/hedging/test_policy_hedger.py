from dataclasses import replace

import numpy as np
import pytest

import gmxb
from gmxb.contracts import GLWB, GMIB, MaturityBenefit, Policy
from gmxb.hedging import Call, LongerPut, LookbackPut, PolicyHedger, PolicyStrategy, Put, Stock, ZeroCouponBond
from gmxb.hedging.losses import loss_estimates
from gmxb.hedging.policy._sub_scenarios import SubScenarios
from gmxb.lives import DynamicLapses, Lapses, LifeTable, OptimalLapses
from gmxb.markets import Heston, HybridMarket, Market
from gmxb.papers.marshall2011.inputs.market import Market as Benchmark

BENCHMARK, FLAT = Benchmark().model(), HybridMarket.black_scholes(rate=0.04, volatility=0.2)
HESTON = Market(rates=BENCHMARK.rates, equity=Heston(v0=0.04, kappa=1.5, theta=0.04, xi=0.5, rho=-0.7))
FLOOR = Policy(riders=(MaturityBenefit(),), term=3, premium=1000)
FREE = PolicyStrategy(transaction_cost=0, bond_cost=0)
OPTIONS = (*(Put(strike=k) for k in (0.77, 0.85, 0.92, 1.0)), *(Call(strike=k) for k in (1.12, 1.25, 1.37, 1.49)))


def agree(losses, **published):
    found = loss_estimates(losses, quantiles=(), ctes=(0.95, 0.99))
    for name, (value, error) in published.items():
        assert found[name].value == pytest.approx(value, abs=3.5 * np.hypot(error, found[name].std_error)), name


def test_marshalls_setting_gives_his_losses():
    """Tables 3.13 and 4.14 as replicated and corrected, with the errors of one of his runs."""
    hedger = PolicyHedger(GMIB(payout_rate=0.065, fee=0.045), BENCHMARK, drift=0.09, rng=1)
    stock, options = hedger.compare([PolicyStrategy(), PolicyStrategy(instruments=OPTIONS)], paths=500, rng=2)
    agree(stock.losses, mean=(-44.7, 5.6), std_dev=(175.5, 5.3), cte_95=(374.8, 26.8))
    agree(options.losses, mean=(-16.6, 3.6), std_dev=(112.3, 3.3), cte_95=(234.3, 11.4))
    instruments = (Put(strike=0.8), ZeroCouponBond(maturity=29))
    static = PolicyStrategy(
        instruments=instruments, rebalances_per_year=None, objective="cte", level=0.99, bond_cost=0.001
    )
    agree(hedger.simulate(static, paths=10_000, rng=2).losses, mean=(-386.2, 20.5), cte_99=(691.7, 19.7))


def test_a_put_replicates_a_floor_under_heston():
    """The premium buys the stock but not the put, so the loss is the put's price, with interest, on every path."""
    market = replace(HESTON, rates=0.0)
    strategy = replace(FREE, instruments=(Put(strike=1.0),), rebalances_per_year=None, objective="cte", level=0.99)
    losses = PolicyHedger(FLOOR, market, drift=0.0, rng=1, fit_paths=4000).simulate(strategy, paths=200, rng=2).losses
    assert losses == pytest.approx(float(market.option_price("put", spot=1000, strike=1000, expiry=3)), abs=0.5)


@pytest.mark.parametrize("per_year", [1, 2])
def test_trading_at_fair_prices_leaves_the_mean_cost(per_year):
    market, policy = replace(HESTON, rates=0.04), replace(FLOOR, fee=0.03, lapses=DynamicLapses.c3_phase_2(0.1))
    strategy = replace(FREE, instruments=(*OPTIONS[3:5], LongerPut()), rebalances_per_year=per_year)
    hedge = PolicyHedger(policy, market, drift=0.04, rng=1, fit_paths=5000).simulate(strategy, paths=1000, rng=2)
    priced = gmxb.value(policy, market, paths=20_000)
    agree(hedge.losses * hedge.discount, mean=(priced.value - 1000, priced.std_error))
    assert hedge.losses.std() < hedge.unhedged.std() / 4


def test_a_wrong_lapse_rate_costs_the_difference_in_value():
    assumed, actual = replace(FLOOR, fee=0.02, lapses=Lapses(rate=0.3)), replace(FLOOR, fee=0.02)
    hedger = PolicyHedger(assumed, FLAT, drift=0.04, rng=1, fit_paths=5000)
    wrong = hedger.simulate(FREE, paths=1000, rng=2, actual=actual)
    agree(wrong.losses * wrong.discount, mean=(gmxb.value(actual, FLAT).value - 1000, 0))
    assert wrong.losses.mean() > hedger.simulate(FREE, paths=1000, rng=2).losses.mean() + 15


def test_a_glwbs_target_matches_finite_differences():
    contract, lives = GLWB(withdrawal_rate=0.07, fee=0.005, withdrawals_per_year=1, age=80), LifeTable.from_pymort(2585)
    hedger = PolicyHedger(contract, FLAT, drift=0.09, mortality=lives, fit_paths=3000, rng=1)
    exact = gmxb.value(contract, FLAT, mortality=lives, method="exact").value - 100
    assert hedger.value.value == pytest.approx(exact, abs=4 * hedger.value.std_error)
    hedge = hedger.simulate(PolicyStrategy(), paths=100, rng=2)
    assert hedge.losses.std() < hedge.unhedged.std() / 2


def test_refusals():
    hedger = PolicyHedger(FLOOR, FLAT, drift=0.09, rng=1, fit_paths=1000)
    with pytest.raises(ValueError, match="static hedge"):
        hedger.simulate(PolicyStrategy(instruments=(LookbackPut(),)), paths=10, rng=1)
    with pytest.raises(ValueError, match="must also last 3 years"):
        hedger.simulate(FREE, paths=10, rng=1, actual=replace(FLOOR, term=4))
    with pytest.raises(ValueError, match="OptimalLapses"):
        PolicyHedger(replace(FLOOR, lapses=OptimalLapses()), FLAT, drift=0.09, rng=1)
    with pytest.raises(ValueError, match="always held"):
        PolicyStrategy(instruments=(Stock(),))
    with pytest.raises(ValueError, match="rebalances_per_year"):
        PolicyStrategy(rebalances_per_year=5)


@pytest.mark.parametrize("objective", ["mean_square", "cte"])
def test_shared_work_changes_no_hedge(objective):
    lapsing, sizes = replace(FLOOR, lapses=Lapses(rate=0.2)), {"drift": 0.08, "rng": 1, "fit_paths": 1000}
    first = PolicyStrategy(instruments=(LongerPut(), OPTIONS[3]), objective=objective)
    strategies = [first, replace(first, instruments=(OPTIONS[4], LongerPut()), transaction_cost=0.02)]
    hedger = PolicyHedger(FLOOR, BENCHMARK, **sizes)
    before = hedger.simulate(first, paths=60, rng=2).losses
    for strategy, shared in zip(strategies, hedger.assuming(lapsing).compare(strategies, paths=60, rng=2), strict=True):
        alone = PolicyHedger(lapsing, BENCHMARK, **sizes).simulate(strategy, paths=60, rng=2)
        assert shared.losses == pytest.approx(alone.losses, abs=1e-4)
    assert np.array_equal(hedger.simulate(first, paths=60, rng=2).losses, before)
    with pytest.raises(ValueError, match="must also last 3 years, not 4"):
        hedger.assuming(replace(FLOOR, term=4))


def test_moments_are_those_of_the_outcomes(rng):
    factors, near, loadings = rng.normal(size=(4, 300)), rng.integers(300, size=(60, 20)), rng.normal(size=(60, 3, 4))
    ahead, outcomes = SubScenarios(factors, near), np.einsum("pof,fps->pos", loadings, factors[:, near])
    assert np.vstack([ahead.outcomes(loadings, some) for some in ahead.blocks()]) == pytest.approx(outcomes)
    assert ahead.moments(loadings) == pytest.approx(outcomes @ outcomes.transpose(0, 2, 1) / 20)
    assert np.array_equal(ahead.frequencies(factors > 0), (factors[:, near] > 0).sum(axis=2).T)


def test_an_outcome_that_cancels_has_no_negative_mean_square(rng):
    for price in rng.random(20):
        ahead = SubScenarios(np.tile([[1], [-price]], 30), np.arange(30)[None])
        assert 0 <= ahead.moments(np.array([[[price, 1]]])).item() < 1e-14
