"""Lee and Carter's model of mortality that improves at an uncertain pace."""

from dataclasses import dataclass

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.lives.mortality import LifeTable

__all__ = ["LeeCarter"]


@dataclass(frozen=True, kw_only=True)
class LeeCarter:
    """The force of mortality at age x in year t is exp(a(x) + b(x) k(t)), and k is a random walk with drift.

    Whoever outlives the last age dies within the next year. `gmxb.estimation.fit_lee_carter` fits the model.

    Parameters
    ----------
    first_age, level, sensitivity : a and b, at consecutive ages.
    year, index : the last year that is known, and k then.
    drift, volatility : the mean and standard deviation of a year's change in k.
    drift_error : the standard error of `drift`. Each simulated future draws a drift of its own.
    """

    first_age: int
    level: tuple[float, ...]
    sensitivity: tuple[float, ...]
    year: int
    index: float
    drift: float
    volatility: float
    drift_error: float = 0.0

    def __post_init__(self) -> None:
        check_count("first_age", self.first_age, at_least=0)
        check_count("year", self.year, at_least=0)
        level, sensitivity = check_range("level", self.level), check_range("sensitivity", self.sensitivity)
        if level.ndim != 1 or not level.size or level.shape != sensitivity.shape:
            raise ValueError(f"level and sensitivity need one number an age, got {level.shape} and {sensitivity.shape}")
        object.__setattr__(self, "level", tuple(level.tolist()))
        object.__setattr__(self, "sensitivity", tuple(sensitivity.tolist()))
        for name in ("index", "drift"):
            check_range(name, getattr(self, name))
        for name in ("volatility", "drift_error"):
            check_range(name, getattr(self, name), at_least=0)

    @checked
    def period_table(self, year: int | None = None) -> LifeTable:
        """The rates of one calendar year, by default the last known, with k on its central path."""
        year = self.year if year is None else year
        check_count("year", year, at_least=self.year)
        rates = self._death_probabilities(self.first_age, np.asarray(self.index + self.drift * (year - self.year)))
        return _table(self.first_age, rates, f"Lee-Carter rates of {year}")

    @checked
    def cohort_table(self, *, age: int, year: int) -> LifeTable:
        """The rates that a life aged `age` at the start of `year` will meet, with k on its central path."""
        rates = self._death_probabilities(age, self.index + self.drift * self._years_ahead(age, year))
        return _table(age, rates, f"the Lee-Carter cohort aged {age} in {year}")

    @checked
    def simulate_survival(self, *, age: int, year: int, paths: int, rng: np.random.Generator) -> Array:
        """That life's chance of surviving 0, 1, 2, ... years in each future, of shape (paths, years). The last is 0."""
        check_count("paths", paths)
        ahead = self._years_ahead(age, year)
        drifts = self.drift + self.drift_error * rng.standard_normal((paths, 1))
        changes = drifts + self.volatility * rng.standard_normal((paths, ahead[-1]))
        index = self.index + np.c_[np.zeros(paths), changes.cumsum(axis=1)][:, ahead]
        return np.c_[np.ones(paths), np.cumprod(1 - self._death_probabilities(age, index), axis=1), np.zeros(paths)]

    def _years_ahead(self, age: int, year: int) -> np.ndarray:
        last_age = self.first_age + len(self.level) - 1
        check_count("age", age, at_least=self.first_age)
        check_range("age", age, at_most=last_age)
        check_count("year", year, at_least=self.year)
        return year - self.year + np.arange(last_age - age + 1)

    def _death_probabilities(self, age: int, index: Array) -> Array:
        level, sensitivity = (np.array(each[age - self.first_age :]) for each in (self.level, self.sensitivity))
        return np.asarray(-np.expm1(-np.exp(level + sensitivity * index)))


def _table(age: int, rates: Array, name: str) -> LifeTable:
    return LifeTable(first_age=age, death_probabilities=tuple(rates), name=name).closed()
