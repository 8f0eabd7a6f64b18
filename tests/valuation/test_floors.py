from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.lives.mortality import ConstantForce, LifeTable
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.valuation.floors.closed_form import floor_fair_fee, floor_greeks, floor_value
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import NoBreakEvenError

FLAT = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
TABLE = LifeTable(first_age=60, death_probabilities=tuple(0.01 * 1.1 ** np.arange(30)))


def within_error(samples, value):
    found = mean_estimate(samples)
    return abs(found.value - value) < 4 * found.std_error


def test_a_lifelong_rising_floor_has_the_closed_form_of_exponential_mortality():
    force, fee, growth = 0.2, 0.01, 0.02
    xi = (0.05 - growth - fee + 0.02) / 0.2

    def integral(a, b):
        return (1 - b / np.sqrt(b**2 + 2 * a)) / (2 * a)

    found = floor_value(GMDB(term=150, fee=fee, rollup=np.expm1(growth)), FLAT, mortality=ConstantForce(force=force))
    expected = 100 * force * (integral(0.05 + force - growth, xi - 0.2) - integral(fee + force, xi))
    assert found.guarantee == pytest.approx(expected, rel=1e-7)
    assert found.fees == pytest.approx(100 * fee / (fee + force), rel=1e-7)


@pytest.mark.parametrize(("fee", "guarantee"), [(0.01, 100), (0.05, 100), (0.01, 130)])
def test_lookback_agrees_with_exactly_drawn_peaks(fee, guarantee, rng):
    ends = (0.05 - fee - 0.02) * 5 + 0.2 * 5**0.5 * rng.standard_normal(200_000)
    peaks = (ends + np.sqrt(ends**2 - 2 * 0.04 * 5 * np.log(rng.random(ends.size)))) / 2
    payoff = np.exp(-0.25) * (np.maximum(100 * np.exp(peaks), guarantee) - 100 * np.exp(ends))
    assert within_error(payoff, floor_value(GMAB(term=5, fee=fee, guarantee=guarantee, lookback=True), FLAT).guarantee)


def test_rollovers_and_death_cover_agree_with_a_yearly_projection(rng):
    contract = GMAB(
        term=9, rollovers=(2, 6), guarantee=110, rollup=0.02, fee=0.01, other_charges=0.02, death_benefit=True, age=60
    )
    market = HybridMarket(rates=HullWhite(curve=YieldCurve(maturities=(0, 10), yields=(0.02, 0.05))), volatility=0.2)
    paths, alive = market.simulate(times=np.arange(10), paths=100_000, rng=rng), TABLE.survival(60, np.arange(10))
    account, level, claims, income = 100.0, 110.0, 0.0, 0.0
    for year in range(1, 10):
        gross = account * paths.stock[:, year] / paths.stock[:, year - 1]
        account, level, discount = gross * np.exp(-0.03), level * 1.02, paths.discount[:, year]
        income += alive[year - 1] * discount * (gross - account) / 3
        paid = alive[year - 1] - alive[year] * (year not in (2, 6, 9))
        claims += paid * discount * np.maximum(level - account, 0)
        if year in contract.rollovers:
            account = level = np.maximum(account, level)
    found = floor_value(contract, market, mortality=TABLE, steps_per_year=1)
    assert within_error(claims, found.guarantee) and within_error(income, found.fees)


@pytest.mark.parametrize("terms", [{}, {"rollup": 0.03, "rollups_per_year": 1}, {"lookback": True}])
def test_short_steps_approach_the_moment_of_death(terms):
    contract = GMDB(term=12.3, age=61.4, **terms)
    exact = floor_fair_fee(contract, FLAT, mortality=TABLE)
    assert exact.error < 1e-8
    assert floor_fair_fee(contract, FLAT, mortality=TABLE, steps_per_year=1000).value == pytest.approx(
        exact.value, rel=3e-4
    )
    assert floor_value(replace(contract, fee=exact.value), FLAT, mortality=TABLE).value == pytest.approx(100)


def test_greeks_of_a_maturity_benefit_are_those_of_black_scholes():
    greeks = floor_greeks(GMAB(term=10, fee=0.01), FLAT)
    deviation, fund, cash = 0.2 * 10**0.5, 100 * np.exp(-0.1), 100 * np.exp(-0.5)
    d1 = np.log(fund / cash) / deviation + deviation / 2
    stock, bond, density = fund * norm.cdf(-d1), cash * norm.cdf(deviation - d1), fund * norm.pdf(d1)
    expected = {
        "delta": -stock / 100,
        "gamma": density / deviation / 100**2,
        "vega": density * 10**0.5,
        "rho": -10 * bond,
        "rollup": 10 * bond,
        "term": density * deviation / 20 - 0.05 * bond + 0.01 * stock,
    }
    assert vars(greeks) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("rate", "rollup"), [(0.0, 0.0), (0.03, 0.04)])
def test_no_fee_pays_for_a_floor_that_grows_like_cash(rate, rollup):
    with pytest.raises(NoBreakEvenError):
        floor_fair_fee(GMAB(term=30, rollup=rollup), HybridMarket.black_scholes(rate=rate, volatility=0.2))


def test_questions_without_an_answer_say_why():
    with pytest.raises(ValueError, match="death benefit needs mortality"):
        floor_value(GMDB(term=10), FLAT)
    with pytest.raises(ValueError, match="needs the contract's age"):
        floor_value(GMDB(term=10), FLAT, mortality=TABLE)
    with pytest.raises(ValueError, match="rollovers must be below 10, got 12"):
        GMAB(term=10, rollovers=(12,))
    with pytest.raises(ValueError, match="flat, constant rate"):
        floor_value(GMAB(term=10, lookback=True), replace(FLAT, rates=replace(FLAT.rates, volatility=0.01)))
