"""The guaranteed minimum accumulation benefit."""

from dataclasses import dataclass

from gmxb._checks import check_increasing, check_range
from gmxb.contracts.floor import FloorContract

__all__ = ["GMAB"]


@dataclass(frozen=True, kw_only=True)
class GMAB(FloorContract):
    """Survival to `term` pays the greater of the account and the guaranteed level (Jimenez 2009, section 2.2).

    With no rollovers this is also the maturity benefit, GMMB. `FloorContract` describes the other terms.

    Parameters
    ----------
    rollovers : dates before `term`, in years from today, on which the insurer tops the account up to the guaranteed
        level, and the level is then set to the account (Hardy 2003, chapter 6).
    death_benefit : whether the guarantee also holds on death, which otherwise pays the account.
    """

    rollovers: tuple[float, ...] = ()
    death_benefit: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rollovers", tuple(self.rollovers))
        if self.rollovers:
            check_range("rollovers", check_increasing("rollovers", self.rollovers), above=0, below=self.term)
