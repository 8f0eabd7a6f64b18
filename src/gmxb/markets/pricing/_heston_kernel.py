"""Andersen's (2008) quadratic-exponential step, with the martingale correction."""

import math
from typing import NamedTuple

from gmxb._jit import kernel
from gmxb._types import Array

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
    """Turn `shocks` into log returns, and the normals below the first row of `variance` into variances."""
    rest = math.sqrt(1 - rho**2)
    for k in range(len(shocks)):
        leverage = step.leverage[k]
        for path in range(shocks.shape[1]):
            now, shock, other = variance[k, path], shocks[k, path], variance[k + 1, path]
            driver, own = rho * shock + rest * other, rest * shock - rho * other
            mean = max(step.mean_level[k] + step.mean_slope[k] * now, 1e-100)
            ratio = max((step.spread_level[k] + step.spread_slope[k] * now) / mean**2, 1e-100)
            if ratio <= _SWITCH:
                centre = mean * math.sqrt(1 - ratio / 2)
                scale = mean * ratio / 2 / (1 + centre / mean)
                new = (math.sqrt(centre) + math.sqrt(scale) * driver) ** 2
                room = 1 - 2 * leverage * scale
                correction = leverage * centre / room - math.log(room) / 2
            else:
                alive = 2 / (ratio + 1)
                scale = mean / alive
                new = scale * max(math.log(2 * alive / math.erfc(driver / math.sqrt(2))), 0.0)
                correction = math.log(1 + leverage * mean / (1 - leverage * scale))
            spread = rest**2 * step.length[k] * (now + new) / 2
            variance[k + 1, path] = new
            shocks[k, path] = leverage * new - correction - spread / 2 + math.sqrt(spread) * own
