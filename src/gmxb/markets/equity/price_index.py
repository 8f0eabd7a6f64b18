"""A lognormal stock index that leaves out dividends."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_count, check_rate, check_volatility
from gmxb._types import Array, OptionKind
from gmxb.markets.black import black_price
from gmxb.numerics.draws import draw_normals

__all__ = ["PriceIndex"]


@dataclass(frozen=True, kw_only=True)
class PriceIndex:
    """dS / S = (`rate` - `dividend_yield`) dt + `volatility` dW under Q, from S = 1. Both rates are continuous."""

    rate: float
    volatility: float
    dividend_yield: float = 0.0

    def __post_init__(self) -> None:
        check_rate("rate", self.rate, at_least=-1, at_most=1)
        check_volatility("volatility", self.volatility, at_most=5)
        check_rate("dividend_yield", self.dividend_yield, at_least=-1, at_most=1)

    @property
    def log_drift(self) -> float:
        """The mean of a year's log return."""
        return self.rate - self.dividend_yield - self.volatility**2 / 2

    def discount(self, term: float) -> float:
        """The price of 1 paid after `term` years."""
        return math.exp(-self.rate * term)

    def expected_payoff(self, kind: OptionKind, *, strike: ArrayLike, term: ArrayLike = 1, units: float = 1) -> Array:
        """E (units S - strike)+ for a call, and its opposite for a put, after `term` years; not discounted."""
        forward = units * np.exp((self.rate - self.dividend_yield) * np.asarray(term))
        return black_price(kind, forward=forward, strike=strike, deviation=self.volatility * np.sqrt(term))

    @checked
    def anniversaries(self, *, term: int, paths: int, rng: np.random.Generator) -> Array:
        """The index on each anniversary, of shape (paths, term + 1)."""
        check_count("term", term)
        check_count("paths", paths)
        logs = np.zeros((term + 1, paths))
        np.cumsum(self.log_drift + self.volatility * draw_normals(rng, (term, paths)), axis=0, out=logs[1:])
        return np.exp(logs, out=logs).T
