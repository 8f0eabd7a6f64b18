"""One holder's remaining lifetime, in the forms that valuations integrate over."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields
from gmxb._types import Array
from gmxb.lives.mortality import ConstantForce, LifeTable, Mortality

LONGEST_LIFE = 400
_NEGLIGIBLE_SURVIVAL = 1e-7
_gauss_legendre = cache(leggauss)


@dataclass(frozen=True)
class Lifetime:
    """A life aged `age` under `mortality`; with no mortality it never ends."""

    mortality: Mortality | None
    age: float | None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.age is None and not (self.mortality is None or isinstance(self.mortality, ConstantForce)):
            raise ValueError("mortality that depends on age needs the contract's age")

    def survival(self, time: ArrayLike) -> Array:
        """The probability of living `time` more years."""
        if self.mortality is None:
            return np.ones(np.shape(time))
        return self.mortality.survival(self.age or 0.0, time)

    def horizon(self) -> float:
        """The first whole number of years that fewer than one in ten million outlive."""
        if self.mortality is None:
            raise ValueError("a guarantee for life needs mortality")
        years = np.arange(1, LONGEST_LIFE + 1)
        if isinstance(self.mortality, LifeTable):
            years = years[: max(int(self.mortality.last_age + 2 - (self.age or 0)), 1)]
        gone = self.survival(years) < _NEGLIGIBLE_SURVIVAL
        if not gone.any():
            remedy = "; close the table with a last q of 1, as `closed()` does" * isinstance(self.mortality, LifeTable)
            raise ValueError(f"a guarantee for life needs mortality that leaves nobody after {years[-1]} years{remedy}")
        return float(years[gone.argmax()])

    def deaths_by_step(self, start: float, end: float, steps_per_year: int) -> tuple[Array, Array]:
        """The ends of the steps between `start` and `end`, and the probability of dying in each step."""
        inner = np.arange(np.floor(start * steps_per_year + 1e-7) + 1, np.ceil(end * steps_per_year - 1e-7))
        dates = np.concatenate([[start], inner / steps_per_year, [end]])
        return dates[1:], -np.diff(self.survival(dates))

    def death_quadrature(self, start: float, end: float, *, nodes: int, breaks: ArrayLike = ()) -> tuple[Array, Array]:
        """Times and weights that integrate over the moment of death between `start` and `end`.

        Gauss-Legendre runs between birthdays and `breaks`, in the root of time, as option prices start like sqrt(t).
        """
        edges = np.concatenate([np.arange(np.ceil(end) + 1) - (self.age or 0) % 1, np.asarray(breaks)])
        edges = np.unique(np.round(edges[(edges > start + 1e-6) & (edges < end - 1e-6)], 6))
        roots = np.sqrt(np.concatenate([[0], edges - start, [end - start]]))[:, None]
        points, weights = _gauss_legendre(nodes)
        root = roots[:-1] + np.diff(roots, axis=0) * (points + 1) / 2
        # The density is a difference of survival that stays inside the piece, since it jumps on birthdays.
        low, high = np.maximum(root**2 - 1e-4, roots[:-1] ** 2), np.minimum(root**2 + 1e-4, roots[1:] ** 2)
        density = (self.survival(start + low) - self.survival(start + high)) / (high - low)
        return (start + root**2).ravel(), (density * root * np.diff(roots, axis=0) * weights).ravel()
