from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import ConstantForce, LifeTable
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.risk.stresses import QIS4, Stress, withdrawal_nav_changes
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee, withdrawal_value

CURVE = YieldCurve.flat(0.04, compounding="annual")


def test_rate_shocks_scale_the_quoted_yield_at_each_maturity():
    yields = np.expm1(QIS4["rates_up"].curve(CURVE).zero_rate([0.5, 1, 10, 20, 50]))
    assert yields == pytest.approx(0.04 * np.array([1.94, 1.94, 1.42, 1.37, 1.37]))


def test_crossed_shocks_all_apply():
    stress = QIS4["rates_down"].crossed(QIS4["equity_and_longevity"])
    assert stress.fund_factor(CURVE, equity_share=0.6, bond_duration=3) == pytest.approx(
        0.6 * 0.68 + 0.4 * (1 + 3 * 0.04 * 0.44)
    )
    assert stress.mortality(LifeTable(first_age=0, death_probabilities=(0.4, 1))).death_probabilities == pytest.approx(
        (0.3, 1)
    )
    assert stress.mortality(ConstantForce(force=0.04)).force == pytest.approx(0.03)


def test_optimal_surrender_caps_the_insurers_gain_at_the_charge():
    market, mortality = HybridMarket.black_scholes(rate=0.04, volatility=0.2), ConstantForce(force=0.02)
    contract = GMWB(withdrawal_rate=0.1, behaviour="total", penalty=0.005)
    contract = replace(contract, fee=withdrawal_fair_fee(contract, market, mortality=mortality).value)
    changes = withdrawal_nav_changes(contract, market, mortality=mortality)
    assert changes["rates_up"] == pytest.approx(0.5, abs=0.002)
    assert changes["equity_and_longevity"] < changes["equity"] < changes["rates_down"] < changes["longevity"] < 0
    assert changes["mortality"] > 0


def test_stresses_that_share_a_solve_equal_their_own_valuations():
    contract, market = GMWB(withdrawal_rate=0.1, fee=0.01), HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    moves = [Stress(name=str(fall), equity_fall=fall) for fall in (0.3, -0.2, 1.0)]
    net = {
        account: account - withdrawal_value(contract, market, account=account, grids=3).value
        for account in (100.0, 70.0, 120.0, 0.0)
    }
    expected = [each - net[100.0] for each in list(net.values())[1:]]
    assert list(withdrawal_nav_changes(contract, market, stresses=moves).values()) == pytest.approx(expected)
