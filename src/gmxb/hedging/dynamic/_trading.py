"""The accounts of a delta hedge, along the states that the engine has recorded. Arrays are (dates, paths)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel
from gmxb._types import Array
from gmxb.numerics.vector_math import log


class TradingRule(NamedTuple):
    """It trades today, on the dates that are `due`, after `months_between`, and when the index has moved by `move`."""

    months: Array
    due: NDArray[np.bool_]
    transaction_cost: float
    months_between: int
    move: float


def look_up(table: Array, scale: float, account: Array, base: Array) -> None:
    """Turn the account and the base, in place, into the stock and the bonds that the table asks for."""
    paths = account.shape[1]
    _look_up(table.reshape(len(table), -1), scale, account, base, np.empty(paths), np.empty(paths, np.uint64))


@lean_kernel
def _look_up(
    table: Array, scale: float, account: Array, base: Array, places: Array, starts: NDArray[np.uint64]
) -> None:
    middle = table.shape[1] // 4  # a row holds each node's two parts in turn
    for date in range(account.shape[0]):
        row, funds, levels = table[date], account[date], base[date]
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
            outer, inner = z * (z - 3) / 2, (z - 1) * (z - 2) * (1 / 6)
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


def trade(
    rule: TradingRule, index: Array, discounts: Array, stock: Array, bond: Array, monthly: bool
) -> tuple[Array, Array, float, Array]:
    """The fields of `Trades`, when the hedge buys `stock` and `bond` on each date that it trades.

    Bonds earn the short rate, which `discounts` gives for each path or for one.
    """
    dates, paths = stock.shape
    totals, history = np.zeros((2, paths)), np.zeros((4, dates if monthly else 0, paths))
    _trade(rule, index, discounts, stock, bond, np.zeros((4, paths)), totals, history)
    return totals[0], totals[1], float(stock[0, 0] + bond[0, 0]), history


@lean_kernel
def _trade(
    rule: TradingRule,
    index: Array,
    discounts: Array,
    stock: Array,
    bond: Array,
    state: Array,
    totals: Array,
    history: Array,
) -> None:
    (dates, paths), own_rates, monthly = stock.shape, int(discounts.shape[1] > 1), history.shape[1] > 0
    purchases, costs, shares, cash, traded_at, traded_on = totals[0], totals[1], state[0], state[1], state[2], state[3]
    for date in range(dates):
        month, must = rule.months[date], date == 0 or rule.due[date] or rule.months_between == 1
        before = discounts[date - (date > 0)]
        shared = before[0] / discounts[date, 0]
        for path in range(paths):
            level, discount, purchase, cost = index[date, path], discounts[date, path * own_rates], 0.0, 0.0
            held, saved = shares[path] * level, cash[path] * (before[path] / discount if own_rates else shared)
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
