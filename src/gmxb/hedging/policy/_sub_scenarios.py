"""What may happen in the next period on each path: the steps that the nearest states took in a library of paths."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gmxb._types import Array
from gmxb.hedging.policy._sample import RELEVANCE

Places = NDArray[np.unsignedinteger]

# Sub-scenarios are gathered for this many paths at once, so that they stay in the cache.
_BLOCK = 25
_SEARCHES_KEPT = 32


class Neighbours:
    """Finds each state's `count` nearest. Policies that differ only in who leaves ask the same, so answers are kept."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._found: dict[tuple[bytes, bytes], Places] = {}

    def __call__(self, known: Array, wanted: Array) -> Places:
        """Places in `known`, a row for each state `wanted`. Both have shape (variables, paths)."""
        if (key := (known.tobytes(), wanted.tobytes())) in self._found:
            return self._found[key]
        near = self._search(known.astype(float), wanted).astype(np.min_scalar_type(known.shape[1]))
        if len(self._found) == _SEARCHES_KEPT:
            self._found.clear()
        self._found[key] = near
        return near

    def _search(self, known: Array, wanted: Array) -> NDArray[np.intp]:
        spread, paths = known.std(axis=1), wanted.shape[1]
        if not (varies := spread > 1e-6).any():
            # All states agree, as they do today, so the paths take the library's steps in turn.
            return np.arange(paths * self._count).reshape(paths, -1) % known.shape[1]
        weights = RELEVANCE[varies] / spread[varies]
        tree = KDTree(known[varies].T * weights, leafsize=64, balanced_tree=False)
        return np.asarray(tree.query(wanted[varies].T * weights, k=self._count)[1])


class SubScenarios:
    """The library's `factors`, of shape (factors, library's paths), at the places `near` each path.

    An outcome is a sum of factors times a path's own loadings, of shape (paths, outcomes, factors). So strategies share
    the factors' moments, and the mean square needs nothing else.
    """

    def __init__(self, factors: Array, near: Places) -> None:
        self._factors, self._near = np.ascontiguousarray(factors.T), near
        self.count = near.shape[1]

    def blocks(self) -> Iterator[slice]:
        """The paths, a few at a time."""
        return (slice(first, first + _BLOCK) for first in range(0, len(self._near), _BLOCK))

    def outcomes(self, loadings: Array, some: slice) -> Array:
        """The outcomes on `some` paths, of shape (paths, outcomes, sub-scenarios)."""
        return loadings[some] @ self._factors.take(self._near[some], axis=0).transpose(0, 2, 1)

    def moments(self, loadings: Array) -> Array:
        """The mean products of the outcomes, of shape (paths, outcomes, outcomes)."""
        moments = loadings @ self._moments @ np.ascontiguousarray(loadings.transpose(0, 2, 1))
        # The mean square of an outcome that is always zero, as a far option's, may round to below zero.
        np.abs(squares := np.einsum("pii->pi", moments), out=squares)
        return moments

    def frequencies(self, events: NDArray[np.bool_]) -> Array:
        """In how many of each path's sub-scenarios each of the library's `events` happens: shape (paths, events)."""
        table, ones = events.T.astype("f4", "C"), np.ones(self.count, "f4")
        return np.vstack([ones @ table.take(self._near[some], axis=0) for some in self.blocks()])

    @cached_property
    def _moments(self) -> Array:
        gathered = (self._factors.take(self._near[some], axis=0) for some in self.blocks())
        return np.concatenate([each.transpose(0, 2, 1) @ each for each in gathered]) / self.count
