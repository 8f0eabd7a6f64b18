"""Hamilton's filter: the likelihood of a regime-switching model, and the chance of each regime at each date."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._jit import kernel, lean_kernel
from gmxb._linking import linked_part
from gmxb._types import Array
from gmxb.estimation._likelihood import LOG_ROOT_TWO_PI, check_series, index_of, normal_scores
from gmxb.markets.equity.regime_switching import RSAR, RSLN
from gmxb.numerics.vector_math import exp

__all__ = ["regime_log_likelihood", "regime_probabilities"]

# Added to every move's probability, so that an observation that only a closed regime explains still has a likelihood.
_LEAST_PROBABILITY = 1e-100


class Filtered(NamedTuple):
    """A pass over the data. Arrays run over (regime before, regime, date), or over the axes that they need.

    `weights` are the smoothed probabilities of the densities that were passed in, and the two slopes are the
    log-likelihood's derivatives in the transition matrix and in the law of the regime before the first date.
    """

    log_likelihood: float
    filtered: Array
    weights: Array
    transition_slope: Array
    start_slope: Array


@checked
def regime_log_likelihood(model: RSLN | RSAR, returns: ArrayLike) -> float:
    """The log-likelihood of `returns`. An RSAR centred on the current regime is conditioned on the first value."""
    return _filter(model, returns)[0].log_likelihood


@checked
def regime_probabilities(model: RSLN | RSAR, returns: ArrayLike, *, smoothed: bool = True) -> pd.DataFrame:
    """The chance of each regime (columns, from 1) at each date, given all the returns or only those up to that date."""
    result = _filter(model, returns)[0]
    chances = result.weights.sum(axis=0) if smoothed else result.filtered[:, 1:]
    regimes = pd.RangeIndex(1, len(chances) + 1, name="regime")
    return pd.DataFrame(chances.T, index=index_of(returns)[-chances.shape[1] :], columns=regimes)


def periods_and_residuals(model: RSLN | RSAR, returns: ArrayLike) -> tuple[Array, Array]:
    """The expected number of the returns that each regime produced, and each return's residual.

    That is the normal score of its place in its one-step forecast, which is a mixture over the regimes.
    """
    result, scores = _filter(model, returns)
    forecast = _forecast(model, result)
    residuals = normal_scores(*(np.sum(forecast * ndtr(sign * scores), axis=(0, 1)) for sign in (1, -1)))
    return result.weights.sum(axis=(0, 2)), residuals


def regime_log_densities(model: RSLN | RSAR, returns: ArrayLike) -> Array:
    """The log density of each return in its one-step forecast. They add up to the log-likelihood."""
    result, scores = _filter(model, returns)
    terms = -0.5 * scores**2 - (np.log(model.sigma) + LOG_ROOT_TWO_PI)[:, None]
    return np.logaddexp.reduce(terms + np.log(_forecast(model, result) + _LEAST_PROBABILITY), axis=(0, 1))


def _forecast(model: RSLN | RSAR, result: Filtered) -> Array:
    """The chance of each (regime before, regime) at each date, given the earlier returns."""
    forecast = result.filtered[:, None, :-1] * model.chain.transition[..., None]
    if model.chain.start is not None:
        forecast[..., 0] = np.diag(model.chain.start)
    return forecast


def regime_scores(values: Array, mu: Array, sigma: Array, a: Array | None, centre: str) -> tuple[Array, Array]:
    """Each value's standardised error, and the lagged deviation in its mean, over (regime before, regime, date).

    The first axis has length 1 unless the regime before matters.
    """
    deviations = values - mu[:, None]
    if a is None:
        return (deviations / sigma[:, None])[None], np.zeros(0)
    if centre == "current":
        lagged, deviations = deviations[None, :, :-1], deviations[:, 1:]
    else:
        lagged = np.zeros((mu.size, 1, values.size))
        lagged[:, 0, 1:] = deviations[:, :-1]
    return (deviations - a[:, None] * lagged) / sigma[:, None], lagged


def run_filter(scores: Array, sigma: Array, transition: Array, start: Array, first: Array | None = None) -> Filtered:
    """Filter and smooth from the law `start` of the regime before the data; `first` replaces the first transition."""
    log_density = np.ascontiguousarray(-0.5 * scores**2 - (np.log(sigma) + LOG_ROOT_TWO_PI)[:, None])
    moves = np.array([transition if first is None else first, transition]) + _LEAST_PROBABILITY
    regimes, dates = log_density.shape[1:]
    filtered, weights = np.zeros((regimes, dates + 1)), np.zeros(log_density.shape)
    transition_slope, start_slope = np.zeros((regimes, regimes)), np.ones(regimes)
    filtered[:, 0] = start
    top = log_density.max(axis=(0, 1))  # densities are relative to the date's greatest, so a crash cannot underflow all
    density, totals = np.maximum(np.exp(log_density - top), 1e-150), np.zeros(dates)
    _forward(density, moves, filtered, totals)
    _backward(density, moves, filtered, totals, weights, transition_slope, start_slope, np.empty(regimes))
    return Filtered(float(top.sum() + np.log(totals).sum()), filtered, weights, transition_slope, start_slope)


def _filter(model: RSLN | RSAR, returns: ArrayLike) -> tuple[Filtered, Array]:
    if model.parameter_sets is not None:
        raise ValueError(f"the filter needs one set of parameters, but the model has {model.parameter_sets}")
    check_range("sigma", model.sigma, above=0)
    a, centre = (model.a, model.centre) if isinstance(model, RSAR) else (None, "previous")
    scores, _ = regime_scores(check_series(returns, at_least=2), model.mu, model.sigma, a, centre)
    first = None if model.chain.start is None else np.eye(model.chain.regimes)
    return run_filter(scores, model.sigma, model.chain.transition, model.chain.first_law, first), scores


@lean_kernel
def _forward(density: Array, moves: Array, filtered: Array, totals: Array) -> None:
    """Fill `filtered` after its first date, and `totals` with each date's likelihood. Both start at zero."""
    origins, regimes, dates = density.shape
    for t in range(dates):
        for j in range(regimes):
            for i in range(regimes):
                filtered[j, t + 1] += filtered[i, t] * moves[int(t > 0), i, j] * density[i * (origins > 1), j, t]
            totals[t] += filtered[j, t + 1]
        for j in range(regimes):
            filtered[j, t + 1] /= totals[t]


@lean_kernel
def _backward(
    density: Array,
    moves: Array,
    filtered: Array,
    totals: Array,
    weights: Array,
    transition_slope: Array,
    later: Array,
    earlier: Array,
) -> None:
    """Add up `weights` and `transition_slope`. `later` starts at ones and ends as the slope in the first law."""
    origins, regimes, dates = density.shape
    for t in range(dates - 1, -1, -1):
        for i in range(regimes):
            origin, earlier[i] = i * (origins > 1), 0.0
            for j in range(regimes):
                move, onward = moves[int(t > 0), i, j], density[origin, j, t] * later[j] / totals[t]
                transition_slope[i, j] += filtered[i, t] * onward
                weights[origin, j, t] += filtered[i, t] * move * onward
                earlier[i] += move * onward
        for i in range(regimes):
            later[i] = earlier[i]


@linked_part
def _relative_densities(values: Array, mu1: float, sigma1: float, mu2: float, sigma2: float, rows: Array) -> float:
    """Fill `rows` with each regime's density over the greater of the two, and with that one's log. Returns its sum."""
    inverse1, inverse2, log1, log2 = 1 / sigma1, 1 / sigma2, math.log(sigma1), math.log(sigma2)
    densities1, densities2, greater = rows[0], rows[1], rows[2]
    for t in range(values.size):
        score1, score2 = (values[t] - mu1) * inverse1, (values[t] - mu2) * inverse2
        first, second = -0.5 * score1 * score1 - log1, -0.5 * score2 * score2 - log2
        ratio = max(exp(-abs(first - second)), 1e-150)
        densities1[t] = 1.0 if first > second else ratio
        densities2[t] = ratio if first > second else 1.0
        greater[t] = max(first, second)
    total = -values.size * math.log(2 * math.pi) / 2
    for t in range(values.size):
        total += greater[t]
    return total


@kernel
def two_regime_gradient(values: Array, point: Array) -> tuple[float, Array]:
    """RSLN-2's log-likelihood and its gradient in `point`: mu1, mu2, sigma1, sigma2, p12, p21.

    It is `run_filter` written out for the model that is fitted most, with the same guards.
    """
    mu1, mu2, sigma1, sigma2, p12, p21 = point[0], point[1], point[2], point[3], point[4], point[5]
    stay1, leave1 = max(1 - p12, 0.0) + _LEAST_PROBABILITY, p12 + _LEAST_PROBABILITY
    stay2, leave2 = max(1 - p21, 0.0) + _LEAST_PROBABILITY, p21 + _LEAST_PROBABILITY
    switching = p12 + p21 + 1e-13  # a chain that never switches starts in either regime alike
    start1, start2 = (p21 + 0.5e-13) / switching, (p12 + 0.5e-13) / switching
    inverse1, inverse2, densities = 1 / sigma1, 1 / sigma2, np.empty((3, values.size))

    # Forward: keep the law before each date, and each regime's density over the date's likelihood.
    kept, calm, wild = np.empty((values.size, 4)), start1, start2
    log_likelihood, product = _relative_densities(values, mu1, sigma1, mu2, sigma2, densities), 1.0
    for t in range(values.size):
        density1, density2 = densities[0, t], densities[1, t]
        joint1, joint2 = (calm * stay1 + wild * leave2) * density1, (calm * leave1 + wild * stay2) * density2
        scale = 1 / (joint1 + joint2)
        kept[t, 0], kept[t, 1], kept[t, 2], kept[t, 3] = calm, wild, density1 * scale, density2 * scale
        calm, wild = joint1 * scale, joint2 * scale
        product *= joint1 + joint2
        if product < 1e-100:
            log_likelihood, product = log_likelihood + math.log(product), 1.0

    # Backward: each date's smoothed probabilities weigh its slopes.
    slope, later1, later2 = np.zeros(6), 1.0, 1.0
    for t in range(values.size - 1, -1, -1):
        calm, wild, onward1, onward2 = kept[t, 0], kept[t, 1], kept[t, 2] * later1, kept[t, 3] * later2
        weight1, weight2 = (calm * stay1 + wild * leave2) * onward1, (calm * leave1 + wild * stay2) * onward2
        score1, score2 = (values[t] - mu1) * inverse1, (values[t] - mu2) * inverse2
        slope[0] += weight1 * score1 * inverse1
        slope[1] += weight2 * score2 * inverse2
        slope[2] += weight1 * (score1**2 - 1) * inverse1
        slope[3] += weight2 * (score2**2 - 1) * inverse2
        slope[4] += calm * (onward2 - onward1)
        slope[5] += wild * (onward1 - onward2)
        later1, later2 = stay1 * onward1 + leave1 * onward2, leave2 * onward1 + stay2 * onward2
    # The moves also set the stationary law that the chain starts from.
    slope[4] += start1 * (later2 - later1) / switching
    slope[5] += start2 * (later1 - later2) / switching
    return log_likelihood + math.log(product), slope


@kernel
def two_regime_log_likelihood(
    returns: Array, mu1: float, sigma1: float, p12: float, mu2: float, sigma2: float, p21: float
) -> float:
    """RSLN-2's log-likelihood alone, for loops that need very many. Probabilities must lie strictly within (0, 1)."""
    calm, wild = p21 / (p12 + p21), p12 / (p12 + p21)
    densities = np.empty((3, returns.size))
    total = _relative_densities(returns, mu1, sigma1, mu2, sigma2, densities)
    for t in range(returns.size):
        density1, density2 = densities[0, t], densities[1, t]
        calm, wild = (
            calm * ((1 - p12) * density1) + wild * (p21 * density1),
            calm * (p12 * density2) + wild * ((1 - p21) * density2),
        )
        mass = calm + wild
        if mass < 1e-100:  # normalising only now and then saves a logarithm a date
            total += math.log(mass)
            calm, wild = calm / mass, wild / mass
    return total + math.log(calm + wild)
