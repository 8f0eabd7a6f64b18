from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts import GMIB
from gmxb.lives import Annuity, LifeTable
from gmxb.markets import HullWhite, HybridMarket, YieldCurve
from gmxb.valuation import GMIBPricer, NoBreakEvenError, break_even
from gmxb.valuation.income.gmib import annuity_value

CURVE = YieldCurve(maturities=(0, 10, 30), yields=(0.02, 0.04, 0.05))
MARKET = HybridMarket(
    rates=HullWhite(curve=CURVE, mean_reversion=0.35, volatility=0.015), volatility=0.2, correlation=0.3
)
CONTRACT = GMIB(payout_rate=0.06)


def new_pricer(seed=0, paths=2**14, market=MARKET, **options):
    return GMIBPricer(market.simulate(times=np.arange(11), paths=paths, rng=np.random.default_rng(seed), **options))


@pytest.fixture(scope="module")
def pricer():
    return new_pricer(sobol=True)


@pytest.mark.parametrize("terms", [{}, {"fee_basis": "continuous"}, {"fee_basis": "upfront"}, {"lapse_rate": 0.05}])
def test_value_less_premium_is_guarantee_less_fees(pricer, terms):
    parts = pricer.decompose(replace(CONTRACT, fee=0.03, **terms))
    assert parts.value.value - 1000 == pytest.approx(parts.guarantee.value - parts.fees.value, abs=0.5)


def test_rollup_leg_alone_is_a_bond_even_with_a_life_annuity(pricer):
    annuity = Annuity.life(LifeTable.from_pymort(833), age=65)
    leg = pricer.decompose(replace(CONTRACT, annuity=annuity)).legs["rollup"]
    exact = 60 * 1.05**10 * annuity.value(lambda delay: CURVE.discount(10 + delay))
    assert leg.value == pytest.approx(exact, abs=4 * leg.std_error)


def test_rollup_only_contract_at_flat_rates_is_a_black_scholes_put():
    market = HybridMarket.black_scholes(rate=0.04, volatility=0.2)
    contract = replace(CONTRACT, fee=0.02, fee_basis="continuous", guarantees=("rollup",))
    spot, strike = 1000 * np.exp(-0.2), 60 * 1.05**10 * np.exp(-0.04 * np.arange(20)).sum()
    exact = spot + market.option_price("put", spot=spot, strike=strike, expiry=10)
    assert new_pricer(market=market).value(contract).value == pytest.approx(exact)


@pytest.mark.parametrize("sobol", [False, True])
def test_fair_fee_error_is_the_scatter_over_seeds(sobol):
    fees = [new_pricer(seed, 2**11, sobol=sobol).fair_fee(CONTRACT) for seed in range(30)]
    assert np.std([fee.value for fee in fees]) / np.mean([fee.std_error for fee in fees]) == pytest.approx(1, abs=0.4)


def test_fair_fee_balances_the_contract(pricer):
    assert pricer.value(replace(CONTRACT, fee=pricer.fair_fee(CONTRACT).value)).value == pytest.approx(1000)


@pytest.mark.parametrize("terms", [{"payout_rate": 0.09}, {"payout_rate": 0.04, "other_charges": 0.03}])
def test_no_fair_fee_is_said(pricer, terms):
    with pytest.raises(NoBreakEvenError, match="no fair fee exists"):
        pricer.fair_fee(replace(CONTRACT, **terms))


def test_misuse_is_named(pricer):
    with pytest.raises(ValueError, match="risk-neutral"):
        new_pricer(drift=0.09)
    with pytest.raises(ValueError, match="no date at year 11"):
        pricer.value(replace(CONTRACT, term=12))
    with pytest.raises(ValueError, match="is nan"):
        break_even(lambda fee: float("nan"))


def test_a_worthless_guarantee_is_free_and_a_wild_stock_is_refused(rng):
    def pricer(volatility):
        market = HybridMarket.black_scholes(rate=0.05, volatility=volatility)
        return GMIBPricer(market.simulate(times=np.arange(11), paths=2**12, rng=rng, sobol=True))

    assert pricer(0).fair_fee(GMIB(payout_rate=0.065)).value == 0
    with pytest.raises(ValueError, match="volatility of 2 over 10 years"):
        pricer(2).value(GMIB(payout_rate=0.065))


def test_shared_projections_give_each_contracts_own_flows(pricer):
    stock, discount = pricer.paths.stock, pricer.paths.discount
    for terms in ({}, {"payout_rate": 0.08}, {"guarantees": ("rollup",)}, {"rollup": 0.02}, {"fee": 0.01}):
        contract = replace(CONTRACT, **{"fee": 0.03} | terms)
        states, flows = list(contract.project(stock)), pricer.cashflows(contract)
        annuity = annuity_value(MARKET.rates, contract.annuity, time=10, state=pricer.paths.state[:, -1])
        assert np.allclose(flows.legs, contract.maturity_legs(states[-1], annuity) * discount[:, -1], rtol=1e-12)
        assert np.allclose(flows.fees, np.sum([each.fee_paid for each in states] * discount.T[1:], axis=0), rtol=1e-12)
        flows.fees[:] = 0  # what a caller does with them must not reach the next contract
