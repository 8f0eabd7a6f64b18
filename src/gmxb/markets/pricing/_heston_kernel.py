"""Andersen's (2008) quadratic-exponential step, with the martingale correction."""

import math
from typing import NamedTuple

import numpy as np

from gmxb._jit import kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import log, normal_tail

_SWITCH = 1.5  # the squared coefficient of variation above which the variance is drawn as an atom and an exponential


class Step(NamedTuple):
    """For each step: the next variance's mean and variance (spread), linear in this one, and its weight in X."""

    length: Array
    mean_level: Array
    mean_slope: Array
    spread_level: Array
    spread_slope: Array
    leverage: Array


@kernel
def walk_heston(step: Step, rho: float, shocks: Array, variance: Array) -> None:
    """Turn `shocks` into log returns, and the normals below the first row of `variance` into variances.

    Each loop over paths is short and has no branch, so that it is vectorised. All paths take the quadratic draw, and
    those that need the exponential one are then gathered and drawn again.
    """
    rest, paths = math.sqrt(1 - rho**2), shocks.shape[1]
    drivers, means, ratios = np.empty(paths), np.empty(paths), np.empty(paths)
    # E exp(leverage * new variance) is exp(offset) / sqrt(room).
    offsets, rooms = np.empty(paths), np.empty(paths)
    low, draws, chances = np.empty(paths, np.uint32), np.empty(paths), np.empty(paths)
    for k in range(len(shocks)):
        now, new, shock = variance[k], variance[k + 1], shocks[k]
        mean_level, mean_slope = max(step.mean_level[k], 1e-100), step.mean_slope[k]
        spread_level, spread_slope = step.spread_level[k], step.spread_slope[k]
        leverage, own_weight = step.leverage[k], rest**2 * step.length[k] / 2
        for p in range(paths):
            drivers[p], shock[p] = rho * shock[p] + rest * new[p], rest * shock[p] - rho * new[p]
        for p in range(paths):
            means[p] = mean_level + mean_slope * now[p]
            ratios[p] = (spread_level + spread_slope * now[p]) / (means[p] * means[p])
        for p in range(paths):
            half = (ratios[p] if ratios[p] < _SWITCH else _SWITCH) / 2
            share = math.sqrt(1 - half)
            centre, scale = means[p] * share, means[p] * half / (1 + share)
            root = math.sqrt(centre) + math.sqrt(scale) * drivers[p]
            room = 1 - 2 * leverage * scale
            new[p], offsets[p], rooms[p] = root * root, leverage * centre / room, room

        count = 0
        for p in range(paths):
            low[count] = p
            count += ratios[p] > _SWITCH
        for j in range(count):
            draws[j], chances[j] = drivers[low[j]], ratios[low[j]]
        for j in range(count):
            draws[j] = (chances[j] + 1) / 2 * normal_tail(draws[j])
        for j in range(count):
            draws[j] = -log(draws[j] if draws[j] < 1 else 1.0)
        for j in range(count):
            at = low[j]
            scale = means[at] * (chances[j] + 1) / 2
            inverse = (1 - leverage * scale) / (1 - leverage * (scale - means[at]))
            new[at], offsets[at], rooms[at] = scale * abs(draws[j]), 0.0, inverse * inverse

        for p in range(paths):
            offsets[p] -= log(rooms[p]) / 2
        for p in range(paths):
            spread = own_weight * (now[p] + new[p])
            shock[p] = leverage * new[p] - offsets[p] - spread / 2 + math.sqrt(spread) * shock[p]
