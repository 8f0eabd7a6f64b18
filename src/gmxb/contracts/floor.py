"""What the death and accumulation benefits share: a floor under an account that pays a proportional fee."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields
from gmxb._checks import check_count, check_range, check_rate
from gmxb._types import Array
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import Rider
from gmxb.contracts.policy import Policy
from gmxb.lives.lapses import Lapses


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
    credit_after_claims : whether a claim that falls on a crediting date misses that date's growth, as
        `guarantee` then does if today is one.
    lookback : whether the level also rises to the account at every instant, and rolls up from there.
    age : the holder's age today, needed with a life table.
    lapse_force : the force, a year, at which holders surrender and give up the guarantee, whatever the market does.
    duration : the years that the guaranteed level has already run, which place its crediting dates.
    """

    term: float
    premium: float = 100.0
    guarantee: float | None = None
    fee: float = 0.0
    other_charges: float = 0.0
    rollup: float = 0.0
    rollups_per_year: int | None = None
    credit_after_claims: bool = False
    lookback: bool = False
    age: float | None = None
    lapse_force: float = 0.0
    duration: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("term", self.term, above=0, at_most=150)
        check_range("premium", self.premium, above=0)
        for name in ("fee", "other_charges", "rollup"):
            check_rate(name, getattr(self, name), at_least=0, at_most=1)
        check_rate("lapse_force", self.lapse_force, at_least=0, at_most=5)
        check_range("duration", self.duration, at_least=0)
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

    @property
    def fee_share(self) -> float:
        """The part of all charges that pays for the guarantee."""
        return self.fee / (self.fee + self.other_charges) if self.fee else 0.0

    def rollup_factor(self, time: ArrayLike, *, duration: float = 0.0) -> Array:
        """The growth in `time` years of a guaranteed level that was set `duration` years ago."""
        years = np.asarray(time, dtype=float)
        if (frequency := self.rollups_per_year) is not None:
            nudge = -1e-9 if self.credit_after_claims else 1e-9
            then, now = (np.maximum(np.floor(run * frequency + nudge), 0) for run in (duration + years, duration))
            years = (then - now) / frequency
        return (1 + self.rollup) ** years

    def with_monthly_charges(self, *, management_charge: float, margin_offset: float = 0.0) -> Self:
        """The contract that deducts a twelfth of `management_charge` from the account at the start of each month.

        `margin_offset`, also a nominal rate a year, is the part of that charge which pays for the guarantee.
        """
        check_range("management_charge", management_charge, at_least=0, at_most=0.9)
        check_range("margin_offset", margin_offset, at_least=0, at_most=management_charge)
        force = -12 * math.log1p(-management_charge / 12)
        fee = force * (margin_offset / management_charge) if margin_offset else 0.0
        return replace(self, fee=fee, other_charges=force - fee)

    def in_force(self, years: float, *, fund: float, guarantee: float) -> Self:
        """What is left of the contract after `years`, with the account and the guaranteed level as they then stand."""
        check_range("years", years, at_least=0, below=self.term)
        return replace(self, premium=fund, guarantee=guarantee, **self._terms_after(years))

    def as_policy(self) -> Policy:
        """The same contract as a `Policy`, to change further or to simulate. Holders leave at any moment."""
        base = BenefitBase(
            level=self.initial_guarantee,
            rollup=self.rollup,
            rollups_per_year=self.rollups_per_year,
            credit_after_claims=self.credit_after_claims,
            lookback=self.lookback,
        )
        return Policy(
            riders=self._riders(base),
            term=self.term,
            premium=self.premium,
            age=self.age,
            duration=self.duration,
            fee=self.fee,
            other_charges=self.other_charges,
            lapses=Lapses(rate=-math.expm1(-self.lapse_force)) if self.lapse_force else None,
            exit_timing="continuous",
        )

    def _riders(self, base: BenefitBase) -> tuple[Rider, ...]:
        raise NotImplementedError

    def _terms_after(self, years: float) -> dict[str, Any]:
        age = None if self.age is None else self.age + years
        return {"term": self.term - years, "age": age, "duration": self.duration + years}
