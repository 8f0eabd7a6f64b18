import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from gmxb.contracts import GAO
from gmxb.hedging import ReceiverSwaptions, YieldScenarios, gao_static_losses, replicating_swaptions
from gmxb.lives import Annuity, LifeTable
from gmxb.markets import CIR, Vasicek, YieldCurve
from gmxb.valuation import annuity_price

TABLE = LifeTable.from_pymort(835)
OPTION = GAO(annuity=Annuity.life(TABLE, age=65, in_advance=False), term=15, survival=0.9, fee=0.01)
RISING = YieldCurve(maturities=(1, 15, 30, 80), yields=(0.02, 0.04, 0.05, 0.055))


@pytest.mark.parametrize("model", [Vasicek, CIR])
@pytest.mark.parametrize("terms", [{"in_advance": False}, {"payments_per_year": 4}, {"indexation": 0.03}])
def test_replication_is_exact_in_a_one_factor_model(model, terms):
    rates = model(mean_reversion=0.1, long_run_rate=0.05, volatility=0.02)
    option, short = replace(OPTION, annuity=Annuity.life(TABLE, age=65, **terms)), np.linspace(0, 0.3, 61)
    paid = replicating_swaptions(option, rates, growth=2).payoff(lambda time: rates.bond_price(time, short_rate=short))
    owed = option.payoff(annuity_price(option.annuity, rates, short_rate=short), growth=2)
    assert owed[0] > 10 and owed[-1] == 0
    assert paid == pytest.approx(owed, abs=1e-8)


def test_a_parallel_shift_is_replicated_and_a_twist_is_overpaid(rng):
    swaptions, shifts = replicating_swaptions(OPTION, RISING), rng.normal(0.01, 0.02, 500)
    for twists, most in ((0, 0), (rng.normal(0, 0.01, 500), 0.1)):

        def discount(time, twists=twists):
            shape = shifts + twists * np.tanh(time / 10 - 1)
            return RISING.discount(15 + time) / RISING.discount(15) * np.exp(-shape * time)

        excess = swaptions.payoff(discount) - OPTION.payoff(OPTION.annuity.value(discount))
        assert excess.min() > -1e-9
        assert excess.max() > most if most else excess.max() < 1e-9
    assert swaptions.notionals.sum() == pytest.approx(OPTION.exposure)


def test_price_is_blacks_by_quadrature_and_intrinsic_without_volatility():
    one = ReceiverSwaptions(expiry=4, tenors=[1, 2], strikes=[0.05, 0.06], notionals=[0, 100])
    mean = quad(lambda z: (0.06 - 0.05 * math.exp(0.4 * z - 0.08)) * norm.pdf(z), -9, (math.log(1.2) + 0.08) / 0.4)[0]
    price = one.price(YieldCurve.flat(math.log(1.05)), volatility=0.2)
    assert price == pytest.approx(100 * mean * (1.05**-5 + 1.05**-6))
    forward = OPTION.annuity.value(lambda time: RISING.discount(15 + time) / RISING.discount(15))
    intrinsic = RISING.discount(15) * OPTION.payoff(forward)
    assert intrinsic > 1
    assert replicating_swaptions(OPTION, RISING).price(RISING, volatility=0) == pytest.approx(intrinsic)


def test_only_the_funds_departure_from_the_fixed_sum_is_left_unhedged():
    paths = YieldScenarios(yields=[[0.06, 0.04]] * 3 + [[0.06, 0.1]], fund=[[1, 2], [1, 3], [1, 1], [1, 3]])
    swaptions = replicating_swaptions(OPTION, YieldCurve.flat(0.06), growth=2)
    losses = gao_static_losses(OPTION, paths, swaptions, price=5, rate=0.05)
    unit = OPTION.payoff(OPTION.annuity.value_at_yield(0.04))
    assert losses.in_fund == pytest.approx(5 + unit * np.array([0, 1 / 3, -1, 0]), abs=1e-4)
    assert losses.in_bonds == pytest.approx(5 + unit * math.exp(-0.75) * np.array([0, 1, -1, 0]), abs=1e-4)
    with pytest.raises(ValueError, match="expire after 15 years, the option after 10"):
        gao_static_losses(replace(OPTION, term=10), paths, swaptions, price=5, rate=0.05)


def test_bad_terms_are_named():
    with pytest.raises(ValueError, match="1 strikes for 2 tenors"):
        ReceiverSwaptions(expiry=1, tenors=[1, 2], strikes=[0.05], notionals=[1, 1])
    with pytest.raises(ValueError, match="forward swap rate"):
        replicating_swaptions(OPTION, RISING).price(YieldCurve.flat(-0.01), volatility=0.2)
