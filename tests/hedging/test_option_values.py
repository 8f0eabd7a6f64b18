import numpy as np
import pytest

from gmxb.hedging.semi_static._option_values import fill_payoffs, fill_prices, second_moments
from gmxb.markets import black_price

RNG = np.random.default_rng(0)
STOCK, BOND = 1000 * RNG.lognormal(0, 1, (6, 50)), RNG.uniform(0.5, 1, (6, 50))
STRIKES, WANTED = 1000 * RNG.lognormal(0, 0.5, (6, 5)), RNG.random((6, 5)) < 0.7


@pytest.mark.parametrize("deviation", [None, 1e-12, 0.01, 0.2, 0.7, 3.0])
def test_tabled_prices_are_blacks(deviation):
    values = np.full((6, 8, 50), -1.0)
    if deviation is None:
        fill_payoffs(values, STOCK, STRIKES, 2, WANTED)
    else:
        fill_prices(values, STOCK, STRIKES, 2, WANTED, bond=BOND, deviation=deviation)
    for k, kind in enumerate(["put"] * 2 + ["call"] * 3):
        strike = STRIKES[:, [k]] * (BOND if deviation else 1)
        exact = black_price(kind, forward=STOCK, strike=strike, deviation=deviation or 0)
        np.testing.assert_allclose(values[:, 2 + k], exact * WANTED[:, [k]], rtol=0, atol=1e-8)
    assert (values[:, [0, 1, -1]] == -1).all()


def test_second_moments_are_the_mean_products():
    values = np.random.default_rng(1).normal(size=(6, 8, 50))
    values[:, 2:-1] *= WANTED[:, :, None]
    np.testing.assert_allclose(second_moments(values, WANTED), values @ values.transpose(0, 2, 1) / 50, atol=1e-14)
