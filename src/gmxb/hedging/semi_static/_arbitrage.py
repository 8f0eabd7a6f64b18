"""Whether options that expire at the horizon admit an arbitrage on its sub-scenarios, with no linear programme.

There is none if some probabilities on the sub-scenarios give every price. Between two strikes they matter only through
their total and their mean, which can be anything from the lowest stock there to the highest. So the probabilities that
are possible for ending above a strike form an interval, and each interval follows from the one before.
"""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel, plain
from gmxb._types import Array


def has_state_prices(
    ordered_stock: Array, forward: Array, strikes: Array, calls: Array, allowed: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """For each path and screen. `calls` are forward prices, and `allowed` has shape (paths, screens, options)."""
    order = np.argsort(strikes[0])
    # Two more calls stand for the stock and the bond: one is always exercised, and the other never.
    knots = np.column_stack([np.zeros(forward.size), strikes[:, order], 2 * ordered_stock[:, -1]])
    prices = np.column_stack([forward, calls[:, order], np.zeros(forward.size)])
    usable = np.pad(allowed[..., order], [(0, 0), (0, 0), (1, 1)], constant_values=True)
    found = np.empty(allowed.shape[:2], bool)
    _follow_intervals(plain(ordered_stock), plain(knots), plain(prices), plain(usable), found)
    return found


@lean_kernel
def _follow_intervals(
    stock: Array, knots: Array, prices: Array, usable: NDArray[np.bool_], found: NDArray[np.bool_]
) -> None:
    for p in range(len(found)):
        for screen in range(found.shape[1]):
            least, most, left, first = 1.0, 1.0, 0, 0
            for right in range(1, knots.shape[1]):
                start, end = knots[p, left], knots[p, right]
                if not usable[p, screen, right] or end <= start:
                    continue
                after = first
                while after < stock.shape[1] and stock[p, after] < end:
                    after += 1
                # The call spread's price is the mean chance of ending above a level between the strikes.
                spread = (prices[p, left] - prices[p, right]) / (end - start)
                if most < spread or (after == first and least > spread):
                    least = np.inf
                    break
                lowest, highest = (stock[p, first], stock[p, after - 1]) if after > first else (start, start)
                least, most = (
                    spread - (most - spread) * (highest - start) / (end - highest),
                    spread - max(least - spread, 0.0) * (lowest - start) / (end - lowest),
                )
                left, first = right, after
            found[p, screen] = least <= 0 <= most
