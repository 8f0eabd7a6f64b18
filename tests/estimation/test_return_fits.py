from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gmxb.data.frozen import sp500_total_returns, us_wilkie_series
from gmxb.estimation._regime_likelihood import RegimeLikelihood
from gmxb.estimation.diagnostics import residual_checks
from gmxb.estimation.regime_filter import regime_log_likelihood, regime_probabilities, two_regime_log_likelihood
from gmxb.estimation.selection import compare_fits, fit_model, rank_models
from gmxb.estimation.stable import stable_cdf, stable_log_density
from gmxb.markets.equity.autoregressive import AR1, GARCH, Lognormal
from gmxb.markets.equity.regime_switching import RSAR, RSLN
from gmxb.markets.equity.stable import Stable
from gmxb.markets.joint.vector_autoregression import VAR
from gmxb.markets.joint.wilkie import Wilkie
from gmxb.papers.hardy2003.inputs.wilkie import Cascade

RETURNS = sp500_total_returns()["1956-02":"1999-12"]
TWO = {"mu1": 0.012, "sigma1": 0.035, "p12": 0.04, "mu2": -0.016, "sigma2": 0.078, "p21": 0.2}
THIRD = {"mu3": 0.0, "sigma3": 0.2, "p13": 0.02, "p23": 0.05, "p31": 0.1, "p32": 0.1}


@pytest.mark.parametrize(
    ("name", "truth", "options"),
    [
        ("lognormal", Lognormal(mu=0.008, sigma=0.045), {}),
        ("ar1", AR1(mu=0.008, a=-0.4, sigma=0.045), {}),
        ("arch", GARCH(mu=0.008, alpha0=0.0015, alpha1=0.3), {}),
        ("ar_garch", GARCH(mu=0.008, alpha0=2e-4, alpha1=0.12, beta=0.75, a=0.3), {}),
        ("stable", Stable(alpha=1.6, beta=-0.4, scale=0.025, location=0.01), {}),
        ("rsln2", RSLN.from_parameters(TWO), {"starts": 2}),
        ("rsln3", RSLN.from_parameters(TWO | THIRD), {"starts": 2}),
        ("rsar2", RSAR.from_parameters(TWO | {"a1": 0.3, "a2": -0.2}), {"starts": 2}),
        ("rsar2", RSAR.from_parameters(TWO | {"a1": 0.95, "a2": 0.8}, centre="current"), {"centre": "current"}),
    ],
)
def test_known_parameters_are_recovered(name, truth, options, rng):
    fit = fit_model(truth.log_returns(steps=3000, paths=1, rng=rng)[0], name, **options)
    assert fit.converged
    # One rare move of the three-regime chain is estimated at zero, where there is no standard error.
    assert len(fit.information) >= len(fit.parameters) - (name == "rsln3")
    for key in fit.information:
        assert abs(fit.parameters[key] - truth.parameters[key]) < 3.5 * fit.std_errors[key], key
    assert stats.kstest(fit.residuals, "norm").pvalue > 0.01


def test_wilkie_is_recovered_with_errors_of_the_right_size(rng):
    truth = Wilkie(**Cascade().canada)
    paths = truth.scenarios(steps=1500, paths=1, rng=rng)
    series = pd.DataFrame({name: getattr(paths, name)[0] for name in us_wilkie_series()})
    fit = fit_model(series, "wilkie", start_at_end=True)
    scores = np.array([(fit.parameters[key] - value) / fit.std_errors[key] for key, value in truth.parameters.items()])
    assert fit.converged
    assert np.abs(scores).max() < 3.5
    assert 0.6 < scores.std() < 1.6
    onward = fit.model.scenarios(steps=1, paths=1, rng=rng)
    for name in ("dividend_yield", "long_yield", "short_rate"):
        assert getattr(onward, name)[0, 0] == pytest.approx(series[name].iloc[-1])


def test_wilkie_on_us_series_avoids_the_unbounded_corner():
    fit = fit_model(us_wilkie_series(), "wilkie", held={"w_d": 1})
    assert (fit.converged, fit.parameter_count, fit.parameters["w_d"]) == (True, 22, 1)
    assert 0.1 < fit.parameters["sigma_c"] < 0.25
    assert residual_checks(fit.residuals)["observations"].tolist() == [70, 70, 70, 71, 49]


def test_var_is_recovered(rng):
    lags = [[[0.1, 0.5], [0, 0.6]], [[-0.2, 0], [0.05, 0.2]]]
    truth = VAR(mu=[0.01, 0.03], coefficients=lags, covariance=[[2e-3, 1e-4], [1e-4, 1e-4]])
    series = pd.DataFrame(truth.scenarios(steps=4000, paths=1, rng=rng)[:, 0].T, columns=["x", "y"])
    fit = fit_model(series, "var2")
    for name, value in {"x:y(-1)": 0.5, "x:x(-2)": -0.2, "y:x(-2)": 0.05, "cov(x,y)": 1e-4}.items():
        assert abs(fit.parameters[name] - value) < 3.5 * fit.std_errors[name] < 0.6 * abs(value)
    np.testing.assert_allclose(fit.model.mu, truth.mu, atol=0.005)
    np.testing.assert_allclose(np.cov(fit.residuals.T, ddof=0), np.eye(2), atol=1e-9)


def test_rsln_against_statsmodels():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    fit = fit_model(RETURNS, "rsln2")
    mu1, sigma1, p12, mu2, sigma2, p21 = fit.parameters.values()
    model = MarkovRegression(RETURNS.to_numpy(), k_regimes=2, switching_variance=True)
    point = np.array([1 - p12, p21, mu1, mu2, sigma1**2, sigma2**2])
    other = model.smooth(point, cov_type="approx")
    assert fit.log_likelihood == pytest.approx(other.llf, abs=1e-8)
    assert two_regime_log_likelihood(RETURNS.to_numpy(copy=True), *fit.parameters.values()) == pytest.approx(other.llf)
    assert np.abs(model.score(point) * other.bse).max() < 1e-3
    assert (-2 * fit.aic, -2 * fit.sbc) == pytest.approx((other.aic, other.bic))
    errors = [fit.std_errors[name] for name in ("p12", "p21", "mu1", "mu2")]
    np.testing.assert_allclose(
        [*errors, fit.delta_method(lambda p: p["sigma1"] ** 2).std_error], other.bse[:5], rtol=0.01
    )
    np.testing.assert_allclose(regime_probabilities(fit.model, RETURNS), other.smoothed_marginal_probabilities)
    filtered = regime_probabilities(fit.model, RETURNS, smoothed=False)
    np.testing.assert_allclose(filtered, other.filtered_marginal_probabilities)


def test_ar1_and_residual_checks_against_statsmodels():
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.tsa.arima.model import ARIMA

    fit = fit_model(RETURNS, "ar1")
    mu, a, sigma = fit.parameters.values()
    assert fit.log_likelihood == pytest.approx(ARIMA(RETURNS.to_numpy(), order=(1, 0, 0)).loglike([mu, a, sigma**2]))
    checks = residual_checks(fit.residuals).iloc[0]
    assert checks["clustering_p"] == pytest.approx(acorr_ljungbox(fit.residuals**2, [12])["lb_pvalue"].item())
    assert checks["normality_p"] == pytest.approx(stats.jarque_bera(fit.residuals).pvalue, rel=1e-9, abs=0)


@pytest.mark.parametrize(("regimes", "centre"), [(2, None), (4, None), (3, "previous"), (2, "current")])
def test_regime_gradients_are_exact(regimes, centre, rng):
    likelihood = RegimeLikelihood(rng.standard_normal(40), regimes, centre)
    point = rng.uniform(0.1, 0.7, likelihood.first_move + regimes * (regimes - 1))
    moves = 1e-6 * np.eye(point.size)
    slopes = [(likelihood.cost(point + move)[0] - likelihood.cost(point - move)[0]) / 2e-6 for move in moves]
    np.testing.assert_allclose(likelihood.cost(point)[1], slopes, atol=1e-7)


@pytest.mark.parametrize(("alpha", "beta"), [(1.15, 0.3), (1.83, -0.54), (1.9, -1.0)])
def test_stable_law_against_scipy(alpha, beta):
    scores = np.array([-90, -25, -6, -1.3, 0.4, 3])
    shifted = scores + beta * np.tan(np.pi * alpha / 2)
    exact = stats.levy_stable.logpdf(shifted, alpha, beta)
    np.testing.assert_allclose(stable_log_density(scores, alpha, beta)[1:], exact[1:], atol=1e-3)
    assert stable_log_density(scores, alpha, beta)[0] == pytest.approx(exact[0], abs=0.05)
    np.testing.assert_allclose(stable_cdf(scores, alpha, beta), stats.levy_stable.cdf(shifted, alpha, beta), atol=1e-4)


@pytest.mark.parametrize("name", ["ar1", "garch", "rsln2"])
def test_units_do_not_matter(name):
    decimal, declared = fit_model(RETURNS, name), fit_model(100 * RETURNS, name, unit="percent")
    undeclared = fit_model(100 * RETURNS, name)
    assert declared.parameters == pytest.approx(decimal.parameters, rel=1e-4)
    assert undeclared.model.rescaled(shift=0, scale=0.01).parameters == pytest.approx(
        decimal.model.parameters, rel=1e-4
    )
    assert undeclared.log_likelihood + 527 * np.log(100) == pytest.approx(decimal.log_likelihood)
    assert "percentages" in undeclared.notes[0]


def test_a_crash_does_not_underflow():
    model, crash = RSLN.from_parameters(TWO), np.array([-8.0, 0.01])
    expected = np.log(0.04 / 0.24) + stats.norm.logpdf(-8, -0.016, 0.078)
    expected += np.log(model.chain.transition[1] @ stats.norm.pdf(0.01, model.mu, model.sigma))
    assert regime_log_likelihood(model, crash) == pytest.approx(expected)
    assert two_regime_log_likelihood(crash, *TWO.values()) == pytest.approx(expected)
    calm_start = replace(model, chain=replace(model.chain, start=[1, 0]))
    assert regime_probabilities(calm_start, [0.1, 0.0]).iloc[0].tolist() == pytest.approx([1, 0])


def test_a_collapsed_regime_is_reported(rng):
    stale = np.where(rng.random(300) < 0.4, 0.0, rng.normal(0, 0.04, 300))
    assert "collapsed" in fit_model(stale, "rsln2").notes[-1]
    fit = fit_model(stale, "rsln2", start=RSLN.from_parameters(TWO | {"mu1": 0, "sigma1": 0.005, "p12": 0.5}))
    assert not fit.converged
    assert "floor on sigma" in fit.notes[-1]
    assert "collapsed" in fit_model(np.r_[rng.normal(0, 0.04, 300), -0.9], "rsln2").notes[-1]
    assert compare_fits([fit, fit_model(stale, "lognormal")]).index[0] == "lognormal"


def test_ranking_and_bounds():
    ranking = rank_models(RETURNS, ["lognormal", "garch", "rsln2"])
    assert list(ranking.index) == ["rsln2", "garch", "lognormal"]
    gain = ranking["log_likelihood"].iloc[0] - ranking["log_likelihood"].iloc[1]
    assert ranking["lrt_p"].iloc[1] == pytest.approx(np.exp(-gain))
    fit = fit_model(RETURNS, "rsln3", starts=12)
    assert np.all(np.diff(fit.model.sigma) > 0)
    assert {name for name, error in fit.std_errors.items() if np.isnan(error)} == {"p13", "p21", "p32"}
    assert "p13, p21, p32" in str(fit)


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (RETURNS, "rsln", "model must be one of"),
        (RETURNS, "rsln1", "regimes must be a whole number of at least 2"),
        (RETURNS[:20], "rsln2", "at least 30 values"),
        (RETURNS.where(RETURNS > -0.2), "garch", "finite, got nan at position 380"),
        (np.full(50, 0.01), "lognormal", "must vary"),
        (RETURNS, "wilkie", "absent: cpi"),
        (us_wilkie_series() * 100, "wilkie", "a decimal"),
        (us_wilkie_series().drop(pd.Timestamp("1960-12-31")), "wilkie", "1961-12-31 follows 1959-12-31"),
    ],
)
def test_bad_requests_are_refused(data, model, words):
    with pytest.raises(ValueError, match=words):
        fit_model(data, model)
