"""The normal distribution function in bulk, for the inner loops of simulated hedges."""

import numpy as np
from numpy.typing import ArrayLike

from gmxb._jit import lean_kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import normal_tail

_FARTHEST = 37.0


def normal_cdf(scores: ArrayLike) -> Array:
    """Scipy's `ndtr` to ten digits, in a tenth of its time."""
    values = np.array(scores, dtype=float)
    _replace_by_cdf(values.ravel(order="K"))
    return values


@lean_kernel
def _replace_by_cdf(values: Array) -> None:
    for k in range(values.size):
        score = values[k]
        found = normal_tail(-score)
        found = 0.0 if score < -_FARTHEST else found
        values[k] = 1.0 if score > _FARTHEST else found
