"""Deaths and lapses as competing ways to leave a block of policies."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.lives.lifetime import Lifetime
from gmxb.lives.mortality import ConstantForce, Mortality

__all__ = ["Decrements", "MonthlyMortality"]


@dataclass(frozen=True, kw_only=True)
class MonthlyMortality:
    """A force of mortality, a year, for each month of age from `first_age` on."""

    first_age: float
    forces: tuple[float, ...]
    name: str = "the monthly table"

    def __post_init__(self) -> None:
        check_range("first_age", self.first_age, at_least=0)
        forces = check_range("forces", self.forces, at_least=0)
        if forces.ndim != 1 or forces.size == 0:
            raise ValueError("forces must be a non-empty sequence")
        object.__setattr__(self, "forces", tuple(forces.tolist()))

    def survival(self, age: float, time: ArrayLike) -> Array:
        """The probability that a life aged `age` survives `time` more years."""
        reached = age + check_range("time", time, at_least=0)
        ages = self.first_age + np.arange(len(self.forces) + 1) / 12
        for asked in (age, reached.max()):
            if not ages[0] - 1e-9 <= asked <= ages[-1] + 1e-9:
                raise ValueError(f"age {asked:g} is outside {self.name}, which covers {ages[0]:g}-{ages[-1]:g}")
        hazard = np.cumsum([0.0, *self.forces]) / 12
        return np.exp(np.interp(age, ages, hazard) - np.interp(reached, ages, hazard))


class Exits(NamedTuple):
    """The probabilities, for a policy in force today, of a death and of a lapse that count at each of `times`."""

    times: Array
    deaths: Array
    lapses: Array


@dataclass(frozen=True, kw_only=True)
class Decrements:
    """A holder aged `age` who dies under `mortality`, if there is one, or lapses at `lapse_force` a year.

    A yearly lapse rate w is a force of -log(1 - w). The two causes are independent.
    """

    mortality: Mortality | None = None
    age: float | None = None
    lapse_force: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("lapse_force", self.lapse_force, at_least=0)
        _ = self._life

    def in_force(self, time: ArrayLike) -> Array:
        """The probability of neither death nor lapse in `time` years."""
        return self._life.survival(time) * np.exp(-self.lapse_force * check_range("time", time, at_least=0))

    def by_step(self, start: float, end: float, steps_per_year: int) -> Exits:
        """The exits in each step between `start` and `end`, shared between the causes in the ratio of their forces."""
        check_count("steps_per_year", steps_per_year)
        times, deaths = self._life.deaths_by_step(start, end, steps_per_year)
        if not self.lapse_force:
            return Exits(times, deaths, np.zeros_like(deaths))
        dates = np.append(start, times)
        alive, leaving = self._life.survival(dates), -np.diff(self.in_force(dates))
        hazard = -np.diff(np.log(np.maximum(alive, 1e-300)))
        deaths = leaving * hazard / (hazard + self.lapse_force * np.diff(dates))
        return Exits(times, deaths, leaving - deaths)

    def quadrature(self, start: float, end: float, *, nodes: int, breaks: ArrayLike = ()) -> Exits:
        """Times and weights that integrate over the moment of exit, as `Lifetime.death_quadrature` does."""
        times, deaths = self._life.death_quadrature(start, end, nodes=nodes, breaks=breaks)
        lapsing = Lifetime(ConstantForce(force=self.lapse_force), self.age)
        lapses = lapsing.death_quadrature(start, end, nodes=nodes, breaks=breaks)[1]
        return Exits(times, deaths * lapsing.survival(times), lapses * self._life.survival(times))

    @property
    def _life(self) -> Lifetime:
        return Lifetime(self.mortality, self.age)
