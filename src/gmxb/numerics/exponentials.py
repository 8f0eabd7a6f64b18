"""Exponentials in bulk, several at a time. Numpy takes them one by one on most processors."""

import math

from gmxb._jit import lean_kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import exp


def exponentiate(values: Array) -> Array:
    """Replace `values`, which must be contiguous, by their exponentials, to round-off."""
    if not values.flags.c_contiguous:
        raise ValueError("only a contiguous array can be exponentiated in place")
    _exponentiate(values.reshape(-1))
    return values


@lean_kernel
def _exponentiate(values: Array) -> None:
    for k in range(values.size):
        power = values[k]
        found = exp(power)
        found = 0.0 if power < -708.0 else found
        values[k] = math.inf if power > 709.0 else found
