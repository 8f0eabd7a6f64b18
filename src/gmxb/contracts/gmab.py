"""The guaranteed minimum accumulation benefit."""

from dataclasses import dataclass
from typing import Any

from gmxb._arguments import check_fields
from gmxb._checks import check_choice, check_count, check_increasing, check_range
from gmxb.contracts.floor import FloorContract

__all__ = ["GMAB", "Reset"]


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


@dataclass(frozen=True, kw_only=True)
class GMAB(FloorContract):
    """Survival to `term` pays the greater of the account and the guaranteed level (Jimenez 2009, section 2.2).

    With no rollovers this is also the maturity benefit, GMMB. `FloorContract` describes the other terms.

    Parameters
    ----------
    rollovers : dates before `term`, in years from today, on which the insurer tops the account up to the guaranteed
        level, and the level is then set to the account (Hardy 2003, chapter 6).
    death_benefit : whether the guarantee also holds on death, which otherwise pays the account.
    reset : the holder's option to raise the level, which has no closed form: `project` values it.
    """

    rollovers: tuple[float, ...] = ()
    death_benefit: bool = False
    reset: Reset | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rollovers", tuple(self.rollovers))
        if self.rollovers:
            check_range("rollovers", check_increasing("rollovers", self.rollovers), above=0, below=self.term)

    def _terms_after(self, years: float) -> dict[str, Any]:
        past = [date for date in self.rollovers if date <= years + 1e-9]
        terms = super()._terms_after(years) | {"rollovers": tuple(date - years for date in self.rollovers[len(past) :])}
        return terms | ({"duration": max(years - past[-1], 0.0)} if past else {})
