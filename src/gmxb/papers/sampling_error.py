"""Errors of the statistics that a few paths decide: extremes, CTEs, standard deviations and root mean squares.

Their usual errors grow with the very outlier that moves them, so a wild value would widen its own tolerance.
docs/grading.md states the method.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.estimate import Estimate


class Sampled(NamedTuple):
    """Our value with its error, and the error of the work's estimator at the work's sample size."""

    estimate: Estimate
    source_error: float


def robust_spread(replications: ArrayLike) -> float:
    """Half the width of the central 68%: the standard deviation of a normal law, but blind to a few wild values."""
    low, high = np.quantile(_vector("replications", replications), ndtr([-1, 1]), method="normal_unbiased")
    return float(high - low) / 2


def from_replications(replications: ArrayLike, *, extreme: bool = False) -> Sampled:
    """From a statistic's values in independent runs of the work's size.

    The value is their mean. For a maximum or minimum (`extreme`), whose law is very skewed, it is their median.
    So it is where the central runs all agree, since the mean would then be the few others, with no error to show it.
    """
    values = _vector("replications", replications)
    spread = robust_spread(values)
    centre, inefficiency = (np.median(values), math.pi / 2) if extreme or spread < 1e-9 else (values.mean(), 1.0)
    return Sampled(Estimate(float(centre), spread * math.sqrt(inefficiency / values.size)), spread)


def from_one_sample(statistic: Callable[[Array], Estimate], sample: ArrayLike, *, source_size: int) -> Sampled:
    """The `statistic` of the whole `sample`, with the error that it reports for the `winsorised` sample."""
    values = _vector("sample", sample)
    error = statistic(winsorised(values, source_size=source_size)).std_error
    return Sampled(Estimate(statistic(values).value, error), error * math.sqrt(values.size / source_size))


def winsorised(sample: ArrayLike, *, source_size: int) -> Array:
    """The sample with its extremes moved in to the next value: one at each end for every `source_size` values.

    A sample smaller than the work's, as in a quick run, has too little tail already and is left alone.
    """
    values = _vector("sample", sample)
    check_count("source_size", source_size)
    if values.size < source_size:
        return values
    moved = min(math.ceil(values.size / source_size), (values.size - 2) // 2)
    low, high = np.partition(values, (moved, -1 - moved))[[moved, -1 - moved]]
    return np.clip(values, low, high)


def _vector(name: str, values: ArrayLike) -> Array:
    array = check_range(name, values)
    if array.ndim != 1 or array.size < 2:
        raise ValueError(f"{name} must be a vector of at least 2 values, got shape {array.shape}")
    return array
