"""The guaranteed minimum accumulation benefit."""

from dataclasses import dataclass
from typing import Any

from gmxb._checks import check_increasing, check_range
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import Reset, Rider
from gmxb.contracts.floor import FloorContract
from gmxb.contracts.riders import AccumulationBenefit, DeathBenefit

__all__ = ["GMAB", "GMMB"]


@dataclass(frozen=True, kw_only=True)
class GMAB(FloorContract):
    """Survival to `term` pays the greater of the account and the guaranteed level (Jimenez 2009, section 2.2).

    `FloorContract` describes the other terms.

    Parameters
    ----------
    rollovers : dates before `term`, in years from today, on which the insurer tops the account up to the guaranteed
        level, and the level is then set to the account (Hardy 2003, chapter 6).
    death_benefit : whether the guarantee also holds on death, which otherwise pays the account.
    reset : the holder's option to raise the level, which has no closed form.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> round(gmxb.fair_fee(gmxb.GMAB(term=20, rollovers=(10,)), market).value, 4)
    0.0071
    """

    rollovers: tuple[float, ...] = ()
    death_benefit: bool = False
    reset: Reset | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rollovers", tuple(self.rollovers))
        if self.rollovers:
            check_range("rollovers", check_increasing("rollovers", self.rollovers), above=0, below=self.term)

    def _riders(self, base: BenefitBase) -> tuple[Rider, ...]:
        accumulation = AccumulationBenefit(base=base, rollovers=self.rollovers, reset=self.reset)
        return (accumulation, DeathBenefit(base=base)) if self.death_benefit else (accumulation,)

    def _terms_after(self, years: float) -> dict[str, Any]:
        past = [date for date in self.rollovers if date <= years + 1e-9]
        terms = super()._terms_after(years) | {"rollovers": tuple(date - years for date in self.rollovers[len(past) :])}
        return terms | ({"duration": max(years - past[-1], 0.0)} if past else {})


@dataclass(frozen=True, kw_only=True)
class GMMB(GMAB):
    """Survival to `term` pays the greater of the account and the guaranteed level: a `GMAB` with no rollovers.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> round(gmxb.value(gmxb.GMMB(term=10, fee=0.01), market).guarantee, 2)
    7.29
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rollovers:
            raise ValueError(f"a GMMB has no rollovers, got {self.rollovers}; use a GMAB")
