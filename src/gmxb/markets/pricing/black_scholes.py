"""A lognormal index."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gmxb._checks import check_volatility
from gmxb._types import Array, ComplexArray, OptionKind
from gmxb.markets.black import black_price
from gmxb.markets.pricing.model import EquityModel, EquitySteps, normal_exponent, normal_steps, shifted_volatility

__all__ = ["BlackScholes"]


@dataclass(frozen=True)
class BlackScholes(EquityModel):
    """dS / S = r dt + `volatility` dW. Steps are exact, and vega moves `volatility`."""

    volatility: float

    def __post_init__(self) -> None:
        check_volatility("volatility", self.volatility)

    @property
    def constant_volatility(self) -> float:
        return self.volatility

    def steps(self, times: Array, shocks: Array, rng: np.random.Generator) -> EquitySteps:
        return EquitySteps(normal_steps(times, shocks, self.volatility**2), self.volatility**2)

    def log_characteristic(self, u: ComplexArray, term: float, variance: Array | None = None) -> ComplexArray:
        return normal_exponent(u, self.volatility**2 * term)

    def with_volatility_shift(self, shift: float) -> Self:
        return replace(self, volatility=float(shifted_volatility(self.volatility, shift)))

    def forward_price(
        self,
        kind: OptionKind,
        *,
        forward: Array,
        strike: Array,
        term: float,
        rate_variance: float = 0.0,
        variance: Array | None = None,
    ) -> Array:
        deviation = np.sqrt(max(self.volatility**2 * term + rate_variance, 0))
        return black_price(kind, forward=forward, strike=strike, deviation=deviation)
