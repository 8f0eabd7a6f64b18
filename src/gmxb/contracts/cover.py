"""What every rider is made of. The engine reads only a `Cover`, so a new rider needs no change to it."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from gmxb._arguments import check_fields
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.lives.annuities import Annuity
from gmxb.lives.mortality import Mortality

__all__ = ["Cover", "Reset", "Rider", "Span"]

Reduction = Literal["pro_rata", "dollar", "none"]
# Dates that are closer than this, in years, are one date.
SAME_DATE = 1e-5


@dataclass(frozen=True, kw_only=True)
class Reset:
    """A voluntary reset, and when the holder uses it (Hardy 2003, chapter 6).

    The holder raises the guaranteed level to the account once that reaches `threshold` times the level. Rollovers
    then fall every `term` years from that date. No reset is made with less than `term` years of the contract left.

    Parameters
    ----------
    most_per_year : the limit on resets in a policy year, if any.
    dates_per_year : how many evenly spaced month-ends of a policy year allow a reset.
    delayed : whether the holder acts on the ratio of the month-end before.
    covers_last_part : whether survival to expiry is guaranteed even if a reset has left no rollover on that date.
    """

    threshold: float
    term: float = 10.0
    most_per_year: int | None = None
    dates_per_year: int = 12
    delayed: bool = False
    covers_last_part: bool = True

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("threshold", self.threshold, above=1)
        check_range("the reset's term", self.term, above=0)
        check_choice("dates_per_year", self.dates_per_year, (1, 2, 3, 4, 6, 12))
        if self.most_per_year is not None:
            check_count("most_per_year", self.most_per_year)


class Span(NamedTuple):
    """What a rider may need to know of its policy: it has run for `duration` years, and has `years` left at most."""

    duration: float
    years: float
    age: float | None
    mortality: Mortality | None

    def every(self, per_year: float) -> Array:
        """The dates after today, up to the end, that fall `per_year` times a year since issue; in years from today."""
        first = math.floor((self.duration + SAME_DATE) * per_year) + 1
        last = math.floor((self.duration + self.years + SAME_DATE) * per_year)
        return np.arange(first, last + 1) / per_year - self.duration


@dataclass(frozen=True, kw_only=True)
class Cover:
    """What a rider pays, in terms of its base B and the account A. Dates are in years from today.

    Parameters
    ----------
    on_death : whether death pays at least B.
    share_of_gains : death also pays this share of (A - B)+.
    top_ups : dates on which the insurer tops the account up to B, or to B g a if there is an `annuity` whose market
        value then is a, and g is the `payout_rate`.
    renewals : those of `top_ups` after which B is set to the account.
    reset : the holder's option to raise B.
    withdrawal_dates, withdrawal_shares : on each date the holder draws that share of B. The insurer pays what the
        account cannot.
    balance : the most that is still to be drawn; None for B today.
    balance_follows_base : whether the balance rolls and steps up as the base does.
    pays_balance : whether the account is topped up to the balance at the end.
    reduced_by_withdrawals : whether B falls with a withdrawal in proportion to the account, by its amount, or not.
    """

    on_death: bool = False
    share_of_gains: float = 0.0
    top_ups: tuple[float, ...] = ()
    renewals: tuple[float, ...] = ()
    annuity: Annuity | None = None
    payout_rate: float = 1.0
    reset: Reset | None = None
    withdrawal_dates: tuple[float, ...] = ()
    withdrawal_shares: tuple[float, ...] = ()
    balance: float | None = math.inf
    balance_follows_base: bool = False
    pays_balance: bool = False
    reduced_by_withdrawals: Reduction = "pro_rata"


@dataclass(frozen=True, kw_only=True)
class Rider:
    """A guarantee on a `base`. This class pays nothing; a subclass says in `cover` what it pays."""

    base: BenefitBase = field(default_factory=BenefitBase)

    def __post_init__(self) -> None:
        check_fields(self)

    def cover(self, span: Span) -> Cover:
        """What it pays over the policy's remaining `span`."""
        return Cover()
