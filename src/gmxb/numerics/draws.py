"""A generator's own standard normals, sooner."""

import math
import sys

import numpy as np

from gmxb._types import Array

# Fewer do not repay a call into compiled code.
_FEWEST = 5_000


def draw_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """What ``rng.standard_normal(shape)`` gives. Numba draws the same numbers in a third of numpy's time.

    Importing numba costs as much as 50 million draws, so it is used only once something else has needed it. A subclass
    of the generator may have its own normals.
    """
    if math.prod(shape) < _FEWEST or "numba" not in sys.modules or type(rng) is not np.random.Generator:
        return rng.standard_normal(shape)
    from gmxb.numerics.normals import fill_normals

    values = np.empty(shape)
    with rng.bit_generator.lock:
        fill_normals(rng, values.reshape(-1))
    return values
