"""Returns that are normal given their past: lognormal, AR(1), ARCH and GARCH. Parameters are per period."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gmxb._checks import InputWarning, check_count, check_range, check_rate, check_volatility
from gmxb._types import Array
from gmxb.markets.equity.accumulation import LognormalMixture
from gmxb.markets.equity.returns import ScalarModel
from gmxb.numerics.draws import draw_normals

__all__ = ["AR1", "GARCH", "Lognormal"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Lognormal(ScalarModel):
    """Independent log returns, each N(mu, sigma^2)."""

    mu: float | Array
    sigma: float | Array

    _BOUNDS: ClassVar = {"mu": {}, "sigma": {"at_least": 0}}

    @classmethod
    def from_annual(cls, *, mean_log_return: float, volatility: float, periods_per_year: int = 12) -> Self:
        """The model whose yearly log return has this mean and standard deviation."""
        check_count("periods_per_year", periods_per_year)
        check_volatility("volatility", volatility)
        check_rate("mean_log_return", mean_log_return)
        sigma = volatility / math.sqrt(periods_per_year)
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # they are known to be yearly
            return cls(mu=mean_log_return / periods_per_year, sigma=sigma, periods_per_year=periods_per_year)

    def accumulation_law(self, steps: int) -> LognormalMixture:
        """The exact law of what 1 grows to in `steps` periods."""
        check_count("steps", steps)
        mu, sigma = self.parameters.values()
        return LognormalMixture.single(mu=steps * mu, sigma=math.sqrt(steps) * sigma)

    def rescaled(self, *, shift: float, scale: float) -> Self:
        return replace(self, mu=shift + scale * self.mu, sigma=scale * self.sigma)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        returns = draw_normals(rng, (steps, paths))
        returns *= self.sigma
        returns += self.mu
        return returns

    def _steps(self, steps: int, paths: int, rng: np.random.Generator) -> Iterable[Array]:
        return (self._draw(1, paths, rng)[0] for _ in range(steps))


@dataclass(frozen=True, kw_only=True, eq=False)
class AR1(ScalarModel):
    """Y(t) = mu + a (Y(t-1) - mu) + sigma Z(t), from the neutral start Y(0) = mu."""

    mu: float | Array
    a: float | Array
    sigma: float | Array

    _BOUNDS: ClassVar = {"mu": {}, "a": {"above": -1, "below": 1}, "sigma": {"at_least": 0}}

    def accumulation_law(self, steps: int) -> LognormalMixture:
        """The exact law of what 1 grows to: a shock with i periods to run counts 1 + a + ... + a^(i-1) times."""
        check_count("steps", steps)
        mu, a, sigma = self.parameters.values()
        weights = np.cumsum(a ** np.arange(steps))
        return LognormalMixture.single(mu=steps * mu, sigma=sigma * math.sqrt(weights @ weights))

    def rescaled(self, *, shift: float, scale: float) -> Self:
        return replace(self, mu=shift + scale * self.mu, sigma=scale * self.sigma)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        deviations = self.sigma * draw_normals(rng, (steps, paths))
        for step in range(1, steps):
            deviations[step] += self.a * deviations[step - 1]
        deviations += self.mu
        return deviations


@dataclass(frozen=True, kw_only=True, eq=False)
class GARCH(ScalarModel):
    """Y(t) = mu + a (Y(t-1) - mu) + sqrt(v(t)) Z(t), with v(t) = alpha0 + alpha1 (Y(t-1) - mu)^2 + beta v(t-1).

    `beta` = 0 gives ARCH(1), and `a` = 0 a constant mean. As in Hardy (2003), (2.14) and (2.15), the variance responds
    to the distance from mu, not to the AR residual. Y(0) is mu, and v(1) is `first_variance`, or the long-run
    variance if that is None.
    """

    mu: float | Array
    alpha0: float | Array
    alpha1: float | Array
    beta: float | Array = 0.0
    a: float | Array = 0.0
    first_variance: float | None = None

    _BOUNDS: ClassVar = {
        "mu": {},
        "alpha0": {"above": 0},
        "alpha1": {"at_least": 0},
        "beta": {"at_least": 0},
        "a": {"above": -1, "below": 1},
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.first_variance is None:
            _ = self.long_run_variance
        else:
            check_range("first_variance", self.first_variance, above=0)

    @property
    def long_run_variance(self) -> float | Array:
        """The limit of E[v(t)]."""
        persistence = self.alpha1 / (1 - self.a**2) + self.beta
        if np.max(persistence) >= 1:
            raise ValueError(
                f"alpha1 / (1 - a^2) + beta is {np.max(persistence):g}, not below 1, so there is no long-run variance; "
                "give a first_variance to simulate all the same"
            )
        return self.alpha0 / (1 - persistence)

    def rescaled(self, *, shift: float, scale: float) -> Self:
        check_range("scale", scale, above=0)
        first = None if self.first_variance is None else scale**2 * self.first_variance
        return replace(self, mu=shift + scale * self.mu, alpha0=scale**2 * self.alpha0, first_variance=first)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        deviations = draw_normals(rng, (steps, paths))
        variance = self.long_run_variance if self.first_variance is None else self.first_variance
        last = np.zeros(paths)
        for row in deviations:
            row *= np.sqrt(variance)
            row += self.a * last
            variance, last = self.alpha0 + self.alpha1 * row**2 + self.beta * variance, row
        deviations += self.mu
        return deviations
