"""The compiled steps of regime-switching draws. They round as the numpy ones do.

Draws and regimes are (steps, paths), and parameters (regimes, paths). Masks, unlike look-ups, let the loops vectorise.
"""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel
from gmxb._types import Array


@lean_kernel
def switch_between_two(uniforms: Array, to_first: Array, regimes: NDArray[np.int8]) -> None:
    """Fill the rows of `regimes` after its first. `to_first` is the chance that regime 0 follows each regime."""
    after_first, after_second = to_first[0], to_first[1]
    for step in range(len(uniforms)):
        draws, previous, row = uniforms[step], regimes[step], regimes[step + 1]
        for path in range(row.size):
            first, second = after_first[path], after_second[path]
            row[path] = draws[path] >= (second if previous[path] else first)


@lean_kernel
def scale_by_regime(normals: Array, regimes: NDArray[np.int8], mu: Array, sigma: Array) -> None:
    """Turn normals, in place, into the returns of their regimes."""
    for step in range(len(normals)):
        row, current = normals[step], regimes[step]
        for regime in range(len(mu)):
            mean, deviation = mu[regime], sigma[regime]
            for path in range(row.size):
                kept = row[path]
                scaled = kept * deviation[path] + mean[path]
                row[path] = scaled if current[path] == regime else kept
