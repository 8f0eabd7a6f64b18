"""The compiled step of RSLN's draws. It rounds as the numpy one does."""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel
from gmxb._types import Array


@lean_kernel
def scale_by_regime(normals: Array, regimes: NDArray[np.int8], mu: Array, sigma: Array) -> None:
    """Turn a vector of normals, in place, into the returns of their regimes."""
    for k in range(normals.size):
        regime = np.uint8(regimes[k])
        normals[k] = normals[k] * sigma[regime] + mu[regime]
