"""The guaranteed minimum death benefit."""

from dataclasses import dataclass

from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import Rider
from gmxb.contracts.floor import FloorContract
from gmxb.contracts.riders import DeathBenefit

__all__ = ["GMDB"]


@dataclass(frozen=True, kw_only=True)
class GMDB(FloorContract):
    """Death within `term` pays the greater of the account and the guaranteed level; survival pays the account.

    The level is the premium (return of premium), grows at `rollup` (rising floor), or follows the account's peak
    (`lookback`): Jimenez 2009, section 2.1. `FloorContract` describes the terms.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> contract = gmxb.GMDB(term=10, age=60, rollup=0.03)
    >>> round(gmxb.value(contract, market, mortality=gmxb.LifeTable.from_pymort(2585)).guarantee, 2)
    0.89
    """

    def _riders(self, base: BenefitBase) -> tuple[Rider, ...]:
        return (DeathBenefit(base=base),)
