"""The five riders that a `Policy` can carry, in any mix."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from gmxb._checks import check_choice, check_count, check_increasing, check_range, check_rate
from gmxb.contracts.cover import SAME_DATE, Cover, Reduction, Reset, Rider, Span
from gmxb.lives.annuities import Annuity

__all__ = ["AccumulationBenefit", "DeathBenefit", "IncomeBenefit", "MaturityBenefit", "WithdrawalBenefit"]


@dataclass(frozen=True, kw_only=True)
class _Floor(Rider):
    reduced_by_withdrawals: Reduction = "pro_rata"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("reduced_by_withdrawals", self.reduced_by_withdrawals, get_args(Reduction))


@dataclass(frozen=True, kw_only=True)
class DeathBenefit(_Floor):
    """Death pays at least the base.

    A withdrawal reduces the base in proportion to the account ("pro_rata"), by its amount ("dollar"), or not ("none").
    If another rider has an equal base and reduction, the two share it, so that a renewal lifts both.
    """

    def cover(self, span: Span) -> Cover:
        return Cover(on_death=True, reduced_by_withdrawals=self.reduced_by_withdrawals)


@dataclass(frozen=True, kw_only=True)
class MaturityBenefit(_Floor):
    """Survival to the policy's term pays at least the base."""

    def cover(self, span: Span) -> Cover:
        return Cover(top_ups=(span.years,), reduced_by_withdrawals=self.reduced_by_withdrawals)


@dataclass(frozen=True, kw_only=True)
class AccumulationBenefit(_Floor):
    """On each rollover the insurer tops the account up to the base, which then starts afresh; and so at the term.

    Parameters
    ----------
    rollovers : dates in years from today.
    every : or else the years between rollovers, counted from issue.
    reset : the holder's option to raise the base between them.
    """

    rollovers: tuple[float, ...] = ()
    every: float | None = None
    reset: Reset | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rollovers", tuple(self.rollovers))
        if self.rollovers:
            check_range("rollovers", check_increasing("rollovers", self.rollovers), above=0)
        if self.every is not None:
            check_range("every", self.every, at_least=1 / 12)
            if self.rollovers:
                raise ValueError("give either rollovers or every, not both")

    def cover(self, span: Span) -> Cover:
        check_range("rollovers", self.rollovers, at_most=span.years)
        dates = span.every(1 / self.every).tolist() if self.every else self.rollovers
        renewals = tuple(date for date in dates if date < span.years - SAME_DATE)
        return Cover(
            top_ups=(*renewals, span.years),
            renewals=renewals,
            reset=self.reset,
            reduced_by_withdrawals=self.reduced_by_withdrawals,
        )


@dataclass(frozen=True, kw_only=True)
class IncomeBenefit(_Floor):
    """At the term the holder may take an income of `payout_rate` times the base a year, in place of the account.

    `annuity` has the expected payments of an income of 1. By default it is yearly in advance, for the holder's life.
    """

    payout_rate: float
    annuity: Annuity | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_rate("payout_rate", self.payout_rate, at_least=0)

    def cover(self, span: Span) -> Cover:
        if (annuity := self.annuity) is None:
            if span.mortality is None or span.age is None:
                raise ValueError("an income benefit needs an annuity, or mortality and an age to make one for life")
            annuity = Annuity.life(span.mortality, age=span.age + span.years)
        return Cover(
            top_ups=(span.years,),
            annuity=annuity,
            payout_rate=self.payout_rate,
            reduced_by_withdrawals=self.reduced_by_withdrawals,
        )


@dataclass(frozen=True, kw_only=True)
class WithdrawalBenefit(Rider):
    """The holder draws `rate` times the base a year, in arrears, even after the account has run dry.

    Withdrawals do not reduce the base. It rolls up while they run too, unless its `rollup_years` say otherwise.

    Parameters
    ----------
    for_life : whether they go on while the policy lasts. Otherwise they stop when they have used up the balance.
    deferral : the years from issue before they start to accrue.
    withdrawals_per_year : None for a continuous income.
    balance : what is still to be drawn, if it is not the base; for a policy in force.
    balance_follows_base : whether the balance rolls up and steps up too.
    pays_balance : whether what is left of the balance is guaranteed at the policy's term.
    """

    rate: float
    for_life: bool = False
    deferral: float = 0.0
    withdrawals_per_year: int | None = 1
    balance: float | None = None
    balance_follows_base: bool = True
    pays_balance: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_rate("the withdrawal rate", self.rate, at_least=0, at_most=1)
        check_range("deferral", self.deferral, at_least=0)
        if self.withdrawals_per_year is not None:
            check_count("withdrawals_per_year", self.withdrawals_per_year)
            check_range("withdrawals_per_year", self.withdrawals_per_year, at_most=366)
        if self.balance is not None:
            check_range("balance", self.balance, at_least=0)
            if self.for_life:
                raise ValueError("withdrawals for life have no balance")

    def cover(self, span: Span) -> Cover:
        regular = span.every(self.withdrawals_per_year or 12)
        dates = np.append(regular[regular < span.years - SAME_DATE], span.years)
        start = self.deferral - span.duration
        if self.withdrawals_per_year is None:
            # Half of each step's income falls at either end of it.
            dates = np.append(0.0, dates)
            steps = np.diff(np.maximum(dates, start))
            years = (np.append(steps, 0) + np.append(0, steps)) / 2
        else:
            previous = np.floor((span.duration + SAME_DATE) * self.withdrawals_per_year) / self.withdrawals_per_year
            years = np.diff(np.maximum(np.append(previous - span.duration, dates), start))
        return Cover(
            withdrawal_dates=tuple(dates.tolist()),
            withdrawal_shares=tuple((self.rate * years).tolist()),
            balance=np.inf if self.for_life else self.balance,
            balance_follows_base=self.balance_follows_base and not self.for_life,
            pays_balance=self.pays_balance and not self.for_life,
            reduced_by_withdrawals="none",
        )
