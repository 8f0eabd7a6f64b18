"""Standard normal draws for path simulation: pseudo-random, or scrambled Sobol points."""

import numpy as np
from scipy.special import ndtri

from gmxb._checks import check_count
from gmxb._types import Array

SOBOL_BATCHES = 32
_SOBOL_BITS = 30


def sobol_normals(*, steps: int, factors: int, paths: int, rng: np.random.Generator) -> Array:
    """Normals of shape (steps, factors, paths) from `SOBOL_BATCHES` independent scrambles, laid end to end.

    The spread of the batches' means gives the standard error. Each factor's increments are built from the principal
    components of its Brownian path, so the best Sobol coordinates drive most of the variance.
    """
    from scipy.stats import qmc  # slow to import, and most callers never get here

    check_count("paths", paths)
    if paths < 2 * SOBOL_BATCHES or paths & (paths - 1):
        raise ValueError(f"Sobol sampling needs a power of two of at least {2 * SOBOL_BATCHES} paths, got {paths}")
    dates = np.arange(1, steps + 1)
    variances, shapes = np.linalg.eigh(np.minimum.outer(dates, dates).astype(float))
    shapes = shapes * np.sign(shapes[0])  # LAPACK's signs differ between machines
    rotation = np.diff(shapes * np.sqrt(variances), axis=0, prepend=0)[:, ::-1]
    normals = np.empty((steps, factors, paths))
    size = paths // SOBOL_BATCHES
    for first in range(0, paths, size):
        points = qmc.Sobol(steps * factors, bits=_SOBOL_BITS, rng=rng).random(size)
        components = ndtri(points.T + 2.0 ** -(_SOBOL_BITS + 1))  # cell midpoints, so never 0
        normals[..., first : first + size] = (rotation @ components.reshape(steps, -1)).reshape(steps, factors, size)
    return normals
