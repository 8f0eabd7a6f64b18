"""Annuities as streams of expected payments."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_count, check_increasing, check_range, check_rate
from gmxb._types import Array
from gmxb.lives.mortality import LifeTable, Mortality

__all__ = ["Annuity"]

_OLDEST_AGE = 130


@dataclass(frozen=True, kw_only=True)
class Annuity:
    """Expected `payments` at `times`, in years from the day of purchase, for an income of 1 a year.

    Examples
    --------
    >>> import gmxb
    >>> round(float(gmxb.Annuity.certain(20).value_at_yield(0.05)), 3)
    13.085
    """

    times: tuple[float, ...]
    payments: tuple[float, ...]

    def __post_init__(self) -> None:
        times = check_increasing("times", self.times)
        payments = check_range("payments", self.payments, at_least=0)
        if payments.shape != times.shape:
            raise ValueError(f"got {payments.size} payments for {times.size} times")
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "payments", tuple(payments.tolist()))

    @classmethod
    @checked
    def certain(cls, years: int, *, in_advance: bool = True) -> "Annuity":
        """Yearly payments for `years` years, whatever happens."""
        check_count("years", years)
        return cls(times=tuple(np.arange(years) + (not in_advance)), payments=(1.0,) * years)

    @classmethod
    @checked
    def life(
        cls,
        mortality: Mortality,
        *,
        age: float,
        in_advance: bool = True,
        payments_per_year: int = 1,
        certain_years: int = 0,
        indexation: float = 0.0,
        last_age: float | None = None,
    ) -> "Annuity":
        """Payments while a life now aged `age` survives, up to and including `last_age`.

        The first `certain_years` are paid regardless. Payments rise by `indexation` on each anniversary.
        """
        check_count("payments_per_year", payments_per_year)
        check_count("certain_years", certain_years, at_least=0)
        check_rate("indexation", indexation, above=-1)
        if last_age is None:
            last_age = max(_OLDEST_AGE, mortality.last_age if isinstance(mortality, LifeTable) else 0)
        check_range("age", age, at_least=0, below=last_age)
        periods = np.arange(np.floor(max(last_age - age, certain_years) * payments_per_year + 1e-9) + in_advance)
        times = (periods + (not in_advance)) / payments_per_year
        years = periods // payments_per_year
        paid = np.where(years < certain_years, 1.0, mortality.survival(age, times))
        payments = paid * (1 + indexation) ** years / payments_per_year
        return cls(times=tuple(times[paid > 0]), payments=tuple(payments[paid > 0]))

    def value(self, discount: Callable[[float], ArrayLike]) -> Array:
        """The sum of payment x discount(time); `discount` may return an array, one price for each scenario."""
        total = np.zeros(())
        for time, payment in zip(self.times, self.payments, strict=True):
            total = total + payment * np.asarray(discount(time))
        return total

    def value_at_yield(self, annual_yield: ArrayLike) -> Array:
        """The value at a flat, annually compounded yield."""
        force = np.log1p(check_range("annual_yield", annual_yield, above=-1))
        return self.value(lambda time: np.exp(-force * time))
