from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.valuation.monte_carlo import mean_estimate

VASICEK = Vasicek(mean_reversion=0.2, long_run_rate=0.05, volatility=0.015, market_price_of_risk=-0.2)
FELLER = CIR(mean_reversion=0.3, long_run_rate=0.05, volatility=0.08, market_price_of_risk=-0.1)
TOUCHING = CIR(mean_reversion=0.1, long_run_rate=0.03, volatility=0.2)
MODELS = [
    VASICEK,
    replace(VASICEK, mean_reversion=0.0),
    FELLER,
    TOUCHING,
    replace(FELLER, mean_reversion=0.0, market_price_of_risk=0.0),
    replace(FELLER, market_price_of_risk=-0.4),
]


@pytest.mark.parametrize("model", [VASICEK, FELLER])
def test_bonds_and_options_agree_with_quantlib(model):
    ql = pytest.importorskip("QuantLib")
    if model is VASICEK:
        other = ql.Vasicek(0.04, 0.2, 0.05, 0.015, 0.2)  # QuantLib's lambda has the other sign
    else:
        other = ql.CoxIngersollRoss(0.04, 0.3 * 0.05 / 0.2, 0.2, 0.08)
    for maturity in (0.5, 10.0, 45.0):
        assert model.bond_price(maturity, short_rate=0.04) == pytest.approx(other.discountBond(0, maturity, 0.04))
    for kind, code in (("call", ql.Option.Call), ("put", ql.Option.Put)):
        for strike in (0.6, 0.72, 0.8):
            ours = model.bond_option(kind, strike=strike, expiry=5, maturity=10, short_rate=0.04)
            assert ours == pytest.approx(other.discountBondOption(code, strike, 5, 10), abs=1e-9)


@pytest.mark.parametrize("model", [*MODELS, replace(FELLER, volatility=1e-7), replace(VASICEK, mean_reversion=1e-9)])
def test_bond_coefficients_solve_the_riccati_equations(model):
    level, speed = model.drift("Q")
    constant, proportional = (0, model.volatility**2) if isinstance(model, CIR) else (model.volatility**2, 0)

    def slopes(_, y):
        return constant * y[1] ** 2 / 2 - level * y[1], 1 - speed * y[1] - proportional * y[1] ** 2 / 2

    solved = solve_ivp(slopes, (0, 30), [0, 0], rtol=1e-11, atol=1e-13).y[:, -1]
    assert model.bond_coefficients(30) == pytest.approx(solved, rel=1e-8, abs=1e-12)
    assert model.zero_rate(0, short_rate=0.04) == pytest.approx(0.04)


@pytest.mark.parametrize("model", MODELS)
def test_paths_under_q_price_bonds_and_options(model, rng):
    paths = model.simulate(short_rate=0.04, times=np.linspace(0, 3, 25), paths=20_000, rng=rng, measure="Q")
    bond = model.bond_price(4, short_rate=paths.state[:, -1])
    strike = bond.mean()
    for payoff, price in (
        (bond, model.bond_price(7, short_rate=0.04)),
        (np.maximum(bond - strike, 0), model.bond_option("call", strike=strike, expiry=3, maturity=7, short_rate=0.04)),
        (np.maximum(strike - bond, 0), model.bond_option("put", strike=strike, expiry=3, maturity=7, short_rate=0.04)),
    ):
        found = mean_estimate(paths.discount[:, -1] * payoff)
        assert abs(found.value - price) < 4 * found.std_error


@pytest.mark.parametrize("model", [VASICEK, FELLER, TOUCHING])
def test_one_long_step_follows_the_transition_law(model, rng):
    law = model.transition(10, short_rate=0.02)
    assert law.mean() == pytest.approx(model.mean(10, short_rate=0.02))
    assert law.var() == pytest.approx(model.variance(10, short_rate=0.02))
    draws = model.simulate(short_rate=0.02, times=[0, 4, 10], paths=20_000, rng=rng).state[:, -1]
    levels = np.array([0.1, 0.5, 0.9])
    assert np.mean(draws[:, None] <= law.ppf(levels), axis=0) == pytest.approx(levels, abs=4 * 0.5 / 20_000**0.5)


@pytest.mark.parametrize("model", [VASICEK, TOUCHING])
def test_an_option_with_a_known_payoff_is_worth_it(model):
    prices = model.bond_option("call", strike=[0.5, 0.5, 0.0], expiry=[0, 5, 2], maturity=5, short_rate=0.04)
    bond = model.bond_price(5, short_rate=0.04)
    assert prices == pytest.approx([bond - 0.5, bond / 2, bond])


def test_hull_white_form_gives_the_same_option():
    terms = {"strike": 0.7, "expiry": 5, "maturity": 10}
    price = VASICEK.hull_white(short_rate=0.03).bond_option("call", **terms)
    assert price == pytest.approx(VASICEK.bond_option("call", short_rate=0.03, **terms))


def test_cir_refuses_a_negative_rate():
    assert FELLER.satisfies_feller and not TOUCHING.satisfies_feller
    with pytest.raises(ValueError, match=r"short_rate must be at least 0, got -0\.01"):
        FELLER.bond_price(1, short_rate=-0.01)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("measure", ["P", "Q"])
def test_paths_of_the_rate_alone_have_the_exact_moments(model, measure, rng):
    rates = model.short_rates(short_rate=0.04, times=[0, 0.5, 3], paths=20_000, rng=rng, measure=measure)
    assert rates.shape == (20_000, 3)
    assert np.all(rates[:, 0] == 0.04)
    errors = rates[:, -1] - model.mean(3, short_rate=0.04, measure=measure)
    for sample in (errors, errors**2 - model.variance(3, short_rate=0.04, measure=measure)):
        assert abs(sample.mean()) < 4 * mean_estimate(sample).std_error
