"""Estimators of the Vasicek and CIR models: from a history of the short rate, and from yield curves."""

import math
from dataclasses import replace
from typing import Any, Literal, TypeVar, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.estimation._likelihood import index_of, normal_log_likelihood, normal_scores, observed_information, search
from gmxb.estimation._short_rate_regressions import Regression, nowman, time_change, yu_phillips
from gmxb.estimation.fit import Fit
from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.markets.rates.vasicek import Vasicek

__all__ = ["fit_market_price_of_risk", "fit_short_rate", "short_rate_estimator_study", "time_change_dates"]

Estimator = Literal["exact", "nowman", "yu_phillips"]
Model = TypeVar("Model", bound=ShortRateModel)

_NAMES = ("mean_reversion", "long_run_rate", "volatility")
_LEAST_RATES = 15
_LEAST_DRIFT = 1e-6


def fit_short_rate(
    rates: ArrayLike,
    model: Literal["vasicek", "cir"],
    *,
    periods_per_year: float,
    estimator: Estimator = "exact",
    threshold: float | None = None,
) -> Fit[Any]:
    """Fit the real-world parameters, a year, to equally spaced, continuously compounded `rates` in decimals.

    Parameters
    ----------
    estimator : "exact" maximises the likelihood of the true transition law. "nowman" holds the volatility fixed
        within each step, which for Vasicek is exact. "yu_phillips", for CIR, keeps Nowman's volatility and fits the
        drift on the dates of `time_change_dates`, with that function's `threshold`.

    Whatever the estimator, `log_likelihood` is the exact one at its estimates, given the first rate. All three
    overstate the mean reversion, by about 5 / (the years of data); see `short_rate_estimator_study`.
    """
    check_choice("model", model, ("vasicek", "cir"))
    check_choice("estimator", estimator, get_args(Estimator))
    if estimator == "yu_phillips" and model == "vasicek":
        raise ValueError("the Yu-Phillips time change is for cir: the errors of vasicek are Gaussian already")
    if threshold is not None and estimator != "yu_phillips":
        raise ValueError("only the Yu-Phillips estimator has a threshold")
    values, step = _checked(rates, periods_per_year, positive=model == "cir")
    found = nowman(values, step, 0.5 if model == "cir" else 0.0)
    notes, converged, by_search = list[str](), True, model == "cir" and estimator == "exact"
    if estimator == "yu_phillips":
        threshold = _threshold(threshold, values, step, found)
        kept = len(time_change(values, step, found, threshold))
        notes.append(f"The time change, at a variance of {threshold:.3g}, keeps {kept:,} of {values.size:,} dates.")
        found = yu_phillips(values, step, found, threshold)
    elif by_search:
        found, converged = _exact_cir(values, step, found)
    if found.kappa <= 2 * _LEAST_DRIFT:
        raise ValueError("these rates show no mean reversion, so they have no long-run rate; try a longer period")
    if model == "cir" and found.alpha < 0:
        level = found.alpha / found.kappa
        raise ValueError(f"the long-run rate comes out as {level:.3g}, which cir forbids; try the exact estimator")
    point = np.array([found.kappa, found.alpha / found.kappa, found.sigma])
    parameters = dict(zip(_NAMES, point.tolist(), strict=True))
    fitted = (CIR if model == "cir" else Vasicek)(**parameters)
    if by_search:
        on_bound = ["long_run_rate"] * int(found.alpha <= 2 * _LEAST_DRIFT)
        information, remarks = observed_information(
            lambda at: _cir_log_likelihood(values, step, *at), point, _NAMES, steps=1e-3 * point, on_bound=on_bound
        )
        notes += remarks
    else:
        information = _information(found, values.size - 1)
    log_likelihood, residuals = _score(fitted, values, step)
    return Fit(
        name=f"{model} ({estimator})",
        model=fitted,
        observations=values.size - 1,
        log_likelihood=log_likelihood,
        parameters=parameters,
        information=information,
        converged=converged,
        residuals=pd.Series(residuals, index_of(rates)[1:], name="residual"),
        notes=(*notes, *_warnings(fitted, values, step)),
    )


def time_change_dates(rates: ArrayLike, *, periods_per_year: float, threshold: float | None = None) -> pd.Index:
    """The dates that Yu and Phillips (2001) keep: the first, and each by which CIR has gathered a set variance.

    `threshold` is that variance. By default it is what the mean rate gathers in two weeks, or in one step if longer.
    """
    values, step = _checked(rates, periods_per_year, positive=True)
    first = nowman(values, step, 0.5)
    return index_of(rates)[time_change(values, step, first, _threshold(threshold, values, step, first))]


def fit_market_price_of_risk(
    model: Model, *, short_rates: ArrayLike, maturities: ArrayLike, yields: ArrayLike
) -> Model:
    """`model` with the lambda that fits continuous zero `yields`, of shape (dates, maturities), by least squares."""
    rates, terms = np.ravel(check_range("short_rates", short_rates)), check_range("maturities", maturities, above=0)
    observed = np.atleast_2d(check_range("yields", yields))
    if observed.shape != (rates.size, terms.size):
        raise ValueError(f"yields must be {rates.size} dates by {terms.size} maturities, got shape {observed.shape}")
    check_range("rate volatility", model.volatility, above=0)

    def errors(price: Array) -> Array:
        trial = replace(model, market_price_of_risk=float(price[0]))
        return 100 * np.ravel(trial.zero_rate(terms, short_rate=rates[:, None]) - observed)

    return replace(model, market_price_of_risk=float(least_squares(errors, [0.0], "3-point", xtol=1e-12).x[0]))


@checked
def short_rate_estimator_study(
    model: ShortRateModel, *, periods_per_year: float, steps: int, paths: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Nowman's estimates, and for CIR those of Yu and Phillips, on exact paths that start at the long-run rate.

    There is a row for each path and estimator. Estimates are unconstrained, so a mean reversion may be negative.
    """
    check_count("steps", steps, at_least=_LEAST_RATES)
    step, is_cir = 1 / float(check_range("periods_per_year", periods_per_year, above=0)), isinstance(model, CIR)
    histories = model.short_rates(
        short_rate=model.long_run_rate, times=step * np.arange(steps + 1), paths=paths, rng=rng
    )
    rows = []
    with progress(paths, "Fitting") as advance:
        for path, history in enumerate(histories):
            values = _checked(history, periods_per_year, positive=is_cir)[0]
            found = {"nowman": (first := nowman(values, step, 0.5 if is_cir else 0.0))}
            if is_cir:
                found["yu_phillips"] = yu_phillips(values, step, first, _threshold(None, values, step, first))
            rows += [(path, name, each.kappa, each.alpha / each.kappa, each.sigma) for name, each in found.items()]
            advance(1)
    return pd.DataFrame(rows, columns=["path", "estimator", *_NAMES])


def _checked(rates: ArrayLike, periods_per_year: float, *, positive: bool) -> tuple[Array, float]:
    values = check_range("rates", rates)
    if values.ndim != 1 or values.size < _LEAST_RATES:
        raise ValueError(f"rates must be one series of at least {_LEAST_RATES} values, got shape {values.shape}")
    if np.ptp(values[:-1]) == 0:
        raise ValueError(f"rates must vary, but they stay at {values[0]:g}")
    if positive and values.min() <= 0:
        first = int(np.argmax(values <= 0))
        label = index_of(rates)[first]
        where = f"on {label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"at position {first}"
        raise ValueError(f"cir needs rates above 0, got {values[first]:g} {where}; vasicek takes any rate")
    return values, 1 / float(check_range("periods_per_year", periods_per_year, above=0))


def _threshold(given: float | None, values: Array, step: float, first: Regression) -> float:
    if given is not None:
        return float(check_range("threshold", given, above=0))
    return float(first.sigma**2 * values.mean() * max(step, 1 / 26))


def _information(found: Regression, count: int) -> pd.DataFrame:
    """From (alpha, kappa) to (kappa, mu), with sigma's beside them."""
    change = np.array([[found.alpha / found.kappa, found.kappa], [1, 0]])
    matrix = np.diag([0, 0, 2 * count / found.sigma**2])
    matrix[:2, :2] = change.T @ found.information @ change
    return pd.DataFrame(matrix, _NAMES, _NAMES)


def _cir_log_likelihood(values: Array, step: float, kappa: float, mu: float, sigma: float) -> float:
    law = CIR(mean_reversion=kappa, long_run_rate=mu, volatility=sigma).transition(step, short_rate=values[:-1])
    # Far from the maximum the Bessel function underflows, and the search needs a finite answer.
    return float(np.sum(np.fmax(law.logpdf(values[1:]), -1e4)))


def _exact_cir(values: Array, step: float, first: Regression) -> tuple[Regression, bool]:
    """The search runs in units of Nowman's standard errors, from Nowman's estimates."""
    units = np.append(np.sqrt(np.diag(np.linalg.inv(first.information))), 1 / math.sqrt(2 * values.size))
    start = np.array([max(first.alpha, units[0] / 4), max(first.kappa, units[1] / 4), math.log(first.sigma)])

    def cost(moves: Array) -> float:
        alpha, kappa, log_sigma = start + units * moves
        return -_cir_log_likelihood(values, step, kappa, alpha / kappa, math.exp(log_sigma)) / 100

    lowest = (np.array([_LEAST_DRIFT, _LEAST_DRIFT, start[2] - 5]) - start) / units
    result = search(cost, np.zeros(3), list(zip(lowest, (1e3, 1e3, 3 / units[2]), strict=True)))
    alpha, kappa, log_sigma = start + units * result.x
    return first._replace(alpha=alpha, kappa=kappa, sigma=math.exp(log_sigma)), result.success


def _score(model: ShortRateModel, values: Array, step: float) -> tuple[float, Array]:
    """The exact log-likelihood, and each rate's normal score given the last."""
    if isinstance(model, Vasicek):
        errors, variance = values[1:] - model.mean(step, short_rate=values[:-1]), model.variance(step, short_rate=0.0)
        return normal_log_likelihood(errors, variance), errors / np.sqrt(variance)
    law = model.transition(step, short_rate=values[:-1])
    return float(law.logpdf(values[1:]).sum()), normal_scores(law.cdf(values[1:]), law.sf(values[1:]))


def _warnings(model: ShortRateModel, values: Array, step: float) -> list[str]:
    years, notes = step * (values.size - 1), []
    if 5 / years > model.mean_reversion / 10:
        notes.append(f"On {years:.3g} years of data the mean reversion is biased upward, by roughly {5 / years:.2g}.")
    if isinstance(model, CIR) and not model.satisfies_feller:
        notes.append("The estimates fail the Feller condition, so the fitted rate can touch zero.")
    if np.median(np.abs(values)) > 0.5:
        notes.append("The rates look like percentages. To price or simulate, fit decimals.")
    return notes
