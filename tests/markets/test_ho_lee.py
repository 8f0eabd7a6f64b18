from itertools import product

import numpy as np
import pytest

from gmxb.lives.annuities import Annuity
from gmxb.markets.curves import YieldCurve
from gmxb.markets.rates.ho_lee import FactorVolatility, HoLeeLattice, LatticePaths
from gmxb.markets.rates.linear_path_space import LinearPathSpace

CURVE = YieldCurve(maturities=(0, 2, 10), yields=(0.01, 0.025, 0.045))
FACTORS = (FactorVolatility(level=0.4, slope=0.06, decay=0.13), FactorVolatility(floor=0.15))
LATTICE = HoLeeLattice(curve=CURVE, volatilities=FACTORS, horizon=10, steps_per_year=4)


@pytest.mark.parametrize("curve", [CURVE, YieldCurve(maturities=(0, 10), yields=(-0.005, 0.01)), YieldCurve.flat(0.12)])
def test_the_lattice_reprices_any_curve_from_any_date(curve):
    lattice = HoLeeLattice(curve=curve, volatilities=FACTORS, horizon=10, steps_per_year=4)
    for time, maturity in ((0, 7), (3, 3), (3, 10), (9.75, 10)):
        price = np.sum(lattice.state_prices(time) * lattice.bond_price(maturity, time=time))
        assert price == pytest.approx(curve.discount(maturity), rel=1e-12)


def test_every_bond_earns_the_short_rate_at_every_node():
    later = LATTICE.bond_price(9, time=4.25)
    expected = (later[1:, 1:] + later[1:, :-1] + later[:-1, 1:] + later[:-1, :-1]) / 4
    np.testing.assert_allclose(LATTICE.bond_price(9, time=4), LATTICE.bond_price(4.25, time=4) * expected)


def test_neighbouring_rates_differ_as_the_model_says():
    lattice = HoLeeLattice(curve=CURVE, volatilities=(FACTORS[0], FactorVolatility()), horizon=3, steps_per_year=4)
    now, later = (-4 * np.log(lattice.bond_price(t + 0.25, time=t)[:, 0]) for t in (2, 2.25))
    assert now.min() < 0.03 < now.max()
    np.testing.assert_allclose(np.diff(later), 2 * FACTORS[0](2) * np.clip(now, 0, 0.03) * 0.5)


def test_above_the_threshold_bond_options_are_those_of_the_normal_model():
    from gmxb.markets.black import black_price

    factors = (FactorVolatility(floor=0.3), FactorVolatility(floor=0.4))
    lattice = HoLeeLattice(
        curve=YieldCurve.flat(0.1), volatilities=factors, threshold=0.01, horizon=5, steps_per_year=48
    )
    normal = black_price("call", forward=np.exp(-0.5), strike=0.74 * np.exp(-0.2), deviation=0.005 * 3 * np.sqrt(2))
    assert lattice.bond_option("call", expiry=2, maturity=5, strike=0.74) == pytest.approx(normal, rel=2e-3)


def test_option_parities():
    call, put = (LATTICE.bond_option(kind, expiry=3, maturity=8, strike=[0.7, 0.8]) for kind in ("call", "put"))
    np.testing.assert_allclose(call - put, CURVE.discount(8) - np.array([0.7, 0.8]) * CURVE.discount(3))
    payer, receiver = (LATTICE.swaption(expiry=2, tenor=5, strike=0.04, payer=side) for side in (True, False))
    swap = CURVE.discount(2) - CURVE.discount(7) - 0.02 * CURVE.discount(np.arange(2.5, 7.1, 0.5)).sum()
    assert payer - receiver == pytest.approx(swap)
    caplet = 1.02 * LATTICE.bond_option("put", expiry=2, maturity=2.5, strike=1 / 1.02)
    assert LATTICE.swaption(expiry=2, tenor=0.5, strike=0.04) == pytest.approx(caplet)


def test_an_annuity_is_its_bonds():
    bonds = sum(LATTICE.bond_price(2 + year, time=2) for year in range(4))
    np.testing.assert_allclose(LATTICE.annuity_values(Annuity.certain(4), time=2), bonds)


def test_path_discounts_average_to_the_curve(rng):
    paths = LatticePaths.random(steps=20, paths=20_000, rng=rng)
    discounts = LATTICE.path_discounts(paths)
    np.testing.assert_allclose(
        discounts.mean(axis=0), CURVE.discount(np.arange(21) / 4), atol=4 * discounts[:, -1].std() / 141
    )
    np.testing.assert_allclose(LATTICE.path_discounts(paths, last_only=True), discounts[:, -1])


def test_a_time_off_the_lattice_is_named():
    with pytest.raises(ValueError, match=r"time 0\.1 is no multiple of 1/4"):
        LATTICE.state_prices(0.1)
    with pytest.raises(ValueError, match=r"time 11 .* horizon 10"):
        LATTICE.bond_price(11, time=1)


@pytest.mark.parametrize("ends", [(6, 12), (4, 9, 14), (9, 11, 13)])
def test_class_probabilities_count_the_paths_through_the_gates(ends):
    space = LinearPathSpace(segment_ends=ends)
    states = np.pad(np.cumsum(list(product((0, 1), repeat=ends[-1] - 1)), axis=1), ((0, 0), (1, 0)))[:, space.key_steps]
    for gates, probability in zip(space.classes, space.probabilities, strict=True):
        low, high = np.array([space.gates[index][gate] for index, gate in enumerate(gates)]).T
        assert probability == pytest.approx(np.mean(np.all((low <= states) & (states <= high), axis=1)))
    assert set(np.diff(space.legs).ravel()) == {0, 1}
    for step, gates in zip(space.key_steps, space.gates, strict=True):
        assert [state for low, high in gates for state in range(low, high + 1)] == list(range(step + 1))


def test_the_most_probable_paths():
    space = LinearPathSpace(segment_ends=(12, 36))
    paths = space.most_probable(20)
    joint = space.probabilities[paths.pairs].prod(axis=1)
    np.testing.assert_allclose(joint, np.sort(np.outer(space.probabilities, space.probabilities), axis=None)[::-1][:20])
    np.testing.assert_allclose(paths.weights, joint / joint.sum())
    branched = space.branched(20)
    assert branched.weights @ branched.states(36)[1] == pytest.approx(paths.weights @ paths.states(35)[1] + 0.5)
    with pytest.raises(ValueError, match="only 81 pairs"):
        space.most_probable(82)


def test_kept_bond_prices_and_evenly_spaced_powers_change_nothing():
    def fresh():
        factors = FactorVolatility(level=0.4, decay=0.1), FactorVolatility(floor=0.15)
        return HoLeeLattice(curve=YieldCurve.flat(0.04), volatilities=factors, horizon=5)

    used = fresh()
    for time in (2, 2, 1.5, 0, 3):
        prices = used.bond_prices([3, 5], time=time)
        np.testing.assert_array_equal(prices, fresh().bond_prices([3, 5], time=time))
        for each in used.bond_factors([3, 5], time=time):
            each[:] = 0  # the caller's own
    powers = 0.5 + 0.15j * np.arange(200)
    for even, alone in zip(*(used.discount_moments(4, powers=each) for each in (powers, powers[-1:])), strict=True):
        np.testing.assert_allclose(even[-1], alone[0], rtol=1e-10)
