import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.cover import Reset
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.lives.decrements import Decrements, MonthlyMortality
from gmxb.lives.mortality import ConstantForce, LifeTable
from gmxb.markets.black import black_delta, black_price
from gmxb.markets.equity.autoregressive import Lognormal
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.cash_flows import project, project_many
from gmxb.valuation.floors.binomial import BinomialTree
from gmxb.valuation.floors.closed_form import floor_greeks, floor_value, margin_offset
from gmxb.valuation.monte_carlo import mean_estimate

RATE, VOLATILITY = 0.05, 0.2
MARKET = HybridMarket.black_scholes(rate=RATE, volatility=VOLATILITY)
UNDER_Q = Lognormal.from_annual(mean_log_return=RATE - VOLATILITY**2 / 2, volatility=VOLATILITY)
TABLE = LifeTable(first_age=60, death_probabilities=tuple(0.02 * 1.1 ** np.arange(25)))
BASIS = {"rate": RATE, "mortality": TABLE}
HEDGE = DeltaHedge(volatility=VOLATILITY)
HOLDER = {"age": 60, "lapse_force": 0.06, "fee": 0.01, "other_charges": 0.02}
ROLLING = GMAB(term=9, rollovers=(1.5, 4, 6), death_benefit=True, guarantee=90, **HOLDER)
STEPPED = GMDB(term=8, rollup=0.05, rollups_per_year=1, credit_after_claims=True, **HOLDER)
CONTRACTS = [
    GMAB(term=5, **HOLDER),
    ROLLING,
    replace(ROLLING, rollup=0.03, rollups_per_year=2).in_force(0.25, fund=80, guarantee=100),
    STEPPED,
    STEPPED.in_force(2.25, fund=130, guarantee=110),
]


def closed_form(contract):
    return floor_value(contract, MARKET, mortality=TABLE, steps_per_year=12)


def assert_mean(samples, expected):
    estimate = mean_estimate(samples)
    assert abs(estimate.value - expected) < 4 * estimate.std_error


@pytest.mark.parametrize("contract", CONTRACTS)
def test_means_under_q_are_the_prices_hedged_or_not(contract, rng):
    plain, hedged = project_many([contract] * 2, UNDER_Q, **BASIS, hedge=[None, HEDGE], paths=20_000, rng=rng)
    exact = closed_form(contract)
    assert_mean(plain.claims, exact.guarantee)
    assert_mean(plain.income, exact.fees)
    assert hedged.initial_hedge == pytest.approx(exact.guarantee, rel=1e-5)
    assert_mean(hedged.hedging_error, 0)
    assert hedged.hedging_error.std() < 0.3 * plain.claims.std()


@pytest.mark.parametrize("contract", CONTRACTS)
def test_the_hedge_is_the_closed_form_at_later_dates(contract, rng):
    flows = project(contract, UNDER_Q, **BASIS, hedge=HEDGE, paths=2, rng=rng, monthly=True).monthly
    for month in (0, 9, 12, 18, 50):
        state = {"fund": flows.fund_after[1, month], "guarantee": flows.guarantee_after[1, month]}
        later, share = contract.in_force(month / 12, **state), flows.in_force[month]
        delta = floor_greeks(later, MARKET, mortality=TABLE, steps_per_year=12).delta
        assert flows.stock[1, month] == pytest.approx(share * delta * later.premium, abs=1e-3)
        value = flows.stock[1, month] + flows.bond[1, month]
        assert value == pytest.approx(share * closed_form(later).guarantee, abs=1e-3)


@pytest.mark.parametrize("rule", [{}, {"months_between": 5}, {"months_between": None, "move": 0.1}])
def test_hedged_cost_is_the_claims_less_the_gains_on_stock_path_by_path(rule, rng):
    returns = UNDER_Q.log_returns(steps=108, paths=50, rng=rng)
    hedge = replace(HEDGE, transaction_cost=0.002, **rule)
    result = project(ROLLING, returns, **BASIS, hedge=hedge, monthly=True)
    stock, discount = result.monthly.stock, np.exp(-RATE * np.arange(109) / 12)
    gains = (stock[:, :-1] * (np.exp(returns) * discount[1:] - discount[:-1])).sum(axis=1)
    np.testing.assert_allclose(result.initial_hedge + result.hedging_error, result.claims - gains, atol=1e-9)
    traded = abs(stock - np.pad(stock[:, :-1] * np.exp(returns), ((0, 0), (1, 0))))
    np.testing.assert_allclose(result.transaction_costs, 0.002 * traded @ discount, atol=1e-10)
    np.testing.assert_allclose(result.monthly.net_outgo @ discount, result.npv, atol=1e-9)


def test_trades_fall_on_the_dates_that_the_rule_names():
    def dates(**rule):
        hedge = replace(HEDGE, transaction_cost=0.01, **rule)
        flows = project(GMAB(term=1, guarantee=150), np.full(12, 0.02), rate=RATE, hedge=hedge, monthly=True).monthly
        return np.flatnonzero(flows.transaction_costs[0]).tolist()

    assert dates(months_between=5) == [0, 5, 10, 12]
    assert dates(months_between=None, move=0.07) == [0, 4, 8, 12]
    assert dates(months_between=None) == [0, 12]


def test_a_reset_lifts_the_guarantee_and_moves_the_rollovers():
    returns = np.zeros(60)
    returns[[2, 3, 20, 55]] = np.log([1.2, 1.2, 0.5, 0.5])

    def payments(**rule):
        contract = GMAB(term=5, rollovers=(2, 4), reset=Reset(threshold=1.1, term=2, **rule))
        paid = project(contract, returns, rate=0, monthly=True).monthly.survival_benefits[0]
        return {int(month): round(paid[month], 6) for month in np.flatnonzero(paid > 1e-9)}

    assert payments() == {28: 72, 60: 72}
    assert payments(covers_last_part=False) == {28: 72}
    # The second rise waits for the next policy year.
    assert payments(most_per_year=1) == {37: 72, 60: 72}
    assert payments(dates_per_year=2) == {30: 72, 60: 72}
    assert payments(delayed=True) == {28: 72, 60: 72}


def test_no_reset_is_made_with_less_than_its_term_left():
    returns = np.zeros(36)
    returns[[12, 30]] = np.log([2, 0.25])
    assert project(GMAB(term=3, reset=Reset(threshold=1.1, term=2)), returns, rate=0).npv[0] == pytest.approx(50)


def test_parameters_by_path_and_other_frequencies(rng):
    falls = -np.linspace(0.001, 0.01, 9000)
    own = project(GMAB(term=10), Lognormal(mu=falls, sigma=0), rate=0, paths=9000, rng=rng)
    np.testing.assert_allclose(own.npv, -100 * np.expm1(120 * falls))
    for frequency in (1, 52):
        model = Lognormal(mu=-0.1 / frequency, sigma=0, periods_per_year=frequency)
        fund = project(GMAB(term=2.5), model, rate=0, paths=2, rng=rng, monthly=True).monthly.fund
        np.testing.assert_allclose(fund[1], 100 * np.exp(-0.1 * np.arange(31) / 12))


def test_memory_does_not_grow_with_the_months_of_all_paths(rng):
    project(ROLLING, UNDER_Q, **BASIS, paths=2, rng=rng)
    tracemalloc.start()
    project(ROLLING, UNDER_Q, **BASIS, paths=100_000, rng=rng)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 * 108 * 8 / 3


def test_the_margin_offset_balances_the_guarantee():
    def charged(offset):
        return ROLLING.with_monthly_charges(management_charge=0.12, margin_offset=offset)

    value = closed_form(charged(margin_offset(charged(0), MARKET, mortality=TABLE)))
    assert value.fees == pytest.approx(value.guarantee)
    free = GMAB(term=1)
    assert margin_offset(free, MARKET) == pytest.approx(floor_value(free, MARKET).guarantee / 100)


def test_lapses_in_continuous_time_are_the_limit_of_short_steps():
    limit, fine = (floor_value(CONTRACTS[2], MARKET, mortality=TABLE, steps_per_year=n) for n in (None, 1000))
    assert (limit.guarantee, limit.fees) == pytest.approx((fine.guarantee, fine.fees), rel=3e-4)


def test_competing_exits_under_constant_forces():
    exits = Decrements(mortality=ConstantForce(force=0.02), lapse_force=0.06).by_step(0, 10, 12)
    assert (exits.deaths.sum(), exits.lapses.sum()) == pytest.approx(-np.expm1(-0.8) * np.array([0.25, 0.75]))


@pytest.mark.parametrize("kind", ["call", "put"])
def test_the_binomial_tree_tends_to_black_scholes(kind):
    tree = BinomialTree.from_volatility(spot=100, volatility=0.2, rate=0.05, term=2, steps=1000, dividend_yield=0.03)
    option = {"forward": 100 * math.exp(-0.06), "strike": 95 * math.exp(-0.1), "deviation": 0.2 * math.sqrt(2)}
    replication = tree.replicate(kind, strike=95)
    assert replication.price == pytest.approx(black_price(kind, **option), abs=0.005)
    assert replication.delta == pytest.approx(math.exp(-0.06) * black_delta(kind, **option), abs=5e-4)


FLAT = np.zeros(400)
RESETTING = replace(ROLLING, reset=Reset(threshold=1.1, term=2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: project(replace(ROLLING, age=50), FLAT, **BASIS), "age 50 is outside"),
        (lambda: project(replace(ROLLING, term=30), FLAT, **BASIS), "age 90 is outside"),
        (lambda: MonthlyMortality(first_age=50, forces=(0.01,) * 12).survival(50, 2), "age 52 is outside"),
        (lambda: project(GMAB(term=1.01), FLAT, rate=0), "whole number of months"),
        (lambda: project(GMDB(term=1), FLAT, rate=0), "needs mortality"),
        (lambda: project(GMAB(term=1, lookback=True), FLAT, rate=0), "lookback"),
        (lambda: project(ROLLING, FLAT[:5], **BASIS), "at least 108 months"),
        (lambda: project(ROLLING, FLAT + np.nan, **BASIS), "finite"),
        (lambda: project(ROLLING, FLAT + 100, **BASIS), "overflowed"),
        (lambda: project(ROLLING, UNDER_Q, **BASIS), "needs `paths` and `rng`"),
        (lambda: project(ROLLING, replace(UNDER_Q, periods_per_year=1), **BASIS, hedge=HEDGE), "monthly returns"),
        (lambda: closed_form(RESETTING), "no closed form"),
        (lambda: DeltaHedge(volatility=0.2, move=0.05), "ignores `move`"),
        (lambda: ROLLING.in_force(9, fund=1, guarantee=1), "years must be below 9"),
        (lambda: ROLLING.with_monthly_charges(management_charge=0.01, margin_offset=0.02), "at most 0.01"),
        (lambda: BinomialTree(spot=100, up=1.02, down=0.9, rate=0.05, steps=1), "arbitrage"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_replicating_cost_is_the_risk_neutral_mean():
    tree = BinomialTree(spot=100, up=1.2, down=0.9, rate=0.05, steps=1)
    price = tree.replicate("put", strike=100).value[0][0]
    assert price == pytest.approx((1 - tree.up_probability) * 10 * np.exp(-0.05))
