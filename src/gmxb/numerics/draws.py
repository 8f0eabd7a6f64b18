"""A generator's own uniforms and normals, bit for bit, two or three times as fast in bulk.

The generator ends in the state that numpy would leave it in, so results do not depend on which way was taken.
"""

import math
import sys

import numpy as np

from gmxb._types import Array

_WORTH_A_KERNEL = 5000


def numba_is_loaded() -> bool:
    """Whether kernels are at hand. One that only repeats numpy's numbers is not worth importing numba for."""
    return "numba" in sys.modules


def draw_uniforms(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """``rng.random(shape)``."""
    return _draw(rng, "random", shape)


def draw_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """``rng.standard_normal(shape)``."""
    return _draw(rng, "standard_normal", shape)


def _draw(rng: np.random.Generator, method: str, shape: tuple[int, ...]) -> Array:
    # A subclass of the generator may have its own draws.
    if type(rng) is not np.random.Generator or not numba_is_loaded() or math.prod(shape) < _WORTH_A_KERNEL:
        return getattr(rng, method)(shape)
    from gmxb.numerics._draw_kernels import FILLERS

    draws = np.empty(shape)
    with rng.bit_generator.lock:
        FILLERS[method](rng, draws.reshape(-1))
    return draws
