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
    if not _takes_kernel(rng, shape):
        return rng.random(shape)
    from gmxb.numerics._draw_kernels import fill_uniforms

    with rng.bit_generator.lock:
        fill_uniforms(rng, (draws := np.empty(shape)).reshape(-1))
    return draws


def draw_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """``rng.standard_normal(shape)``."""
    if not _takes_kernel(rng, shape):
        return rng.standard_normal(shape)
    from gmxb.numerics._draw_kernels import fill_normals

    with rng.bit_generator.lock:
        fill_normals(rng, (draws := np.empty(shape)).reshape(-1))
    return draws


def _takes_kernel(rng: np.random.Generator, shape: tuple[int, ...]) -> bool:
    """A subclass of the generator may have its own draws."""
    return type(rng) is np.random.Generator and numba_is_loaded() and math.prod(shape) >= _WORTH_A_KERNEL
