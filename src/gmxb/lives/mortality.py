"""Mortality laws: a constant force, or a life table."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.lives._soa import numbered_table

__all__ = ["ConstantForce", "LifeTable", "Mortality"]


class Mortality(Protocol):
    """Anything that gives survival probabilities."""

    def survival(self, age: float, time: ArrayLike) -> Array:
        """The probability that a life aged `age` survives `time` more years."""
        ...


@dataclass(frozen=True, kw_only=True)
class ConstantForce:
    """An exponential lifetime: the same `force` of mortality, a year, at every age."""

    force: float

    def __post_init__(self) -> None:
        check_range("force", self.force, at_least=0)

    def survival(self, age: float, time: ArrayLike) -> Array:
        """exp(-force time), whatever the age."""
        return np.exp(-self.force * check_range("time", time, at_least=0))


@dataclass(frozen=True, kw_only=True)
class LifeTable:
    """One-year death probabilities q(x) at consecutive ages, with deaths spread evenly within each year of age.

    `notes` say which rates of a published table these are.

    Examples
    --------
    >>> import gmxb
    >>> table = gmxb.LifeTable.from_pymort(2585)
    >>> round(float(table.survival(65, 10)), 4)
    0.8904
    """

    first_age: int
    death_probabilities: tuple[float, ...]
    name: str = "the life table"
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        check_count("first_age", self.first_age, at_least=0)
        rates = check_range("death_probabilities", self.death_probabilities, at_least=0, at_most=1)
        if rates.ndim != 1 or rates.size == 0:
            raise ValueError("death_probabilities must be a non-empty sequence")
        object.__setattr__(self, "death_probabilities", tuple(rates.tolist()))

    @classmethod
    def from_pymort(
        cls,
        table_id: int,
        *,
        birth_year: int | None = None,
        population: str | int | None = None,
        selection_age: int | None = None,
    ) -> "LifeTable":
        """A Society of Actuaries table by its id. Tables of survivors l(x) are converted to q(x).

        A generational table needs `birth_year`. One that holds several populations needs `population`: a word of its
        name, or its place from 1. A select table gives its ultimate rates, or with `selection_age` the rates of a life
        selected at that age, so that the duration since selection is the age less `selection_age`.
        """
        check_count("table_id", table_id)
        table = numbered_table(table_id)
        asked = None if population is None else str(population)
        first, rates, notes = table.rates(population=asked, birth_year=birth_year, selection_age=selection_age)
        return cls(first_age=first, death_probabilities=tuple(rates), name=table.name, notes=tuple(notes))

    @property
    def last_age(self) -> int:
        """The highest age with a rate."""
        return self.first_age + len(self.death_probabilities) - 1

    def death_probability(self, age: ArrayLike) -> Array:
        """q(x) at the whole part of `age`."""
        ages = np.floor(check_range("age", age)).astype(int)
        self._check_covers(ages.min(), ages.max())
        return np.asarray(self.death_probabilities)[ages - self.first_age]

    def survival(self, age: float, time: ArrayLike) -> Array:
        """The probability that a life aged `age` survives `time` more years.

        Beyond its last age a table answers 0 if almost nobody gets there, and raises an error otherwise.
        """
        reached = age + check_range("time", time, at_least=0)
        self._check_covers(age, np.floor(age))
        survivors = np.cumprod([1.0, *(1 - np.asarray(self.death_probabilities))])
        ages = self.first_age + np.arange(survivors.size)
        alive = np.interp(age, ages, survivors)
        if alive == 0:
            raise ValueError(f"nobody reaches age {age:g} in {self.name}")
        if survivors[-1] > 1e-3 * alive and np.max(reached) > ages[-1] + 1e-9:
            self._check_covers(age, float(np.max(reached)), "; close it with a last q of 1, as `closed()` does")
        return np.where(reached > ages[-1] + 1e-9, 0.0, np.interp(reached, ages, survivors) / alive)

    def scaled(self, factor: float) -> "LifeTable":
        """The table with every q(x) below 1 multiplied by `factor`, and capped at 1."""
        check_range("factor", factor, at_least=0)
        rates = np.asarray(self.death_probabilities)
        return replace(self, death_probabilities=tuple(np.where(rates < 1, np.minimum(rates * factor, 1), 1)))

    def closed(self) -> "LifeTable":
        """The table in which whoever outlives the last age dies within the next year: one more q, of 1, if needed."""
        rates = self.death_probabilities
        return self if rates[-1] == 1 else replace(self, death_probabilities=(*rates, 1.0))

    def _check_covers(self, youngest: float, oldest: float, remedy: str = "") -> None:
        for age in (youngest, oldest):
            if not self.first_age <= age < self.last_age + 1:
                covered = f"{self.first_age}-{self.last_age}"
                raise ValueError(f"age {age:g} is outside {self.name}, which covers {covered}{remedy}")
