"""Moments of dx = -a x dt + dW and of its time integral, exact down to a = 0.

Every Gaussian short-rate model scales these by its volatility.
"""

from math import factorial

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.special import exprel

from gmxb._types import Array

# Below this value of a t the closed forms cancel badly and their Taylor series take over.
_SERIES_BELOW = 0.25
_LOADING_INTEGRAL_SERIES = [(-1) ** k / factorial(k + 2) for k in range(14)]
_INTEGRAL_VARIANCE_SERIES = [(-1) ** k * (2 ** (k + 2) - 2) / factorial(k + 3) for k in range(14)]


def loading(mean_reversion: float, time: ArrayLike) -> Array:
    """B(t) = (1 - exp(-a t)) / a: the integral of x over (0, t) per unit of x(0)."""
    return np.asarray(time) * exprel(-mean_reversion * np.asarray(time))


def state_variance(mean_reversion: float, time: ArrayLike) -> Array:
    """Var x(t) = (1 - exp(-2 a t)) / (2 a)."""
    return loading(2 * mean_reversion, time)


def loading_integral(mean_reversion: float, time: ArrayLike) -> Array:
    """(t - B(t)) / a: the covariance of the integral of x with W(t)."""
    decay = mean_reversion * np.asarray(time)
    large = np.maximum(decay, _SERIES_BELOW)
    closed = (large + np.expm1(-large)) / large**2
    return np.square(time) * np.where(decay < _SERIES_BELOW, polyval(decay, _LOADING_INTEGRAL_SERIES), closed)


def integral_variance(mean_reversion: float, time: ArrayLike) -> Array:
    """The variance of the integral of x over (0, t)."""
    decay = mean_reversion * np.asarray(time)
    large = np.maximum(decay, _SERIES_BELOW)
    closed = (large + 2 * np.expm1(-large) - np.expm1(-2 * large) / 2) / large**3
    return np.power(time, 3) * np.where(decay < _SERIES_BELOW, polyval(decay, _INTEGRAL_VARIANCE_SERIES), closed)


def innovation_loadings(mean_reversion: float, step: float) -> Array:
    """The 3 x 2 matrix that turns two independent normals into the innovations of x, of its integral and of W.

    The three are linearly dependent (dW = dx + a x dt), so W is derived and no singular matrix is factorised.
    """
    state = np.sqrt(state_variance(mean_reversion, step))
    shared = loading(mean_reversion, step) ** 2 / 2 / state
    own = np.sqrt(integral_variance(mean_reversion, step) - shared**2)
    return np.array([[state, 0.0], [shared, own], [state + mean_reversion * shared, mean_reversion * own]])


def fill_paths(
    paths: Array,
    mean_reversion: float,
    volatility: float,
    steps: Array,
    rng: np.random.Generator,
    shifts: ArrayLike = 0.0,
) -> None:
    """Fill `paths`, of shape (dates, paths), with exact steps from its first row; `shifts` add a drift to each."""
    decays, deviations = np.exp(-mean_reversion * steps), volatility * np.sqrt(state_variance(mean_reversion, steps))
    for k, shift in enumerate(np.broadcast_to(shifts, steps.shape)):
        row = rng.standard_normal(out=paths[k + 1])
        row *= deviations[k]
        row += shift
        row += decays[k] * paths[k]
