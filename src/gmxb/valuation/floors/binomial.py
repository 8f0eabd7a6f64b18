"""European options by replication on a recombining binomial tree (Hardy 2003, chapter 7)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gmxb._checks import check_count, check_range
from gmxb._types import Array, OptionKind
from gmxb.markets.black import option_sign

__all__ = ["BinomialTree", "Replication"]


@dataclass(frozen=True, kw_only=True)
class Replication:
    """An option and its hedge at every node. Item t of a list has t + 1 nodes, ordered by the number of falls.

    `stock` and `value` run to expiry. `units` of stock and `bond`, a present value, are held over the next step.
    """

    stock: list[Array]
    value: list[Array]
    units: list[Array]
    bond: list[Array]

    @property
    def price(self) -> float:
        """The cost of the first hedge."""
        return float(self.value[0][0])

    @property
    def delta(self) -> float:
        """The units of stock in the first hedge."""
        return float(self.units[0][0])


@dataclass(frozen=True, kw_only=True)
class BinomialTree:
    """A stock that is multiplied by `up` or `down` in each of `steps` steps of `step_length` years.

    `rate` and `dividend_yield` are forces a year, and dividends are reinvested in the stock.
    """

    spot: float
    up: float
    down: float
    rate: float
    steps: int
    step_length: float = 1.0
    dividend_yield: float = 0.0

    def __post_init__(self) -> None:
        for name in ("spot", "up", "down", "step_length"):
            check_range(name, getattr(self, name), above=0)
        for name in ("rate", "dividend_yield"):
            check_range(name, getattr(self, name))
        check_count("steps", self.steps)
        check_range("steps", self.steps, at_most=5000)
        if not self.down < self._forward_growth < self.up:
            raise ValueError(
                f"the tree allows arbitrage: a step's forward growth, {self._forward_growth:g}, "
                f"must lie between down, {self.down:g}, and up, {self.up:g}"
            )

    @classmethod
    def from_volatility(
        cls, *, spot: float, volatility: float, rate: float, term: float, steps: int, dividend_yield: float = 0.0
    ) -> Self:
        """The tree, centred on the forward price, whose prices tend to those of Black and Scholes."""
        check_count("steps", steps)
        length = float(check_range("term", term, above=0)) / steps
        move = float(check_range("volatility", volatility, above=0)) * math.sqrt(length)
        up, down = (math.exp((rate - dividend_yield) * length + sign * move) for sign in (1, -1))
        return cls(
            spot=spot, up=up, down=down, rate=rate, steps=steps, step_length=length, dividend_yield=dividend_yield
        )

    @property
    def up_probability(self) -> float:
        """The risk-neutral probability of a rise."""
        return (self._forward_growth - self.down) / (self.up - self.down)

    def replicate(self, kind: OptionKind, *, strike: float) -> Replication:
        """The stock and bond holdings that meet the option's payoff on every path, found backwards from expiry."""
        check_range("strike", strike, at_least=0)
        stock = [self.spot * self.up**t * (self.down / self.up) ** np.arange(t + 1) for t in range(self.steps + 1)]
        value, units, bond = [np.maximum(option_sign(kind) * (stock[-1] - strike), 0)], [], []
        for now, later in zip(stock[-2::-1], stock[:0:-1], strict=True):
            slope = np.diff(value[-1]) / np.diff(later)
            units.append(slope * math.exp(-self.dividend_yield * self.step_length))
            bond.append((value[-1][1:] - slope * later[1:]) * math.exp(-self.rate * self.step_length))
            value.append(bond[-1] + units[-1] * now)
        return Replication(stock=stock, value=value[::-1], units=units[::-1], bond=bond[::-1])

    @property
    def _forward_growth(self) -> float:
        return math.exp((self.rate - self.dividend_yield) * self.step_length)
