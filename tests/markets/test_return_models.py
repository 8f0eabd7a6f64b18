from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from gmxb.markets.equity.autoregressive import AR1, GARCH, Lognormal
from gmxb.markets.equity.empirical import Empirical
from gmxb.markets.equity.markov_chain import MarkovChain
from gmxb.markets.equity.predictive import Predictive
from gmxb.markets.equity.regime_switching import RSAR, RSLN
from gmxb.markets.equity.stable import Stable
from gmxb.markets.equity.stochastic_volatility import StochasticVolatility
from gmxb.markets.joint.vector_autoregression import VAR
from gmxb.markets.joint.wilkie import Wilkie, WilkieState
from gmxb.papers.hardy2003.inputs.wilkie import Cascade

TWO = {"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21}
CHAIN = MarkovChain(transition=[[0.9, 0.1, 0], [0.05, 0.75, 0.2], [0.4, 0, 0.6]])
THREE = RSLN(mu=[0.01, -0.02, 0.05], sigma=[0.03, 0.07, 0.015], chain=CHAIN)
CANADA = Wilkie(**Cascade().canada)
MODELS = [
    Lognormal(mu=0.008, sigma=0.045),
    AR1(mu=0.008, a=0.4, sigma=0.045),
    RSLN.from_parameters(TWO),
    THREE,
    GARCH(mu=0.008, alpha0=4e-4, alpha1=0.1, beta=0.7, a=0.3, first_variance=0.002),
    RSAR.from_parameters(TWO | {"a1": 0.2, "a2": -0.3}, previous=0.1),
    Stable(alpha=1.9, beta=-1, scale=0.026, location=0.01),
    Empirical(history=[0.01, -0.05, 0.03, 0.02], block=2),
    StochasticVolatility(mu=0.008, sigma=0.045, a=0.2, shape=0.5),
    VAR(mu=[0.01, 0.03], coefficients=[[[0.1, 0.2], [0, 0.8]]], covariance=[[2e-3, 1e-4], [1e-4, 1e-4]]),
    Predictive(family=Lognormal, draws={"mu": [0.0, 0.01], "sigma": [0.04, 0.05]}),
    CANADA,
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_every_model_simulates_and_rescales_alike(model):
    def size():
        return {"steps": 7, "paths": 5, "rng": np.random.default_rng(1)}

    returns, index = model.log_returns(**size()), model.simulate(**size())
    assert returns.shape == (5, 7)
    np.testing.assert_allclose(index, np.c_[np.ones(5), np.exp(returns.cumsum(axis=1))])
    np.testing.assert_allclose(model.accumulation_factors(**size()), index[:, -1])
    np.testing.assert_allclose(model.rescaled(shift=0.02, scale=1.5).log_returns(**size()), 0.02 + 1.5 * returns)


@pytest.mark.parametrize("model", MODELS[:4], ids=lambda model: type(model).__name__)
def test_exact_law_agrees_with_simulation_and_quadrature(model, rng):
    law, factors = model.accumulation_law(12), model.accumulation_factors(steps=12, paths=200_000, rng=rng)
    for level in (0.025, 0.5, 0.9):
        assert np.mean(factors < law.quantile(level)) == pytest.approx(level, abs=4 * np.sqrt(level / 200_000))
    grid = np.linspace(0, 10, 5001)
    density = law.pdf(grid)
    assert np.trapezoid(density * grid, grid) == pytest.approx(law.mean)
    assert np.trapezoid(density * (grid - law.mean) ** 2, grid) == pytest.approx(law.std**2, rel=1e-5)


def test_sojourn_laws_against_every_path():
    chain, expected = replace(CHAIN, start=[0.2, 0.8, 0]), np.zeros(6)
    for path in product(range(3), repeat=5):
        expected[path.count(1)] += chain.start[path[0]] * chain.transition[path[:-1], path[1:]].prod()
    np.testing.assert_allclose(chain.sojourn_law(5, regime=1), expected)
    np.testing.assert_allclose(CHAIN.stationary @ CHAIN.transition, CHAIN.stationary)
    assert THREE.accumulation_law(30).moment(2.5) == pytest.approx(THREE.moment(2.5, steps=30))


def test_each_path_keeps_its_own_parameters(rng):
    wild = np.arange(4000) % 2
    model = RSLN.from_parameters(TWO | {"p12": np.where(wild, 1, 0), "p21": 1 - wild, "mu2": -wild})
    means = model.log_returns(steps=24, paths=4000, rng=rng).mean(axis=1)
    np.testing.assert_allclose(means, np.where(wild, -1, 0.012), atol=0.08)
    mixed = Predictive(family=AR1, draws={"mu": [0, 1], "a": [0, 0], "sigma": [0, 0]})
    returns = mixed.log_returns(steps=3, paths=4000, rng=rng)
    assert not np.ptp(returns, axis=1).any()
    assert returns.mean() == pytest.approx(0.5, abs=0.03)


def test_long_run_variances(rng):
    garch = replace(MODELS[4], first_variance=None)
    last = garch.log_returns(steps=30, paths=50_000, rng=rng)[:, -1]
    assert last.var() == pytest.approx(garch.long_run_variance / (1 - 0.3**2), rel=0.03)
    returns = MODELS[8].log_returns(steps=30, paths=50_000, rng=rng) - 0.008
    assert returns[:, -1].std() == pytest.approx(0.045, rel=0.02)
    assert np.corrcoef(returns[:, -1] ** 2, returns[:, -2] ** 2)[0, 1] > 0.03


@pytest.mark.parametrize(("alpha", "beta"), [(1.7, -0.6), (1.0, 0.5), (2.0, 0.3)])
def test_stable_draws_have_the_characteristic_function(alpha, beta, rng):
    draws = Stable(alpha=alpha, beta=beta, scale=2, location=1).log_returns(steps=1, paths=40_000, rng=rng)
    t = 0.5
    skew = -2 / np.pi * t * np.log(t) if alpha == 1 else np.tan(np.pi * alpha / 2) * (t**alpha - t)
    assert np.exp(1j * t * (draws - 1) / 2).mean() == pytest.approx(np.exp(-(t**alpha) + 1j * beta * skew), abs=0.012)


def test_blocks_are_runs_of_history(rng):
    returns = Empirical(history=np.arange(10), block=3).log_returns(steps=5, paths=500, rng=rng)
    assert (np.diff(returns)[:, [0, 1, 3]] == 1).all()
    assert set(returns[:, 0]) == set(range(8))


def test_wilkie_rests_at_its_neutral_state_without_shocks(rng):
    calm = replace(CANADA, sigma_q=0, sigma_y=0, sigma_d=0, sigma_c=0, sigma_b=0)
    paths, dividend_yield = calm.scenarios(steps=5, paths=1, rng=rng), 0.0375 * np.exp(1.17 * 0.034)
    np.testing.assert_allclose(paths.total_return_index[0], (np.exp(0.035) * (1 + dividend_yield)) ** np.arange(6))
    np.testing.assert_allclose(paths.short_rate, (0.034 + 0.037) * np.exp(-0.26))
    shocked = replace(calm, start=WilkieState(inflation=0.134, dm=0.034, cm=-0.2)).scenarios(steps=1, paths=1, rng=rng)
    assert shocked.cpi[0] == pytest.approx([1, np.exp(0.034 + 0.064)])
    assert (shocked.long_yield == calm.yield_floor).all()


def test_wilkie_long_run_dividend_yield(rng):
    yields = CANADA.scenarios(steps=20, paths=20_000, rng=rng).dividend_yield[:, -1]
    assert yields.mean() == pytest.approx(CANADA.mean_dividend_yield, abs=3e-4)
    assert Wilkie(**Cascade().us).scenarios(steps=1, paths=1, rng=rng).short_rate is None


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: MarkovChain(transition=[[0.9, 0.2], [0.5, 0.5]]), "must sum to 1, got 1.1"),
        (lambda: MarkovChain.two_regimes(p12=0, p21=0).stationary, "no single stationary law"),
        (lambda: RSLN(mu=[0, 0], sigma=[1, 1, 1], chain=CHAIN), "mu needs a value for each of 3"),
        (lambda: RSLN.from_parameters({"mu1": 0, "mu2": 0}), "parameters must be"),
        (lambda: THREE.accumulation_law(5000), "simulate instead"),
        (lambda: GARCH(mu=0, alpha0=1e-4, alpha1=0.3, beta=0.8), "is 1.1, not below 1"),
        (lambda: Lognormal(mu=[0, 0], sigma=[1, 1, 1]), "one value for each path"),
        (lambda: Lognormal(mu=[0, 0], sigma=1).log_returns(steps=1, paths=3, rng=None), "parameters for 2 paths"),
        (lambda: replace(MODELS[9], coefficients=[[[1.1, 0], [0, 0]]]), "root of size 1.1"),
        (lambda: replace(CANADA, mu_y=3.75), "mu_y must be below 1"),
    ],
)
def test_bad_models_are_refused(build, words):
    with pytest.raises(ValueError, match=words):
        build()


@pytest.mark.parametrize("spread", [1.0, np.linspace(0.5, 1.5, 5000)])
def test_compiled_and_plain_regime_draws_are_the_same(monkeypatch, spread):
    shared = {"mu1": 0.01, "sigma1": 0.03, "p12": 0.1, "mu2": -0.02, "sigma2": 0.08, "p21": 0.3}
    model, draws = RSLN.from_parameters({name: value * spread for name, value in shared.items()}), []
    for compiled in (True, False):
        for module in ("numerics.draws", "markets.equity.markov_chain", "markets.equity.regime_switching"):
            monkeypatch.setattr(f"gmxb.{module}.numba_is_loaded", lambda compiled=compiled: compiled)
        draws.append(model.log_returns(steps=40, paths=5000, rng=np.random.default_rng(1)))
    np.testing.assert_array_equal(*draws)
