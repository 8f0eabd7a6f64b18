"""A simplex method for a sum of hinges in few unknowns, as in quantile regression.

It walks from vertex to vertex, and along each edge passes as many kinks as still lower the objective. A step costs one
pass over the hinges, and the number of steps hardly grows with their number.
"""

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import summing_kernel
from gmxb._linking import merged_part
from gmxb._types import Array

SOLVED, INFEASIBLE, UNBOUNDED, STALLED = 0, 1, 2, 3
# Callers scale their problems to order one.
_FLAT = 1e-10
_MOST_STEPS = 5000


@summing_kernel
def descend(
    normals: Array, offsets: Array, weights: Array, linear: Array, lower: Array, upper: Array, point: Array
) -> int:
    """Minimise linear'w + sum_i weights[i] (normals[:, i]'w - offsets[i])+ within the bounds; return the status.

    An infinite weight makes its hinge a constraint. `point` is a feasible start, and is overwritten by the solution.
    """
    size, count = normals.shape
    residual, rate, distance = np.empty(count), np.empty(count), np.empty(count)
    gradient, direction = np.empty(size), np.empty(size)
    # Each of `size` slots holds a hinge at its kink (its index) or a variable still (-1 - its index).
    # Moving along edges[slot] releases that slot and keeps the others.
    edges, slots, ahead = np.zeros((size, size)), np.empty(size, np.int64), np.empty(count, np.int64)
    side = np.empty(count)  # +1 where the hinge is active, -1 where it is not, 0 in a slot
    for i in range(count):
        residual[i] = -offsets[i]
    for j in range(size):
        edges[j, j], slots[j], gradient[j] = 1.0, -1 - j, linear[j]
        for i in range(count):
            residual[i] += normals[j, i] * point[j]
    for i in range(count):
        side[i] = -1.0
        if residual[i] > 0 and weights[i] < np.inf:
            side[i] = 1.0
            for j in range(size):
                gradient[j] += weights[i] * normals[j, i]

    for _ in range(_MOST_STEPS):
        slope, released, scale = -_FLAT, -1, 0.0
        for slot in range(size):
            along, length = 0.0, 0.0
            for j in range(size):
                along += gradient[j] * edges[slot, j]
                length += edges[slot, j] * edges[slot, j]
            length, held = np.sqrt(length), slots[slot]
            if held >= 0:
                forward, backward = along + weights[held], -along
            else:
                forward = along if point[-1 - held] < upper[-1 - held] else np.inf
                backward = -along if point[-1 - held] > lower[-1 - held] else np.inf
            if min(forward, backward) < slope * length:
                slope, released = min(forward, backward) / length, slot
                scale = (1.0 if forward < backward else -1.0) / length
        if released < 0:
            return SOLVED

        step, entering = np.inf, 0
        for i in range(count):
            rate[i] = 0.0
        for j in range(size):
            move = direction[j] = scale * edges[released, j]
            if move != 0:
                for i in range(count):
                    rate[i] += move * normals[j, i]
            if abs(move) > _FLAT:
                room = max(((upper[j] if move > 0 else lower[j]) - point[j]) / move, 0.0)
                if room < step:
                    step, entering = room, -1 - j
        for i in range(count):
            distance[i] = max(-residual[i] / rate[i], 0.0) if side[i] * rate[i] < -_FLAT else np.inf
        found = 0
        for i in range(count):  # no branch here, because which hinges lie ahead is unpredictable
            ahead[np.uint64(found)] = i
            found += distance[i] < step
        passed = _kinks_passed(ahead, found, distance, rate, weights, -slope - _FLAT / 2)
        if passed < found:
            entering = ahead[passed]
            step = distance[entering]
        if step == np.inf:
            return UNBOUNDED

        for i in range(count):
            residual[i] += step * rate[i]
        for j in range(size):
            point[j] += step * direction[j]
        for k in range(passed):
            _set_side(ahead[k], -side[ahead[k]], side, gradient, normals, weights)
        if slots[released] >= 0:
            _set_side(slots[released], 1.0 if scale > 0 else -1.0, side, gradient, normals, weights)
        if entering >= 0:
            _set_side(entering, 0.0, side, gradient, normals, weights)
        else:
            point[-1 - entering] = upper[-1 - entering] if direction[-1 - entering] > 0 else lower[-1 - entering]
        slots[released] = entering
        _exchange(edges, released, entering, normals, direction)
    return STALLED


@merged_part
def _kinks_passed(
    ahead: NDArray[np.int64], found: int, distance: Array, rate: Array, weights: Array, descent: float
) -> int:
    """How many kinks the slope takes to stop falling. A weighted quickselect puts them first, and the stop next."""
    low, high = 0, found
    while low < high:
        middle = (low + high) // 2
        pivot = ahead[middle]
        ahead[middle] = ahead[high - 1]
        split = low
        for k in range(low, high - 1):
            i = ahead[k]
            ahead[k], ahead[split] = ahead[split], i
            split += (distance[i] < distance[pivot]) | ((distance[i] == distance[pivot]) & (i < pivot))
        ahead[high - 1] = ahead[split]
        ahead[split] = pivot
        rise = 0.0
        for k in range(low, split):
            rise += weights[ahead[k]] * abs(rate[ahead[k]])
        if rise >= descent:
            high = split
        else:
            descent -= rise + weights[pivot] * abs(rate[pivot])
            if descent <= 0:
                return split
            low = split + 1
    return low


@merged_part
def _set_side(hinge: int, new: float, side: Array, gradient: Array, normals: Array, weights: Array) -> None:
    if (new > 0) != (side[hinge] > 0):
        change = weights[hinge] if new > 0 else -weights[hinge]
        for j in range(gradient.size):
            gradient[j] += change * normals[j, hinge]
    side[hinge] = new


@merged_part
def _exchange(edges: Array, released: int, entering: int, normals: Array, overlap: Array) -> None:
    """Update the inverse of the basis when `entering` takes the slot `released`; `overlap` is scratch space."""
    size = overlap.size
    for slot in range(size):
        if entering < 0:
            overlap[slot] = edges[slot, -1 - entering]
        else:
            total = 0.0
            for j in range(size):
                total += edges[slot, j] * normals[j, entering]
            overlap[slot] = total
    for j in range(size):
        edges[released, j] /= overlap[released]
    for slot in range(size):
        if slot != released and overlap[slot] != 0:
            for j in range(size):
                edges[slot, j] -= overlap[slot] * edges[released, j]
