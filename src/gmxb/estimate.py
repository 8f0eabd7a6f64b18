"""A sampled number with its standard error."""

import math
from dataclasses import dataclass

__all__ = ["Estimate"]

_TINY_SAMPLE = 100


@dataclass(frozen=True)
class Estimate:
    """A value and the standard deviation of its sampling error."""

    value: float
    std_error: float

    def scaled(self, factor: float) -> "Estimate":
        """The estimate of `factor` times the quantity, for a change of units."""
        return Estimate(self.value * factor, self.std_error * abs(factor))

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec or '.6g'}} ± {self.std_error:{spec or '.2g'}}"

    def __str__(self) -> str:
        return format(self)


def sample_estimate(value: float, std_error: float, *, size: int) -> Estimate:
    """An estimate from `size` draws. If a tiny sample shows no spread, its error is unknown, and so infinite."""
    blind = size < _TINY_SAMPLE and std_error <= 1e-12 * abs(value)
    return Estimate(float(value), math.inf if blind else float(std_error))
