"""A basis for regressions on simulated states, which adapts to the sample."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array

# A sample has at least this many paths for each knot.
_PATHS_A_KNOT = 100
_COARSE_KNOTS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class SplineBasis:
    """Functions of states of shape (variables, paths), of which the first variable matters most.

    They are a linear spline in the first; each other variable times a coarser spline in the first; and the products of
    the others in pairs. Knots are quantiles of the sample, and variables that do not vary in it are left out. Every
    function is flat beyond the sample's range, so a fit is never extrapolated.
    """

    knots: Array
    coarse_knots: Array
    others: NDArray[np.intp]
    low: Array
    high: Array

    @classmethod
    def spanning(cls, states: Array, *, knots: int = 16) -> Self:
        """The basis for this sample, with at most so many `knots` in the first variable."""
        ordered = np.sort(states[0]).astype(float)
        low, high = (
            np.quantile(states[1:], [0.001, 0.999], axis=1)[:, :, None] if len(states) > 1 else np.zeros((2, 0, 1))
        )
        varies = (high - low > 1e-5 * np.abs(high))[:, 0] & (ordered.size >= _COARSE_KNOTS * _PATHS_A_KNOT)
        return cls(
            knots=_quantile_knots(ordered, knots),
            coarse_knots=_quantile_knots(ordered, _COARSE_KNOTS),
            others=1 + np.flatnonzero(varies),
            low=low[varies],
            high=high[varies],
        )

    def __call__(self, states: Array) -> Array:
        """The functions' values, of shape (functions, paths)."""
        main = _hats(states[0], self.knots)
        if not self.others.size:
            return main
        others, coarse = self._scaled(states), _hats(states[0], self.coarse_knots)
        return np.vstack([main, *(coarse * each for each in others), *_pairs(others)])

    def combine(self, coefficients: Array, states: Array) -> Array:
        """`coefficients @ self(states)` for a vector of coefficients, but much faster."""
        total = np.interp(states[0], self.knots, coefficients[: self.knots.size])
        others, rest, width = self._scaled(states), coefficients[self.knots.size :], self.coarse_knots.size
        for index, each in enumerate(others):
            total += each * np.interp(states[0], self.coarse_knots, rest[index * width :][:width])
        for weight, pair in zip(rest[len(others) * width :], _pairs(others), strict=True):
            total += weight * pair
        return np.asarray(total)

    def _scaled(self, states: Array) -> Array:
        return np.asarray(
            2 * (np.clip(states[self.others], self.low, self.high) - self.low) / (self.high - self.low) - 1
        )


def _pairs(variables: Array) -> list[Array]:
    return [first * second for first, second in combinations_with_replacement(variables, 2)]


def least_squares(functions: Array, targets: Array, *, pull: float = 0.0) -> Array:
    """The coefficients of `functions`, of shape (functions, paths). Directions that the sample cannot tell get none.

    With `pull`, each function has one made-up path, on which it alone takes that value and the target is zero.
    """
    gram = functions @ functions.T + pull**2 * np.eye(len(functions))
    size = np.sqrt(np.maximum(np.diag(gram), 1e-300))
    return np.asarray(np.linalg.lstsq(gram / np.outer(size, size), functions @ targets / size, rcond=1e-9)[0] / size)


def _quantile_knots(ordered: Array, most: int) -> Array:
    # Many paths may share the least value, as empty accounts do. They get one knot, and the rest share the others.
    rest = ordered[np.searchsorted(ordered, ordered[0], side="right") - 1 :]
    count = min(most, max(rest.size // _PATHS_A_KNOT, 2))
    # Closer in probability at the ends, where a quantile covers more ground.
    levels = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    knots = rest[np.round(levels * (rest.size - 1)).astype(int)]
    return np.asarray(knots[np.diff(knots, prepend=-np.inf) > 1e-6 * np.abs(knots)])


def _hats(values: Array, knots: Array) -> Array:
    if knots.size == 1:
        return np.ones((1, values.size))
    places = np.interp(values, knots, np.arange(knots.size))
    left, paths = np.minimum(places.astype(int), knots.size - 2), np.arange(values.size)
    hats = np.zeros((knots.size, values.size))
    hats[left, paths], hats[left + 1, paths] = 1 - (places - left), places - left
    return hats
