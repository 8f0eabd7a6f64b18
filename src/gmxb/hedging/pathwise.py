"""Pathwise immunisation: a portfolio fitted to a liability's values along paths (Ho, Lee and Choi 2005, eq. 14)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from gmxb._checks import check_range
from gmxb._types import Array

__all__ = ["PathwiseHedge", "pathwise_hedge", "stepwise_hedge"]

CASH = "cash"


@dataclass(frozen=True, kw_only=True)
class PathwiseHedge:
    """Positions by instrument, "cash" first, with their t-statistics. They are unique if `rank` equals their number."""

    positions: dict[str, float]
    t_statistics: dict[str, float]
    r_squared: float
    rank: int
    degrees_of_freedom: int

    def values(self, instruments: Mapping[str, ArrayLike]) -> Array:
        """The portfolio's value, given those of its instruments: today's prices, or values along any paths."""
        held = (size * np.asarray(instruments[name]) for name, size in self.positions.items() if name != CASH)
        return np.asarray(sum(held, self.positions[CASH]))


def pathwise_hedge(
    liability: ArrayLike, instruments: Mapping[str, ArrayLike], *, weights: ArrayLike | None = None
) -> PathwiseHedge:
    """Least squares of the liability's pathwise values on cash and the instruments'.

    Where instruments are redundant, as calls that are always exercised are, the fit is still unique but positions are
    not. They are then the smallest, once each instrument is scaled to unit length, so units do not matter. An
    instrument that never pays is not held. The t-statistics treat `weights` as precisions.
    """
    target = check_range("liability", liability)
    if CASH in instruments:
        raise ValueError(f"{CASH!r} is always held, so no instrument may have that name")
    columns = {CASH: np.ones(target.size)} | {name: check_range(name, values) for name, values in instruments.items()}
    given = np.ones(target.size) if weights is None else check_range("weights", weights, above=0)
    for name, values in {**columns, "weights": given}.items():
        if values.shape != target.shape:
            raise ValueError(
                f"{name} has shape {values.shape}, but the liability must match it, and has {target.shape}"
            )
    design = np.column_stack(list(columns.values())) * np.sqrt(given)[:, None]
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = np.inf
    left, singular, right = np.linalg.svd(design / lengths, full_matrices=False)
    rank = int(np.sum(singular > 1e-10 * singular[0]))
    if target.size <= rank:
        raise ValueError(f"{target.size} paths are too few to fit {len(columns)} positions")
    inverse = right[:rank].T / singular[:rank] / lengths[:, None]
    positions = inverse @ (left[:, :rank].T @ (target * np.sqrt(given)))
    unexplained = np.sum((target * np.sqrt(given) - design @ positions) ** 2)
    total = given @ (target - np.average(target, weights=given)) ** 2
    # The floor keeps an exact fit's t-statistics finite, and those of its idle instruments small.
    variance = max(unexplained, 1e-24 * given @ target**2) / (target.size - rank)
    errors = np.sqrt(variance) * np.linalg.norm(inverse, axis=1)
    t_statistics = np.divide(positions, errors, out=np.zeros_like(errors), where=errors > 0)
    return PathwiseHedge(
        positions=dict(zip(columns, positions.tolist(), strict=True)),
        t_statistics=dict(zip(columns, t_statistics.tolist(), strict=True)),
        r_squared=float(1 - unexplained / total) if total else 1.0,
        rank=rank,
        degrees_of_freedom=target.size - rank,
    )


def stepwise_hedge(
    liability: ArrayLike,
    instruments: Mapping[str, ArrayLike],
    *,
    significance: float = 0.05,
    weights: ArrayLike | None = None,
) -> PathwiseHedge:
    """Backward elimination: drop the least significant instrument until all are significant, on two sides."""
    check_range("significance", significance, above=0, below=1)
    kept = dict(instruments)
    while True:
        hedge = pathwise_hedge(liability, kept, weights=weights)
        sizes = {name: abs(hedge.t_statistics[name]) for name in kept}
        weakest = min(sizes, key=sizes.__getitem__, default=None)
        if weakest is None or 2 * stdtr(hedge.degrees_of_freedom, -sizes[weakest]) < significance:
            return hedge
        del kept[weakest]
