from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from gmxb.contracts.funds import BalancedFund, RandomBehaviour
from gmxb.contracts.gmib import GMIB
from gmxb.lives.annuities import Annuity
from gmxb.markets.black import black_price
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.rates.ho_lee import FactorVolatility, HoLeeLattice, LatticePaths
from gmxb.valuation.income.lattice_accounts import LatticeAccounts
from gmxb.valuation.income.lattice_gmib import LatticeGMIB
from gmxb.valuation.monte_carlo import mean_estimate

CURVE = YieldCurve.flat(0.04)
FACTORS = (FactorVolatility(level=0.5, decay=0.1), FactorVolatility(floor=0.3))
MARKET = LatticeMarket(
    rates=HoLeeLattice(curve=CURVE, volatilities=FACTORS, horizon=9, steps_per_year=2),
    volatility=0.2,
    correlations=(0.4, -0.3),
)
CONTRACT = GMIB(
    payout_rate=0.2,
    premium=100,
    term=3,
    rollup=0.02,
    fee=0.02,
    fee_basis="continuous",
    annuity=Annuity.certain(6),
    guarantees=("rollup",),
)


@pytest.fixture(scope="module")
def every_path():
    legs = np.pad(np.cumsum(list(product((0, 1), repeat=6)), axis=1), ((0, 0), (1, 0)))
    return LatticePaths(legs=legs, pairs=np.array(list(product(range(64), repeat=2))), weights=np.full(4096, 1 / 4096))


@pytest.mark.parametrize(("cost", "account"), [(0, None), (15, None), (0, 40), (120, 10)])
def test_the_exact_value_is_the_mean_over_every_path(every_path, cost, account):
    gmib = LatticeGMIB(CONTRACT, MARKET, exercise_cost=cost, account=account)
    assert gmib.value() == pytest.approx(gmib.value_on(every_path), abs=1e-6)


def test_still_rates_give_black_scholes():
    rates = replace(MARKET.rates, volatilities=(FactorVolatility(), FactorVolatility()))
    income = 0.2 * 100 * 1.02**3 * CURVE.discount(3 + np.arange(6)).sum()
    put = black_price("put", forward=100 * np.exp(-0.06), strike=income, deviation=0.2 * np.sqrt(3))
    gmib = LatticeGMIB(CONTRACT, LatticeMarket(rates=rates, volatility=0.2))
    assert gmib.value() == pytest.approx(put)
    assert gmib.fee_value() == pytest.approx(100 * (1 - np.exp(-0.06)))


def test_three_simulations_agree_with_the_exact_value(every_path, rng):
    gmib = LatticeGMIB(replace(CONTRACT, lapse_rate=0.05), MARKET)
    accounts = LatticeAccounts(MARKET, LatticePaths.random(steps=6, paths=50_000, rng=rng), rng=rng)
    for estimate in (
        gmib.simulated_value(paths=25_000, rng=rng),
        mean_estimate(accounts.guarantee_values(gmib.contract, rng=rng)),
    ):
        assert estimate.value == pytest.approx(gmib.value(), abs=4 * estimate.std_error)
    costly = replace(gmib, exercise_cost=20)
    drawn = costly.pathwise_values(MARKET.scenarios(every_path, normals=rng.standard_normal((4096, 100))))
    assert drawn.mean() == pytest.approx(costly.value(), abs=0.1)


def test_bond_funds_earn_the_short_rate_and_behaviour_has_its_limits(every_path, rng):
    accounts = LatticeAccounts(MARKET, every_path, rng=rng)
    assert np.mean(accounts.bond_growth(5).prod(axis=1) * accounts.discount[:, -1]) == pytest.approx(1, abs=1e-12)

    def values(**options):
        return accounts.guarantee_values(CONTRACT, rng=rng, **options)

    np.testing.assert_allclose(values(behaviour=RandomBehaviour(lapse_rate=0.1)), 0.81 * values())
    cash = np.maximum(
        LatticeGMIB(CONTRACT, MARKET).income_values[every_path.states(6)] * accounts.discount[:, -1]
        - 100 * np.exp(-0.06),
        0,
    )
    np.testing.assert_allclose(values(fund=BalancedFund(equity_share=0, bond_term=0.5)), cash, atol=1e-10)
    emptied = values(behaviour=RandomBehaviour(withdrawal_rate=1))
    assert np.all(emptied[accounts.stock[:, 2] * np.exp(-0.02) >= 1.02] == 0)
    assert values(behaviour=RandomBehaviour(transfer_volatility=0.5)).mean() < values().mean()


def test_what_the_lattice_cannot_value_is_refused():
    with pytest.raises(ValueError, match="GMIBPricer values the others"):
        LatticeGMIB(GMIB(payout_rate=0.06), MARKET)
    with pytest.raises(ValueError, match="simulate instead"):
        LatticeGMIB(CONTRACT, replace(MARKET, correlations=(0.6, 0.8))).value()
    with pytest.raises(ValueError, match="squared correlations"):
        replace(MARKET, correlations=(0.8, 0.8))
