"""Prior laws for one parameter, and the candidates from which Metropolis-Hastings draws its moves.

Log densities leave out their constants, which cancel in the sampler. Any object with the same methods will serve.
"""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array

__all__ = ["Beta", "Candidate", "Gamma", "GammaWalk", "Normal", "NormalWalk", "Prior"]


class Prior(Protocol):
    """A law for one parameter."""

    def log_density(self, value: float) -> float:
        """Up to a constant; -inf outside the parameter's range."""


class Candidate(Protocol):
    """A way to propose the next value of one parameter."""

    def noise(self, count: int, rng: np.random.Generator) -> Array:
        """The random input of `count` proposals."""

    def propose(self, current: float, noise: float) -> tuple[float, float]:
        """The proposal, and log q(current | proposal) - log q(proposal | current)."""


@dataclass(frozen=True, kw_only=True)
class Normal:
    """A normal prior."""

    mean: float
    std: float

    def __post_init__(self) -> None:
        check_range("mean", self.mean)
        check_range("std", self.std, above=0)

    def log_density(self, value: float) -> float:
        return -0.5 * ((value - self.mean) / self.std) ** 2


@dataclass(frozen=True, kw_only=True)
class Gamma:
    """A gamma prior, with density proportional to x^(shape - 1) exp(-rate x)."""

    shape: float
    rate: float

    def __post_init__(self) -> None:
        check_range("shape", self.shape, above=0)
        check_range("rate", self.rate, above=0)

    @classmethod
    def from_moments(cls, *, mean: float, std: float) -> Self:
        """The gamma law with this mean and standard deviation."""
        check_range("mean", mean, above=0)
        check_range("std", std, above=0)
        return cls(shape=(mean / std) ** 2, rate=mean / std**2)

    def log_density(self, value: float) -> float:
        return (self.shape - 1) * math.log(value) - self.rate * value if value > 0 else -math.inf


@dataclass(frozen=True, kw_only=True)
class Beta:
    """A beta law with mean a / (a + b): a prior, or a candidate that ignores the current value."""

    a: float
    b: float

    def __post_init__(self) -> None:
        check_range("a", self.a, above=0)
        check_range("b", self.b, above=0)

    def log_density(self, value: float) -> float:
        return (self.a - 1) * math.log(value) + (self.b - 1) * math.log1p(-value) if 0 < value < 1 else -math.inf

    @checked
    def noise(self, count: int, rng: np.random.Generator) -> Array:
        return rng.beta(self.a, self.b, count)

    def propose(self, current: float, noise: float) -> tuple[float, float]:
        return noise, self.log_density(current) - self.log_density(noise)


@dataclass(frozen=True, kw_only=True)
class NormalWalk:
    """A normal candidate centred on the current value."""

    std: float

    def __post_init__(self) -> None:
        check_range("std", self.std, above=0)

    @checked
    def noise(self, count: int, rng: np.random.Generator) -> Array:
        return self.std * rng.standard_normal(count)

    def propose(self, current: float, noise: float) -> tuple[float, float]:
        return current + noise, 0.0


@dataclass(frozen=True, kw_only=True)
class GammaWalk:
    """A gamma candidate whose mean is the current value, and whose standard deviation is `variation` times that."""

    variation: float

    def __post_init__(self) -> None:
        check_range("variation", self.variation, above=0, at_most=2)

    @checked
    def noise(self, count: int, rng: np.random.Generator) -> Array:
        return rng.gamma(self.variation**-2, self.variation**2, count)

    def propose(self, current: float, noise: float) -> tuple[float, float]:
        shape = self.variation**-2
        return current * noise, (1 - 2 * shape) * math.log(noise) + shape * (noise - 1 / noise)
