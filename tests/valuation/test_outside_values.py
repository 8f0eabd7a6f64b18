"""Values from outside the five works. The lookbacks were read in others' test suites, not in the paper."""

import numpy as np
import pytest
from scipy.special import ndtri

import gmxb
from gmxb.markets import RSLN, ScenarioSet


@pytest.mark.parametrize(("peak", "price"), [(100, 15.3526), (110, 16.8468), (120, 21.0645)])
def test_the_lookback_puts_of_broadie_glasserman_and_kou(peak, price):
    contract = gmxb.GMMB(term=0.5, guarantee=peak, lookback=True)
    market = gmxb.HybridMarket.black_scholes(rate=0.1, volatility=0.3)
    assert gmxb.value(contract, market).guarantee == pytest.approx(price, abs=5e-5)
    sampled = gmxb.value(contract, market, method="simulation").guarantee
    assert abs(sampled - price) < 4 * sampled.std_error < 0.15


def test_the_value_at_risk_of_feng_cui_and_li():
    # The put falls as the account rises, so its 95th percentile in a year is at the account's 5th.
    rider = gmxb.MaturityBenefit(base=gmxb.BenefitBase(level=110))
    policy = gmxb.Policy(riders=rider, term=4, duration=1, premium=100 * np.exp(0.07 + 0.2 * ndtri(0.05)))
    found = gmxb.value(policy, gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.3))
    assert np.exp(-0.05) * found.guarantee == pytest.approx(25.4792, abs=5e-5)


def test_the_academy_s_regime_switching_wealth_ratios():
    fitted = {
        "mu1": 0.010675,
        "mu2": -0.013616,
        "sigma1": 0.034126,
        "sigma2": 0.060858,
        "p12": 0.039219,
        "p21": 0.193709,
    }
    law = RSLN.from_parameters(fitted).accumulation_law(120)
    ratios = [law.quantile(level) for level in (0.025, 0.05, 0.1, 0.9, 0.95, 0.975)]
    assert ratios == pytest.approx([0.754, 0.913, 1.129, 4.176, 4.927, 5.672], abs=1e-3)


@pytest.mark.parametrize(
    ("lapses", "level", "rate"),
    [
        (gmxb.DynamicLapses.c3_phase_2(0.1), 105, 0.1),
        (gmxb.DynamicLapses.c3_phase_2(0.1), 130, 0.1 * (1 - 1.25 * 0.2)),
        (gmxb.DynamicLapses.c3_phase_2(0.1), 200, 0.05),
        (gmxb.DynamicLapses.proportional(), 125, 0.1 * 0.8),
    ],
)
def test_the_dynamic_lapses_of_c3_phase_2_and_lifelib(lapses, level, rate):
    still = ScenarioSet(times=np.arange(13) / 12, levels={"equity": np.ones((2, 13))}, discount=np.ones(13))
    policy = gmxb.Policy(riders=gmxb.MaturityBenefit(base=gmxb.BenefitBase(level=level)), term=1, lapses=lapses)
    assert gmxb.value(policy, still).guarantee == pytest.approx((1 - rate) * (level - 100))
