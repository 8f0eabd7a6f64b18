"""What a semi-static hedge may hold between rebalancing dates, and how it chooses."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy.special import ndtri

from gmxb._arguments import check_fields
from gmxb._checks import check_choice, check_count, check_increasing, check_range
from gmxb._types import Array
from gmxb.hedging.optimisers.one_period import Objective

__all__ = ["RollingOptions", "SemiStaticStrategy", "TermOptions"]


@dataclass(frozen=True, kw_only=True)
class RollingOptions:
    """This many `puts` and `calls`, bought at each rebalancing date to expire at the next.

    Their strikes are evenly spaced across the stock's range by then, which leaves the probability `tail` at each end.
    Puts run up to the spot and calls on from there; either kind alone spans the whole range.
    """

    puts: int = 4
    calls: int = 4
    tail: float = 0.05

    def __post_init__(self) -> None:
        check_count("puts", self.puts, at_least=0)
        check_count("calls", self.calls, at_least=0)
        check_count("puts + calls", self.puts + self.calls)
        check_range("tail", self.tail, above=0, below=0.5)

    def strikes(self, *, drift: float, volatility: float, horizon: float) -> tuple[Array, Array]:
        """The puts' and the calls' strikes, as multiples of the spot at purchase."""
        scores = ndtri(self.tail) * np.array([1, -1])
        low, high = np.exp((drift - volatility**2 / 2) * horizon + volatility * np.sqrt(horizon) * scores)
        if self.puts and self.calls:
            return np.linspace(low, 1, self.puts), np.linspace(1, high, self.calls + 1)[1:]
        return np.linspace(low, high, self.puts), np.linspace(low, high, self.calls)


@dataclass(frozen=True, kw_only=True)
class TermOptions:
    """Puts and calls that expire with the liability. Their strikes are multiples of the stock's starting level.

    Until the last horizon, an option may be held up to `reach` further in the money than the stock is likely to go.
    """

    puts: tuple[float, ...] = (0.8, 1.6, 2.4, 3.2)
    calls: tuple[float, ...] = (4.0, 4.8, 5.6, 6.4)
    reach: float = 0.8

    def __post_init__(self) -> None:
        for name in ("puts", "calls"):
            if len(strikes := getattr(self, name)):
                check_range(f"{name} (multiples of the stock's starting level)", strikes, above=0, at_most=100)
                check_increasing(name, strikes)
            object.__setattr__(self, name, tuple(map(float, strikes)))
        check_count("the number of puts and calls", len(self.puts + self.calls))
        check_range("reach", self.reach, at_least=0)


@dataclass(frozen=True, kw_only=True)
class SemiStaticStrategy:
    """The stock, a bond due at the next date, and perhaps options, chosen afresh at each date (Marshall 2011, 4.2-4.3).

    An option is on offer only while its strike lies within the range of the sub-scenarios, less 0.5% at each end.
    That screen tightens on a path where the problem would be unbounded.

    Parameters
    ----------
    objective, level : minimise the mean square, or the CTE at `level`, of the target less the portfolio.
    transaction_cost, bond_cost : transaction costs as a share of the price, for the bond and for everything else. The
        stock and
        term options pay on the change in position, and the others on all of it. Nothing is charged at the term.
    closing_cost : the share charged when a term option must be closed because it has left the screen, if not
        `transaction_cost`.
    short_options : whether options may be sold short. The stock and the bond always may.
    arbitrage_test : whether the screen also tightens until the sub-scenarios admit no arbitrage (section 4.3.3).
    """

    options: RollingOptions | TermOptions | None = None
    objective: Objective = "mean_square"
    level: float = 0.85
    transaction_cost: float = 0.005
    bond_cost: float = 0.0005
    closing_cost: float | None = None
    short_options: bool = False
    arbitrage_test: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.options, RollingOptions | TermOptions | None):
            raise ValueError(f"options must be RollingOptions, TermOptions or None, got {self.options!r}")
        check_choice("objective", self.objective, get_args(Objective))
        check_range("level", self.level, at_least=0, at_most=1)
        for name, share in (
            ("transaction_cost", self.transaction_cost),
            ("bond_cost", self.bond_cost),
            ("closing_cost", self.closing_cost or 0),
        ):
            check_range(name, share, at_least=0, below=1)
