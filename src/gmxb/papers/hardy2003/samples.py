"""Summaries of a simulated sample that several chapters print or draw."""

import math

import numpy as np

from gmxb._types import Array
from gmxb.estimate import Estimate


def expected_greatest(sample: Array, draws: int) -> Estimate:
    """The mean of the greatest of `draws` values taken from `sample`, with the error of so many such batches."""
    # The j-th smallest of the sample is the greatest of the draws with a known probability.
    ordered, chances = np.sort(sample), np.diff(np.linspace(0, 1, sample.size + 1) ** draws)
    mean = float(chances @ ordered)
    return Estimate(mean, math.sqrt(chances @ (ordered - mean) ** 2 * draws / sample.size))


def binned_density(sample: Array, bins: int, *, trim: float = 0.0005) -> tuple[Array, Array]:
    """The middles of even bins, and the density in each. The bins leave out the share `trim` of each tail."""
    counts, edges = np.histogram(sample, bins, range=tuple(np.quantile(sample, [trim, 1 - trim])))
    return (edges[1:] + edges[:-1]) / 2, counts / (sample.size * np.diff(edges))
