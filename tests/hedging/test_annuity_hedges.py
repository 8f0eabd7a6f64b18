from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from gmxb.contracts.eia import EIA
from gmxb.contracts.gao import GAO
from gmxb.hedging.dynamic.eia import eia_hedge_costs
from gmxb.hedging.dynamic.gao import gao_hedge, simulate_gao_hedge
from gmxb.hedging.dynamic.gao_capital import YieldScenarios, gao_actuarial_losses, gao_hedged_losses
from gmxb.lives.annuities import Annuity
from gmxb.markets.black import black_delta, black_price
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.numerics.normal_cdf import normal_cdf
from gmxb.valuation.income.gao import gao_value
from gmxb.valuation.indexed.eia import eia_option_value
from gmxb.valuation.monte_carlo import mean_estimate

OPTION = GAO(annuity=Annuity.certain(14), term=4, payout_rate=0.098, survival=0.9, fee=0.01)
MODEL = Vasicek(mean_reversion=0.05, long_run_rate=0.04, volatility=0.013, market_price_of_risk=-0.2)


def test_the_hedge_has_the_price_and_its_sensitivity_to_the_rate():
    def price(rate):
        return gao_value(OPTION, MODEL, short_rate=rate, independence="forward")

    hedge = gao_hedge(OPTION, MODEL, short_rate=0.05)
    assert hedge.fund == pytest.approx(price(0.05))
    durations = MODEL.bond_coefficients(4 + np.array(OPTION.annuity.times))[1]
    slope = -hedge.payment_bonds @ durations - hedge.vesting_bond * MODEL.bond_coefficients(4)[1]
    assert slope == pytest.approx((price(0.05001) - price(0.04999)) / 2e-5, rel=1e-6)


@pytest.mark.parametrize(("model", "steps"), [(MODEL, 48), (MODEL, 2), (replace(MODEL, mean_reversion=0.0), 16)])
def test_the_tabulated_hedge_equals_trading_every_security(model, steps, rng):
    paths, step, starts = 2000, 4 / steps, rng.uniform(0.02, 0.1, 2000)
    ours = simulate_gao_hedge(
        OPTION,
        model,
        short_rate=starts,
        drift=0.1,
        volatility=0.2,
        steps=steps,
        paths=paths,
        rng=np.random.default_rng(1),
    )
    draws, rates, fund, wealth = np.random.default_rng(1), starts, np.ones(paths), ours.price
    for k in range(steps):
        shocks, left = draws.standard_normal((2, paths)), (steps - k - 1) * step + np.array(OPTION.annuity.times)
        hedge = gao_hedge(OPTION, model, short_rate=rates, time=k * step, growth=fund)
        after = model.mean(step, short_rate=rates) + np.sqrt(model.variance(step, short_rate=rates)) * shocks[0]
        bonds = model.bond_price(left, short_rate=after[:, None]) / model.bond_price(
            left + step, short_rate=rates[:, None]
        )
        stock = np.exp(0.08 * step + 0.2 * np.sqrt(step) * shocks[1])
        # The annuity is in advance, so its first bond is the one due at vesting.
        balance = wealth - hedge.fund - hedge.payment_bonds.sum(axis=1)
        wealth = hedge.fund * stock + np.sum(hedge.payment_bonds * bonds, axis=1) + balance * bonds[:, 0]
        rates, fund = after, fund * stock
    assert ours.proceeds == pytest.approx(wealth, abs=3e-4)


def test_frequent_hedging_narrows_the_surplus_but_leaves_its_mean(rng):
    rarely, often = (
        simulate_gao_hedge(OPTION, MODEL, short_rate=0.05, drift=0.1, volatility=0.2, steps=steps, paths=2000, rng=rng)
        for steps in (16, 400)
    )
    assert often.surplus.std() < rarely.surplus.std() / 3
    assert often.surplus.mean() > 10 * mean_estimate(often.surplus).std_error


def test_on_a_still_curve_the_hedge_costs_the_payoff(rng):
    fund = PriceIndex(rate=0.05, volatility=0.2).anniversaries(term=4, paths=50, rng=rng)
    scenarios = YieldScenarios(yields=np.full(fund.shape, 0.03), fund=fund)
    cost = OPTION.exposure * (0.098 * np.sum(1.03 ** -np.arange(14)) - 1)
    actuarial = gao_actuarial_losses(OPTION, scenarios, rate=0.05)
    assert actuarial.in_fund == pytest.approx(cost)
    assert actuarial.in_bonds == pytest.approx(cost * fund[:, -1] * np.exp(-0.2))
    assert gao_hedged_losses(OPTION, scenarios, rate=0.05, volatility=0.1).in_fund == pytest.approx(cost)


def test_the_point_to_point_hedge_replicates_in_its_own_model(rng):
    contract, market = EIA(design="ptp"), PriceIndex(rate=0.06, dividend_yield=0.02, volatility=0.2)
    logs = rng.normal(market.log_drift / 48, 0.2 / np.sqrt(48), (2000, 7 * 48)).cumsum(axis=1)
    index = 450 * np.exp(np.pad(logs, ((0, 0), (1, 0))))
    often, rarely = (eia_hedge_costs(contract, market, index[:, ::gap], transaction_cost=0.002) for gap in (1, 16))
    assert often.initial == pytest.approx(eia_option_value(contract, market).value)
    assert often.errors.mean() == pytest.approx(0, abs=4 * mean_estimate(often.errors).std_error)
    # Errors fall, and trading grows, with the square root of the frequency.
    assert rarely.errors.std() / often.errors.std() == pytest.approx(4, rel=0.15)
    assert often.transaction_costs.mean() / rarely.transaction_costs.mean() == pytest.approx(4, rel=0.15)


def test_the_bulk_normal_distribution_is_scipys():
    scores = np.r_[-np.inf, np.linspace(-50, 50, 2001), np.inf, np.nan].reshape(4, -1).T
    np.testing.assert_allclose(normal_cdf(scores), ndtr(scores), rtol=0, atol=1e-10)


def test_the_point_to_point_errors_are_the_sum_of_each_steps(rng):
    contract, market = EIA(design="ptp"), PriceIndex(rate=0.06, dividend_yield=0.02, volatility=0.2)
    times, index = np.arange(8.0), np.exp(np.pad(rng.normal(0.05, 0.2, (50, 7)).cumsum(axis=1), ((0, 0), (1, 0))))
    exposure = contract.premium * contract.participation
    stock = exposure * index * np.exp(-0.02 * (7 - times) - 0.06 * times)
    cash = (contract.guarantee - contract.premium + exposure) * np.exp(-0.06 * 7)
    call = {"forward": stock, "strike": cash, "deviation": 0.2 * np.sqrt(7 - times)}
    errors = np.diff(black_price("call", **call)) - black_delta("call", **call)[:, :-1] * np.diff(stock)
    assert eia_hedge_costs(contract, market, index).errors == pytest.approx(errors.sum(axis=1), abs=1e-7)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="needs a Vasicek model, got CIR"):
        gao_hedge(OPTION, CIR(mean_reversion=0.1, long_run_rate=0.05, volatility=0.05), short_rate=0.05)
    with pytest.raises(ValueError, match="only the point-to-point"):
        eia_hedge_costs(EIA(design="car"), PriceIndex(rate=0.06, volatility=0.2), np.ones((2, 8)))
    with pytest.raises(ValueError, match="fund must start at 1"):
        YieldScenarios(yields=np.zeros((2, 3)), fund=np.full((2, 3), 100.0))
