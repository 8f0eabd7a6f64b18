"""Mortality laws: a constant force, or a life table."""

import warnings
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_count, check_range
from gmxb._types import Array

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
    """One-year death probabilities q(x) at consecutive ages, with deaths spread evenly within each year of age."""

    first_age: int
    death_probabilities: tuple[float, ...]
    name: str = "the life table"

    def __post_init__(self) -> None:
        check_count("first_age", self.first_age, at_least=0)
        rates = check_range("death_probabilities", self.death_probabilities, at_least=0, at_most=1)
        if rates.ndim != 1 or rates.size == 0:
            raise ValueError("death_probabilities must be a non-empty sequence")
        object.__setattr__(self, "death_probabilities", tuple(rates.tolist()))

    @classmethod
    def from_pymort(cls, table_id: int, *, birth_year: int | None = None) -> "LifeTable":
        """A Society of Actuaries table by its id. A select table gives its ultimate rates.

        A generational table needs `birth_year`. Tables of survivors l(x) are converted to q(x).
        """
        name, values = _pymort_values(table_id)
        survivors = _holds_survivors(values)
        if values.index.nlevels == 2:
            values = _cohort(name, values, birth_year, by_birth_year=survivors)
        ages, numbers = values.index.to_numpy(), values.to_numpy(dtype=float)
        if np.any(np.diff(ages) != 1):
            raise ValueError(f"{name} does not give a rate at every age")
        if survivors:
            ages, numbers = ages[numbers > 0], numbers[numbers > 0]
            numbers = 1 - np.append(numbers[1:], 0) / numbers
        return cls(first_age=int(ages[0]), death_probabilities=tuple(numbers), name=name)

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
            self._check_covers(age, float(np.max(reached)))
        return np.where(reached > ages[-1] + 1e-9, 0.0, np.interp(reached, ages, survivors) / alive)

    def scaled(self, factor: float) -> "LifeTable":
        """The table with every q(x) below 1 multiplied by `factor`, and capped at 1."""
        check_range("factor", factor, at_least=0)
        rates = np.asarray(self.death_probabilities)
        return replace(self, death_probabilities=tuple(np.where(rates < 1, np.minimum(rates * factor, 1), 1)))

    def _check_covers(self, youngest: float, oldest: float) -> None:
        for age in (youngest, oldest):
            if not self.first_age <= age < self.last_age + 1:
                raise ValueError(f"age {age:g} is outside {self.name}, which covers {self.first_age}-{self.last_age}")


@cache
def _pymort_values(table_id: int) -> tuple[str, Any]:
    from pymort import MortXML  # brings pandas, which is slow to import

    check_count("table_id", table_id)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            table = MortXML.from_id(table_id)
    except FileNotFoundError:
        raise ValueError(f"pymort has no table {table_id}; ids are those of mort.soa.org") from None
    name = f"table {table_id} ({table.ContentClassification.TableName.strip()})"
    if any(word in table.ContentClassification.ContentType for word in ("Projection", "Claim", "Termination")):
        raise ValueError(f"{name} is not a mortality table but holds {table.ContentClassification.ContentType}")
    return name, table.Tables[-1].Values["vals"].dropna()


def _holds_survivors(values: Any) -> bool:
    # Survivors may be scaled to start at 1, so size does not tell them from rates; only survivors fall with age.
    by_age = values.groupby(level=0).mean().to_numpy()
    return bool(by_age[0] > 0.5 and by_age[-1] < by_age[0])


def _cohort(name: str, values: Any, birth_year: int | None, *, by_birth_year: bool) -> Any:
    ages, years = (values.index.get_level_values(level).to_numpy() for level in (0, 1))
    if years.min() < 1800:
        raise ValueError(f"{name} has select rates only, and no ultimate rates by age")
    if birth_year is None:
        raise ValueError(f"{name} is generational: give birth_year (--birth-year)")
    # Tables of survivors are laid out by year of birth, tables of rates by calendar year.
    births = years if by_birth_year else years - ages
    if birth_year not in births:
        raise ValueError(f"{name} has no cohort born in {birth_year}; it covers {births.min()}-{births.max()}")
    return values[births == birth_year].droplevel(1).sort_index()
