"""Lognormal jumps at Poisson times."""

import math
from dataclasses import dataclass

import numpy as np

from gmxb._checks import check_range
from gmxb._types import Array, ComplexArray

__all__ = ["Jumps"]


@dataclass(frozen=True)
class Jumps:
    """`rate` jumps a year, on average, each of which adds N(`mean`, `sd`^2) to the log of the index.

    They are independent of all else, other indices' jumps included, and the drift makes up for them.
    """

    rate: float
    mean: float
    sd: float

    def __post_init__(self) -> None:
        check_range("the rate of jumps (a number a year)", self.rate, at_least=0, at_most=100)
        check_range("the mean of a jump (a log return, as a decimal)", self.mean, at_least=-3, at_most=1)
        check_range("the sd of a jump (a decimal)", self.sd, at_least=0, at_most=1.5)

    @property
    def compensator(self) -> float:
        """The growth a year that the jumps bring on average."""
        return self.rate * math.expm1(self.mean + self.sd**2 / 2)

    def log_characteristic(self, u: ComplexArray, term: float) -> ComplexArray:
        """The jumps' part of `EquityModel.log_characteristic`."""
        return term * (self.rate * np.expm1(1j * u * self.mean - (u * self.sd) ** 2 / 2) - 1j * u * self.compensator)

    def add_to(self, log_returns: Array, times: Array, rng: np.random.Generator) -> None:
        """Add exact jumps to `log_returns`, of shape (steps, paths). These must be the last draws from `rng`."""
        log_returns -= self.compensator * np.diff(times)[:, None]
        # Each path's nth jump takes the same draws at any rate, which only runs the clock faster or slower.
        paths: int = log_returns.shape[1]
        clock = rng.standard_exponential(paths)
        while (jumping := np.flatnonzero(clock < self.rate * times[-1])).size:
            steps = np.searchsorted(self.rate * times, clock[jumping], side="right") - 1
            log_returns[steps, jumping] += self.mean + self.sd * rng.standard_normal(paths)[jumping]
            clock += rng.standard_exponential(paths)
