"""Standard normals in bulk: Box and Muller's transform of numpy's uniforms, vectorised."""

import math

import numpy as np

from gmxb._jit import lean_kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import circle, log

_CHUNK = 32_768  # small enough to stay in cache between the draw and the transform


def standard_normals(rng: np.random.Generator, *, out: Array) -> Array:
    """Fill `out`, which must be contiguous."""
    if not out.flags.c_contiguous:
        raise ValueError("normals can be drawn only into a contiguous array")
    flat = out.reshape(-1)
    even = flat.size - flat.size % 2
    for start in range(0, even, _CHUNK):
        chunk = rng.random(out=flat[start : min(start + _CHUNK, even)])
        _box_muller(chunk[: chunk.size // 2], chunk[chunk.size // 2 :])
    rng.standard_normal(out=flat[even:])
    return out


@lean_kernel
def _box_muller(first: Array, second: Array) -> None:
    for k in range(first.size):
        first[k] = math.sqrt(-2 * log(1 - first[k]))
    for k in range(first.size):
        cosine, sine = circle(second[k] - 0.5)
        first[k], second[k] = first[k] * cosine, first[k] * sine
