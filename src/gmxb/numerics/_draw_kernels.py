"""A generator's draws, by numba's own implementation of numpy's methods."""

import numpy as np

from gmxb._jit import kernel
from gmxb._types import Array


@kernel
def fill_uniforms(rng: np.random.Generator, out: Array) -> None:
    for k in range(out.size):
        out[k] = rng.random()


@kernel
def fill_normals(rng: np.random.Generator, out: Array) -> None:
    for k in range(out.size):
        out[k] = rng.standard_normal()
