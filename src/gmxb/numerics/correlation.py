"""Checks and factorises correlation matrices, singular ones included."""

import numpy as np

from gmxb._types import Array

_ROUND_OFF = 1e-10


def correlation_factor(name: str, matrix: Array) -> Array:
    """The lower triangular L with L L' = `matrix`. A variable that earlier ones determine gets no draw of its own."""
    if (uneven := np.argwhere(np.abs(matrix - matrix.T) > _ROUND_OFF)).size:
        i, j = uneven[0]
        raise ValueError(
            f"{name} must be symmetric, but row {i + 1}, column {j + 1} is {matrix[i, j]:g} and its mirror is "
            f"{matrix[j, i]:g}"
        )
    if np.abs(np.diag(matrix) - 1).max() > _ROUND_OFF:
        raise ValueError(f"{name} must have ones on the diagonal, got {np.diag(matrix).tolist()}")
    if (least := np.linalg.eigvalsh(matrix)[0]) < -_ROUND_OFF:
        raise ValueError(f"{name} cannot all hold at once: their matrix has the negative eigenvalue {least:.3g}")
    factor = np.zeros(matrix.shape)
    for k in range(len(matrix)):
        column = matrix[k:, k] - factor[k:, :k] @ factor[k, :k]
        if column[0] > _ROUND_OFF:
            factor[k:, k] = column / np.sqrt(column[0])
    return factor / np.linalg.norm(factor, axis=1, keepdims=True)
