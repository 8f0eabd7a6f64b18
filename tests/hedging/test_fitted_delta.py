"""The delta hedge of policies that have no closed form."""

from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts import (
    GMAB,
    GMWB,
    BenefitBase,
    DeathBenefit,
    Fund,
    IncomeBenefit,
    MaturityBenefit,
    Policy,
    Reset,
    WithdrawalBenefit,
)
from gmxb.hedging import DeltaHedge
from gmxb.lives import ConstantForce
from gmxb.lives.lapses import DynamicLapses
from gmxb.markets import BlackScholes, HullWhite, HybridMarket, Lognormal, Market, ScenarioSet, YieldCurve
from gmxb.valuation import floor_value, mean_estimate, project, project_many, withdrawal_value

REAL = Lognormal.from_annual(mean_log_return=0.07, volatility=0.2)
PRICING = HybridMarket.black_scholes(rate=0.04, volatility=0.2)
FORCE = ConstantForce(force=0.05)
BASIS = {"rate": 0.04, "mortality": FORCE, "paths": 3000}
HEDGE = DeltaHedge(volatility=0.2, fit_paths=10_000)
# Four standard deviations of a fitted price, over the seeds of the fit.
PRICE_NOISE = 0.04
STEPS = BenefitBase(step_up=True)


def test_the_fitted_hedge_is_the_closed_form(rng):
    contract = GMAB(term=6, rollovers=(3,), death_benefit=True, fee=0.02, lapse_force=0.05)
    both = [contract, replace(contract.as_policy(), exit_timing="competing")]
    exact, fitted = project_many(both, REAL, **BASIS, hedge=HEDGE, rng=rng, monthly=True)
    gaps = [np.sqrt(np.mean((getattr(exact.monthly, n) - getattr(fitted.monthly, n)) ** 2)) for n in ("stock", "bond")]
    assert fitted.initial_hedge == pytest.approx(exact.initial_hedge, rel=PRICE_NOISE)
    assert max(gaps) < 2  # for an account of 100
    assert fitted.hedging_error.std() < 1.1 * exact.hedging_error.std()


@pytest.mark.parametrize(
    "contract",
    [
        GMWB(withdrawal_rate=0.14, fee=0.01),
        Policy(riders=IncomeBenefit(payout_rate=0.08, base=BenefitBase(rollup=0.03)), term=6, age=60, fee=0.01),
        Policy(riders=MaturityBenefit(base=STEPS), term=6, fee=0.01, fee_on="base"),
        Policy(riders=MaturityBenefit(), term=6, lapses=DynamicLapses.c3_phase_2(0.15), surrender_charges=(0.05,)),
        Policy(riders=(WithdrawalBenefit(rate=0.1, base=STEPS), DeathBenefit()), term=8, fee=0.01, fee_on="base"),
        GMAB(term=8, rollovers=(4,), reset=Reset(threshold=1.15, term=4), fee=0.01),
    ],
    ids=["withdrawal", "income", "step-up", "dynamic lapses", "two riders", "reset"],
)
def test_the_hedge_takes_most_of_the_spread_out_of_the_claims(contract, rng):
    hedged = project(contract, REAL, **BASIS, hedge=HEDGE, rng=rng)
    assert hedged.hedging_error.std() < 0.4 * hedged.claims.std()  # monthly trading alone leaves 0.29 of two riders
    assert abs(hedged.hedging_error.mean()) < 0.05 * hedged.initial_hedge


def test_a_withdrawal_benefit_that_ends_within_a_month_opens_at_its_price(rng):
    contract = GMWB(withdrawal_rate=0.14, withdrawals_per_year=4)
    found = project(contract, REAL, **BASIS, hedge=HEDGE, rng=rng, monthly=True, yearly=True)
    assert found.initial_hedge == pytest.approx(
        withdrawal_value(contract, PRICING, mortality=FORCE).value - 100, rel=PRICE_NOISE
    )
    assert found.monthly.net_outgo.shape == (3000, 87)
    assert found.monthly.net_outgo @ np.exp(-0.04 * np.arange(87) / 12) == pytest.approx(found.npv, abs=0.02)
    assert found.yearly.sum(axis=1) == pytest.approx(found.npv)
    assert found.yearly[:, 0] == pytest.approx(0, abs=1e-9)  # buying the hedge is no loss


def test_a_market_serves_in_place_of_returns_and_a_rate(rng):
    contract = GMAB(term=4, fee=0.01)
    flat = project(contract, PRICING, hedge=HEDGE, paths=100, rng=rng)
    assert flat.initial_hedge == pytest.approx(floor_value(contract, PRICING).guarantee)
    curve = YieldCurve(maturities=(1, 5), yields=(0.01, 0.05))
    market = HybridMarket(rates=HullWhite(curve=curve, mean_reversion=0.1, volatility=0.005), volatility=0.2)
    policy = replace(contract.as_policy(), funds=(Fund(share=0.5), Fund(share=0.5)))
    found = project(policy, market, hedge=HEDGE, paths=5000, rng=rng)
    cost = mean_estimate(found.claims + found.hedge_purchases)
    assert abs(cost.value - floor_value(contract, market).guarantee) < 4 * cost.std_error
    assert found.hedging_error.std() < 0.2 * found.claims.std()
    with pytest.raises(ValueError, match="its own interest rates"):
        project(contract, market, rate=0.04, paths=10, rng=rng)
    with pytest.raises(ValueError, match="need a `rate`"):
        project(contract, REAL, paths=10, rng=rng)


def test_the_stock_is_the_basket_of_the_policys_funds(rng):
    market = Market(rates=0.04, equity={"a": BlackScholes(0.28), "b": BlackScholes(0.28)}).real_world(0.08)
    policy = Policy(
        riders=MaturityBenefit(), term=3, funds=(Fund(share=0.5, mix="a"), Fund(share=0.5, mix="b", charge=0.01))
    )
    found = project(policy, market, hedge=HEDGE, paths=2000, rng=rng)
    assert found.hedging_error.std() < 0.25 * found.claims.std()


def test_a_lookback_is_not_hedged_as_a_fixed_floor(rng):
    contract = GMAB(term=2, lookback=True)
    found = project(contract, PRICING, hedge=HEDGE, paths=500, rng=rng)
    assert found.initial_hedge == pytest.approx(floor_value(contract, PRICING).guarantee, rel=PRICE_NOISE)


def test_a_set_of_scenarios_with_random_rates_is_hedged_on_its_own_paths(rng):
    market = replace(PRICING, rates=HullWhite(curve=YieldCurve.flat(0.04), mean_reversion=0.1, volatility=0.003))
    paths = market.simulate(times=np.arange(37) / 12, paths=500, rng=rng)
    stored = ScenarioSet(times=paths.times, levels={"equity": paths.stock}, discount=paths.discount)
    found = project(GMAB(term=3), stored, hedge=HEDGE)
    assert found.claims == pytest.approx(paths.discount[:, -1] * np.maximum(100 - 100 * paths.stock[:, -1], 0))
    assert found.initial_hedge == pytest.approx(floor_value(GMAB(term=3), market).guarantee, rel=PRICE_NOISE)
    assert found.hedging_error.std() < 0.2 * found.claims.std()
