"""The Gaussian estimators of dr = (alpha - kappa r) dt + sigma r^gamma dW, with no constraint on their answers."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from gmxb._types import Array
from gmxb.numerics import ornstein_uhlenbeck as ou


class Regression(NamedTuple):
    """The estimates, a year, and the information matrix of (alpha, kappa)."""

    alpha: float
    kappa: float
    sigma: float
    information: Array


def nowman(rates: Array, step: float, gamma: float) -> Regression:
    """Weighted least squares of each rate on the last, with the volatility held at its value at the step's start."""
    scales = rates[:-1] ** -gamma
    design, target = np.column_stack([scales, scales * rates[:-1]]), scales * rates[1:]
    intercept, slope = coefficients = np.linalg.lstsq(design, target, rcond=None)[0]
    if slope <= 0:
        raise ValueError(f"each rate's slope on the last is {slope:.3g}, and must be positive; are these returns?")
    kappa, variance = -math.log(slope) / step, float(np.mean((target - design @ coefficients) ** 2))
    if variance <= 1e-20 * np.mean(target**2):
        raise ValueError("the rates follow a smooth curve, so they have no volatility to estimate")
    loading = float(ou.loading(kappa, step))
    alpha = intercept / loading
    slopes = design @ [[loading, alpha * _loading_slope(kappa, step)], [0, -step * slope]]
    return Regression(alpha, kappa, math.sqrt(variance / ou.state_variance(kappa, step)), slopes.T @ slopes / variance)


def time_change(rates: Array, step: float, first: Regression, threshold: float) -> list[int]:
    """The positions at which the variance gathered since the last of them, by `first`, reaches `threshold`."""
    decay, clock, picked = math.exp(-2 * first.kappa * step), 0.0, [0]
    for position, variance in enumerate((first.sigma**2 * step * rates[1:]).tolist(), start=1):
        clock = clock * decay + variance
        if clock >= threshold:
            picked.append(position)
            clock = 0.0
    return picked


def yu_phillips(rates: Array, step: float, first: Regression, threshold: float) -> Regression:
    """Least squares on the dates of `time_change`, whose errors are Gaussian with one variance. Sigma is `first`'s."""
    picked = time_change(rates, step, first, threshold)
    if len(picked) < 5:
        raise ValueError(f"a threshold of {threshold:g} picks only {len(picked)} of {rates.size} dates; lower it")
    values, gaps = rates[picked], step * np.diff(picked)

    def errors(drift: Array) -> Array:
        return values[:-1] * np.exp(-drift[1] * gaps) + drift[0] * ou.loading(drift[1], gaps) - values[1:]

    def slopes(drift: Array) -> Array:
        in_kappa = drift[0] * _loading_slope(drift[1], gaps) - gaps * values[:-1] * np.exp(-drift[1] * gaps)
        return np.column_stack([ou.loading(drift[1], gaps), in_kappa])

    found = least_squares(errors, [first.alpha, first.kappa], slopes, method="lm", xtol=1e-12, ftol=1e-14)
    return Regression(found.x[0], found.x[1], first.sigma, found.jac.T @ found.jac / np.mean(found.fun**2))


def _loading_slope(kappa: float, time: ArrayLike) -> Array:
    return (ou.loading(kappa + 1e-5, time) - ou.loading(kappa - 1e-5, time)) / 2e-5
