from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest

from gmxb.estimation import calibrate_lattice, swaption_volatilities
from gmxb.markets import FactorVolatility, HoLeeLattice, YieldCurve
from gmxb.markets.black import black_price

CURVE = YieldCurve(maturities=(0, 10), yields=(0.04, 0.05))
TRUE = HoLeeLattice(
    curve=CURVE, volatilities=(FactorVolatility(level=0.5, decay=0.3), FactorVolatility(floor=0.2)), horizon=8
)
START = replace(TRUE, volatilities=(FactorVolatility(level=0.3, decay=0.1), FactorVolatility(floor=0.1)))
QUOTES = swaption_volatilities(TRUE, expiries=[1, 2, 4], tenors=[1, 2, 4])


def test_black_s_formula_at_the_volatility_gives_the_lattice_s_price():
    annuity = CURVE.discount(np.arange(2.5, 6.1, 0.5)).sum() / 2
    rate = float(CURVE.discount(2) - CURVE.discount(6)) / annuity
    black = annuity * black_price("call", forward=rate, strike=rate, deviation=QUOTES.loc[2, 4] * np.sqrt(2))
    assert black == pytest.approx(TRUE.swaption(expiry=2, tenor=4, strike=rate))


def test_below_the_threshold_a_flat_volatility_is_about_black_s():
    low = HoLeeLattice(
        curve=YieldCurve.flat(0.01), volatilities=(FactorVolatility(floor=0.2), FactorVolatility()), horizon=3
    )
    assert swaption_volatilities(low, expiries=[2], tenors=[1]).loc[2, 1] == pytest.approx(0.2, abs=0.004)


def test_bond_prices_are_each_bond_s_price():
    each = [TRUE.bond_price(maturity, time=2) for maturity in (2, 3.5, 8)]
    np.testing.assert_allclose(TRUE.bond_prices([2, 3.5, 8], time=2), each)


def test_the_fit_recovers_the_functions_and_skips_an_absent_quote():
    quotes = QUOTES.copy()
    quotes.loc[2, 2] = np.nan
    fit = calibrate_lattice(START, quotes)
    assert fit.converged
    assert fit.rms_error < 1e-5
    assert fit.fitted.loc[2, 2] == pytest.approx(QUOTES.loc[2, 2], abs=1e-5)
    for found, true in zip(fit.lattice.volatilities, TRUE.volatilities, strict=True):
        assert astuple(found) == pytest.approx(astuple(true), abs=1e-3)


@pytest.mark.parametrize(
    ("start", "quotes", "message"),
    [
        (START, 100 * QUOTES, "as decimals"),
        (START, QUOTES.iloc[:1, :2], "at least as many quotes, got 2"),
        (START, QUOTES.rename(columns={4: 5}), "beyond the lattice's horizon 8"),
        (START, QUOTES.rename(columns={1: 0.7}), "whole numbers of payments"),
        (START, pd.DataFrame(np.nan, index=[1], columns=[1]), "quotes"),
        (replace(START, volatilities=(FactorVolatility(), FactorVolatility())), QUOTES, "nothing to fit"),
        (replace(START, curve=YieldCurve.flat(-0.01)), QUOTES, "no Black volatility at expiry 1 and tenor 1"),
    ],
)
def test_bad_input_is_named(start, quotes, message):
    with pytest.raises(ValueError, match=message):
        calibrate_lattice(start, quotes)
