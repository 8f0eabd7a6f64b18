"""Returns resampled from history."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gmxb._arguments import checked
from gmxb._checks import check_count
from gmxb._types import Array
from gmxb.markets.equity.returns import ReturnModel, frozen_array

__all__ = ["Empirical"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Empirical(ReturnModel):
    """The bootstrap: runs of `block` successive log returns from `history`, each from a random start.

    Blocks keep some of the bunching of bad months. They overlap and do not wrap around, so the first and last
    ``block - 1`` periods of the history are drawn less often than the rest.
    """

    history: Array
    block: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("block", self.block)
        history = frozen_array("history", self.history)
        if history.ndim != 1 or history.size < self.block:
            raise ValueError(f"history must be a vector of at least {self.block} returns, got shape {history.shape}")
        object.__setattr__(self, "history", history)

    @checked
    def positions(self, *, steps: int, paths: int, rng: np.random.Generator) -> NDArray[np.int64]:
        """Positions in the history, of shape (paths, steps); use them to resample other series at the same dates."""
        check_count("steps", steps)
        check_count("paths", paths)
        starts = rng.integers(self.history.size - self.block + 1, size=(-(-steps // self.block), 1, paths))
        return (starts + np.arange(self.block)[:, None]).reshape(-1, paths)[:steps].T

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        return self.history[self.positions(steps=steps, paths=paths, rng=rng).T]
