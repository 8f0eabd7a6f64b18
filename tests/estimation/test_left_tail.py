from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from gmxb.estimation.calibration import CANADIAN_TABLE, calibrate_left_tail, calibration_report
from gmxb.estimation.matching import match_moments, match_quantiles, ordered_accumulations
from gmxb.markets.equity.autoregressive import GARCH, Lognormal
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.equity.stable import Stable

THIN = Lognormal(mu=0.0081, sigma=0.0451)
SWITCHING = RSLN.from_parameters(
    {"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21}
)


def test_lognormal_calibration_solves_the_quadratic():
    assert not calibration_report(THIN).passed
    model, z = calibrate_left_tail(THIN, mean=1.11), -ndtri(0.025)
    assert model.sigma * 12**0.5 == pytest.approx(np.sqrt(z**2 + 2 * np.log(1.11 / 0.76)) - z)
    report = calibration_report(model)
    assert report.passed
    assert report.mean.value == pytest.approx(1.11)
    assert not calibration_report(replace(model, sigma=0.999 * model.sigma)).passed


def test_the_binding_criterion_may_be_the_spread():
    model = calibrate_left_tail(THIN, replace(CANADIAN_TABLE, least_std=0.3))
    assert model.accumulation_law(12).std == pytest.approx(0.3)


def test_a_passing_model_is_left_alone():
    assert calibrate_left_tail(SWITCHING).parameters == pytest.approx(SWITCHING.parameters)


def test_simulated_report_agrees_with_the_exact_one(rng):
    exact = calibration_report(SWITCHING)
    sampled = calibration_report(SWITCHING, simulate=True, paths=20_000, rng=rng)
    points = sampled.points
    assert (abs(points["probability"] - exact.points["probability"]) < 4 * points["std_error"]).all()
    np.testing.assert_allclose(points["probability"] - points["lower_bound"], 1.645 * points["std_error"], rtol=1e-3)
    assert abs(sampled.std.value - exact.std.value) < 4 * sampled.std.std_error
    assert str(sampled).count("pass") == 12


def test_calibration_by_simulation_passes_a_fresh_report(rng):
    garch = GARCH(mu=0.0087, alpha0=0.0004, alpha1=0.1395, beta=0.7033)
    assert "FAIL" in str(calibration_report(garch, paths=20_000, rng=rng))
    wider = calibrate_left_tail(garch, paths=20_000, rng=rng)
    assert (wider.alpha1, wider.beta) == (garch.alpha1, garch.beta)
    report = calibration_report(wider, paths=20_000, rng=rng)
    assert report.passed
    assert report.points["probability"][0] < 0.033


def test_questions_without_an_answer(rng):
    stable = Stable(alpha=1.5, beta=0, scale=0.03, location=0.01)
    report = calibration_report(stable, paths=1000, rng=rng)
    assert (report.mean.value, report.passed) == (np.inf, False)
    with pytest.raises(ValueError, match="no mean"):
        calibrate_left_tail(stable, rng=rng)
    with pytest.raises(ValueError, match="pass a generator"):
        calibration_report(stable)
    with pytest.raises(ValueError, match=r"mean must be at most 1\.12"):
        calibrate_left_tail(THIN, mean=1.2)


def test_matching(rng):
    returns = rng.normal(0.01, 0.2, 50)
    law = match_moments(returns, of="factors").accumulation_law(1)
    assert (law.mean, law.std) == pytest.approx((np.exp(returns).mean(), np.exp(returns).std(ddof=1)))
    law = match_quantiles({0.25: -0.02, 0.1: -0.05}).accumulation_law(1)
    assert law.cdf(np.exp([-0.05, -0.02])) == pytest.approx([0.1, 0.25])
    np.testing.assert_allclose(ordered_accumulations(np.log([5, 2, 3, 1, 7]), steps=2), [[3, 10], [6, 7]])
