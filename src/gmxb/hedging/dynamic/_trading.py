"""The accounts of a delta hedge, along the states that the engine has recorded. Arrays are (dates, paths)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import log


class TradingRule(NamedTuple):
    """It trades today, on the dates that are `due`, after `months_between`, and when the index has moved by `move`."""

    months: Array
    due: NDArray[np.bool_]
    transaction_cost: float
    months_between: int
    move: float


@kernel
def look_up(table: Array, scale: float, account: Array, base: Array) -> None:
    """Turn the account and the base, in place, into the stock and the bonds that the table asks for."""
    middle, places = table.shape[1] // 2, np.empty(account.shape[1])
    starts = np.empty(places.size, np.uint64)
    for date in range(account.shape[0]):
        row, funds, levels = table[date].ravel(), account[date], base[date]
        for path in range(places.size):
            places[path] = log(min(max(funds[path] / max(levels[path], 1e-100), 1e-300), 1e300))
        for path in range(places.size):
            places[path] = middle * (1 + places[path] / (abs(places[path]) + scale))
        for path in range(places.size):
            # A cubic through four nodes on one side of the money, where the grid's spacing has a kink.
            low = middle * (places[path] >= middle)
            node = min(max(np.int32(places[path]) - 1, low), low + middle - 3)
            places[path], starts[path] = places[path] - node, 2 * node
        for path in range(places.size):
            z, at = places[path], starts[path]
            outer, inner = z * (z - 3) / 2, (z - 1) * (z - 2) / 6
            a, b, c, d = inner * (3 - z), outer * (z - 2), outer * (1 - z), inner * z
            levels[path] *= (
                a * row[at] + b * row[at + np.uint64(2)] + c * row[at + np.uint64(4)] + d * row[at + np.uint64(6)]
            )
            funds[path] *= (
                a * row[at + np.uint64(1)]
                + b * row[at + np.uint64(3)]
                + c * row[at + np.uint64(5)]
                + d * row[at + np.uint64(7)]
            )


@kernel
def trade(
    rule: TradingRule, index: Array, discounts: Array, stock: Array, bond: Array, monthly: bool
) -> tuple[Array, Array, float, Array]:
    """The fields of `Trades`, when the hedge buys `stock` and `bond` on each date that it trades.

    Bonds earn the short rate, which `discounts` gives for each path or for one.
    """
    dates, paths = stock.shape
    purchases, costs, shares, cash = np.zeros(paths), np.zeros(paths), np.zeros(paths), np.zeros(paths)
    traded_at, traded_on = np.ones(paths), np.zeros(paths)
    history, own_rates = np.zeros((4, dates if monthly else 0, paths)), int(discounts.shape[1] > 1)
    for date in range(dates):
        month, must = rule.months[date], date == 0 or rule.due[date] or rule.months_between == 1
        interest = discounts[max(date - 1, 0)] / discounts[date]
        for path in range(paths):
            level, discount, purchase, cost = index[date, path], discounts[date, path * own_rates], 0.0, 0.0
            held, saved = shares[path] * level, cash[path] * interest[path * own_rates]
            if must or month - traded_on[path] >= rule.months_between or abs(level / traded_at[path] - 1) >= rule.move:
                purchase = stock[date, path] + bond[date, path] - held - saved
                cost = rule.transaction_cost * abs(stock[date, path] - held)
                held, saved, traded_at[path], traded_on[path] = stock[date, path], bond[date, path], level, month
                shares[path] = held / level
            cash[path] = saved
            purchases[path] += discount * purchase
            costs[path] += discount * cost
            if monthly:
                history[0, date, path], history[1, date, path] = purchase, cost
                history[2, date, path], history[3, date, path] = held, saved
    return purchases, costs, stock[0, 0] + bond[0, 0], history
