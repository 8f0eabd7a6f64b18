import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.special import ndtri
from scipy.stats import qmc

from gmxb.markets import HullWhite, HybridMarket, YieldCurve, black_delta, black_price
from gmxb.markets.sampling import sobol_normals
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.valuation import mean_estimate

CURVE = YieldCurve(maturities=(0, 5, 10, 30), yields=(0.01, 0.035, 0.04, 0.05))


def quantlib_curve():
    today = ql.Settings.instance().evaluationDate
    dates = [today + int(365 * maturity) for maturity in CURVE.maturities]
    return ql.YieldTermStructureHandle(ql.ZeroCurve(dates, CURVE.yields, ql.Actual365Fixed()))


@pytest.mark.parametrize("a", [0.35, 0.02])
def test_bonds_and_options_agree_with_quantlib(a):
    ours, theirs = HullWhite(curve=CURVE, mean_reversion=a, volatility=0.015), ql.HullWhite(quantlib_curve(), a, 0.015)
    for state in (-0.02, 0.0, 0.03):
        expected = theirs.discountBond(7, 22, float(ours.short_rate(7, state)))
        assert ours.bond_price(22, time=7, state=state) == pytest.approx(expected, rel=1e-5)
    for kind, code in (("call", ql.Option.Call), ("put", ql.Option.Put)):
        expected = theirs.discountBondOption(code, 0.7, 4, 12)
        assert ours.bond_option(kind, strike=0.7, expiry=4, maturity=12) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("correlation", [-0.6, 0.0, 0.6])
def test_stock_option_agrees_with_quantlib(correlation):
    today, count = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        quantlib_curve(),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.2, count)),
    )
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 130), ql.EuropeanExercise(today + 3650))
    model = ql.HullWhite(quantlib_curve(), 0.1, 0.02)
    option.setPricingEngine(ql.AnalyticBSMHullWhiteEngine(correlation, process, model))
    rates = HullWhite(curve=CURVE, mean_reversion=0.1, volatility=0.02)
    market = HybridMarket(rates=rates, volatility=0.2, correlation=correlation)
    assert market.option_price("put", spot=100, strike=130, expiry=10) == pytest.approx(option.NPV(), rel=1e-8)


@pytest.mark.parametrize(
    ("a", "sigma", "correlation"), [(0.35, 0.015, 0), (1e-12, 0.01, -0.7), (0, 0.01, 1), (0.1, 0, 0.5)]
)
@pytest.mark.parametrize("sobol", [False, True])
def test_paths_reprice_the_curve_the_stock_and_options(rng, a, sigma, correlation, sobol):
    rates = HullWhite(curve=CURVE, mean_reversion=a, volatility=sigma)
    market = HybridMarket(rates=rates, volatility=0.2, correlation=correlation)
    paths = market.simulate(times=[0, 0.25, 3, 7.5, 12], paths=2**15, rng=rng, sobol=sobol)
    for k, time in enumerate(paths.times):
        stock, later_bond = paths.stock[:, k], rates.bond_price(25, time=time, state=paths.state[:, k])
        put = market.option_price("put", spot=1, strike=1.2, expiry=time)
        for payoff, price in (
            (1, CURVE.discount(time)),
            (stock, 1),
            (later_bond, CURVE.discount(25)),
            (np.maximum(1.2 - stock, 0), put),
        ):
            mean = mean_estimate(paths.discount[:, k] * payoff, batches=paths.batches)
            assert abs(mean.value - price) <= 4 * mean.std_error + 1e-12


def test_real_world_stock_grows_at_its_drift(rng):
    market = HybridMarket(rates=HullWhite(curve=CURVE, mean_reversion=0.3, volatility=0.02), volatility=0.2)
    mean = mean_estimate(market.simulate(times=[0, 5, 10], paths=50_000, rng=rng, drift=0.09).stock[:, -1])
    assert mean.value == pytest.approx(np.exp(0.9), abs=4 * mean.std_error)


@pytest.mark.parametrize("a", [0, 1e-9, 0.02, 0.0251, 3])
def test_moments_agree_with_quadrature(a):
    assert ou.loading_integral(a, 10) == pytest.approx(quad(lambda t: ou.loading(a, t), 0, 10)[0], rel=1e-11)
    assert ou.integral_variance(a, 10) == pytest.approx(quad(lambda t: ou.loading(a, t) ** 2, 0, 10)[0], rel=1e-11)


def test_black_formula_and_its_limits():
    terms = {"forward": 90, "strike": 100, "deviation": 0.3}
    assert black_price("put", **terms) == pytest.approx(ql.blackFormula(ql.Option.Put, 100, 90, 0.3))
    up, down = (black_price("put", **terms | {"forward": 90 + step}) for step in (1e-4, -1e-4))
    assert black_delta("put", **terms) == pytest.approx((up - down) / 2e-4)
    assert black_price("call", forward=[90, 100, 110], strike=100, deviation=0).tolist() == [0, 0, 10]
    assert black_price("call", forward=90, strike=-5, deviation=0.3) == 95


def test_par_bonds_are_worth_par_on_the_bootstrapped_curve():
    curve = YieldCurve.from_par_yields(maturities=[0.25, 1, 5, 10], yields=[0.01, 0.02, 0.04, 0.045])
    assert 0.02 * curve.discount(np.arange(1, 11) / 2).sum() + curve.discount(5) == pytest.approx(1)
    assert YieldCurve.flat(0.05, compounding="annual").discount(3) == pytest.approx(1.05**-3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: YieldCurve(maturities=(1, 1), yields=(0.01, 0.02)), "must increase"),
        (lambda: YieldCurve.flat(5), "at most 1, got 5"),
        (lambda: HullWhite(curve=CURVE, volatility=float("nan")), "finite"),
        (lambda: HybridMarket(rates=HullWhite(curve=CURVE), volatility=0.2, correlation=2), "correlation"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_short_rates_alone_have_the_exact_law(rng):
    model = HullWhite(curve=YieldCurve(maturities=(0, 9), yields=(0.01, 0.04)), mean_reversion=0.2, volatility=0.02)
    rates = model.short_rates(times=[0, 0.5, 7], paths=100_000, rng=rng)
    np.testing.assert_allclose(rates.mean(axis=0), model.short_rate([0, 0.5, 7]), atol=4e-4)
    assert np.cov(rates[:, 1:].T)[0, 1] == pytest.approx(model.state_deviation(0.5) ** 2 * np.exp(-1.3), rel=0.1)
    np.testing.assert_allclose(rates.std(axis=0), model.state_deviation([0, 0.5, 7]), rtol=0.01, atol=1e-12)


def test_shared_sobol_points_give_the_simulated_paths():
    rates = HullWhite(curve=YieldCurve.flat(0.04), mean_reversion=0.1, volatility=0.01)
    market, times = HybridMarket(rates=rates, volatility=0.2), np.arange(4)
    points = sobol_normals(steps=3, factors=3, paths=128, rng=np.random.default_rng(1))
    simulated = market.simulate(times=times, paths=128, rng=np.random.default_rng(1), sobol=True)
    np.testing.assert_array_equal(market.from_sobol(times=times, points=points).stock, simulated.stock)
    with pytest.raises(ValueError, match=r"shape \(2, 3, paths\)"):
        market.from_sobol(times=times[:3], points=points)


@pytest.mark.parametrize("drift", [None, 0.09])
def test_paths_are_the_markets_steps(drift):
    rates, times = HullWhite(curve=CURVE, mean_reversion=0.3, volatility=0.02), [0, 0.25, 1, 3]
    market, rng = HybridMarket(rates=rates, volatility=0.2, correlation=-0.4), np.random.default_rng(1)
    paths = market.simulate(times=times, paths=50, rng=1, drift=drift)
    for k in range(3):
        found = market.step(times[k], times[k + 1], paths.state[:, k], rng.standard_normal((3, 50)), drift=drift)
        moves = paths.state[:, 1:], -np.diff(np.log(paths.discount)), np.diff(np.log(paths.stock))
        assert np.array(moves)[:, :, k] == pytest.approx(np.array(found), abs=1e-14)


@pytest.mark.parametrize("size", [2, 256])
def test_sobol_points_are_scipys(size):
    rng = np.random.default_rng(1)
    points = np.vstack([qmc.Sobol(7, bits=30, rng=rng).random(size) for _ in range(32)])
    ours = sobol_normals(steps=1, factors=7, paths=32 * size, rng=np.random.default_rng(1))
    assert np.array_equal(ours[0], ndtri(points.T + 2.0**-31))
