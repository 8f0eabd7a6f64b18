"""Linear Path Space: a few representative paths of a binomial lattice (Ho, Lee and Choi 2005, appendix B)."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import comb

import numpy as np
from numpy.typing import NDArray

from gmxb._checks import check_count, check_increasing
from gmxb._types import Array
from gmxb.markets.rates.ho_lee import LatticePaths

__all__ = ["LinearPathSpace"]

MAX_SEGMENTS = 7


@dataclass(frozen=True, kw_only=True)
class LinearPathSpace:
    """Classes of paths that go down a gate, stay level or go up a gate in each segment.

    Segment k ends at step `segment_ends[k] - 1`, whose states are split into 2k + 3 gates. A class is represented by
    the straight lines between the middles of its gates. Other paths belong to no class, and a representative has less
    variety than its class, so values on these paths do not converge to those on the lattice.
    """

    segment_ends: tuple[int, ...] = (12, 36, 60, 84, 120)

    def __post_init__(self) -> None:
        for end in self.segment_ends:
            check_count("each of segment_ends", end, at_least=3)
        lengths = np.diff(check_increasing("segment_ends", self.segment_ends))
        if len(self.segment_ends) > MAX_SEGMENTS or np.any(lengths < 2):
            raise ValueError(
                f"segment_ends must be at most {MAX_SEGMENTS} steps, 2 or more apart, got {self.segment_ends}"
            )

    @property
    def key_steps(self) -> list[int]:
        """Step 0 and the last step of each segment."""
        return [0, *(end - 1 for end in self.segment_ends)]

    @cached_property
    def gates(self) -> list[list[tuple[int, int]]]:
        """The lowest and highest state of each gate, at each key step."""
        first = self.segment_ends[0]
        side = round(first / 3)
        gates = [[(0, 0)], [(0, side - 1), (side, first - side - 1), (first - side, first - 1)]]
        for earlier, end in pairwise(self.segment_ends):
            rise = (end - earlier) // 2
            gates.append(
                [(0, rise - 1), *((low + rise, high + rise) for low, high in gates[-1]), (earlier + rise, end - 1)]
            )
        return gates

    @cached_property
    def nodes(self) -> list[list[int]]:
        """The state that represents each gate: its middle, rounded towards the centre of the lattice (eq. B.1)."""
        return [
            [(low + high + (low + high <= step + 1)) // 2 for low, high in gates]
            for step, gates in zip(self.key_steps, self.gates, strict=True)
        ]

    @cached_property
    def classes(self) -> NDArray[np.int64]:
        """The gate of each class at each key step. Classes count in base 3 (down, level, up), earliest move first."""
        moves = np.array(list(product(range(3), repeat=len(self.segment_ends))))
        return np.pad(moves.cumsum(axis=1), ((0, 0), (1, 0)))

    @cached_property
    def legs(self) -> NDArray[np.int64]:
        """The state of each class's representative at every step up to the last key step.

        Branches round down. A node too steep to reach, which needs very uneven segments, gives way to the nearest
        state.
        """
        legs = np.zeros((len(self.classes), self.segment_ends[-1]), dtype=np.int64)
        for index, (start, end) in enumerate(pairwise(self.key_steps), start=1):
            rise = np.clip(np.array(self.nodes[index])[self.classes[:, index]] - legs[:, start], 0, end - start)
            legs[:, start : end + 1] = legs[:, [start]] + np.outer(rise, np.arange(end - start + 1)) // (end - start)
        return legs

    @cached_property
    def probabilities(self) -> Array:
        """The chance that a factor's path lies in each class (eq. B.4). They sum to less than 1."""
        mass = np.ones((len(self.classes), 1))
        for index, (start, end) in enumerate(pairwise(self.key_steps), start=1):
            binomial = [comb(end - start, ups) / 2 ** (end - start) for ups in range(end - start + 1)]
            mass = np.array([np.convolve(row, binomial) for row in mass])
            low, high = np.array(self.gates[index])[self.classes[:, index]].T[..., None]
            mass *= (low <= np.arange(end + 1)) & (np.arange(end + 1) <= high)
        return mass.sum(axis=1)

    def most_probable(self, count: int | None = None) -> LatticePaths:
        """The `count` likeliest pairs of classes, or all, reweighted to sum to 1. Of equals, the later wins.

        The paths end at the last key step, one move short of the last segment's end: see `branched`.
        """
        joint = np.outer(self.probabilities, self.probabilities).ravel()
        if count is not None:
            check_count("count", count)
            if count > joint.size:
                raise ValueError(f"count is {count}, but there are only {joint.size} pairs of classes")
        # Rounded, so that float noise does not break the ties that symmetry makes.
        ranks = np.log(np.maximum(joint, 1e-300)).round(9)
        chosen = np.argsort(ranks, kind="stable")[::-1][:count]
        pairs = np.column_stack(np.divmod(chosen, len(self.classes)))
        return LatticePaths(legs=self.legs, pairs=pairs, weights=joint[chosen] / joint[chosen].sum())

    def branched(self, count: int | None = None) -> LatticePaths:
        """`most_probable`, each path followed by all four last moves, so that they reach the last segment's end."""
        paths = self.most_probable(count)
        legs = np.concatenate([np.column_stack([paths.legs, paths.legs[:, -1] + up]) for up in (0, 1)])
        pairs = paths.pairs[:, None] + len(paths.legs) * np.array(list(product((0, 1), repeat=2)))
        return replace(paths, legs=legs, pairs=pairs.reshape(-1, 2), weights=np.repeat(paths.weights / 4, 4))
