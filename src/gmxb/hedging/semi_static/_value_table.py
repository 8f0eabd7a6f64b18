"""A function of a policy's account, its peak and the rate state, read from a grid."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gmxb._jit import kernel
from gmxb._types import Array


class Axis(NamedTuple):
    """Evenly spaced nodes."""

    start: float
    step: float
    size: int

    @property
    def nodes(self) -> Array:
        return self.start + self.step * np.arange(self.size)

    def cubic_weights(self, points: Array) -> Array:
        """The weight of each node, along a new last axis, in local cubic interpolation. It is flat beyond the ends."""
        place = np.clip((points - self.start) / self.step, 0, self.size - 1)[..., None]
        order = min(4, self.size)
        first = np.clip(np.floor(place) - 1, 0, self.size - order)
        weights = np.zeros((*points.shape, self.size))
        for k in range(order):
            basis = math.prod((place - first - other) / (k - other) for other in range(order) if other != k)
            weights += basis * (np.arange(self.size) == first + k)
        return weights


@dataclass(frozen=True, eq=False)
class ValueTable:
    """`values` by log peak, rate state and log account: cubic in the last, and linear in the others.

    Beyond the grid it is linear in the account, flat in the rate state and in a low peak, and homogeneous in a high.
    """

    values: Array
    _: KW_ONLY
    peaks: Axis
    rates: Axis
    accounts: Axis

    def __call__(self, account: ArrayLike, peak: ArrayLike, rate_state: ArrayLike) -> Array:
        # The logarithms are taken before broadcasting, because scenarios often share a peak.
        with np.errstate(divide="ignore"):
            log_account, log_peak = np.log(account), np.log(peak)
        excess = np.maximum(log_peak - self.peaks.nodes[-1], 0)
        axes = ((log_peak, self.peaks), (rate_state, self.rates), (log_account - excess, self.accounts))
        places = np.broadcast_arrays(*((np.asarray(points) - axis.start) / axis.step for points, axis in axes))
        peaks, rates, accounts = (np.array(each, order="C").ravel() for each in places)
        found = _interpolate(self.values, peaks, rates, accounts, self.accounts.step)
        return found.reshape(places[0].shape) * np.exp(excess)


@kernel
def _interpolate(values: Array, peaks: Array, rates: Array, accounts: Array, step: float) -> Array:
    """The three coordinates are in units of nodes."""
    last_peak, last_rate, last = values.shape[0] - 1, values.shape[1] - 1, values.shape[2] - 1
    found = np.empty(accounts.size)
    for n in range(accounts.size):
        peak, rate, place = min(max(peaks[n], 0.0), last_peak), min(max(rates[n], 0.0), last_rate), accounts[n]
        if place < 1:
            k, share = 0, math.expm1(step * place) / math.expm1(step)
            w0, w1, w2, w3 = 1 - share, share, 0.0, 0.0
        elif place < last - 1:
            k = int(place) - 1
            t = place - k - 1
            w0, w1 = -t * (t - 1) * (t - 2) * (1 / 6), (t + 1) * (t - 1) * (t - 2) * 0.5
            w2, w3 = -(t + 1) * t * (t - 2) * 0.5, (t + 1) * t * (t - 1) * (1 / 6)
        else:
            k, share = last - 3, math.expm1(step * (place - last + 1)) / math.expm1(step)
            w0, w1, w2, w3 = 0.0, 0.0, 1 - share, share
        i, j, total = int(peak), int(rate), 0.0
        for a in range(2 if peak > i else 1):
            for b in range(2 if rate > j else 1):
                row = values[i + a, j + b]
                weight = (peak - i if a else 1 + i - peak) * (rate - j if b else 1 + j - rate)
                total += weight * (w0 * row[k] + w1 * row[k + 1] + w2 * row[k + 2] + w3 * row[k + 3])
        found[n] = total
    return found
