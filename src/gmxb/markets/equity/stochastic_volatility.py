"""Returns whose variance has shocks of its own."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gmxb._types import Array
from gmxb.markets.equity.returns import ScalarModel
from gmxb.numerics.draws import draw_normals

__all__ = ["StochasticVolatility"]


@dataclass(frozen=True, kw_only=True, eq=False)
class StochasticVolatility(ScalarModel):
    """Y(t) = mu + sqrt(v(t)) Z(t), with v(t) = (1 - a) v(t-1) + a sigma^2 G(t) and v(0) = sigma^2.

    G is a gamma variable of mean 1 and the given `shape`, so the variance stays positive and reverts to sigma^2 at the
    rate `a` a period. Hardy (2003), chapter 2, sketches such a model with a variance that can only grow; this is its
    mean-reverting form. It has no likelihood in closed form.
    """

    mu: float | Array
    sigma: float | Array
    a: float | Array
    shape: float | Array

    _BOUNDS: ClassVar = {"mu": {}, "sigma": {"at_least": 0}, "a": {"at_least": 0, "at_most": 1}, "shape": {"above": 0}}

    def rescaled(self, *, shift: float, scale: float) -> Self:
        return replace(self, mu=shift + scale * self.mu, sigma=scale * self.sigma)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        shocks = draw_normals(rng, (steps, paths))
        relative_variance = np.ones(paths)
        for row in shocks:
            relative_variance += self.a * (rng.gamma(self.shape, 1 / self.shape, paths) - relative_variance)
            row *= np.sqrt(relative_variance)
        return self.mu + self.sigma * shocks
