"""Summaries of a simulated sample that several chapters print or draw."""

import numpy as np

from gmxb._types import Array
from gmxb.numerics.measures import cte
from gmxb.papers.sampling_error import Sampled, from_one_sample, from_replications


def sampled_cte(losses: Array, level: float, source_size: int) -> Sampled:
    """The CTE, with errors that an outlier cannot widen."""
    return from_one_sample(lambda sample: cte(sample, level), losses, source_size=source_size)


def replications(sample: Array, source_size: int) -> Array:
    """The sample cut into rows of the book's size."""
    if sample.size < 2 * source_size:
        raise ValueError(f"{sample.size:,} paths are too few to repeat the book's {source_size:,} twice")
    return sample[: sample.size - sample.size % source_size].reshape(-1, source_size)


def sampled_extremes(sample: Array, source_size: int) -> tuple[Sampled, Sampled]:
    """The least and the greatest of `source_size` values: each the median over the sample's replications."""
    rows = replications(sample, source_size)
    return from_replications(rows.min(axis=1), extreme=True), from_replications(rows.max(axis=1), extreme=True)


def binned_density(sample: Array, bins: int, *, trim: float = 0.0005) -> tuple[Array, Array]:
    """The middles of even bins, and the density in each. The bins leave out the share `trim` of each tail."""
    counts, edges = np.histogram(sample, bins, range=tuple(np.quantile(sample, [trim, 1 - trim])))
    return (edges[1:] + edges[:-1]) / 2, counts / (sample.size * np.diff(edges))
