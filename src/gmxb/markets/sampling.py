"""Standard normal draws for path simulation: pseudo-random, or scrambled Sobol points."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from gmxb._arguments import as_generator
from gmxb._checks import check_count
from gmxb._types import Array

SOBOL_BATCHES = 32
_SOBOL_BITS = 30
_PLACES = 2 ** np.arange(_SOBOL_BITS, dtype=np.uint32)[::-1]


def sobol_normals(*, steps: int, factors: int, paths: int, rng: np.random.Generator) -> Array:
    """Normals of shape (steps, factors, paths) from `SOBOL_BATCHES` independent scrambles, laid end to end.

    The spread of the batches' means gives the standard error. Each factor's increments are built from the principal
    components of its Brownian path, so the best Sobol coordinates drive most of the variance.
    """
    check_count("paths", paths)
    if paths < 2 * SOBOL_BATCHES or paths & (paths - 1):
        raise ValueError(f"Sobol sampling needs a power of two of at least {2 * SOBOL_BATCHES} paths, got {paths}")
    dates = np.arange(1, steps + 1)
    variances, shapes = np.linalg.eigh(np.minimum.outer(dates, dates).astype(float))
    shapes = shapes * np.sign(shapes[0])  # LAPACK's signs differ between machines
    rotation = np.diff(shapes * np.sqrt(variances), axis=0, prepend=0)[:, ::-1]
    normals = np.empty((steps, factors, paths))
    size = paths // SOBOL_BATCHES
    directions = _directions(steps * factors, size)
    for first, stream in zip(range(0, paths, size), as_generator(rng).spawn(SOBOL_BATCHES), strict=True):
        components = ndtri((_scrambled(directions, stream) + 0.5) / 2**_SOBOL_BITS)  # cell midpoints, so never 0
        normals[..., first : first + size] = (rotation @ components.reshape(steps, -1)).reshape(steps, factors, size)
    return normals


def _directions(dimensions: int, size: int) -> NDArray[np.float32]:
    """The binary digits of the direction numbers that `size` points need, of shape (dimensions, digits, directions)."""
    from scipy.stats import qmc  # slow to import, and most callers never get here

    points = (qmc.Sobol(dimensions, scramble=False).random(size).T * 2**_SOBOL_BITS).astype(np.uint32)
    # In Gray's order, a direction first enters at a power of two.
    entries = 2 ** np.arange(int(size).bit_length() - 1)
    numbers = points[:, entries] ^ points[:, entries - 1]
    return ((numbers[:, None] & _PLACES[:, None]) > 0).astype(np.float32)


def _scrambled(directions: NDArray[np.float32], rng: np.random.Generator) -> NDArray[np.uint32]:
    """Points of shape (dimensions, size), after a random triangular mix of the digits and a random shift.

    They are those of scipy's `Sobol`, which spends far longer on the scramble than on the points of a small batch.
    """
    dimensions, digits, count = directions.shape
    points = np.empty((dimensions, 2**count), np.uint32)
    points[:, 0] = rng.integers(2, size=(dimensions, digits), dtype=np.uint32) @ _PLACES[::-1]
    mix = rng.integers(2, size=(dimensions, digits, digits), dtype=np.uint32).astype(np.float32)
    mixed = directions + (mix * np.tri(digits, k=-1, dtype=np.float32)) @ directions
    for k, number in enumerate((_PLACES @ (mixed.astype(np.uint32) & 1)).T):
        points[:, 2**k : 2 ** (k + 1)] = points[:, 2**k - 1 :: -1] ^ number[:, None]
    return points
