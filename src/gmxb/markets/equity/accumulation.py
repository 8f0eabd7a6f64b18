"""The exact law of an accumulation factor that is lognormal, or a mixture of lognormals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.markets.equity.returns import frozen_array

__all__ = ["LognormalMixture"]


@dataclass(frozen=True, kw_only=True, eq=False)
class LognormalMixture:
    """With probability ``weights[i]``, log S is normal with mean ``mu[i]`` and standard deviation ``sigma[i]``."""

    weights: Array
    mu: Array
    sigma: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", frozen_array("weights", self.weights, at_least=0))
        object.__setattr__(self, "mu", frozen_array("mu", self.mu))
        object.__setattr__(self, "sigma", frozen_array("sigma", self.sigma, above=0))
        shapes = (self.weights.shape, self.mu.shape, self.sigma.shape)
        if self.weights.ndim != 1 or len(set(shapes)) > 1:
            raise ValueError(f"weights, mu and sigma must be vectors of one length, got shapes {shapes}")
        if abs(self.weights.sum() - 1) > 1e-8:
            raise ValueError(f"weights must sum to 1, got {self.weights.sum():g}")

    @classmethod
    def single(cls, *, mu: float, sigma: float) -> "LognormalMixture":
        """One lognormal law."""
        return cls(weights=np.ones(1), mu=np.array([mu]), sigma=np.array([sigma]))

    def cdf(self, factor: ArrayLike) -> Array:
        """Pr[S <= factor]."""
        return ndtr(self._scores(factor)) @ self.weights

    def pdf(self, factor: ArrayLike) -> Array:
        """The density of S, sum of w phi((log x - mu) / sigma) / (x sigma)."""
        density = np.exp(-(self._scores(factor) ** 2) / 2) @ (self.weights / self.sigma) / np.sqrt(2 * np.pi)
        return density / np.where(np.asarray(factor) > 0, factor, 1.0)

    def quantile(self, level: float) -> float:
        """The factor that S stays below with probability `level`."""
        from scipy.optimize import brentq  # slow to import

        check_range("level", level, above=0, below=1)
        ends = self.mu + self.sigma * ndtri(level)  # the mixture's quantile lies among those of its parts
        return float(np.exp(brentq(lambda x: self.cdf(np.exp(x)) - level, ends.min() - 1, ends.max() + 1, xtol=1e-14)))

    def moment(self, order: float) -> float:
        """E[S^order]."""
        check_range("order", order)
        return float(self.weights @ np.exp(order * self.mu + (order * self.sigma) ** 2 / 2))

    @property
    def mean(self) -> float:
        """E[S]."""
        return self.moment(1)

    @property
    def std(self) -> float:
        """The standard deviation of S."""
        means = np.exp(self.mu + self.sigma**2 / 2)
        return float(np.sqrt(self.weights @ (means**2 * np.expm1(self.sigma**2) + (means - self.mean) ** 2)))

    def _scores(self, factor: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(check_range("factor", factor), 0))[..., None] - self.mu) / self.sigma
