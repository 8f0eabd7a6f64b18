"""A function of a policy's account, its peak and the rate state, read from a grid."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gmxb._jit import lean_kernel, plain
from gmxb._linking import merged_part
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
        # Scenarios often share a peak or a rate state, so those are not broadcast along the last axis.
        with np.errstate(divide="ignore"):
            points = np.log(peak), np.asarray(rate_state, dtype=float), np.log(account)
        found = np.empty(np.broadcast_shapes(*(each.shape for each in points)))
        if found.size:
            grid = np.array([axis[:2] for axis in (self.peaks, self.rates, self.accounts)], dtype=float)
            peaks, rates, accounts = (_as_rows(each, found.shape) for each in points)
            _interpolate(self.values, grid, peaks, rates, accounts, found.reshape(-1, *(found.shape[-1:] or (1,))))
        return found * np.maximum(np.divide(peak, math.exp(self.peaks.nodes[-1])), 1)


def _as_rows(values: Array, shape: tuple[int, ...]) -> Array:
    """A matrix with a row for each line of `shape`, and with one column if `values` does not vary along it."""
    if values.shape[:-1] != shape[:-1] or not values.ndim:
        values = np.broadcast_to(values, (*shape[:-1], *(values.shape[-1:] or (1,))))
    return plain(values.reshape(-1, values.shape[-1]))


@lean_kernel
def _interpolate(values: Array, grid: Array, peaks: Array, rates: Array, accounts: Array, found: Array) -> None:
    """`grid` has the start and step of each axis. A peak above it takes the account down with it."""
    last_peak, last_rate, last = values.shape[0] - 1, values.shape[1] - 1, values.shape[2] - 1
    top, step = grid[0, 0] + last_peak * grid[0, 1], grid[2, 1]
    per_peak, per_rate, per_account = 1 / grid[0, 1], 1 / grid[1, 1], 1 / step
    for line in range(len(found)):
        for n in range(found.shape[1]):
            log_peak = peaks[line, n if peaks.shape[1] > 1 else 0]
            excess = max(log_peak - top, 0.0)
            peak = min(max((log_peak - grid[0, 0]) * per_peak, 0.0), last_peak)
            rate = min(max((rates[line, n if rates.shape[1] > 1 else 0] - grid[1, 0]) * per_rate, 0.0), last_rate)
            place = (accounts[line, n if accounts.shape[1] > 1 else 0] - excess - grid[2, 0]) * per_account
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
            i, j, weights = int(peak), int(rate), (w0, w1, w2, w3)
            above, right = min(i + 1, last_peak), min(j + 1, last_rate)
            low, high = _along(values, i, j, k, weights), _along(values, above, j, k, weights)
            if last_rate:
                low += (rate - j) * (_along(values, i, right, k, weights) - low)
                high += (rate - j) * (_along(values, above, right, k, weights) - high)
            found[line, n] = low + (peak - i) * (high - low)


@merged_part
def _along(values: Array, peak: int, rate: int, first: int, weights: tuple[float, float, float, float]) -> float:
    """The weighted sum of four neighbouring accounts. Unsigned indices spare the tests for negative ones."""
    i, j = np.uint64(peak), np.uint64(rate)
    near = weights[0] * values[i, j, np.uint64(first)] + weights[1] * values[i, j, np.uint64(first + 1)]
    return near + (weights[2] * values[i, j, np.uint64(first + 2)] + weights[3] * values[i, j, np.uint64(first + 3)])
