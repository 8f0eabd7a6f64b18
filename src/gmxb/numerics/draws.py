"""A generator's own uniforms and normals, bit for bit, several times faster in bulk.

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
    if not _takes_kernel(rng, "random", shape):
        return rng.random(shape)
    from gmxb.numerics._pcg64 import fill_uniforms

    fill_uniforms(rng, (draws := np.empty(shape)).reshape(-1))
    return draws


def draw_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """``rng.standard_normal(shape)``."""
    if not _takes_kernel(rng, "standard_normal", shape):
        return rng.standard_normal(shape)
    from gmxb.numerics._pcg64 import fill_normals

    fill_normals(rng, (draws := np.empty(shape)).reshape(-1))
    return draws


def _takes_kernel(rng: np.random.Generator, method: str, shape: tuple[int, ...]) -> bool:
    overridden = getattr(type(rng), method, None) is not getattr(np.random.Generator, method)
    usual = not overridden and type(rng.bit_generator) is np.random.PCG64
    return usual and numba_is_loaded() and math.prod(shape) >= _WORTH_A_KERNEL
