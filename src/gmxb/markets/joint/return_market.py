"""Real-world scenarios for the engine, from a return model of any frequency or from the user's own log returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.scenarios import Scenarios, block_sizes

__all__ = ["ReturnMarket"]

# The index stays inside the range of floating point, even after a stable law's wildest falls.
_LEAST_LOG_LEVEL = -600.0
# Paths that are transposed at once, and so stay in the cache.
_TILE = 256


@dataclass(frozen=True, kw_only=True, eq=False)
class ReturnMarket:
    """One index with these `returns`, and a constant force of interest `rate`.

    `returns` is a model, or monthly log returns of shape (paths, months). Between the ends of its periods the log of
    the index is interpolated, so a yearly model understates the moves within a year. A model with parameters for each
    path is drawn whole.
    """

    returns: ReturnModel | ArrayLike
    rate: float

    def __post_init__(self) -> None:
        check_range("rate", self.rate, above=-1, below=1)
        if not isinstance(self.returns, ReturnModel):
            object.__setattr__(self, "returns", np.atleast_2d(check_range("log returns", self.returns)))

    def index_names(self) -> tuple[str, ...]:
        """The name of its one index."""
        return ("equity",)

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """As `ScenarioSource` asks."""
        return -self.rate * (maturities - time), np.zeros(len(maturities))

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """The paths in blocks."""
        from gmxb.numerics.exponentials import exponentiate  # numba is slow to import

        ends = times * (self.returns.periods_per_year if isinstance(self.returns, ReturnModel) else 12)
        periods = math.ceil(ends[-1] - 1e-9)
        on_periods = ends.size == periods + 1 and np.allclose(ends, np.arange(periods + 1))
        discount, state = np.exp(-self.rate * times)[:, None], np.zeros((times.size, 1))
        for block in self._log_returns(periods, times.size - 1, paths, rng):
            logs = np.empty((periods + 1, len(block)))
            logs[0] = 0.0
            if (moves := block.T).strides[1] != moves.itemsize:
                moves = logs[1:]
                for first in range(0, len(block), _TILE):
                    moves[:, first : first + _TILE] = block[first : first + _TILE].T
            # Faster than cumsum, which strides down each path in turn.
            for (previous, row), move in zip(pairwise(logs), moves, strict=True):
                np.add(previous, move, out=row)
            if not on_periods:
                before = np.minimum(ends.astype(int), periods - 1)
                logs = logs[before] + (logs[before + 1] - logs[before]) * (ends - before)[:, None]
            if logs.min() < _LEAST_LOG_LEVEL:
                np.maximum(logs, _LEAST_LOG_LEVEL, out=logs)
            levels = exponentiate(np.ascontiguousarray(logs))
            yield Scenarios(times=times, levels=levels[:, None], discount=discount, rate_state=state)

    def _log_returns(self, periods: int, steps: int, paths: int, rng: np.random.Generator) -> Iterator[Array]:
        sizes = list(block_sizes(paths, steps))
        if isinstance(self.returns, ReturnModel) and not self.returns.parameter_sets:
            yield from (self.returns.log_returns(steps=periods, paths=size, rng=rng) for size in sizes)
            return
        if isinstance(self.returns, ReturnModel):
            whole = self.returns.log_returns(steps=periods, paths=paths, rng=rng)
        elif (whole := np.asarray(self.returns)).ndim != 2 or whole.shape[1] < periods or not whole.size:
            raise ValueError(f"log returns must have shape (paths, at least {periods} months), got {whole.shape}")
        elif paths != len(whole):
            raise ValueError(f"paths is {paths}, but there are log returns for {len(whole)}")
        yield from np.split(whole[:, :periods], np.cumsum(sizes)[:-1])
