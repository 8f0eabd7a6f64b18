"""Any variable annuity: an account in funds, its charges, its riders, and how its holder leaves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self, get_args

from gmxb._arguments import check_fields, check_kind
from gmxb._checks import check_choice, check_count, check_range, check_rate
from gmxb.contracts.cover import Rider
from gmxb.lives.lapses import Lapses, OptimalLapses

__all__ = ["Fund", "Policy"]

FeeOn = Literal["account", "base", "upfront"]
ExitTiming = Literal["month_end", "competing", "continuous", "mid_month"]


@dataclass(frozen=True, kw_only=True)
class Fund:
    """A part of the account. It keeps its `mix` at each step, and no money moves between funds.

    Parameters
    ----------
    share : its part of the account today.
    mix : the weight of each of the market's indices, by name; by default all is in the market's only index.
    charge : a force a year on this fund, which does not pay for the guarantee.
    """

    share: float = 1.0
    mix: Mapping[str, float] | tuple[tuple[str, float], ...] = ()
    charge: float = 0.0

    def __post_init__(self) -> None:
        check_rate("a fund's share", self.share, suspect=2, at_least=0, at_most=1)
        check_rate("a fund's charge", self.charge, at_least=0, at_most=1)
        mix = {self.mix: 1.0} if isinstance(self.mix, str) else dict(self.mix)
        if mix and abs((total := check_range("a fund's mix", list(mix.values()), at_least=0).sum()) - 1) > 1e-6:
            raise ValueError(f"a fund's mix must add up to 1, got {total:g}")
        object.__setattr__(self, "mix", tuple(mix.items()))


@dataclass(frozen=True, kw_only=True)
class Policy:
    """An account with any mix of riders, new or in force. Deaths, lapses and the end of the term pay the account.

    Each month, in this order:

    1. The funds earn their returns, less the continuous charges.
    2. The bases roll up.
    3. On a fee date, the fee and then the other charges come off the account.
    4. On an anniversary, the bases step up.
    5. The holder withdraws.
    6. Some holders die, and of the rest some lapse.
    7. On a rollover or at the term the insurer tops the account up, and the base renews.
    8. The holder may reset, or surrender optimally.

    Where two riders pay on one event, the holder gets the greater benefit. Deaths and lapses are diversified.

    Parameters
    ----------
    term : years left; None for life.
    premium : the account today.
    age, duration : the holder's age today, and the years since issue, which place the anniversaries.
    fee : what pays for the riders, a year.
    fee_on : the "account"; the greatest "base" of the riders; or "upfront", a share of the account today.
    fees_per_year : dates on which that part of a year's `fee` is taken, in arrears. With None, a fee on the account is
        a force and one on the base is monthly.
    other_charges : a further rate on the account, which does not pay for the riders. It goes with a fee on the account,
        and is otherwise a force.
    surrender_charges : the share of the account that a lapse loses in each policy year; none after the last.
    exit_timing : "month_end" is step 6. "competing" shares a month's exits between deaths and lapses in the ratio of
        their forces (Hardy 2003). "continuous" puts half at each end of the month, before that date's events, which
        tends to exits at any moment. "mid_month" settles them on the mean of the month's first and last account.

    Examples
    --------
    >>> from gmxb.contracts import BenefitBase, DeathBenefit, WithdrawalBenefit
    >>> income = WithdrawalBenefit(rate=0.05, for_life=True, deferral=5, base=BenefitBase(step_up=True))
    >>> policy = Policy(age=60, riders=(income, DeathBenefit()), fee=0.01, fee_on="base")
    """

    riders: tuple[Rider, ...] = ()
    term: float | None = None
    premium: float = 100.0
    age: float | None = None
    duration: float = 0.0
    funds: tuple[Fund, ...] = (Fund(),)
    fee: float = 0.0
    fee_on: FeeOn = "account"
    fees_per_year: int | None = None
    other_charges: float = 0.0
    surrender_charges: tuple[float, ...] = ()
    lapses: Lapses | OptimalLapses | None = None
    exit_timing: ExitTiming = "month_end"

    def __post_init__(self) -> None:
        check_fields(self)
        for name, kind in (("riders", Rider), ("funds", Fund)):
            given = getattr(self, name)
            object.__setattr__(self, name, tuple(given) if isinstance(given, list | tuple) else (given,))
            for each in getattr(self, name):
                check_kind(f"each of {name}", each, kind)
        if self.term is not None:
            check_range("term", self.term, at_least=1e-3, at_most=150)
        for name in ("premium", "duration", *["age"] * (self.age is not None)):
            check_range(name, getattr(self, name), at_least=0)
        for name in ("fee", "other_charges"):
            check_rate(name, getattr(self, name), at_least=0, at_most=1)
        if abs((total := sum(fund.share for fund in self.funds)) - 1) > 1e-6:
            raise ValueError(f"the funds' shares must add up to 1, got {total:g}")
        check_choice("fee_on", self.fee_on, get_args(FeeOn))
        check_choice("exit_timing", self.exit_timing, get_args(ExitTiming))
        if self.fee_on == "base" and not self.riders:
            raise ValueError("a fee on the base needs a rider")
        if self.fees_per_year is not None:
            check_count("fees_per_year", self.fees_per_year)
            check_range("fees_per_year", self.fees_per_year, at_most=366)
        charges = check_range("surrender_charges (decimals)", self.surrender_charges, at_least=0, at_most=1)
        object.__setattr__(self, "surrender_charges", tuple(charges.ravel().tolist()))

    def as_policy(self) -> Self:
        """Itself. Every contract that the engine can walk has this method."""
        return self
