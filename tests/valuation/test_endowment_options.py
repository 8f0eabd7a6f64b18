from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.gmib import GMIB
from gmxb.lives.annuities import Annuity
from gmxb.lives.stochastic_hazard import BrownianGompertz
from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.valuation.income.endowment_options import endowment_call, income_option
from gmxb.valuation.monte_carlo import mean_estimate

RATES = CIR(mean_reversion=0.2, long_run_rate=0.05, volatility=0.1)
HAZARD = BrownianGompertz(force=0.02, growth=0.1, volatility=0.3, mean_reversion=0.2)
CONTRACT = GMIB(payout_rate=0.13, premium=100, term=5, guarantees=("rollup",), annuity=Annuity.certain(15))


def gompertz(time):
    return np.exp(-0.2 * np.expm1(0.1 * time))


def simulate_hazard(start, years, state, rng):
    """The last state, and survival to each whole year."""
    moves, alive, survival = Vasicek(mean_reversion=0.2, long_run_rate=0, volatility=1), 1.0, [np.ones(state.shape)]
    for step in range(4 * years):
        before, (state, _) = state, moves.step(0.25, short_rate=state, rng=rng)
        level = (np.exp(0.3 * before) + np.exp(0.3 * state)) / 2
        alive = alive * np.exp(-0.02 * np.exp(0.1 * (start + (step + 0.5) / 4)) * level / 4)
        survival.append(alive)
    return state, np.array(survival[::4])


def test_under_gompertz_the_call_is_a_bond_option():
    price = endowment_call(RATES, replace(HAZARD, volatility=0), short_rate=0.04, strike=0.5, expiry=5, maturity=12)
    strike = 0.5 * gompertz(5) / gompertz(12)
    assert price == pytest.approx(
        gompertz(12) * RATES.bond_option("call", strike=strike, expiry=5, maturity=12, short_rate=0.04)
    )


def test_the_income_option_agrees_with_nested_simulation(rng):
    rates = RATES.simulate(short_rate=0.04, times=np.linspace(0, 5, 21), paths=40_000, rng=rng, measure="Q")
    state, survival = simulate_hazard(0, 5, np.zeros(40_000), rng)
    nodes = np.linspace(-6, 6, 13)
    later = simulate_hazard(5, 14, np.repeat(nodes[:, None], 4000, axis=1), rng)[1].mean(axis=2)
    annuity = sum(
        np.interp(state, nodes, later[k]) * RATES.bond_price(k, short_rate=rates.state[:, -1]) for k in range(15)
    )
    gain = 13 * 1.05**5 * annuity - 100 / RATES.bond_price(5, short_rate=0.04)
    found = mean_estimate(rates.discount[:, -1] * survival[-1] * np.maximum(gain, 0))
    option = income_option(CONTRACT, RATES, HAZARD, short_rate=0.04)
    assert option.value == pytest.approx(found.value, rel=0.02)  # the inner samples add about 0.5% of noise
    assert option.intrinsic < option.value < option.strip


def test_the_strip_is_exact_when_the_hazard_is_known():
    option = income_option(CONTRACT, RATES, replace(HAZARD, volatility=0), short_rate=0.04)
    assert option.strip == pytest.approx(option.value) and option.value > 1


def test_an_income_that_is_surely_taken_or_left_has_no_time_value():
    rich, poor = (income_option(replace(CONTRACT, payout_rate=g), RATES, HAZARD, short_rate=0.04) for g in (2, 0))
    assert rich.value == pytest.approx(rich.intrinsic) and poor.value == 0
