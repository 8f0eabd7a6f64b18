"""A number from a grid or a quadrature, with an estimate of its error."""

from dataclasses import dataclass

__all__ = ["Approximation"]


@dataclass(frozen=True)
class Approximation:
    """A value and the likely size of its discretisation error, which is neither a bound nor a sampling error."""

    value: float
    error: float

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec or '.6g'}} ± {self.error:{spec or '.1g'}}"

    def __str__(self) -> str:
        return format(self)
