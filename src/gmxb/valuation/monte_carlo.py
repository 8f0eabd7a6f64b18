"""Means of simulated payoffs, with control variates and standard errors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimate import Estimate, sample_estimate

__all__ = ["mean_estimate"]

SAMPLES_PER_CONTROL = 20


def mean_estimate(samples: ArrayLike, *, controls: Sequence[Array] = (), batches: int | None = None) -> Estimate:
    """The mean of `samples` with its standard error, which is infinite if fewer than 100 samples all agree.

    Parameters
    ----------
    controls : samples on the same paths whose true mean is zero. Their least-squares fit is subtracted, which
        leaves a bias of order 1 / len(samples). With under 20 samples for each they are ignored, as the fit would
        hide the error.
    batches : for dependent paths (Sobol points), the number of independent, equal, consecutive blocks.
    """
    values = check_range("samples", samples)
    if values.ndim != 1 or values.size < 2:
        raise ValueError(f"samples must be a vector of at least 2 values, got shape {values.shape}")
    size = values.size
    if 0 < len(controls) <= size / SAMPLES_PER_CONTROL:
        values = values - control_coefficients(values, controls) @ np.asarray(controls)
    if batches is not None:
        if batches < 2 or values.size % batches:
            raise ValueError(f"{values.size} samples do not split into {batches} equal batches")
        values = values.reshape(batches, -1).mean(axis=1)
    return sample_estimate(values.mean(), values.std(ddof=1) / np.sqrt(values.size), size=size)


def control_coefficients(samples: Array, controls: Sequence[Array]) -> Array:
    """The multiples of `controls` whose removal leaves `samples` the least variance."""
    centred = check_range("controls", np.array(controls))
    centred -= centred.mean(axis=1, keepdims=True)
    gram = centred @ centred.T
    # A control that is constant but for round-off would get a huge coefficient.
    gram[np.diag_indices_from(gram)] += 1e-18 * (samples @ samples)
    return np.linalg.lstsq(gram, centred @ (samples - samples.mean()), rcond=1e-12)[0]
