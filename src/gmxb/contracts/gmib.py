"""The guaranteed minimum income benefit."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields, checked
from gmxb._checks import SUSPECT_RATE, check_choice, check_count, check_range, check_rate, warn_of_input
from gmxb._types import Array
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import Rider
from gmxb.contracts.policy import Policy
from gmxb.contracts.riders import IncomeBenefit
from gmxb.lives.annuities import Annuity
from gmxb.lives.lapses import Lapses

__all__ = ["GMIB", "GMIBState"]

FeeBasis = Literal["benefit_base", "continuous", "upfront"]
Guarantee = Literal["lookback", "rollup"]
LEGS = ("lookback", "rollup", "account")


@dataclass(frozen=True, kw_only=True)
class GMIBState:
    """A policy just after an anniversary, with one element for each scenario.

    `peak` is the highest account value before the fee on an anniversary so far (0 at issue), `rollup_base` the
    rolled-up investment, and `fee_paid` the guarantee fee for the year just ended, valued at its end.
    """

    account: Array
    peak: Array
    rollup_base: Array
    fee_paid: Array
    account_before_fee: Array

    @property
    def benefit_base(self) -> Array:
        """The greater of the peak and the rolled-up investment."""
        return np.maximum(self.peak, self.rollup_base)


@dataclass(frozen=True, kw_only=True)
class GMIB:
    """At `term` the holder takes max(B g a, A): an income of g a year on the benefit base B, or the account A.

    Here a is the market value of `annuity` then (Marshall 2011, eqs 1.1-1.5 and 2.2-2.5).

    Parameters
    ----------
    payout_rate : g, the guaranteed income a year per unit of benefit base.
    premium : the single premium.
    term : whole years to the exercise date.
    rollup : the annually compounded growth of the guaranteed part of the base.
    fee, fee_basis : the price of the guarantee. "benefit_base" takes min(fee x B, A) on each anniversary, the last
        included; "continuous" is a force on the account; "upfront" is a share of the premium.
    other_charges : a further force on the account, which does not pay for the guarantee.
    lapse_rate : the probability of leaving in any year, with the account at its end before the fee.
    guarantees : the parts of the base that can be annuitised. Fees fall on the whole base regardless.
    bonus : the share of the premium that the insurer adds at issue.
    age, rollup_until_age, lookback_until_age : the age at issue, and those at which each part of the base freezes.
    step_up_years : anniversaries on which the rolled-up part rises to the account, if that is higher. A step-up
        moves neither the exercise date nor the fee.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> round(gmxb.value(gmxb.GMIB(payout_rate=0.065, guarantees=("rollup",)), market).value)
    1153
    """

    payout_rate: float
    premium: float = 1000.0
    term: int = 10
    rollup: float = 0.05
    fee: float = 0.0
    fee_basis: FeeBasis = "benefit_base"
    other_charges: float = 0.0
    lapse_rate: float = 0.0
    annuity: Annuity = field(default=Annuity.certain(20), repr=False)
    guarantees: tuple[Guarantee, ...] = ("lookback", "rollup")
    bonus: float = 0.0
    age: int | None = None
    rollup_until_age: int | None = None
    lookback_until_age: int | None = None
    step_up_years: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        check_fields(self)
        # A lone payment may be any multiple of the base.
        check_rate(
            "payout_rate", self.payout_rate, suspect=SUSPECT_RATE if self.annuity.times[1:] else np.inf, at_least=0
        )
        check_range("premium", self.premium, above=0)
        check_count("term", self.term)
        for name in ("rollup", "fee", "other_charges", "lapse_rate", "bonus"):
            check_rate(name, getattr(self, name), at_least=0, at_most=1)
        check_choice("fee_basis", self.fee_basis, get_args(FeeBasis))
        for guarantee in self.guarantees:
            check_choice("each of guarantees", guarantee, get_args(Guarantee))
        for name in ("age", "rollup_until_age", "lookback_until_age"):
            if getattr(self, name) is not None:
                if self.age is None:
                    raise ValueError(f"{name}={getattr(self, name)} needs the age at issue")
                check_count(name, getattr(self, name), at_least=0)
        for year in self.step_up_years:
            check_count("each of step_up_years", year)
            check_range("each of step_up_years", year, at_most=self.term)

    @property
    def investment(self) -> float:
        """The account at issue: the premium with its bonus, less any upfront fee."""
        return self.premium * (1 + self.bonus) * (1 - self.fee if self.fee_basis == "upfront" else 1)

    @property
    def account_force(self) -> float:
        """The force of all continuous charges on the account."""
        return self.other_charges + (self.fee if self.fee_basis == "continuous" else 0.0)

    def _warn_if_age_is_idle(self) -> None:
        """For a method with no deaths before the term."""
        if self.age is not None and self.rollup_until_age is None and self.lookback_until_age is None:
            warn_of_input(
                "age has no effect without mortality, rollup_until_age or lookback_until_age; for a life income, give "
                "annuity=Annuity.life(mortality, age=age + term)",
                even_if_derived=True,
            )

    def as_policy(self) -> Policy:
        """The same contract as a `Policy`, to change further or to simulate."""
        whole = BenefitBase(
            level=self.investment,
            peak=0.0,
            rollup=self.rollup,
            rollup_until_age=self.rollup_until_age,
            step_up=True,
            step_up_until_age=self.lookback_until_age,
            step_up_before_fee=True,
            restart_years=tuple(sorted(set(self.step_up_years))),
        )
        annuitised = whole if "lookback" in self.guarantees else replace(whole, step_up=False)
        if "rollup" not in self.guarantees:
            annuitised = replace(annuitised, level=0.0, restart_years=())
        income = IncomeBenefit(base=annuitised, payout_rate=self.payout_rate, annuity=self.annuity)
        return Policy(
            # The second rider pays nothing, but fees fall on its base.
            riders=(income,) if annuitised == whole else (income, Rider(base=whole)),
            term=self.term,
            premium=self.premium * (1 + self.bonus),
            age=self.age,
            fee=self.fee,
            fee_on="base"
            if self.fee_basis == "benefit_base"
            else "upfront"
            if self.fee_basis == "upfront"
            else "account",
            fees_per_year=1 if self.fee_basis == "benefit_base" else None,
            other_charges=self.other_charges,
            lapses=Lapses(rate=self.lapse_rate, on_anniversaries=True) if self.lapse_rate else None,
            exit_timing="continuous",
        )

    def at_issue(self) -> GMIBState:
        """The state at time 0; its `fee_paid` is the upfront fee."""
        invested, credited = np.asarray(self.investment), np.asarray(self.premium * (1 + self.bonus))
        return GMIBState(
            account=invested,
            peak=np.zeros(()),
            rollup_base=invested,
            fee_paid=credited - invested,
            account_before_fee=credited,
        )

    @checked
    def advance(self, state: GMIBState, *, year: int, growth: ArrayLike) -> GMIBState:
        """The state after anniversary `year`, when the fund has grown by the factor `growth` since `state`."""
        force = self.account_force
        uncharged = state.account * np.asarray(growth)
        before_fee = uncharged * np.exp(-force) if force else uncharged
        peak = np.maximum(state.peak, before_fee) if self.accrues(year, self.lookback_until_age) else state.peak
        rollup_base = state.rollup_base * (1 + self.rollup * self.accrues(year, self.rollup_until_age))
        if self.fee_basis == "benefit_base":
            fee = np.minimum(self.fee * np.maximum(peak, rollup_base), before_fee)
            account = before_fee - fee
        else:
            fee = (uncharged - before_fee) * (1 - self.other_charges / force if force else 0.0)
            account = before_fee
        if year in self.step_up_years:
            rollup_base = np.maximum(rollup_base, account)
        return GMIBState(
            account=account, peak=peak, rollup_base=rollup_base, fee_paid=fee, account_before_fee=before_fee
        )

    def project(self, stock: Array) -> Iterator[GMIBState]:
        """The state after each anniversary, from the fund's index on anniversaries: shape (paths, term + 1)."""
        if stock.ndim != 2 or stock.shape[1] != self.term + 1:
            raise ValueError(f"stock must have shape (paths, {self.term + 1}), got {stock.shape}")
        state = self.at_issue()
        for year in range(1, self.term + 1):
            state = self.advance(state, year=year, growth=stock[:, year] / stock[:, year - 1])
            yield state

    @checked
    def maturity_legs(self, state: GMIBState, annuity_value: ArrayLike) -> Array:
        """The lookback, roll-up and account legs at maturity, along the first axis; the holder takes the greatest."""
        income = self.payout_rate * np.asarray(annuity_value)
        lookback = state.peak * (income if "lookback" in self.guarantees else np.zeros_like(income))
        rollup = state.rollup_base * (income if "rollup" in self.guarantees else np.zeros_like(income))
        return np.stack(np.broadcast_arrays(lookback, rollup, state.account))

    def accrues(self, year: int, until_age: int | None) -> bool:
        """Whether a part of the base that freezes at `until_age` still grows on anniversary `year`."""
        return until_age is None or self.age is None or self.age + year <= until_age
