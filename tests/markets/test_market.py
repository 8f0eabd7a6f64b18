"""Pricing markets: outside values, limits, and simulation against exact prices."""

import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gmxb.markets import (
    RSLN,
    BlackScholes,
    EquityModel,
    EquitySteps,
    Heston,
    HullWhite,
    HybridMarket,
    Jumps,
    Market,
    MarkovChain,
    Merton,
    PriceIndex,
    RegimeSwitching,
    YieldCurve,
    black_price,
)
from gmxb.numerics.exponentials import exponentiate

CURVE = YieldCurve(maturities=(1, 10), yields=(0.02, 0.04))
RATES = HullWhite(curve=CURVE, mean_reversion=0.1, volatility=0.015)
JUMPS = Jumps(0.5, -0.12, 0.15)
CASE_I = Heston(0.04, 0.5, 0.04, 1.0, -0.9)
FITTED = RSLN(mu=[0.012, -0.016], sigma=[0.035, 0.078], chain=MarkovChain.two_regimes(p12=0.037, p21=0.21))
MODELS = {
    "black_scholes": BlackScholes(0.2),
    "merton": Merton(0.15, jumps=JUMPS),
    "heston": Heston(0.09, 1.5, 0.04, 0.6, -0.6),
    "rising_heston": Heston(0.02, 2.0, 0.04, 0.5, 0.4),
    "bates": Heston(0.03, 1.0, 0.05, 0.4, -0.7, jumps=JUMPS),
    "regimes": RegimeSwitching.of(FITTED),
}
UNEVEN = np.array([0, 0.03, 1 / 12, 0.5, 1.3, 3.0])
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def draw(source, times, paths):
    """Levels, discount factors, rate states and variances of all the blocks."""
    blocks = list(source.scenarios(np.asarray(times, float), paths=paths, rng=np.random.default_rng(1)))
    return [
        np.concatenate([getattr(block, name) + np.zeros(block.paths) for block in blocks], axis=-1)
        for name in ("levels", "discount", "rate_state", "variance")
    ]


def assert_mean(sample, expected):
    error = sample.std(axis=-1) / np.sqrt(sample.shape[-1])
    assert np.all(np.abs(sample.mean(axis=-1) - expected) <= 4 * error + 1e-12)


def test_heston_calls_of_fang_and_oosterlee_and_of_andersen():
    market = Market(rates=0, equity=Heston(0.0175, 1.5768, 0.0398, 0.5751, -0.5711))
    prices = market.option_price("call", spot=100, strike=100, expiry=[1, 10])
    assert prices == pytest.approx([5.7851554, 22.3189458], abs=1e-7)
    prices = Market(rates=0, equity=CASE_I).option_price("call", spot=100, strike=[70, 100, 140], expiry=10)
    assert prices == pytest.approx([35.8497697, 13.0846701, 0.2957744], abs=1e-7)


def test_bates_agrees_with_quantlib_on_random_inputs():
    ql = pytest.importorskip("QuantLib")
    rng, today = np.random.default_rng(2), ql.Settings.instance().evaluationDate
    curves = [ql.YieldTermStructureHandle(ql.FlatForward(today, rate, ql.Actual365Fixed())) for rate in (0.03, 0.0)]
    for _ in range(30):
        heston = rng.uniform([0.01, 0.2, 0.01, 0.1, -0.9], [0.2, 5, 0.2, 1.2, 0.5]).tolist()
        jumps = rng.uniform([0.01, -0.3, 0.02], [2, 0.1, 0.3]).tolist()
        days, strike = int(rng.integers(30, 10_000)), rng.uniform(60, 160)
        process = ql.BatesProcess(*curves, ql.QuoteHandle(ql.SimpleQuote(100)), *heston, *jumps)
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), ql.EuropeanExercise(today + days))
        option.setPricingEngine(ql.BatesEngine(ql.BatesModel(process), 1e-10, 100_000))
        market = Market(rates=0.03, equity=Heston(*heston, jumps=Jumps(*jumps)))
        price = market.option_price("put", spot=100, strike=strike, expiry=days / 365)
        assert price == pytest.approx(option.NPV(), abs=1e-6)


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.parametrize("term", [0.02, 1, 30])
@pytest.mark.parametrize("jumps", [JUMPS, Jumps(3, -0.2, 0.0)])
def test_merton_s_series_is_the_fourier_price(kind, term, jumps):
    model = Merton(0.15, jumps=jumps)
    options = {"forward": np.full(5, 100.0), "strike": np.array([0, 30, 95, 110, 400.0]), "term": term}
    assert model.forward_price(kind, **options) == pytest.approx(
        EquityModel.forward_price(model, kind, **options), abs=1e-7
    )


def test_regime_switching_is_a_mixture_over_the_months_in_each_regime():
    counts, weights = FITTED.chain.joint_sojourn_law(120)
    deviations = np.sqrt(counts @ FITTED.sigma**2)
    expected = weights @ black_price("put", forward=100, strike=110 * np.exp(-0.6), deviation=deviations)
    market = Market(rates=0.06, equity=MODELS["regimes"])
    assert market.option_price("put", spot=100, strike=110, expiry=10) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        Heston(0.04, 1.0, 0.04, 0.0, 0.0),
        Heston(0.04, 0.0, 0.5, 0.0, 0.0),
        Merton(0.2, Jumps(0, -0.1, 0.1)),
        RegimeSwitching(volatilities=(0.2, 0.2), chain=FITTED.chain),
    ],
)
def test_models_that_are_lognormal_give_its_prices_and_its_very_paths(model):
    market, plain = Market(rates=RATES, equity=model), Market(rates=RATES, equity=BlackScholes(0.2))
    options = {"spot": 100, "strike": [[80], [120]], "expiry": [0, 0.1, 20]}
    assert market.option_price("put", **options) == pytest.approx(plain.option_price("put", **options), abs=1e-7)
    months = np.arange(25) / 12
    assert draw(market, months, 50)[0] == pytest.approx(draw(plain, months, 50)[0], rel=1e-6)


@pytest.mark.parametrize("model", [BlackScholes(0), Heston(0, 1, 0, 0.5, -0.5)])
def test_without_variance_the_index_earns_the_curve(model):
    market = Market(rates=CURVE, equity=model)
    assert draw(market, UNEVEN, 3)[0][:, 0, 0] == pytest.approx(1 / CURVE.discount(UNEVEN))
    assert market.option_price("put", spot=1, strike=2, expiry=3) == pytest.approx(2 * CURVE.discount(3) - 1)


@each_model
def test_simulation_gives_the_prices_of_indices_bonds_and_options(model):
    market = Market(rates=RATES, equity=model, rate_correlation=0.6 if model.constant_volatility else 0)
    levels, discount, state, _ = draw(market, UNEVEN, 60_000)
    assert_mean(levels[:, 0] * discount, 1)
    assert_mean(discount, CURVE.discount(UNEVEN))
    assert_mean(discount[-1] * RATES.bond_price(20, time=3, state=state[-1]), CURVE.discount(20))
    puts = market.option_price("put", spot=1, strike=1.05, expiry=UNEVEN[3:])
    assert_mean((discount * np.maximum(1.05 - levels[:, 0], 0))[3:], puts)


def test_simulation_of_andersen_s_first_case_where_feller_s_condition_fails():
    levels, *_, variance = draw(Market(rates=0, equity=CASE_I), [0, 10], 200_000)
    calls = np.maximum(100 * levels[-1] - [[0], [70], [100], [140]], 0)
    assert_mean(calls, [100, 35.8497697, 13.0846701, 0.2957744])
    assert_mean(variance[-1], 0.04)
    assert variance.min() >= 0


def test_finer_steps_price_a_short_option_under_a_wild_variance():
    market = Market(rates=0, equity=Heston(0.04, 1, 0.04, 5, 0.9, steps_per_year=1200))
    levels = draw(market, [0, 1 / 12], 20_000)[0]
    assert_mean(np.maximum(1 - levels[-1], 0), market.option_price("put", spot=1, strike=1, expiry=1 / 12))


@each_model
def test_a_later_price_given_the_state_is_a_martingale(model):
    market = Market(rates=RATES, equity=model)
    levels, discount, state, variance = (each[-1].ravel() for each in draw(market, [0, 2], 4000))
    later = market.option_price("put", spot=levels, strike=1.1, expiry=3, time=2, state=state, variance=variance)
    assert_mean(discount * later, market.option_price("put", spot=1, strike=1.1, expiry=3))


def test_a_later_heston_price_is_today_s_at_that_variance():
    variances = [0.0, 0.01, 0.3]
    later = Market(rates=0.03, equity=CASE_I).option_price(
        "call", spot=100, strike=105, expiry=5.25, time=5, variance=variances
    )
    markets = [Market(rates=0.03, equity=replace(CASE_I, v0=each)) for each in variances]
    assert later == pytest.approx(
        [each.option_price("call", spot=100, strike=105, expiry=0.25) for each in markets], abs=1e-7
    )


def test_conversions_keep_the_market():
    hybrid = HybridMarket(rates=RATES, volatility=0.2, correlation=-0.4)
    market = Market.of(hybrid)
    assert market.as_hybrid() == hybrid
    assert {pickle.loads(pickle.dumps(market))} == {market}
    options = {"spot": 100, "strike": 90, "expiry": 12, "time": 2, "state": 0.01}
    assert market.option_price("put", **options) == pytest.approx(hybrid.option_price("put", **options))
    assert np.array_equal(draw(market, UNEVEN, 9)[0], draw(hybrid, UNEVEN, 9)[0])
    index = Market.of(PriceIndex(rate=0.05, volatility=0.2, dividend_yield=0.02))
    assert index == replace(market, rates=0.05, rate_correlation=0, dividend_yield=0.02)
    assert Market(rates=0, equity=CASE_I).as_hybrid() is None


def test_several_indices_have_their_correlations():
    models = {"a": BlackScholes(0.2), "twin": BlackScholes(0.1), "b": Heston(0.04, 1, 0.04, 0.1, -0.7)}
    matrix = [[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]]
    market = Market(rates=RATES, equity=models, correlations=matrix, rate_correlation=[0.3, 0.3, -0.4])
    levels, _, state, _ = draw(market, [0, 0.01], 100_000)
    assert np.corrcoef([*np.log(levels[1]), state[1]]) == pytest.approx(market.correlation_matrix, abs=0.013)


@each_model
def test_a_small_bump_moves_each_path_a_little(model):
    market = Market(rates=0.03, equity={"a": model, "b": BlackScholes(0)}, correlations=0.5, rate_correlation=0.2)
    noisy_rates = replace(market, rates=replace(market.rates, volatility=1e-7))
    levels = draw(market, UNEVEN, 20_000)[0]
    for bumped in (market.with_volatility_shift(1e-7), market.with_volatility_shift(1e-7, "b"), noisy_rates):
        assert 0 < np.quantile(np.abs(draw(bumped, UNEVEN, 20_000)[0][-1] / levels[-1] - 1), 0.99) < 1e-4


def test_more_jumps_leave_the_other_draws_alone():
    before, after = (
        draw(Market(rates=0, equity=Merton(0.2, Jumps(rate, -0.1, 0.1))), [0, 1], 5000)[0] for rate in (1.0, 1.01)
    )
    assert 0 < np.mean(np.abs(np.log(after / before)[-1]) > 0.002) < 0.02


@each_model
def test_the_real_world_mean_grows_at_the_drift(model):
    levels = draw(Market(rates=RATES, equity=model).real_world(0.08), UNEVEN, 20_000)[0]
    assert_mean(levels[:, 0], np.exp(0.08 * UNEVEN))


def test_forward_measures_price_a_guarantee_that_plain_sampling_misses():
    market = Market(rates=HullWhite(curve=CURVE, volatility=0.04), equity=MODELS["merton"], rate_correlation=0.4)
    years, dates = np.arange(41.0), [10, 25, 40]
    exact = market.option_price("put", spot=1, strike=2, expiry=dates)

    def puts(source):
        levels, discount, *_ = draw(source, years, 20_000)
        return (discount * np.maximum(2 - levels[:, 0], 0))[dates], discount, levels[:, 0] * discount

    assert puts(market)[0][-1].mean() < exact[-1] / 2
    values, discount, _ = puts(market.forward_measure(40))
    assert discount[-1] == pytest.approx(CURVE.discount(40))
    assert_mean(values[-1], exact[-1])
    values, _, deflated = puts(market.forward_measure([0, *dates]))
    assert_mean(values, exact)
    assert_mean(deflated[dates], 1)
    assert np.all(values.std(axis=1) < 2 * exact)


def test_a_forward_measure_keeps_prices_under_heston_with_correlated_rates():
    market = Market(rates=replace(RATES, volatility=0.04), equity=MODELS["heston"], rate_correlation=0.7)
    plain, forward = (
        discount[-1] * np.maximum(1.2 - levels[-1, 0], 0)
        for levels, discount, *_ in (draw(each, [0, 5], 40_000) for each in (market, market.forward_measure(8)))
    )
    assert_mean(plain - forward, 0)


def test_memory_does_not_grow_with_the_paths():
    market, peaks = Market(rates=RATES, equity=MODELS["bates"]), []
    for paths in (2, 15_000, 60_000):
        tracemalloc.start()
        assert sum(block.paths for block in market.scenarios(np.arange(121) / 12, paths=paths, rng=1)) == paths
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_certain_rates_take_one_column():
    block = next(HybridMarket.black_scholes(rate=0.03, volatility=0.2).scenarios(UNEVEN, paths=7, rng=1))
    assert block.discount == pytest.approx(np.exp(-0.03 * UNEVEN)[:, None])


class Bare(EquityModel):
    def steps(self, times, shocks, rng):
        return EquitySteps(shocks[:1], 0.0)


THREE = dict.fromkeys("abc", BlackScholes(0.2))
OPTION = {"spot": 1, "strike": 1, "expiry": 2}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Market(rates=0, equity=0.2), "equity must be of type EquityModel"),
        (lambda: Market(rates=3, equity=CASE_I), "for 3% write 0.03"),
        (lambda: Market(rates=0, equity={}), "at least one index"),
        (lambda: Market(rates=0, equity=THREE, correlations=-0.6), "negative eigenvalue"),
        (lambda: Market(rates=0, equity=THREE, rate_correlation=0.7), "and rate_correlation cannot all hold"),
        (lambda: Market(rates=0, equity=THREE, correlations=np.tri(3)), "symmetric, but row 1, column 2"),
        (lambda: Market(rates=0, equity=THREE, correlations=np.zeros((3, 3))), "ones on the diagonal"),
        (lambda: Market(rates=0, equity=THREE, correlations=np.eye(2)), "3 by 3"),
        (lambda: Market(rates=0, equity=THREE).real_world({"a": 0.05}), "must name the indices a, b, c"),
        (lambda: Market(rates=0, equity=THREE).option_price("put", **OPTION), "must name its index"),
        (lambda: Market(rates=0, equity=THREE).with_volatility_shift(-0.3), "below zero"),
        (lambda: Market(rates=RATES, equity=CASE_I, rate_correlation=0.1).option_price("put", **OPTION), "simulate"),
        (lambda: Market(rates=0, equity=CASE_I).option_price("put", **OPTION, time=1), "needs that time's `variance`"),
        (lambda: Market(rates=0, equity=MODELS["regimes"]).option_price("put", **OPTION, variance=1), "of a regime"),
        (lambda: Market(rates=0, equity=Bare()).option_price("put", **OPTION), "no characteristic function"),
        (lambda: draw(Market(rates=0, equity=Bare()), UNEVEN, 3), "Bare.steps gave shape"),
        (lambda: Heston(0.04, 1, 0.04, 0.5, -70), "rho must be at least -1"),
        (lambda: Merton(0.2, jumps=(1, 0, 0.1)), "jumps must be of type Jumps"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_normals_are_normal_and_independent():
    from gmxb.numerics.normals import standard_normals

    normals = standard_normals(np.random.default_rng(1), out=np.full(32_768 * 20 + 1, np.nan))
    assert stats.kstest(normals, "norm").pvalue > 0.001
    assert_mean(np.abs(normals) > 3.5, 2 * stats.norm.sf(3.5))
    first, second = normals[:-1].reshape(20, 2, -1).swapaxes(0, 1).reshape(2, -1)
    assert_mean(np.array([first * second, (first * second) ** 2]), [0, 1])


def test_the_vectorised_functions_are_the_library_s():
    from gmxb.numerics import vector_math as ours

    points = np.append(np.random.default_rng(1).uniform(-1, 1, 2000), [-1, 0, 1])
    for function, reference, arguments, tolerance in [
        (ours.exp, np.exp, np.append(700 * points, points), 1e-15),
        (ours.log, np.log, np.exp(np.append(700 * points, points)), 1e-15),
        (ours.normal_tail, stats.norm.sf, 12 * points, 1e-10),
    ]:
        np.testing.assert_allclose([function(x) for x in arguments], reference(arguments), rtol=tolerance)
    turns = [complex(*ours.circle(x / 2)) for x in points]
    np.testing.assert_allclose(turns, np.exp(1j * np.pi * points), rtol=0, atol=3e-15)
    assert np.isnan(ours.exp(np.nan))


def test_bulk_exponentials_are_numpys_to_round_off():
    powers = np.r_[np.linspace(-700, 700, 2001), -np.inf, -800, 800, np.inf, np.nan]
    with np.errstate(over="ignore"):
        np.testing.assert_allclose(exponentiate(powers.copy()), np.exp(powers), rtol=1e-15)
