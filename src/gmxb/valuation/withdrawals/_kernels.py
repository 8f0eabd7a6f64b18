"""Compiled steps of the withdrawal PDEs.

A grid of any dimension is one flat vector. An operator along one axis is three rows of weights, for the neighbour
below, the node and the neighbour above; neighbours are `stride` apart, and the weights vanish across the axis's ends.
"""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import kernel
from gmxb._types import Array

# This weight makes the Hundsdorfer-Verwer step L-stable in one dimension, so the kinks of exercise do not ring.
_THETA = 1 - 0.5**0.5


@kernel
def _add_product(total: Array, operator: Array, values: Array, stride: int) -> None:
    centre = operator[1]
    for k in range(values.size):
        total[k] += centre[k] * values[k]
    # Slices, unlike shifted indices, let the compiler vectorise.
    lower, upper, below, above = operator[0, stride:], operator[2], values, values[stride:]
    shifted = total[stride:]
    for k in range(above.size):
        shifted[k] += lower[k] * below[k]
    for k in range(above.size):
        total[k] += upper[k] * above[k]


@kernel
def _factorise(factors: Array, operator: Array, weight: float, stride: int) -> None:
    """Thomas's elimination of I - weight x operator."""
    for k in range(operator.shape[1]):
        pivot = 1 - weight * operator[1, k]
        if k >= stride:
            factors[0, k] = weight * operator[0, k] * factors[1, k - stride]
            pivot -= factors[0, k] * weight * operator[2, k - stride]
        factors[1, k] = 1 / pivot
        factors[2, k] = weight * operator[2, k] * factors[1, k]


@kernel
def _solve(values: Array, factors: Array, stride: int) -> None:
    above, multiplier, inverse, upper = values[stride:], factors[0, stride:], factors[1], factors[2]
    if stride == 1:
        # The same sweeps, with the last value held in a register, since each node waits for it.
        last = values[0]
        for k in range(above.size):
            values[k] = last * inverse[k]
            last = above[k] + multiplier[k] * last
        last = values[-1] = last * inverse[-1]
        for k in range(above.size):
            node = np.uint64(above.size - 1 - k)
            last = values[node] = values[node] + upper[node] * last
        return
    for k in range(above.size):
        above[k] += multiplier[k] * values[k]
    for k in range(values.size):
        values[k] *= inverse[k]
    for k in range(above.size):
        node = np.uint64(above.size - 1 - k)
        values[node] += upper[node] * above[node]


@kernel
def march(
    values: Array,
    accounts: Array,
    account_terms: Array,
    account_stride: int,
    rate_terms: Array,
    rate_stride: int,
    steps: Array,
    fee: float,
    work: Array,
    factorised: Array,
) -> None:
    """Step `values` back in time, in place, through the rows of `steps` from last to first.

    A row holds the step's length, its mean short rate, the income and the density of death during it, and the share
    of the account that surrender pays at its start. `account_terms` are the fixed part of the operator in W, and
    W d/dW. `rate_terms` are the operator in the rate's state x, and the multiple of d/dx whose W d/dW is the mixed
    term; `rate_stride` is 0 without that axis. `work` keeps the factors for the (length, rate, fee) in `factorised`.
    """
    operator, factors, rate_factors = work[0], work[1], work[2]
    slope, change, scratch = work[3, 0], work[3, 1], work[3, 2]
    for step in range(steps.shape[0] - 1, -1, -1):
        length, rate, income = steps[step, 0], steps[step, 1], steps[step, 2]
        deaths, surrender = steps[step, 3], steps[step, 4]
        if abs(length - factorised[0]) + abs(rate - factorised[1]) > 1e-11 or fee != factorised[2]:
            for row in range(3):
                discounting = rate if row == 1 else 0.0
                for k in range(values.size):
                    operator[row, k] = account_terms[0, row, k] + (rate - fee) * account_terms[1, row, k] - discounting
            _factorise(factors, operator, _THETA * length, account_stride)
            if rate_stride:
                _factorise(rate_factors, rate_terms[0], _THETA * length, rate_stride)
            factorised[0], factorised[1], factorised[2] = length, rate, fee
        for k in range(values.size):
            slope[k] = income + deaths * accounts[k]
        for stage in range(2):
            if stage == 0 or rate_stride:
                # The second stage adds the slope at the predicted values to that at the old ones.
                _add_product(slope, operator, values, account_stride)
            if rate_stride:
                _add_product(slope, rate_terms[0], values, rate_stride)
                for k in range(values.size):
                    scratch[k] = 0.0
                _add_product(scratch, rate_terms[1], values, rate_stride)
                _add_product(slope, account_terms[1], scratch, account_stride)
            if stage == 0:
                for k in range(values.size):
                    change[k] = length * slope[k]
            elif rate_stride:
                for k in range(values.size):
                    change[k] = length / 2 * (slope[k] + income + deaths * accounts[k]) - change[k]
            else:
                # In one dimension the first solve has already revealed that slope.
                for k in range(values.size):
                    change[k] = (1 - 0.5 / _THETA) * (length * slope[k] - change[k])
            _solve(change, factors, account_stride)
            if rate_stride:
                _solve(change, rate_factors, rate_stride)
            for k in range(values.size):
                values[k] += change[k]
        if surrender > 0:
            for k in range(values.size):
                values[k] = max(values[k], surrender * accounts[k])


@kernel
def withdraw_optimally(
    values: Array, withdrawn: Array, free_columns: int, penalty: float, targets: NDArray[np.int16]
) -> None:
    """Replace `values` by those just before the best withdrawal, and note in `targets` the column that it leads to.

    A move along a row pays the rise in `withdrawn`, less the penalty on what lies beyond `free_columns`. Out there the
    proceeds are linear, so the best excess withdrawal is a running maximum.
    """
    columns = values.shape[1]
    total = np.empty(columns)
    for row in range(values.shape[0]):
        for column in range(columns):
            total[column] = values[row, column] + withdrawn[column]
        best_excess, excess_target = -np.inf, 0
        for column in range(columns - 1, -1, -1):
            # The contractual withdrawal is tried first, so that it wins ties.
            free = min(column + free_columns, columns - 1)
            best, target = total[free], free
            for smaller in range(column, free):
                if total[smaller] > best * (1 + 1e-13):
                    best, target = total[smaller], smaller
            if free + 1 < columns and total[free + 1] - penalty * withdrawn[free + 1] > best_excess:
                best_excess, excess_target = total[free + 1] - penalty * withdrawn[free + 1], free + 1
            if best_excess + penalty * withdrawn[free] > best * (1 + 1e-13):
                best, target = best_excess + penalty * withdrawn[free], excess_target
            values[row, column], targets[row, column] = best - withdrawn[column], target
