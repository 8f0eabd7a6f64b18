"""What the death and accumulation benefits share: a floor under an account that pays a proportional fee."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_count, check_range
from gmxb._types import Array


@dataclass(frozen=True, kw_only=True)
class FloorContract:
    """A single premium in a fund, with a guaranteed level below which the benefit does not fall.

    Parameters
    ----------
    term : years to expiry.
    premium : the account today; for a policy in force, its current value.
    guarantee : the guaranteed level today, if it is not the premium.
    fee : the force, a year, that is taken from the account and pays for the guarantee. A charge m at each month's end
        is a force of -12 log(1 - m).
    other_charges : a further force on the account, which does not pay for the guarantee.
    rollup : the annually compounded growth of the guaranteed level. A force g is a rollup of exp(g) - 1.
    rollups_per_year : how often that growth is credited; None for continuously.
    lookback : whether the level also rises to the account at every instant, and rolls up from there.
    age : the holder's age today, needed with a life table.
    """

    term: float
    premium: float = 100.0
    guarantee: float | None = None
    fee: float = 0.0
    other_charges: float = 0.0
    rollup: float = 0.0
    rollups_per_year: int | None = None
    lookback: bool = False
    age: float | None = None

    def __post_init__(self) -> None:
        check_range("term", self.term, above=0, at_most=150)
        check_range("premium", self.premium, above=0)
        for name in ("fee", "other_charges", "rollup"):
            check_range(name, getattr(self, name), at_least=0, at_most=1)
        for name in ("guarantee", "age"):
            if getattr(self, name) is not None:
                check_range(name, getattr(self, name), at_least=0)
        if self.rollups_per_year is not None:
            check_count("rollups_per_year", self.rollups_per_year)
            check_range("rollups_per_year", self.rollups_per_year, at_most=366)

    @property
    def initial_guarantee(self) -> float:
        """The guaranteed level today."""
        level = self.premium if self.guarantee is None else self.guarantee
        return max(level, self.premium) if self.lookback else level

    def rollup_factor(self, time: ArrayLike) -> Array:
        """The growth of the guaranteed level in the `time` years since it was set."""
        years = np.asarray(time, dtype=float)
        if self.rollups_per_year is not None:
            years = np.floor(years * self.rollups_per_year + 1e-9) / self.rollups_per_year
        return (1 + self.rollup) ** years
