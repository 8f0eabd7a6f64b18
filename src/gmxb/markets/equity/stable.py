"""Independent stable log returns."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gmxb._types import Array
from gmxb.markets.equity.returns import ScalarModel

__all__ = ["Stable"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Stable(ScalarModel):
    """Y = location + scale X, where log E[exp(itX)] = -t^alpha + i beta tan(pi alpha / 2) (t^alpha - t) for t > 0.

    This is Nolan's S0 form, which is continuous in alpha. In Hardy (2003), (2.33), c = scale^alpha and
    gamma = location - beta scale tan(pi alpha / 2). At alpha = 2, Y is normal with variance 2 scale^2; below 2 it has
    no variance, and an accumulation factor has no mean unless beta = -1.
    """

    alpha: float | Array
    beta: float | Array
    scale: float | Array
    location: float | Array

    _BOUNDS: ClassVar = {
        "alpha": {"above": 0, "at_most": 2},
        "beta": {"at_least": -1, "at_most": 1},
        "scale": {"above": 0},
        "location": {},
    }

    @property
    def has_moments(self) -> bool:
        return bool(np.all(np.equal(self.alpha, 2) | np.equal(self.beta, -1)))

    def rescaled(self, *, shift: float, scale: float) -> Self:
        return replace(self, location=shift + scale * self.location, scale=scale * self.scale)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        from scipy.stats import levy_stable  # slow to import

        law = type(levy_stable)(name="stable")  # its form is a setting, which other code may have changed
        law.parameterization = "S1"
        draws = law.rvs(self.alpha, self.beta, size=(steps, paths), random_state=rng)
        offset = np.where(np.equal(self.alpha, 1), 0, self.beta * np.tan(np.pi * self.alpha / 2))
        return self.location + self.scale * (draws - offset)
