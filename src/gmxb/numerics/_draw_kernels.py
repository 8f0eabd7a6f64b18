"""A generator's draws, by numba's own implementation of numpy's methods."""

import numpy as np

from gmxb._jit import kernel
from gmxb._types import Array


@kernel
def _fill_uniforms(rng: np.random.Generator, out: Array) -> None:
    for k in range(out.size):
        out[k] = rng.random()


@kernel
def _fill_normals(rng: np.random.Generator, out: Array) -> None:
    for k in range(out.size):
        out[k] = rng.standard_normal()


# By the name of the generator's method.
FILLERS = {"random": _fill_uniforms, "standard_normal": _fill_normals}
