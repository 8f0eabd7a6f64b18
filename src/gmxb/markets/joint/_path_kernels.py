"""The loops that turn a market's normals into discount factors and index levels. Paths are the last axis."""

from typing import NamedTuple

import numpy as np

from gmxb._jit import lean_kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import exp, log


class RateSteps(NamedTuple):
    """For each step, how the rate state and the integral of r follow from the state and two normals.

    The first normal is the move of the rate's Brownian motion.
    """

    decay: Array
    state_weights: Array
    level: Array
    loading: Array
    integral_weights: Array


@lean_kernel
def correlate(factor: Array, normals: Array) -> None:
    """Multiply `normals`, of shape (variables, steps, paths), in place by a lower triangular `factor`."""
    for step in range(normals.shape[1]):
        for i in range(len(factor) - 1, 0, -1):
            row, own = normals[i, step], factor[i, i]
            for path in range(row.size):
                row[path] *= own
            for j in range(i):
                other, weight = normals[j, step], factor[i, j]
                for path in range(row.size):
                    row[path] += weight * other[path]


@lean_kernel
def tilt(normals: Array, shifts: Array, with_rate: Array, chosen: np.ndarray, logs: Array, log_density: Array) -> None:
    """Shift each path's `normals` to its `chosen` measure, and fill the log density of the equal mixture of them all.

    The last two variables are the rate's, and `shifts` their means, of shape (measures, 2, steps). `logs` is zeroed
    scratch space, with a row for each measure and one more.
    """
    paths, peak = chosen.size, logs[-1]
    for k in range(normals.shape[1]):
        for i in range(len(normals)):
            row, side, weight = (
                normals[i, k],
                1 if i == with_rate.size else 0,
                with_rate[i] if i < with_rate.size else 1.0,
            )
            for path in range(paths):
                row[path] += weight * shifts[chosen[path], side, k]
        one, two, density = normals[-2, k], normals[-1, k], log_density[k]
        for path in range(paths):
            peak[path], density[path] = -np.inf, 0.0
        for j in range(len(shifts)):
            a, b, own = shifts[j, 0, k], shifts[j, 1, k], logs[j]
            for path in range(paths):
                own[path] += a * one[path] + b * two[path] - (a * a + b * b) / 2
                peak[path] = own[path] if own[path] > peak[path] else peak[path]
        for j in range(len(shifts)):
            own = logs[j]
            for path in range(paths):
                density[path] += exp(own[path] - peak[path])
        for path in range(paths):
            density[path] = peak[path] + log(density[path] / len(shifts))


@lean_kernel
def walk_rates(steps: RateSteps, first: Array, second: Array, state: Array, interest: Array) -> None:
    """Fill the rate `state`, and the integral of r since today, below their first rows."""
    for k in range(len(first)):
        decay, level, loading = steps.decay[k], steps.level[k], steps.loading[k]
        a, b = steps.state_weights[k, 0], steps.state_weights[k, 1]
        c, d = steps.integral_weights[k, 0], steps.integral_weights[k, 1]
        now, new, before, after, one, two = state[k], state[k + 1], interest[k], interest[k + 1], first[k], second[k]
        for path in range(now.size):
            new[path] = decay * now[path] + a * one[path] + b * two[path]
        for path in range(now.size):
            after[path] = before[path] + level + loading * now[path] + c * one[path] + d * two[path]


@lean_kernel
def fill_levels(log_returns: Array, growth: Array, total: Array, levels: Array, index: int) -> None:
    """levels[1:, index] = exp(the sum of `log_returns` so far + `growth`), where `growth` may have one column.

    `total` starts at zero, and keeps that sum.
    """
    for k in range(len(log_returns)):
        row, change, extra = levels[k + 1, index], log_returns[k], growth[k + 1]
        for path in range(total.size):
            total[path] += change[path]
        if extra.size == 1:
            shared = extra[0]
            for path in range(total.size):
                row[path] = exp(total[path] + shared)
        else:
            for path in range(total.size):
                row[path] = exp(total[path] + extra[path])


@lean_kernel
def to_discount(interest: Array) -> None:
    """Replace each entry by exp(-entry)."""
    for k in range(len(interest)):
        row = interest[k]
        for path in range(row.size):
            row[path] = exp(-row[path])
