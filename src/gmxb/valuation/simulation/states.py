"""A policy's state as regressions see it: a size, and variables that do not depend on the size."""

from collections.abc import Mapping

import numpy as np

from gmxb._types import Array

# What the engine must record.
STATE_NAMES = ("account", "base", "death_base", "balance", "in_force")
# A fit holds at most this many bytes of paths.
MOST_FIT_BYTES = 400_000_000


def scaled_states(states: Mapping[str, Array], *others: Array) -> tuple[Array, Array]:
    """The account plus the base, of shape (dates, paths), and the variables, of shape (dates, variables, paths).

    Doubling all of a policy's amounts doubles its value, so the value over that size is a bounded function of the
    variables: the account over the size, the death base and the balance over the base, and any `others`.
    """
    account, base = states["account"], np.maximum(states["base"], 1e-12)
    size = account + base
    variables = [account / size, states["death_base"] / base, states["balance"] / base, *others]
    return size, np.stack(np.broadcast_arrays(*variables), axis=1, dtype=np.float32)
