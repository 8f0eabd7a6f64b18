from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.gmib import GMIB
from gmxb.hedging.semi_static.gmib_liability import GMIBLiability
from gmxb.hedging.semi_static.gmib_nesting import GMIBNesting
from gmxb.hedging.semi_static.gmib_surface import GMIBSurface
from gmxb.hedging.semi_static.liabilities import EuropeanLiability, LiabilityState, NestedTarget
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.valuation.income.gmib import GMIBPricer

CURVE = YieldCurve(maturities=(0, 10, 30), yields=(0.02, 0.04, 0.05))
MARKET = HybridMarket(rates=HullWhite(curve=CURVE, mean_reversion=0.35, volatility=0.015), volatility=0.2)
CONTRACT = GMIB(payout_rate=0.065, fee=0.03, term=4)
VARIANTS = [
    {},
    {"rollup": 0},
    {"guarantees": ("lookback",)},
    {"guarantees": ("rollup",)},
    {"fee_basis": "continuous", "other_charges": 0.01, "bonus": 0.05},
    {"fee_basis": "upfront", "age": 60, "rollup_until_age": 62, "lookback_until_age": 63},
]
# An empty account, the usual range, and accounts and peaks beyond the grid.
MIDWAY = LiabilityState(
    time=1.25,
    stock=np.ones(()),
    rate_state=np.array([0, 0.02, -0.03, 0.011, 0, 0]),
    memory=(np.array([0, 900, 1500, 5000, 2500, 9000.0]), np.array([900, 1100, 1150, 3000, 4000, 1100.0]), 1050.0),
)


@pytest.fixture(scope="module")
def pricer():
    return GMIBPricer(MARKET.simulate(times=np.arange(5), paths=2**16, rng=np.random.default_rng(0), sobol=True))


@pytest.mark.parametrize("changes", VARIANTS, ids=str)
def test_surface_and_nesting_give_the_monte_carlo_price(pricer, rng, changes):
    liability = GMIBLiability(replace(CONTRACT, **changes))
    price = pricer.value(liability.contract).value
    assert liability.target(MARKET)(liability.at_issue(), rng) == pytest.approx(price, abs=0.3)
    means = GMIBNesting(liability, MARKET, inner_paths=50_000).simulate(liability.at_issue(), rng)
    assert means.controlled == pytest.approx(price, abs=0.1 + 4 * means.deviation / np.sqrt(50_000))


@pytest.mark.parametrize("drift", [None, 0.09])
@pytest.mark.parametrize(
    "market",
    [
        MARKET,
        HybridMarket.black_scholes(rate=0.05, volatility=0.4),
        HybridMarket(rates=HullWhite(curve=CURVE, volatility=0.01), volatility=0.08),
    ],
)
def test_surface_agrees_with_nesting_between_anniversaries(rng, market, drift):
    liability = GMIBLiability(CONTRACT)
    state = replace(MIDWAY, rate_state=MIDWAY.rate_state * (market.rates.volatility > 0))
    means = GMIBNesting(liability, market, drift=drift, inner_paths=30_000).simulate(state, rng)
    gaps = np.abs(GMIBSurface(liability, market, drift=drift)(state) - means.controlled)
    assert np.all(gaps < 3e-4 * means.controlled + 4 * means.deviation / np.sqrt(30_000))


def test_compiled_nesting_agrees_with_the_general_one_under_correlation(rng):
    liability, market = GMIBLiability(CONTRACT), replace(MARKET, correlation=-0.8)
    compiled, general = (
        kind(liability, market, inner_paths=60_000)(MIDWAY, rng) for kind in (GMIBNesting, NestedTarget)
    )
    assert compiled == pytest.approx(general, rel=5e-3)


@pytest.mark.parametrize(("correlation", "step_ups", "cause"), [(0.5, (), "correlation of 0"), (0, (2,), "step-ups")])
def test_what_a_surface_cannot_serve_is_nested_with_a_notice(rng, correlation, step_ups, cause):
    liability, market = (
        GMIBLiability(replace(CONTRACT, step_up_years=step_ups)),
        replace(MARKET, correlation=correlation),
    )
    with pytest.warns(UserWarning, match=cause):
        target = liability.target(market)
    price = GMIBPricer(market.simulate(times=np.arange(5), paths=50_000, rng=rng)).value(liability.contract).value
    assert target(liability.at_issue().map(lambda value: np.full(200, value)), rng).mean() == pytest.approx(
        price, abs=6
    )
    with pytest.raises(ValueError, match=cause):
        GMIBSurface(liability, market)


@pytest.mark.parametrize("drift", [None, 0.09])
def test_european_closed_form_is_the_nested_mean(rng, drift):
    market = HybridMarket(rates=HullWhite(curve=CURVE, volatility=0.03), volatility=0.2, correlation=0.8)
    put, state = EuropeanLiability(kind="put", strike=1500, term=4), replace(MIDWAY, rate_state=0.01, memory=())
    nested = NestedTarget(put, market, drift=drift, inner_paths=200_000)(state, rng)
    assert put.target(market, drift=drift)(state, rng) == pytest.approx(nested, rel=6e-3)


def test_lapses_are_refused():
    with pytest.raises(ValueError, match=r"lapse_rate=0\.02"):
        GMIBLiability(replace(CONTRACT, lapse_rate=0.02))
