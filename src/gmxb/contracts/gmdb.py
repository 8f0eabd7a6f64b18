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
    """

    def _riders(self, base: BenefitBase) -> tuple[Rider, ...]:
        return (DeathBenefit(base=base),)
