"""Many options' values in many sub-scenarios, and their second moments: the bulk of a rebalancing's arithmetic."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import inlined, plain, summing_kernel
from gmxb._types import Array
from gmxb.markets.black import black_delta, black_price

# The table spans this many deviations either side of the money. At this spacing its error is under 1e-11 of the strike.
_REACH, _NODES_PER_DEVIATION = 9, 256


class Outcomes(NamedTuple):
    """A row for the stock, a bond that pays `face`, each option, and the target; a column for each sub-scenario.

    The first `puts` of the `strikes` are puts, and options that are not `wanted` count as 0. They have expired, unless
    the price of a `bond` to their expiry and the forward's `deviation` are given. Arrays have a row for each path.
    """

    stock: Array
    face: float
    strikes: Array
    puts: int
    wanted: NDArray[np.bool_]
    targets: Array
    bond: Array | None = None
    deviation: float = 0.0

    def values(self) -> Array:
        """Of shape (paths, rows, sub-scenarios)."""
        return self._evaluate(moments=False)[0]

    def second_moments(self) -> Array:
        """The mean product of each two rows on each path. One path's values exist at a time, so they stay in cache."""
        return self._evaluate(moments=True)[1]

    def _evaluate(self, *, moments: bool) -> tuple[Array, Array]:
        stock, targets, strikes, wanted = (
            plain(self.stock),
            plain(self.targets),
            plain(self.strikes),
            plain(self.wanted),
        )
        if self.bond is None:
            pricing = (stock, stock, np.empty((0, 4)), 0.0)
        else:  # for one deviation Black's price has one argument, so it is tabled
            bond, scale = plain(self.bond), _NODES_PER_DEVIATION / self.deviation
            pricing = (bond, np.log(stock / bond) * scale, _put_cubics(self.deviation), scale)
        (paths, scenarios), rows = stock.shape, strikes.shape[1] + 3
        values, products = np.empty((1 if moments else paths, rows, scenarios)), np.zeros((paths * moments, rows, rows))
        live = np.empty(rows, np.uint64)
        _fill(values, products, live, stock, float(self.face), targets, strikes, self.puts, wanted, *pricing)
        return values, products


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
    moments: Array,
    live: NDArray[np.uint64],
    stock: Array,
    face: float,
    targets: Array,
    strikes: Array,
    puts: int,
    wanted: NDArray[np.bool_],
    bond: Array,
    places: Array,
    cubics: Array,
    scale: float,
) -> None:
    """With room for `moments`, every path reuses the first of `values`. `live` is scratch, for the rows not 0."""
    steps, last, scenarios = len(cubics), values.shape[1] - 1, stock.shape[1]
    for p in range(len(stock)):
        rows, spots, count = values[0 if len(moments) else p], stock[p], 2
        for n in range(scenarios):
            rows[0, n], rows[1, n], rows[-1, n] = spots[n], face, targets[p, n]
        for k in range(strikes.shape[1]):
            row, strike, is_call = rows[2 + k], strikes[p, k], 1.0 if k >= puts else 0.0
            live[count] = 2 + k
            count += wanted[p, k]
            if not wanted[p, k]:
                for n in range(scenarios):
                    row[n] = 0.0
            elif steps == 0:
                for n in range(scenarios):
                    row[n] = max((2 * is_call - 1) * (spots[n] - strike), 0.0)
            else:
                shift = steps / 2 - np.log(strike) * scale
                for n in range(scenarios):
                    place, owed = places[p, n] + shift, strike * bond[p, n]
                    if 0 <= place < steps:
                        i = np.uint64(place)
                        t = place - i
                        put = owed * (cubics[i, 0] + t * (cubics[i, 1] + t * (cubics[i, 2] + t * cubics[i, 3])))
                    else:
                        put = max(owed - spots[n], 0.0)
                    row[n] = put + is_call * (spots[n] - owed)
        if len(moments):
            live[0], live[1], live[count] = 0, 1, last
            _mean_products(rows, live, count, moments[p])


@inlined
def _mean_products(rows: Array, live: NDArray[np.uint64], last: int, moments: Array) -> None:
    """Of the rows that `live` lists up to place `last`, four in a pass."""
    scenarios = rows.shape[1]
    for top in range(0, last + 1, 4):
        a, b, c, d = live[top], live[min(top + 1, last)], live[min(top + 2, last)], live[min(top + 3, last)]
        for place in range(top, last + 1):
            k, with_a, with_b, with_c, with_d = live[place], 0.0, 0.0, 0.0, 0.0
            for n in range(scenarios):
                with_a += rows[k, n] * rows[a, n]
                with_b += rows[k, n] * rows[b, n]
                with_c += rows[k, n] * rows[c, n]
                with_d += rows[k, n] * rows[d, n]
            for row, total in ((a, with_a), (b, with_b), (c, with_c), (d, with_d)):
                moments[row, k] = moments[k, row] = total / scenarios
