import numpy as np
import pytest

from gmxb.hedging.semi_static._option_values import Outcomes
from gmxb.markets import black_price

RNG = np.random.default_rng(0)
STOCK, BOND = 1000 * RNG.lognormal(0, 1, (6, 50)), RNG.uniform(0.5, 1, (6, 50))
STRIKES, WANTED = 1000 * RNG.lognormal(0, 0.5, (6, 5)), RNG.random((6, 5)) < 0.7


def outcomes(deviation):
    expired = Outcomes(STOCK, 100, STRIKES, 2, WANTED, targets=np.sqrt(STOCK))
    return expired._replace(bond=BOND, deviation=deviation) if deviation else expired


@pytest.mark.parametrize("deviation", [None, 1e-12, 0.01, 0.2, 0.7, 3.0])
def test_tabled_prices_are_blacks(deviation):
    values = outcomes(deviation).values()
    for k, kind in enumerate(["put"] * 2 + ["call"] * 3):
        strike = STRIKES[:, [k]] * (BOND if deviation else 1)
        exact = black_price(kind, forward=STOCK, strike=strike, deviation=deviation or 0)
        np.testing.assert_allclose(values[:, 2 + k], exact * WANTED[:, [k]], rtol=0, atol=1e-8)
    assert (values[:, 0] == STOCK).all() and (values[:, 1] == 100).all() and (values[:, -1] == np.sqrt(STOCK)).all()


@pytest.mark.parametrize("deviation", [None, 0.2])
def test_second_moments_are_the_mean_products(deviation):
    values = outcomes(deviation).values()
    np.testing.assert_allclose(outcomes(deviation).second_moments(), values @ values.transpose(0, 2, 1) / 50, 1e-13)
