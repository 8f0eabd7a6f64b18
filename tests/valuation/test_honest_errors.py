from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts import EIA, GMAB, GMIB, GMWB
from gmxb.markets import HullWhite, HybridMarket, PriceIndex, YieldCurve
from gmxb.risk import cte
from gmxb.valuation import (
    GMIBPricer,
    asian_value,
    eia_simulated_value,
    floor_greeks,
    floor_value,
    mean_estimate,
    simulate_withdrawal_value,
)
from gmxb.valuation.income import _tilting


def market(mean_reversion, volatility, correlation=0.0):
    rates = HullWhite(curve=YieldCurve.flat(0.05), mean_reversion=mean_reversion, volatility=volatility)
    return HybridMarket(rates=rates, volatility=0.2, correlation=correlation)


def gmib_value(contract, model, sobol=True):
    paths = model.simulate(times=np.arange(contract.term + 1), paths=2**14, rng=1, sobol=sobol)
    return GMIBPricer(paths).value(contract)


@pytest.mark.parametrize("sobol", [True, False])
@pytest.mark.parametrize(("rates", "term", "exact"), [((0.01, 0.03), 30, 1730.2), ((0.05, 0.15), 10, 1750.5)])
def test_the_income_benefit_under_volatile_rates(rates, term, exact, sobol):
    value = gmib_value(GMIB(payout_rate=0.065, term=term, guarantees=("rollup",)), market(*rates), sobol)
    assert value.std_error < 2
    assert value.value == pytest.approx(exact, abs=4 * value.std_error + 0.05)


def test_shifted_paths_agree_with_plain_ones_where_both_hold(monkeypatch):
    contract, model = GMIB(payout_rate=0.065, fee=0.02, lapse_rate=0.03), market(0.1, 0.02, correlation=-0.4)
    plain = gmib_value(contract, model)
    monkeypatch.setattr(_tilting, "PLAIN_RATE_VARIANCE", 0)
    shifted = gmib_value(contract, model)
    assert shifted != plain
    assert shifted.value == pytest.approx(plain.value, abs=4 * np.hypot(plain.std_error, shifted.std_error))


def test_a_withdrawal_benefit_under_volatile_rates():
    contract, model = GMWB(withdrawal_rate=0.05, fee=0.01), market(0.02, 0.1)
    value = simulate_withdrawal_value(contract, model, paths=5000, rng=1)
    assert value.std_error < 0.5
    # The bound is a little below the value.
    assert -4 * value.std_error < value.value - asian_value(contract, model) < 2


def test_a_tiny_sample_claims_no_certainty(rng):
    index = PriceIndex(rate=0.3, volatility=0.05)
    assert eia_simulated_value(EIA(design="ptp"), index, paths=3, rng=rng).std_error == np.inf
    assert cte(np.zeros(10), 0.9).std_error == np.inf
    samples, *controls = rng.standard_normal((3, 3))
    assert mean_estimate(samples, controls=controls) == mean_estimate(samples)


@pytest.mark.parametrize(
    "terms",
    [
        {"term": 10, "credit_after_claims": True},
        {"term": 9.9999},
        {"term": 9.5, "duration": 0.5, "credit_after_claims": True},
        {"term": 10.5, "rollovers": (5.5,), "credit_after_claims": True},
    ],
)
def test_the_term_greek_stays_between_crediting_dates(terms):
    contract, model = GMAB(rollup=0.05, rollups_per_year=1, **terms), market(0, 0)
    now, earlier = (floor_value(replace(contract, term=contract.term - back), model).guarantee for back in (0, 0.001))
    assert floor_greeks(contract, model).term == pytest.approx((now - earlier) / 0.001, abs=1e-3)
