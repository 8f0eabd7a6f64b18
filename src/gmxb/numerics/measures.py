"""Quantile, conditional tail expectation (CTE) and spread of a sample of losses, with their errors."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimate import Estimate, sample_estimate


def quantile(losses: ArrayLike, level: float) -> Estimate:
    """The smallest loss with at least the share `level` of the sample at or below it.

    The error is the binomial one of the rank, times the local spacing of the order statistics.
    """
    return sorted_quantile(np.sort(_check_losses(losses)), level)


def sorted_quantile(ordered: Array, level: float) -> Estimate:
    """`quantile` of losses that are already checked and in rising order."""
    count = ordered.size
    rank = max(count - math.floor(tail_size(count, level)), 1)
    spread = math.sqrt(count * level * (1 - level))
    reach = max(round(2 * spread), 1)
    low, high = max(rank - reach, 1), min(rank + reach, count)
    spacing = (ordered[high - 1] - ordered[low - 1]) / (high - low)
    return sample_estimate(ordered[rank - 1], spread * spacing, size=count)


def quantile_interval(losses: ArrayLike, level: float, *, confidence: float = 0.95) -> tuple[float, float]:
    """A distribution-free confidence interval for the quantile, between two order statistics."""
    check_range("confidence", confidence, above=0, below=1)
    ordered = np.sort(_check_losses(losses))
    count = ordered.size
    rank = max(count - math.floor(tail_size(count, level)), 1)
    reach = round(ndtri((1 + confidence) / 2) * math.sqrt(count * level * (1 - level)))
    return float(ordered[max(rank - reach, 1) - 1]), float(ordered[min(rank + reach, count) - 1])


def cte(losses: ArrayLike, level: float) -> Estimate:
    """The mean of the worst share 1 - `level` of the losses: Q + E[(L - Q)+] / (1 - level), Q being the quantile.

    That form counts a fractional tail, ties and a mass at the quantile correctly. Level 0 gives the mean. A tail of
    less than one observation gives the greatest loss, with the gap to the next as a rough error. Otherwise the
    error is sd((L - Q)+) / ((1 - level) sqrt(N)), which allows for the error in Q.

    Examples
    --------
    >>> import gmxb
    >>> gmxb.risk.cte(range(1, 101), 0.95).value
    98.0
    """
    values = _check_losses(losses)
    tail = tail_size(values.size, level)
    if tail < 1:
        second, greatest = np.partition(values, -2)[-2:]
        return sample_estimate(greatest, greatest - second, size=values.size)
    index = max(values.size - math.floor(tail), 1) - 1
    highest = np.partition(values, index)[index:]
    threshold = highest[0]
    excess = highest - threshold  # the other losses have none
    mean = excess.sum() / values.size
    variance = (np.square(excess - mean).sum() + index * mean**2) / (values.size - 1)
    return sample_estimate(threshold + excess.sum() / tail, math.sqrt(variance * values.size) / tail, size=values.size)


def cte_curve(losses: ArrayLike, levels: Iterable[float]) -> Array:
    """The value of `cte` at each of many levels, from one sort."""
    falling = np.sort(_check_losses(losses))[::-1]
    tails = np.array([max(tail_size(falling.size, level), 1) for level in levels])
    whole = np.minimum(tails.astype(int), falling.size - 1)
    return (np.cumsum(falling)[whole - 1] + (tails - whole) * falling[whole]) / tails


def tail_weights(losses: ArrayLike, level: float, *, tolerance: float = 0.0) -> Array:
    """Each scenario's share of the CTE, so that weights @ losses is the CTE.

    Losses within `tolerance` of the quantile tie, and share equally.
    """
    values = _check_losses(losses)
    tail = max(tail_size(values.size, level), 1)
    index = values.size - math.ceil(tail)
    edge = np.partition(values, index)[index]
    above = values > edge + check_range("tolerance", tolerance, at_least=0)
    tied = ~above & (values >= edge - tolerance)
    return (above + tied * ((tail - above.sum()) / tied.sum())) / tail


def standard_deviation(losses: ArrayLike) -> Estimate:
    """The sample standard deviation. Its error, by the delta method, is itself rough when tails are heavy."""
    values = _check_losses(losses)
    return root_mean_square(values - values.mean()).scaled(math.sqrt(values.size / (values.size - 1)))


def root_mean_square(losses: ArrayLike) -> Estimate:
    """The square root of the mean squared loss, with its error by the delta method."""
    squares = _check_losses(losses) ** 2
    root = math.sqrt(squares.mean())
    error = squares.std(ddof=1) / (2 * root * math.sqrt(squares.size)) if root else 0.0
    return sample_estimate(root, error, size=squares.size)


def tail_size(count: int, level: float) -> float:
    """count x (1 - level), freed of the round-off that makes 10,000 x (1 - 0.9) fall short of 1,000."""
    check_range("level", level, at_least=0, at_most=1)
    size = count * (1 - level)
    return float(round(size)) if abs(size - round(size)) < 1e-12 * count else size


def _check_losses(losses: ArrayLike) -> Array:
    values = check_range("losses", losses)
    if values.ndim != 1 or values.size < 2:
        raise ValueError(f"losses must be a vector of at least 2 values, got shape {values.shape}")
    return values
