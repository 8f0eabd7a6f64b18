"""What the engine needs of a market: blocks of scenarios on given dates, and the price of an annuity in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gmxb._types import Array

__all__ = ["ScenarioSource", "Scenarios"]

# A block holds about this many dates times paths, so that memory does not grow with the paths.
BLOCK_SIZE = 500_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenarios:
    """A block of paths. Paths are the last axis, and it may have length 1 where they all agree.

    Parameters
    ----------
    times : years from today, starting at 0.
    levels : total return indices that start at 1, of shape (dates, indices, paths).
    discount : the deflator, of shape (dates, paths).
    rate_state : the x of `ScenarioSource.bond_terms`, of shape (dates, paths).
    variance : each index's variance a year over the step that starts on each date, jumps apart, shaped like `levels`;
        None if the source does not know it.
    """

    times: Array
    levels: Array
    discount: Array
    rate_state: Array
    variance: Array | None = None

    @property
    def paths(self) -> int:
        """How many there are."""
        return self.levels.shape[-1]


class ScenarioSource(Protocol):
    """A market that policies can be walked through."""

    def index_names(self) -> tuple[str, ...]:
        """The names that a fund's mix may use, in the order of `Scenarios.levels`."""
        ...

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """`paths` independent paths, in blocks."""
        ...

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """(a, b) such that 1 due at each of `maturities` costs exp(a - b x) at `time`, where x is the rate state."""
        ...


def block_sizes(paths: int, steps: int) -> Iterator[int]:
    """The number of paths in each block."""
    size = max(BLOCK_SIZE // steps, 1)
    return (min(size, paths - first) for first in range(0, paths, size))
