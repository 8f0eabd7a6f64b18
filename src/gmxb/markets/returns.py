"""What every model of equity returns offers, so that any of them can drive a projection.

Parameters are per period, not per year, as they are fitted. In the parametric models a parameter may also carry a
leading axis with one value for each path, which is how parameter uncertainty enters a simulation.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_count, check_range
from gmxb._types import Array

__all__ = ["ReturnModel"]

_DRAWS_PER_CHUNK = 2_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class ReturnModel(ABC):
    """A law for the log returns of successive periods, of which a year has `periods_per_year`.

    Calls are independent, so a large simulation can run in chunks of paths that share one generator.
    """

    periods_per_year: int = 12

    def __post_init__(self) -> None:
        check_count("periods_per_year", self.periods_per_year)

    def log_returns(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """Log returns of shape (paths, steps). Each step's values are contiguous, for loops over time."""
        check_count("steps", steps)
        check_count("paths", paths)
        if self.parameter_sets not in (None, paths):
            raise ValueError(f"the model has parameters for {self.parameter_sets} paths, but paths is {paths}")
        return self._draw(steps, paths, rng).T

    def simulate(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """The total return index, of shape (paths, steps + 1), starting at 1."""
        returns = self.log_returns(steps=steps, paths=paths, rng=rng).T
        index = np.zeros((steps + 1, paths))
        np.cumsum(returns, axis=0, out=index[1:])
        return np.exp(index, out=index).T

    def accumulation_factors(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """What 1 grows to in `steps` periods on each path, without holding all the paths at once."""
        check_count("steps", steps)
        check_count("paths", paths)
        chunk = paths if self.parameter_sets else max(_DRAWS_PER_CHUNK // steps, 1)
        sizes = [min(chunk, paths - first) for first in range(0, paths, chunk)]
        return np.exp(np.concatenate([self.log_returns(steps=steps, paths=n, rng=rng).sum(axis=1) for n in sizes]))

    @property
    def parameter_sets(self) -> int | None:
        """How many paths have parameters of their own, or None if all paths share one set."""
        return None

    @abstractmethod
    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """Log returns of shape (steps, paths)."""

    def _require_one_set(self, what: str) -> None:
        if self.parameter_sets is not None:
            raise ValueError(f"{what} needs one set of parameters, but the model has {self.parameter_sets}")


def frozen_array(name: str, value: ArrayLike, **bounds: float) -> Array:
    """A checked copy of `value` that cannot be changed, for a field of a frozen object."""
    values = check_range(name, value, **bounds).copy()
    values.flags.writeable = False
    return values


def count_sets(**shapes: tuple[int, ...]) -> int | None:
    """The common length of the parameters' path axes, whose shapes are given by name; None if none has one."""
    distinct = set(shapes.values()) - {()}
    if len(distinct) > 1 or any(len(shape) > 1 for shape in distinct):
        raise ValueError(f"parameters must be shared or have one value for each path, but their path axes are {shapes}")
    return distinct.pop()[0] if distinct else None
