"""What every model of equity returns offers, so that any of them can drive a projection.

Parameters are per period, not per year, as they are fitted. In the parametric models a parameter may also carry a
leading axis with one value for each path, which is how parameter uncertainty enters a simulation.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_per_period, check_range
from gmxb._types import Array

__all__ = ["ReturnModel"]

_DRAWS_PER_CHUNK = 2_000_000
_WORTH_COMPILING = 2_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class ReturnModel(ABC):
    """A law for the log returns of successive periods, of which a year has `periods_per_year`.

    Calls are independent, so a large simulation can run in chunks of paths that share one generator.
    """

    periods_per_year: int = 12

    def __post_init__(self) -> None:
        check_fields(self)
        check_count("periods_per_year", self.periods_per_year)

    @checked
    def log_returns(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """Log returns of shape (paths, steps). Each step's values are contiguous, for loops over time."""
        self._check_sizes(steps, paths)
        return self._draw(steps, paths, rng).T

    @checked
    def simulate(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """The total return index, of shape (paths, steps + 1), starting at 1."""
        self._check_sizes(steps, paths)
        index = np.empty((steps + 1, paths))
        index[0] = 0.0
        # Several times faster than cumsum, which would stride down each path in turn.
        for step, row in enumerate(self._steps(steps, paths, rng)):
            np.add(index[step], row, out=index[step + 1])
        if index.size < _WORTH_COMPILING:
            return np.exp(index, out=index).T
        from gmxb.numerics.exponentials import exponentiate  # numba is slow to import

        return exponentiate(index).T

    @checked
    def accumulation_factors(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """What 1 grows to in `steps` periods on each path, without holding all the paths at once."""
        return np.exp(log_accumulations(self, [steps], paths=paths, rng=rng)[0])

    def rescaled(self, *, shift: float, scale: float) -> "ReturnModel":
        """The model whose log returns are `shift` + `scale` times these, in the same family where it has one."""
        return _Rescaled(base=self, shift=shift, scale=scale, periods_per_year=self.periods_per_year)

    @property
    def has_moments(self) -> bool:
        """False if the tails are so heavy that a sample's mean accumulation never settles."""
        return True

    @property
    def parameter_sets(self) -> int | None:
        """How many paths have parameters of their own, or None if all paths share one set."""
        return None

    def _check_sizes(self, steps: int, paths: int) -> None:
        check_count("steps", steps)
        check_count("paths", paths)
        if self.parameter_sets not in (None, paths):
            raise ValueError(f"the model has parameters for {self.parameter_sets} paths, but paths is {paths}")

    def _steps(self, steps: int, paths: int, rng: np.random.Generator) -> Iterable[Array]:
        """The rows of `_draw`. A model without memory yields them one by one, so that they stay in the cache."""
        return self._draw(steps, paths, rng)

    @abstractmethod
    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """Log returns of shape (steps, paths)."""

    def _require_one_set(self, what: str) -> None:
        if self.parameter_sets is not None:
            raise ValueError(f"{what} needs one set of parameters, but the model has {self.parameter_sets}")


@dataclass(frozen=True, kw_only=True, eq=False)
class ScalarModel(ReturnModel):
    """A model whose parameters are the fields listed in `_BOUNDS`, each a number or a vector with one for each path."""

    _BOUNDS: ClassVar[dict[str, dict[str, float]]]

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, bounds in self._BOUNDS.items():
            values = frozen_array(name, getattr(self, name), **bounds)
            object.__setattr__(self, name, values if values.ndim else float(values))
        _ = self.parameter_sets
        mean = getattr(self, "mu", getattr(self, "location", 0.0))
        check_per_period(self.periods_per_year, mean=mean, deviation=getattr(self, "sigma", getattr(self, "scale", 0)))

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any], **options: Any) -> Self:
        """The model from a mapping of its parameters, such as a fit's or the draws of a posterior."""
        return cls(**parameters, **options)

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by name."""
        self._require_one_set("a list of parameters")
        return {name: getattr(self, name) for name in self._BOUNDS}

    @property
    def parameter_sets(self) -> int | None:
        return count_sets(**{name: np.shape(getattr(self, name)) for name in self._BOUNDS})


@dataclass(frozen=True, kw_only=True, eq=False)
class _Rescaled(ReturnModel):
    base: ReturnModel
    shift: float
    scale: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("shift", self.shift)
        check_range("scale", self.scale, above=0)

    @property
    def has_moments(self) -> bool:
        return self.base.has_moments

    @property
    def parameter_sets(self) -> int | None:
        return self.base.parameter_sets

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        return self.shift + self.scale * self.base._draw(steps, paths, rng)


def log_accumulations(model: ReturnModel, horizons: list[int], *, paths: int, rng: np.random.Generator) -> Array:
    """The sum of each path's log returns up to each horizon, of shape (horizons, paths), simulated in chunks."""
    check_count("paths", paths)
    for steps in horizons:
        check_count("steps", steps)
    chunk = paths if model.parameter_sets else max(_DRAWS_PER_CHUNK // max(horizons), 1)
    sums = np.empty((len(horizons), paths))
    for first in range(0, paths, chunk):
        returns = model.log_returns(steps=max(horizons), paths=min(chunk, paths - first), rng=rng)
        sums[:, first : first + chunk] = [returns[:, :steps].sum(axis=1) for steps in horizons]
    return sums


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
