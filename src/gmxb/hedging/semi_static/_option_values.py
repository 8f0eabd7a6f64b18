"""Many options' values in many sub-scenarios, and their second moments: the bulk of a rebalancing's arithmetic."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import summing_kernel
from gmxb._types import Array
from gmxb.markets.black import black_delta, black_price

# The table spans this many deviations either side of the money. At this spacing its error is under 1e-11 of the strike.
_REACH, _NODES_PER_DEVIATION = 9, 256


def fill_payoffs(values: Array, stock: Array, strikes: Array, puts: int, wanted: NDArray[np.bool_]) -> None:
    """Write what the first `puts` options, and the calls after them, pay; `values` is (paths, rows, scenarios)."""
    _fill(values, stock, stock, stock, strikes, puts, wanted, np.empty((0, 4)), 0.0)


def fill_prices(
    values: Array, stock: Array, strikes: Array, puts: int, wanted: NDArray[np.bool_], *, bond: Array, deviation: float
) -> None:
    """As `fill_payoffs`, before expiry. For one deviation Black's price has one argument, so it is tabled."""
    scale = _NODES_PER_DEVIATION / deviation
    _fill(values, stock, bond, np.log(stock / bond) * scale, strikes, puts, wanted, _put_cubics(deviation), scale)


@lru_cache(maxsize=256)
def _put_cubics(deviation: float) -> Array:
    """For each step in the log forward, the cubic that matches a put of strike 1 and its slope at both ends."""
    step = deviation / _NODES_PER_DEVIATION
    half = int((_REACH + deviation / 2) * _NODES_PER_DEVIATION)
    forward = np.exp(step * np.arange(-half, half + 1))
    price = black_price("put", forward=forward, strike=1.0, deviation=deviation)
    slope = step * forward * black_delta("put", forward=forward, strike=1.0, deviation=deviation)
    rise, start, end = np.diff(price), slope[:-1], slope[1:]
    return np.column_stack([price[:-1], start, 3 * rise - 2 * start - end, start + end - 2 * rise])


@summing_kernel
def _fill(
    values: Array,
    stock: Array,
    bond: Array,
    places: Array,
    strikes: Array,
    puts: int,
    wanted: NDArray[np.bool_],
    cubics: Array,
    scale: float,
) -> None:
    """The options' rows come just before the last one. Those not wanted become 0."""
    steps, first = len(cubics), values.shape[1] - 1 - strikes.shape[1]
    for p in range(len(strikes)):
        spots = stock[p]
        for k in range(strikes.shape[1]):
            row, strike, is_call = values[p, first + k], strikes[p, k], 1.0 if k >= puts else 0.0
            if not wanted[p, k]:
                for n in range(row.size):
                    row[n] = 0.0
            elif steps == 0:
                for n in range(row.size):
                    row[n] = max((2 * is_call - 1) * (spots[n] - strike), 0.0)
            else:
                shift = steps / 2 - np.log(strike) * scale
                for n in range(row.size):
                    place, owed = places[p, n] + shift, strike * bond[p, n]
                    if 0 <= place < steps:
                        i = np.uint64(place)
                        t = place - i
                        put = owed * (cubics[i, 0] + t * (cubics[i, 1] + t * (cubics[i, 2] + t * cubics[i, 3])))
                    else:
                        put = max(owed - spots[n], 0.0)
                    row[n] = put + is_call * (spots[n] - owed)


@summing_kernel
def second_moments(values: Array, wanted: NDArray[np.bool_]) -> Array:
    """The mean product of each two rows on each path. It skips the options not wanted, and takes four rows a pass."""
    paths, rows, scenarios = values.shape
    first = rows - 1 - wanted.shape[1]
    moments, live = np.zeros((paths, rows, rows)), np.empty(rows, np.int64)
    for p in range(paths):
        count = 0
        for k in range(rows):
            live[count] = k
            count += k < first or k == rows - 1 or wanted[p, k - first]
        for top in range(0, count, 4):
            a, b, c, d = (
                live[top],
                live[min(top + 1, count - 1)],
                live[min(top + 2, count - 1)],
                live[min(top + 3, count - 1)],
            )
            for place in range(top, count):
                k, with_a, with_b, with_c, with_d = live[place], 0.0, 0.0, 0.0, 0.0
                for n in range(scenarios):
                    value = values[p, np.uint64(k), n]
                    with_a += value * values[p, np.uint64(a), n]
                    with_b += value * values[p, np.uint64(b), n]
                    with_c += value * values[p, np.uint64(c), n]
                    with_d += value * values[p, np.uint64(d), n]
                for row, total in ((a, with_a), (b, with_b), (c, with_c), (d, with_d)):
                    moments[p, row, k] = moments[p, k, row] = total / scenarios
    return moments
