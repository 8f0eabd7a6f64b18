import warnings

import numpy as np
import pytest

from gmxb import InputWarning
from gmxb.contracts import EIA, GMAB, GMIB, GMWB
from gmxb.lives import Annuity, ConstantForce
from gmxb.markets import RSLN, HullWhite, HybridMarket, Lognormal, MarkovChain, PriceIndex, YieldCurve
from gmxb.valuation import GMIBPricer, eia_value, floor_fair_fee, floor_value, project, value, withdrawal_value

MARKET = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
CHAIN = MarkovChain(transition=[[0.9, 0.1], [0.2, 0.8]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: HybridMarket.black_scholes(rate=0.05, volatility=20), "2000%; for 20% write 0.2"),
        (lambda: HullWhite(curve=YieldCurve.flat(0.05), volatility=1.5), "write 0.015"),
        (lambda: YieldCurve.flat(1), "write 0.01"),
        (lambda: GMIB(payout_rate=6.5), "write 0.065"),
        (lambda: GMAB(term=10, fee=0.95), "write 0.0095"),
        (lambda: EIA(design="car", participation=60), "write 0.6"),
        (lambda: Lognormal(mu=0.08, sigma=0.16), "periods_per_year=1"),
        (lambda: RSLN(mu=[0.15, -0.19], sigma=[0.12, 0.27], chain=CHAIN), "periods_per_year=1"),
        (lambda: value(GMIB(payout_rate=0.05, age=60), MARKET, paths=100), "age has no effect"),
        (
            lambda: GMIBPricer(MARKET.simulate(times=range(11), paths=100, rng=1)).value(
                GMIB(payout_rate=0.05, age=60)
            ),
            "age has no effect",
        ),
        (lambda: floor_value(GMAB(term=10, death_benefit=True), MARKET), "death_benefit has no effect"),
    ],
)
def test_a_doubtful_input_warns_at_the_caller_s_line(call, message):
    with pytest.warns(InputWarning, match=message) as caught:
        call()
    assert caught[0].filename == __file__


def test_usual_inputs_and_the_library_s_own_trials_do_not_warn():
    with warnings.catch_warnings(action="error"):
        Lognormal(mu=0.08, sigma=0.16, periods_per_year=1)
        Lognormal.from_annual(mean_log_return=0.08, volatility=0.6)
        RSLN(mu=[0.012, -0.08], sigma=[0.035, 0.16], chain=CHAIN)
        with pytest.raises(ValueError, match="even at 100%"):
            floor_fair_fee(GMAB(term=10, rollup=0.1), MARKET)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GMAB(term=10, fee=1.5), "at most 1, got 1.5; for 1.5% write 0.015"),
        (lambda: GMAB(term=10, fee="1%"), "0.05 for 5%"),
        (lambda: GMAB(term="10"), "term must be numeric"),
        (lambda: PriceIndex(rate=0.05, volatility=True), "volatility must be numeric"),
        (lambda: GMAB(term=10, lookback="no"), "lookback must be True or False, got 'no'"),
        (lambda: Annuity.certain(5, in_advance="no"), "in_advance must be True or False"),
        (lambda: HullWhite(curve=0.05), "curve must be of type YieldCurve, got 0.05"),
        (lambda: floor_value(MARKET, GMAB(term=10), mortality=ConstantForce(force=0.01)), "contract must be.*GMAB"),
        (lambda: floor_value(GMAB(term=10, age=60), MARKET, mortality=2585), "mortality must be of type Mortality"),
        (lambda: withdrawal_value(GMWB(withdrawal_rate=0.1), 0.05), "market must be of type HybridMarket"),
        (lambda: eia_value(EIA(design="ptp"), MARKET), "PriceIndex, got a HybridMarket"),
        (lambda: GMIBPricer(MARKET), "paths must be of type MarketPaths"),
        (lambda: MARKET.simulate(times=[0, 1], paths=2, rng=0.5), "Generator or a whole seed"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: MARKET.simulate(times=[0, 1, 2], paths=64, rng=rng, sobol=True).stock,
        lambda rng: Lognormal(mu=0.01, sigma=0.04).simulate(steps=3, paths=5, rng=rng),
        lambda rng: project(GMAB(term=1), Lognormal(mu=0.0, sigma=0.04), rate=0.05, paths=9, rng=rng).npv,
    ],
)
def test_a_seed_stands_for_its_generator(draw):
    np.testing.assert_array_equal(draw(7), draw(np.random.default_rng(7)))
