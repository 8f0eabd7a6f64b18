"""A primal active-set method for small convex quadratic programmes."""

import numpy as np

from gmxb._jit import summing_kernel
from gmxb._linking import merged_part
from gmxb._types import Array

# Callers scale their problems to order one.
_FLAT = 1e-12
# Added to the Hessian in a step but not to the objective, so that redundant instruments need no special case.
_RIDGE = 1e-13
_MOST_STEPS = 2000


@summing_kernel
def minimise_quadratic(
    hessian: Array, linear: Array, normals: Array, offsets: Array, upper: Array, point: Array
) -> bool:
    """Minimise w'Hw / 2 + linear'w with normals'w <= offsets and 0 <= w <= upper; return whether it converged.

    Rows after the first are the two sides of one equality. `point` is a feasible start, and becomes the solution.
    """
    size, rows = normals.shape
    # The unknowns of a step are the free variables and the multipliers of the binding rows, numbered from `size`.
    full, system = np.zeros((size + rows, size + rows)), np.empty((size + rows, size + rows + 1))
    members, is_member = np.empty(size + rows, np.int64), np.zeros(size + rows, np.int64)
    pull, move = np.empty(size + rows), np.empty(size + rows)
    for j in range(size):
        pull[j] = -linear[j]
        for k in range(size):
            full[j, k] = hessian[j, k]
            pull[j] -= hessian[j, k] * point[k]
    for row in range(rows):
        pull[size + row] = offsets[row]
        for j in range(size):
            full[j, size + row] = full[size + row, j] = normals[j, row]
            pull[size + row] -= normals[j, row] * point[j]

    # `pull` holds minus the gradient for a variable, and the slack for a row.
    for _ in range(_MOST_STEPS):
        count = 0
        for j in range(size + rows):
            members[count] = j
            count += is_member[j]
        for a in range(count):
            for b in range(count):
                system[a, b] = full[members[a], members[b]]
            system[a, a] += _RIDGE if members[a] < size else 0.0
            system[a, count] = pull[members[a]] if members[a] < size else 0.0
        _solve(system, count, move)

        step, blocking, length, free = 1.0, -1, 0.0, 0
        while free < count and members[free] < size:
            length = max(length, abs(move[free]))
            free += 1
        if 2 * free > count:  # otherwise the binding rows leave no freedom, and the move is round-off
            least = 1e-11 * length + 1e-15
            for a in range(free):
                j = members[a]
                if abs(move[a]) > least:
                    room = max(((upper[j] if move[a] > 0 else 0.0) - point[j]) / move[a], 0.0)
                    if room < step:
                        step, blocking = room, a
            for row in range(size, size + rows):
                rate = 0.0
                for a in range(free):
                    rate += full[row, members[a]] * move[a]
                binds = is_member[row] if row == size else is_member[size + 1] + is_member[size + 2]
                if not binds and rate > least and max(pull[row], 0.0) < step * rate:
                    step, blocking = max(pull[row], 0.0) / rate, row
            for a in range(free):
                point[members[a]] += step * move[a]
                for j in range(size + rows):
                    pull[j] -= step * move[a] * full[members[a], j]
        if blocking >= size:
            is_member[blocking] = 1
            continue
        if blocking >= 0:
            j = members[blocking]
            is_member[j], point[j] = 0, upper[j] if move[blocking] > 0 else 0.0
            continue

        gain, best = _FLAT, -1
        for j in range(size):
            gain += _FLAT * point[j]  # round-off in the gradient grows with the point
        if is_member[size] and -move[free] > gain:
            gain, best = -move[free], size
        for j in range(size):
            if not is_member[j]:
                net = pull[j]
                for a in range(free, count):
                    net -= move[a] * full[members[a], j]
                if abs(net) > gain and (point[j] < upper[j] if net > 0 else point[j] > 0):
                    gain, best = abs(net), j
        if best < 0:
            return True
        is_member[best] = 1 - is_member[best]
    return False


@merged_part
def _solve(system: Array, count: int, solution: Array) -> None:
    """Gaussian elimination with partial pivoting; column `count` is the right-hand side."""
    for a in range(count):
        best = a
        for b in range(a + 1, count):
            if abs(system[b, a]) > abs(system[best, a]):
                best = b
        if best != a:
            for c in range(a, count + 1):
                system[a, c], system[best, c] = system[best, c], system[a, c]
        inverse = 1 / system[a, a]
        for b in range(a + 1, count):
            factor = system[b, a] * inverse
            for c in range(a + 1, count + 1):
                system[b, c] -= factor * system[a, c]
    for a in range(count - 1, -1, -1):
        total = system[a, count]
        for b in range(a + 1, count):
            total -= system[a, b] * solution[b]
        solution[a] = total / system[a, a]
