"""The guaranteed annuity option (GAO)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields
from gmxb._checks import check_range, check_rate
from gmxb._types import Array
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.policy import Policy
from gmxb.contracts.riders import IncomeBenefit
from gmxb.lives.annuities import Annuity
from gmxb.lives.lapses import Lapses

__all__ = ["GAO"]


@dataclass(frozen=True, kw_only=True)
class GAO:
    """The right to turn an account F into an income of g F a year, which costs the insurer F (g a - 1)+.

    Here a is the market price of an income of 1 when the option vests (Hardy 2003, eq. 12.1). Mortality is taken to
    be fully diversified. For an income that is fixed at issue (eq. 12.2), use `GMIB`.

    Parameters
    ----------
    annuity : the expected payments of an income of 1, timed from the vesting date.
    term : years to vesting.
    payout_rate : g, the guaranteed income a year for each 1 in the account.
    survival : the chance that the policy is still in force at vesting, after deaths and lapses.
    fee : the force, a year, that is taken from the account.

    Examples
    --------
    >>> import gmxb
    >>> rates = gmxb.HullWhite(curve=gmxb.YieldCurve.flat(0.05), mean_reversion=0.1, volatility=0.01)
    >>> option = gmxb.GAO(annuity=gmxb.Annuity.certain(15), term=10, payout_rate=0.09)
    >>> round(gmxb.value(option, gmxb.HybridMarket(rates=rates, volatility=0.2)).value, 2)
    1.89
    """

    annuity: Annuity
    term: float
    payout_rate: float = 1 / 9
    premium: float = 100.0
    survival: float = 1.0
    fee: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("term", self.term, above=0, at_most=150)
        check_rate("payout_rate", self.payout_rate, above=0, below=1)
        check_range("premium", self.premium, above=0)
        check_range("survival", self.survival, at_least=0, at_most=1)
        check_rate("fee", self.fee, at_least=0, at_most=1)
        if not np.dot(self.annuity.times, self.annuity.payments) > 0:
            raise ValueError("the annuity pays nothing after the vesting date, so there is no option on its price")

    @property
    def exposure(self) -> float:
        """The expected account in force at vesting, for each 1 that a unit of the fund has grown to."""
        return self.premium * self.survival * math.exp(-self.fee * self.term)

    def as_policy(self) -> Policy:
        """The account and its option as a `Policy`, whose holders leave at the constant force that gives `survival`."""
        base = BenefitBase(level=0.0, restart_years=(self.term,))
        return Policy(
            riders=(IncomeBenefit(base=base, payout_rate=self.payout_rate, annuity=self.annuity),),
            term=self.term,
            premium=self.premium,
            fee=self.fee,
            lapses=Lapses(rate=1 - self.survival ** (1 / self.term)) if self.survival < 1 else None,
            exit_timing="continuous",
        )

    def payoff(self, annuity_price: ArrayLike, *, growth: ArrayLike = 1.0) -> Array:
        """The cost at vesting for each policy sold. `growth` is the fund's since issue, before the fee."""
        excess = self.payout_rate * check_range("annuity_price", annuity_price, at_least=0) - 1
        return self.exposure * check_range("growth", growth, at_least=0) * np.maximum(excess, 0)
