"""What a policy's hedge holds, and how it chooses."""

from dataclasses import dataclass
from typing import get_args

from gmxb._arguments import check_fields, check_kind
from gmxb._checks import check_choice, check_count, check_range
from gmxb.hedging.optimisers.one_period import Objective
from gmxb.hedging.static.instruments import Instrument, Stock

__all__ = ["LongerPut", "PolicyStrategy"]


@dataclass(frozen=True, kw_only=True)
class LongerPut:
    """A put that is sold at the next date with `years_left` to run, so that its price then moves with volatility."""

    strike: float = 1.0
    years_left: float = 2.0

    def __post_init__(self) -> None:
        check_range("strike (a multiple of the spot)", self.strike, above=0, at_most=100)
        check_range("years_left", self.years_left, above=0, at_most=50)


@dataclass(frozen=True, kw_only=True)
class PolicyStrategy:
    """The stock, a bond due at the next date, and `instruments`, chosen afresh at each date.

    Parameters
    ----------
    instruments : a `Put` or `Call` expires at the next date, and its strike is a multiple of the spot at purchase. So
        is a `LongerPut`'s. A `ZeroCouponBond` is on offer until it matures. Any other `Instrument`, such as a lookback,
        is priced by simulation and serves only a static hedge.
    rebalances_per_year : a divisor of 12; or None for a static hedge, which is held to the policy's end.
    objective, level : minimise the mean square, or the CTE at `level`, of the target less the portfolio.
    transaction_cost, bond_cost : shares of the price, for bonds and for everything else. The stock and long bonds pay
        on the change in position, and a `LongerPut` when it is sold too.
    short_options : whether options, other than a `LongerPut`, may be sold short. The stock and bonds always may.
    """

    instruments: tuple[Instrument | LongerPut, ...] = ()
    rebalances_per_year: int | None = 1
    objective: Objective = "mean_square"
    level: float = 0.85
    transaction_cost: float = 0.005
    bond_cost: float = 0.0005
    short_options: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
        object.__setattr__(self, "instruments", tuple(self.instruments))
        for each in self.instruments:
            check_kind("each of instruments", each, Instrument, LongerPut)
        if len({Stock(), *self.instruments}) <= len(self.instruments):
            raise ValueError(f"instruments must be distinct, and the stock is always held; got {self.instruments}")
        if self.rebalances_per_year is not None:
            check_count("rebalances_per_year", self.rebalances_per_year)
            check_choice("rebalances_per_year", self.rebalances_per_year, (1, 2, 3, 4, 6, 12))
        check_choice("objective", self.objective, get_args(Objective))
        check_range("level", self.level, at_least=0, below=1)
        for name in ("transaction_cost", "bond_cost"):
            check_range(name, getattr(self, name), at_least=0, below=1)
