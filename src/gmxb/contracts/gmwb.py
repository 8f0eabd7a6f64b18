"""The guaranteed minimum withdrawal benefit."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_choice, check_count, check_range, check_rate
from gmxb._types import Array
from gmxb.contracts.policy import Policy
from gmxb.contracts.riders import WithdrawalBenefit
from gmxb.lives.lapses import OptimalLapses
from gmxb.lives.lifetime import LONGEST_LIFE

__all__ = ["GMWB"]

Behaviour = Literal["static", "partial", "total"]


@dataclass(frozen=True, kw_only=True)
class WithdrawalContract:
    """A single premium in a fund, from which the holder may draw a fixed income even after it has run dry.

    Death pays the account and ends the contract.

    Parameters
    ----------
    withdrawal_rate : g; the guaranteed income is g x `premium` a year.
    fee : the force, a year, that is taken from the account.
    behaviour : "static" draws exactly that income. "partial" draws on each date whatever makes the contract worth
        most, up to what is left of the premium. "total" draws the income, and takes the whole account on the best
        surrender date.
    penalty : the share that is lost of a partial withdrawal's excess over the income, or of a surrendered account.
    withdrawals_per_year : dates of withdrawal, in arrears; None for a continuous income.
    surrenders_per_year : dates on which "total" may surrender, after any withdrawal then. The day of issue is not one.
    age : the holder's age at issue, needed with a life table.
    """

    withdrawal_rate: float
    premium: float = 100.0
    fee: float = 0.0
    behaviour: Behaviour = "static"
    penalty: float = 0.0
    withdrawals_per_year: int | None = None
    surrenders_per_year: int = 12
    age: float | None = None

    def __post_init__(self) -> None:
        check_rate("withdrawal_rate", self.withdrawal_rate, suspect=1, at_least=0.01, at_most=1)
        check_range("premium", self.premium, above=0)
        check_rate("fee", self.fee, at_least=0, at_most=1)
        check_rate("penalty", self.penalty, suspect=np.inf, at_least=0, at_most=1)
        check_choice("behaviour", self.behaviour, get_args(Behaviour))
        for name in ("surrenders_per_year", *["withdrawals_per_year"] * (self.withdrawals_per_year is not None)):
            check_count(name, getattr(self, name))
            check_range(name, getattr(self, name), at_most=366)
        if self.age is not None:
            check_range("age", self.age, at_least=0)

    @property
    def income(self) -> float:
        """The guaranteed withdrawals of a year."""
        return self.withdrawal_rate * self.premium

    def as_policy(self) -> Policy:
        """The same contract as a `Policy`, to change further or to simulate."""
        if self.behaviour == "partial":
            raise ValueError("a Policy's holder chooses when to surrender, but not how much to draw, as 'partial' does")
        term, surrenders = getattr(self, "term", None), self.behaviour == "total"
        rider = WithdrawalBenefit(
            rate=self.withdrawal_rate, for_life=term is None, withdrawals_per_year=self.withdrawals_per_year
        )
        return Policy(
            riders=(rider,),
            term=term,
            premium=self.premium,
            age=self.age,
            fee=self.fee,
            surrender_charges=(self.penalty,) * (LONGEST_LIFE if term is None else math.ceil(term))
            if self.penalty
            else (),
            lapses=OptimalLapses(dates_per_year=self.surrenders_per_year) if surrenders else None,
            exit_timing="continuous",
        )

    def withdrawal_dates(self, horizon: float) -> Array:
        """The dates up to `horizon`, which is itself the last; none for a continuous income."""
        if self.withdrawals_per_year is None:
            return np.empty(0)
        return np.append(_dates_before(horizon, self.withdrawals_per_year), horizon)

    def surrender_dates(self, horizon: float) -> Array:
        """The dates before `horizon` on which this holder considers surrender."""
        return _dates_before(horizon, self.surrenders_per_year) if self.behaviour == "total" else np.empty(0)


@dataclass(frozen=True, kw_only=True)
class GMWB(WithdrawalContract):
    """Withdrawals are guaranteed until they add up to the premium, at `term` = 1 / g (Jimenez 2009, chapters 7-10).

    The holder then takes the greater of the account and what a last withdrawal of the guaranteed balance would bring.
    A short last period has a proportionally smaller income. `WithdrawalContract` describes the terms.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> round(gmxb.fair_fee(gmxb.GMWB(withdrawal_rate=0.1, withdrawals_per_year=2), market).value, 4)
    0.0095
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.behaviour == "partial" and self.withdrawals_per_year is None:
            raise ValueError("behaviour 'partial' needs withdrawals_per_year, the dates on which the holder chooses")

    @property
    def term(self) -> float:
        """Years until the guaranteed income has returned the premium."""
        return 1 / self.withdrawal_rate

    def proceeds(self, withdrawal: ArrayLike, *, period: float) -> Array:
        """What the holder receives of `withdrawal`, `period` years after the previous date."""
        return np.asarray(withdrawal) - self.penalty * np.maximum(np.asarray(withdrawal) - self.income * period, 0)


def _dates_before(horizon: float, per_year: int) -> Array:
    return np.arange(1, np.ceil(horizon * per_year - 1e-7)) / per_year
