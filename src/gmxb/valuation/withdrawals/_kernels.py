"""Compiled steps of the withdrawal PDEs.

A grid of any dimension is one flat vector. An operator along one axis is three rows of weights, for the neighbour
below, the node and the neighbour above; neighbours are `stride` apart, and the weights vanish across the axis's ends.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import kernel
from gmxb._linking import linked_part, merged_part
from gmxb._types import Array

# This weight makes the Hundsdorfer-Verwer step L-stable in one dimension, so the kinks of exercise do not ring.
_THETA = 1 - 0.5**0.5
# A mask for every sixteenth node, which is often enough to keep a product of pivots from overflowing.
_RESCALING = 15
# What a withdrawal must beat the best so far by, so that round-off decides nothing.
_MARGIN = 1 + 1e-13


@linked_part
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


@linked_part
def _factorise(factors: Array, operator: Array, weight: float, stride: int) -> None:
    """Thomas's elimination of I - weight x operator: its multipliers, inverse pivots and scaled upper diagonal."""
    multiplier, inverse, scaled, size = factors[0, stride:], factors[1], factors[2], operator.shape[1]
    lower, centre, upper, later = operator[0, stride:], operator[1], operator[2], inverse[stride:]
    for k in range(size):
        inverse[k] = 1 - weight * centre[k]
    if stride == 1:
        # A pivot is the ratio of two leading minors. They follow one another without waiting for a division.
        earlier, minor = 1.0, inverse[0]
        inverse[0] = 1 / minor
        for k in range(later.size):
            earlier, minor = minor, later[k] * minor - weight * lower[k] * weight * upper[k] * earlier
            later[k] = earlier / minor
            if k & _RESCALING == 0:
                earlier, minor = later[k], 1.0
    else:
        for k in range(stride):
            inverse[k] = 1 / inverse[k]
        for k in range(later.size):
            later[k] = 1 / (later[k] - weight * lower[k] * inverse[k] * weight * upper[k])
    for k in range(later.size):
        multiplier[k], scaled[k] = weight * lower[k] * inverse[k], weight * upper[k] * inverse[k]


@linked_part
def _solve(values: Array, factors: Array, stride: int) -> None:
    multiplier, inverse, upper, size = factors[0], factors[1], factors[2], values.size
    if stride == 1:
        _sweep(values, multiplier, 0, 1)
    else:  # a row at a time, which vectorises
        for first in range(stride, size, stride):
            _add_row(values, multiplier, first, first - stride, stride)
    for k in range(size):
        values[k] *= inverse[k]
    if stride == 1:
        _sweep(values, upper, size - 1, -1)
    else:
        for first in range(size - 2 * stride, -1, -stride):
            _add_row(values, upper, first, first + stride, stride)


@merged_part
def _add_row(values: Array, weights: Array, first: int, solved: int, length: int) -> None:
    row, shares, neighbours = values[first:], weights[first:], values[solved:]
    for k in range(length):
        row[k] += shares[k] * neighbours[k]


@merged_part
def _sweep(values: Array, weights: Array, start: int, direction: int) -> None:
    """Add to each node in turn its weight times the one before. Taking two at once halves the wait between them."""
    last = values[start]
    for k in range(1, values.size - 1, 2):
        near, far = np.uint64(start + direction * k), np.uint64(start + direction * (k + 1))
        value, weight, onward = values[near], weights[near], weights[far]
        values[near] = value + weight * last
        last = values[far] = (values[far] + onward * value) + (onward * weight) * last
    if values.size % 2 == 0:
        end = start + direction * (values.size - 1)
        values[end] += weights[end] * last


@partial(kernel, _nrt=False, fastmath={"contract"})  # a fused multiply-add halves each wait in a sweep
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
    last, reach = columns - 1, min(free_columns, columns - 1)
    total, best, target = np.empty(columns), np.empty(columns), np.empty(columns, np.int64)
    for row in range(values.shape[0]):
        for column in range(columns):
            total[column] = values[row, column] + withdrawn[column]
        # The contractual withdrawal is tried first, so that it wins ties.
        for column in range(columns):
            free = np.uint64(min(column + reach, last))
            best[column], target[column] = total[free], free
        for move in range(reach):
            smaller = total[move:]
            for column in range(last - move):
                better = smaller[column] > best[column] * _MARGIN
                best[column] = smaller[column] if better else best[column]
                target[column] = column + move if better else target[column]
        best_excess, excess_target = -np.inf, 0
        for place in range(last, reach, -1):
            beyond, free, start = np.uint64(place), np.uint64(place - 1), np.uint64(place - 1 - reach)
            if total[beyond] - penalty * withdrawn[beyond] > best_excess:
                best_excess, excess_target = total[beyond] - penalty * withdrawn[beyond], place
            if best_excess + penalty * withdrawn[free] > best[start] * _MARGIN:
                best[start], target[start] = best_excess + penalty * withdrawn[free], excess_target
        for column in range(columns):
            values[row, column], targets[row, column] = best[column] - withdrawn[column], target[column]
