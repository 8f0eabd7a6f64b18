from dataclasses import replace

import numpy as np
import pytest
from statsmodels.regression.linear_model import WLS

from gmxb.data.frozen import treasury_curves
from gmxb.estimation.short_rates import (
    fit_market_price_of_risk,
    fit_short_rate,
    short_rate_estimator_study,
    time_change_dates,
)
from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.vasicek import Vasicek

MODELS = {
    "vasicek": Vasicek(mean_reversion=0.5, long_run_rate=0.05, volatility=0.015),
    "cir": CIR(mean_reversion=0.5, long_run_rate=0.05, volatility=0.08),
}
BILLS = treasury_curves()[0.25]["1982":"2006"]


@pytest.mark.parametrize(
    ("name", "estimator"), [("vasicek", "exact"), ("cir", "exact"), ("cir", "nowman"), ("cir", "yu_phillips")]
)
def test_fits_recover_the_model(name, estimator, rng):
    rates = MODELS[name].short_rates(short_rate=0.05, times=np.arange(2401) / 12, paths=1, rng=rng)[0]
    fit = fit_short_rate(rates, name, periods_per_year=12, estimator=estimator)
    assert fit.converged
    assert fit.observations == 2400
    for parameter, value in fit.parameters.items():
        assert value == pytest.approx(getattr(MODELS[name], parameter), abs=3.5 * fit.std_errors[parameter])
    assert fit.std_errors["mean_reversion"] == pytest.approx(np.sqrt(2 * 0.5 / 200), rel=0.3)
    assert fit.residuals.std() == pytest.approx(1, abs=0.03)
    exact = fit.model.transition(1 / 12, short_rate=rates[:-1]).logpdf(rates[1:]).sum()
    assert fit.log_likelihood == pytest.approx(exact)


@pytest.mark.parametrize(("name", "power"), [("vasicek", 0), ("cir", 1)])
def test_nowman_is_a_weighted_regression(name, power):
    rates = BILLS.to_numpy()
    line = WLS(rates[1:], np.column_stack([np.ones(299), rates[:-1]]), weights=rates[:-1] ** -power).fit()
    fit, (intercept, slope) = fit_short_rate(BILLS, name, periods_per_year=12, estimator="nowman"), line.params
    assert fit.parameters["mean_reversion"] == pytest.approx(-12 * np.log(slope))
    assert fit.parameters["long_run_rate"] == pytest.approx(intercept / (1 - slope))
    assert fit.std_errors["mean_reversion"] == pytest.approx(12 * line.bse[1] / slope * np.sqrt(297 / 299))


def test_the_exact_cir_fit_is_a_maximum_even_near_zero_rates():
    rates = treasury_curves()[1.0]["1990":]
    fit = fit_short_rate(rates, "cir", periods_per_year=12)
    for name, value in fit.parameters.items():
        for factor in (0.98, 1.02):
            law = replace(fit.model, **{name: factor * value}).transition(1 / 12, short_rate=rates.iloc[:-1])
            assert law.logpdf(rates.iloc[1:]).sum() < fit.log_likelihood


def test_the_time_change_keeps_more_dates_at_high_rates():
    dates = time_change_dates(BILLS, periods_per_year=12, threshold=2e-5)
    assert np.sum(dates.year <= 1984) > 2 * np.sum((dates.year >= 2002) & (dates.year <= 2004))
    assert time_change_dates(BILLS, periods_per_year=12, threshold=1e-12).equals(BILLS.index)


@pytest.mark.parametrize("name", MODELS)
def test_lambda_is_recovered_from_the_models_own_curves(name):
    model, rates, terms = replace(MODELS[name], market_price_of_risk=-0.2), np.array([0.02, 0.07]), [1, 5, 30]
    yields = model.zero_rate(terms, short_rate=rates[:, None])
    fitted = fit_market_price_of_risk(MODELS[name], short_rates=rates, maturities=terms, yields=yields)
    assert fitted.market_price_of_risk == pytest.approx(-0.2, abs=1e-7)


def test_mean_reversion_is_biased_upward_and_volatility_is_not(rng):
    study = short_rate_estimator_study(MODELS["vasicek"], periods_per_year=12, steps=120, paths=400, rng=rng)
    assert study["mean_reversion"].mean() - 0.5 == pytest.approx(5 / 10, rel=0.25)
    assert study["volatility"].mean() == pytest.approx(0.015, rel=0.02)


@pytest.mark.parametrize(
    ("rates", "name", "options", "message"),
    [
        (BILLS - 0.02, "cir", {}, "cir needs rates above 0, got .* on 2001-"),
        (np.full(30, 0.05), "vasicek", {}, "must vary"),
        (0.01 * 1.05 ** np.arange(40) + 1e-5 * np.sin(np.arange(40)), "vasicek", {}, "no mean reversion"),
        (BILLS[:5], "vasicek", {}, "at least 15"),
        (BILLS, "vasicek", {"estimator": "yu_phillips"}, "is for cir"),
        (BILLS, "cir", {"estimator": "yu_phillips", "threshold": 0.5}, "picks only 1 of 300"),
    ],
)
def test_a_series_that_cannot_be_fitted_gets_the_reason(rates, name, options, message):
    with pytest.raises(ValueError, match=message):
        fit_short_rate(rates, name, periods_per_year=12, **options)
