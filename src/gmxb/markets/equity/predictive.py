"""Returns that allow for uncertainty about the parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gmxb._types import Array
from gmxb.markets.equity.returns import ReturnModel, frozen_array

__all__ = ["Predictive"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Predictive(ReturnModel):
    """The predictive law: each path takes one of the `draws` at random, and keeps those parameters throughout.

    `family` is a model class with `from_parameters`, such as `RSLN`. `draws` maps each of its parameters to a
    vector, as the data frame of a posterior does.
    """

    family: Any
    draws: Mapping[str, Array]

    def __post_init__(self) -> None:
        super().__post_init__()
        draws = {name: frozen_array(name, values) for name, values in self.draws.items()}
        shapes = {values.shape for values in draws.values()}
        if len(shapes) != 1 or any(len(shape) != 1 or shape == (0,) for shape in shapes):
            raise ValueError(f"draws must be non-empty vectors of one length, got shapes {sorted(shapes)}")
        object.__setattr__(self, "draws", draws)
        self.family.from_parameters(draws)

    @property
    def has_moments(self) -> bool:
        return self.family.from_parameters(self.draws).has_moments

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        chosen = rng.integers(len(next(iter(self.draws.values()))), size=paths)
        model = self.family.from_parameters({name: values[chosen] for name, values in self.draws.items()})
        return model.log_returns(steps=steps, paths=paths, rng=rng).T
