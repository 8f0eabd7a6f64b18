"""Batches of one-period hedging problems, put in the form that the solvers take.

A position is its starting value plus a purchase less a sale. Both are non-negative, which makes the costs linear.
`terms` has shape (problems, 6, instruments), with the rows named below. Money is scaled to order one.
"""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel, summing_kernel
from gmxb._linking import merged_part
from gmxb._types import Array
from gmxb.hedging.optimisers._active_set import minimise_quadratic
from gmxb.hedging.optimisers._edge_descent import INFEASIBLE, SOLVED, STALLED, descend
from gmxb.hedging.optimisers._stepwise import solve_stepwise

PRICE, COST, HELD, LOWER, UPPER, MEAN_PAYOFF = range(6)
_VIOLATION = 1e-9
# Ties between scenarios would let the simplex method cycle, so each target moves by up to this share of the scale.
_JITTER = 1e-10
_GOLDEN_RATIO = 0.6180339887498949


def solve_mean_square(
    moments: Array, terms: Array, budget: Array, mean_payoff: float
) -> tuple[Array, NDArray[np.int64]]:
    """Positions and statuses, from the second moments of the instruments' payoffs and, last, the target.

    Unless it is NaN, `mean_payoff` is what the portfolio must pay on average.
    """
    problems, _, count = terms.shape
    positions, solved = np.empty((problems, count)), np.zeros(problems, bool)
    if problems > 1 and np.isnan(mean_payoff):
        rows = (terms[:, PRICE], terms[:, COST], terms[:, HELD], terms[:, LOWER], terms[:, UPPER])
        positions, solved = solve_stepwise(moments, *rows, budget)
    status = np.full(problems, SOLVED)
    for p in np.flatnonzero(~solved):
        status[p] = _solve_by_active_set(moments[p], terms[p], float(budget[p]), mean_payoff, positions[p])
    return positions, status


def _solve_by_active_set(moments: Array, terms: Array, budget: float, mean_payoff: float, positions: Array) -> int:
    money, which, units, room, normals, offsets, point, status = _trades(
        terms, np.sqrt(moments.diagonal()), budget, mean_payoff, positions
    )
    if status != SOLVED:
        return status
    overlap = moments[which, :-1] @ positions - moments[which, -1]
    linear = (units * overlap + np.abs(units) * terms[COST, which] / 2) / money**2
    hessian = np.outer(units, units) * moments[np.ix_(which, which)] / money**2
    converged = minimise_quadratic(hessian, linear, normals, offsets, room, point)
    _settle(positions, terms, which, units, point)
    return SOLVED if converged else STALLED


@summing_kernel
def solve_cte(
    outcomes: Array, tail: float, terms: Array, budget: Array, mean_payoff: float
) -> tuple[Array, NDArray[np.int64]]:
    """Positions and statuses, from `outcomes` (problems, instruments and then the target, scenarios).

    The CTE is the mean of the worst `tail` scenarios: the least of d + sum (loss - d)+ / tail over the threshold d.
    """
    problems, _, count = terms.shape
    scenarios = outcomes.shape[2]
    positions, status = np.empty((problems, count)), np.empty(problems, np.int64)
    sizes, centre = np.empty(count + 1), np.empty(count + 1)
    for p in range(problems):
        for k in range(count + 1):
            total, squares = 0.0, 0.0
            for n in range(scenarios):
                total += outcomes[p, k, n]
                squares += outcomes[p, k, n] * outcomes[p, k, n]
            centre[k], sizes[k] = total / scenarios, np.sqrt(squares / scenarios)
        start = positions[p]
        money, which, units, room, rows, limits, trades, status[p] = _trades(
            terms[p], sizes, budget[p], mean_payoff, start
        )
        if status[p] != SOLVED:
            continue
        floors = np.zeros(trades.size)
        # The last unknown is the threshold, measured from the mean loss so that the edges are less skewed.
        last = _join_free_trades(terms[p], which, units, floors, room, rows, trades)
        hinges = scenarios + limits.size
        normals, offsets, weights = np.zeros((last + 1, hinges)), np.empty(hinges), np.empty(hinges)
        linear, lower, upper, point = np.empty(last + 1), np.zeros(last + 1), np.empty(last + 1), np.zeros(last + 1)
        linear[last], lower[last], upper[last] = 1.0, -np.inf, np.inf
        for n in range(scenarios):
            spread = n * _GOLDEN_RATIO
            offsets[n] = (centre[count] - outcomes[p, count, n]) / money + _JITTER * (spread - np.floor(spread))
            normals[last, n], weights[n] = -1.0, 1 / tail
        for k in range(count):
            if start[k] != 0:
                for n in range(scenarios):
                    offsets[n] += start[k] / money * (outcomes[p, k, n] - centre[k])
        for row in range(limits.size):
            offsets[scenarios + row], weights[scenarios + row] = limits[row], np.inf
        for j in range(last):
            k, share = which[j], units[j] / money
            linear[j] = abs(share) * terms[p, COST, k] - share * centre[k]
            lower[j], upper[j], point[j] = floors[j], room[j], trades[j]
            for n in range(scenarios):
                normals[j, n] = share * (centre[k] - outcomes[p, k, n])
            for row in range(limits.size):
                normals[j, scenarios + row] = rows[j, row]
        status[p] = descend(normals, offsets, weights, linear, lower, upper, point)
        _settle(start, terms[p], which, units[:last], point)
    return positions, status


@summing_kernel
def _trades(
    terms: Array, sizes: Array, budget: float, mean_payoff: float, start: Array
) -> tuple[float, NDArray[np.int64], Array, Array, Array, Array, Array, int]:
    """Fill `start` with the allowed positions nearest those held, and describe the trades open from there.

    Returns the scale of money; each trade's instrument, signed units and upper bound; the normals and offsets of the
    constraints; a feasible point; and the status.
    """
    count = start.size
    money = max(sizes[count], abs(budget))
    money = money if money > 0 else 1.0
    trades, rows = 0, 1 if np.isnan(mean_payoff) else 3
    offsets, weights = np.empty(rows), np.empty(rows)
    for k in range(count):
        start[k] = min(max(terms[HELD, k], terms[LOWER, k]), terms[UPPER, k])
        budget -= start[k] * terms[PRICE, k] + abs(start[k] - terms[HELD, k]) * terms[COST, k]
        mean_payoff -= start[k] * terms[MEAN_PAYOFF, k]
        trades += int(start[k] < terms[UPPER, k]) + int(start[k] > terms[LOWER, k])
    which, units, room = np.empty(trades, np.int64), np.empty(trades), np.empty(trades)
    normals, point = np.empty((trades, rows)), np.zeros(trades)
    j = 0
    for k in range(count):
        size = max(sizes[k], abs(terms[PRICE, k]), 1e-9 * money)
        for limit in range(LOWER, UPPER + 1):
            gap = terms[limit, k] - start[k]
            if gap != 0:
                sign = 1.0 if gap > 0 else -1.0
                which[j], units[j], room[j] = k, sign * money / size, abs(gap) * size / money
                normals[j, 0] = (sign * terms[PRICE, k] + terms[COST, k]) / size
                if rows > 1:  # the equality, as two inequalities
                    normals[j, 1] = sign * terms[MEAN_PAYOFF, k] / size
                    normals[j, 2] = -normals[j, 1]
                j += 1
    offsets[0] = budget / money
    if rows > 1:
        offsets[1], offsets[2] = mean_payoff / money, -mean_payoff / money
    status = SOLVED
    if budget < 0 or rows > 1:
        for row in range(rows):
            weights[row] = 1.0
        descend(normals, offsets, weights, np.zeros(trades), np.zeros(trades), room, point)
        for row in range(rows):
            violation = -offsets[row]
            for j in range(trades):
                violation += normals[j, row] * point[j]
            if violation > _VIOLATION:
                status = INFEASIBLE
    return money, which, units, room, normals, offsets, point, status


@merged_part
def _join_free_trades(
    terms: Array, which: NDArray[np.int64], units: Array, floors: Array, room: Array, normals: Array, point: Array
) -> int:
    """Make one unknown of either sign from a sale and a purchase with no cost or limit; return how many are left."""
    kept = 0
    for j in range(units.size):
        last = kept - 1
        if kept and which[last] == which[j] and terms[COST, which[j]] == 0 and min(room[last], room[j]) == np.inf:
            floors[last], point[last] = -np.inf, point[last] - point[j]
            continue
        which[kept], units[kept], room[kept], point[kept] = which[j], units[j], room[j], point[j]
        for row in range(normals.shape[1]):
            normals[kept, row] = normals[j, row]
        kept += 1
    return kept


@lean_kernel
def _settle(positions: Array, terms: Array, which: NDArray[np.int64], units: Array, point: Array) -> None:
    for j in range(units.size):
        positions[which[j]] += units[j] * point[j]
    for k in range(positions.size):
        positions[k] = min(max(positions[k], terms[LOWER, k]), terms[UPPER, k])
