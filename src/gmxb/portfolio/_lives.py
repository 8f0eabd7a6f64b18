"""Mortality by sex, as tables by month of age that all policies share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmxb._arguments import check_kind
from gmxb._types import Array
from gmxb.lives.mortality import ConstantForce, LifeTable
from gmxb.portfolio._limits import MAX_YEARS, OLDEST_AGE
from gmxb.portfolio._products import CERTAIN_YEARS

Law = LifeTable | ConstantForce
BySex = Law | Mapping[str, Law] | None
SEXES = ("M", "F")
_MONTHS = 12 * (OLDEST_AGE + MAX_YEARS + OLDEST_AGE) + 1


class Lives:
    """`alive` and `deaths` have a row for each sex. The latter is the chance in the month that ends at an age."""

    def __init__(self, mortality: BySex) -> None:
        self.by_sex = isinstance(mortality, Mapping)
        if isinstance(mortality, Mapping) and set(mortality) != set(SEXES):
            raise ValueError(f"mortality by sex must have the keys 'M' and 'F', got {list(mortality)}")
        given = [mortality[sex] if isinstance(mortality, Mapping) else mortality for sex in SEXES]
        self.mortal, self.given, self.notes = mortality is not None, given, list[str]()
        self.laws = [law.closed() if isinstance(law, LifeTable) else law for law in given]
        self.alive = np.ones((len(SEXES), _MONTHS))
        for row, law in zip(self.alive, self.laws if self.mortal else (), strict=False):
            check_kind("mortality", law, LifeTable, ConstantForce)
            assert law is not None
            first = getattr(law, "first_age", 0)
            row[12 * first :] = law.survival(first, np.arange(_MONTHS - 12 * first) / 12)
        hazard = -np.diff(np.log(np.maximum(self.alive, 1e-300)), prepend=0.0)
        self.deaths = -np.expm1(-hazard)

    def covers(self, sex: NDArray[Any], age: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether somebody has each age, in months, and the table a rate for it."""
        first = np.array([getattr(law, "first_age", 0) for law in self.given])
        last = np.array([min(getattr(law, "last_age", OLDEST_AGE), OLDEST_AGE - 1) for law in self.given])
        inside = (age >= 12 * first[sex]) & (age < 12 * (last[sex] + 1))
        return np.asarray(inside & (self.alive[sex, np.where(inside, age, 0)] > 0))

    def outside(self, sex: int, age: int) -> str:
        """Why an age is not covered."""
        if isinstance(law := self.given[sex], LifeTable):
            return f"age {age / 12:.4g} is outside {law.name}, which covers {law.first_age}-{law.last_age}"
        return f"age {age / 12:.4g} is outside 0-{OLDEST_AGE}"

    def annuities(self, sex: NDArray[Any], age: NDArray[Any]) -> Array:
        """The expected payments of an income of 1, yearly in advance from each age; a row for each."""
        if not self.mortal:
            return np.ones((len(age), CERTAIN_YEARS))
        ages = age[:, None] + 12 * np.arange(OLDEST_AGE + 1)
        alive = self.alive[sex[:, None], ages] * (ages <= 12 * OLDEST_AGE)
        return np.asarray(alive / alive[:, :1])
