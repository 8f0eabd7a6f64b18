"""Standard normals in bulk."""

import numpy as np

from gmxb._types import Array


def standard_normals(rng: np.random.Generator, *, out: Array) -> Array:
    """Fill `out`, which is contiguous."""
    return rng.standard_normal(out=out)
