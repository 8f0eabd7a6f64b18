"""A quick route through many small least-squares hedges: stepwise regression on a swept matrix, within a budget.

A step is one pivot, where the active-set method solves a whole system. Pivots gather round-off when instruments nearly
repeat each other, so each answer is checked on the data, and one that fails is left to that method.
"""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel, plain
from gmxb._linking import merged_part
from gmxb._types import Array

# The rows of `trades`, which has a column for each instrument. Money is scaled to order one, and each payoff to size 1.
# A trade is measured from the allowed position nearest the one held. Its side is 1 to buy, -1 to sell, or else 0.
_UNITS, _PRICE, _COST, _LOWEST, _HIGHEST, _AMOUNT, _SIDE, _FREE = range(8)
_FLAT, _LEAST_PIVOT, _RESIDUAL = 1e-12, 1e-9, 1e-11
# The budget's shadow price while no free trade can meet it, which makes a sale the next step.
_OVERSPENT = 1e6


def solve_stepwise(
    moments: Array, prices: Array, costs: Array, held: Array, lower: Array, upper: Array, budget: Array
) -> tuple[Array, NDArray[np.bool_]]:
    """Each problem's positions, and whether they are its optimum. `moments` has the target last."""
    problems, count = prices.shape
    positions, solved = np.empty((problems, count)), np.empty(problems, bool)
    # A row for each instrument, and two for the right-hand side: its level, and its fall with the shadow price.
    table, trades = np.empty((count + 2, count)), np.empty((_FREE + 1, count))
    _solve_each(plain(moments), prices, costs, held, lower, upper, plain(budget), positions, solved, trades, table)
    return positions, solved


@lean_kernel
def _solve_each(
    moments: Array,
    prices: Array,
    costs: Array,
    held: Array,
    lower: Array,
    upper: Array,
    budget: Array,
    positions: Array,
    solved: NDArray[np.bool_],
    trades: Array,
    table: Array,
) -> None:
    problems, count = prices.shape
    for p in range(problems):
        money, cash = max(np.sqrt(moments[p, count, count]), abs(budget[p]), 1e-100), budget[p]
        for k in range(count):
            start = positions[p, k] = min(max(held[p, k], lower[p, k]), upper[p, k])
            cash -= start * prices[p, k] + abs(start - held[p, k]) * costs[p, k]
            size = max(np.sqrt(moments[p, k, k]), abs(prices[p, k]), 1e-9 * money)
            trades[_UNITS, k], trades[_PRICE, k], trades[_COST, k] = 1 / size, prices[p, k] / size, costs[p, k] / size
            trades[_LOWEST, k] = (lower[p, k] - start) * size / money
            trades[_HIGHEST, k] = (upper[p, k] - start) * size / money
            trades[_AMOUNT, k] = trades[_SIDE, k] = trades[_FREE, k] = 0.0
        for k in range(count):
            unmatched = moments[p, k, count]
            for j in range(count):
                table[k, j] = moments[p, k, j] * trades[_UNITS, k] * trades[_UNITS, j]
                unmatched -= moments[p, k, j] * positions[p, j]
            table[count, k], table[count + 1, k] = unmatched * trades[_UNITS, k] / money, trades[_PRICE, k]

        shadow = _descend(table, trades, cash / money, 1 / money)

        # The optimum keeps to the budget, and leaves no trade that would gain.
        for k in range(count):
            moved = positions[p, k] + trades[_AMOUNT, k] * trades[_UNITS, k] * money
            positions[p, k] = min(max(moved, lower[p, k]), upper[p, k])
            cash -= money * (trades[_AMOUNT, k] * trades[_PRICE, k] + abs(trades[_AMOUNT, k]) * trades[_COST, k])
        solved[p] = shadow >= 0 and (abs(cash) if shadow else -cash) < _RESIDUAL * money
        for k in range(count):
            unmatched = moments[p, k, count]
            for j in range(count):
                unmatched -= moments[p, k, j] * positions[p, j]
            pull = unmatched * trades[_UNITS, k] / money - shadow * trades[_PRICE, k]
            solved[p] &= _gain(trades, k, pull, trades[_COST, k] * (0.5 / money + shadow)) < _RESIDUAL


@merged_part
def _gain(trades: Array, k: int, pull: float, friction: float) -> float:
    """How fast the objective falls if trade `k` follows its pull, net of its cost; at most 0 if it should stay."""
    amount = trades[_AMOUNT, k]
    up = pull - (friction if amount >= 0 else -friction) if amount < trades[_HIGHEST, k] else 0.0
    down = -pull - (friction if amount <= 0 else -friction) if amount > trades[_LOWEST, k] else 0.0
    return max(up, down)


@merged_part
def _descend(table: Array, trades: Array, cash: float, per_money: float) -> float:
    """Free and fix trades until none gains. Returns the budget's shadow price, or -1 on giving up.

    The right-hand side gives the amount of a free trade, and the pull on a fixed one.
    """
    count = trades.shape[1]
    for _ in range(10 * count):
        # The shadow price at which the best amounts of the free trades just meet the budget.
        overspent, relief = -cash, 0.0
        for k in range(count):
            outlay, free = trades[_PRICE, k] + trades[_SIDE, k] * trades[_COST, k], trades[_FREE, k]
            overspent += outlay * (free * table[count, k] + (1 - free) * trades[_AMOUNT, k])
            relief += outlay * free * table[count + 1, k]
        shadow = 0.0 if overspent <= 0 else overspent / relief if relief > 0 else _OVERSPENT

        # Move toward those amounts, until a trade reaches a limit.
        step, chosen, end = 1.0, -1, 0.0
        for k in range(count):
            aim, amount = table[count, k] - shadow * table[count + 1, k], trades[_AMOUNT, k]
            low, high = (0.0, trades[_HIGHEST, k]) if trades[_SIDE, k] > 0 else (trades[_LOWEST, k], 0.0)
            reached = min(max(aim, low), high)
            if trades[_FREE, k] * abs(aim - reached) > 0 and abs(reached - amount) < step * abs(aim - amount):
                step, chosen, end = (reached - amount) / (aim - amount), k, reached
        for k in range(count):
            aim = table[count, k] - shadow * table[count + 1, k]
            trades[_AMOUNT, k] += trades[_FREE, k] * step * (aim - trades[_AMOUNT, k])

        # Fix that trade there, or else free the one that lowers the objective most.
        if chosen >= 0:
            trades[_AMOUNT, chosen], side = end, trades[_SIDE, chosen] if end else 0.0
            _pivot(table, chosen)
            _hold(table, chosen, end)
        else:
            best, side, unit_friction = 0.0, 0.0, 0.5 * per_money + shadow
            for k in range(count):
                friction = trades[_COST, k] * unit_friction
                pull = table[count, k] - shadow * table[count + 1, k] + trades[_SIDE, k] * friction
                gain = _gain(trades, k, pull, friction) * (1 - trades[_FREE, k])
                fall = gain * gain / max(table[k, k], _LEAST_PIVOT) if gain > _FLAT else 0.0
                if fall > best:
                    best, chosen, side = fall, k, trades[_SIDE, k] or np.sign(pull)
            if chosen < 0:
                return shadow if shadow < _OVERSPENT else -1.0
            if table[chosen, chosen] < _LEAST_PIVOT:
                return -1.0
        change = (side - trades[_SIDE, chosen]) * trades[_COST, chosen]
        table[count, chosen] -= change * 0.5 * per_money
        table[count + 1, chosen] += change
        trades[_SIDE, chosen], trades[_FREE, chosen] = side, 1 - trades[_FREE, chosen]
        if trades[_FREE, chosen]:
            _hold(table, chosen, -trades[_AMOUNT, chosen])
            _pivot(table, chosen)
    return -1.0


@merged_part
def _hold(table: Array, k: int, amount: float) -> None:
    """Add what fixing trade `k` at `amount` does to the right-hand side."""
    count = table.shape[1]
    if amount:
        for j in range(count):
            table[count, j] -= amount * table[k, j]


@merged_part
def _pivot(table: Array, k: int) -> None:
    """Exchange the amount of trade `k` with its pull. A second exchange undoes the first."""
    count, inverse = table.shape[1], 1 / table[k, k]
    for row in range(count + 2):
        if row != k:
            share = table[row, k] * inverse
            for j in range(count):
                table[row, j] -= share * table[k, j]
            table[row, k] = share
    for j in range(count):
        table[k, j] *= -inverse
    table[k, k] = inverse
