"""Merton's jump diffusion."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln, xlogy

from gmxb._arguments import check_fields
from gmxb._checks import check_volatility
from gmxb._types import Array, ComplexArray, OptionKind
from gmxb.markets.black import black_price
from gmxb.markets.pricing.jumps import Jumps
from gmxb.markets.pricing.model import EquityModel, EquitySteps, normal_exponent, normal_steps, shifted_volatility

__all__ = ["Merton"]


@dataclass(frozen=True)
class Merton(EquityModel):
    """A lognormal index with `jumps`. Steps are exact, and vega moves `volatility` but not the jumps."""

    volatility: float
    jumps: Jumps

    def __post_init__(self) -> None:
        check_fields(self)
        check_volatility("volatility", self.volatility)

    @property
    def constant_volatility(self) -> float:
        return self.volatility

    def steps(self, times: Array, shocks: Array, rng: np.random.Generator) -> EquitySteps:
        log_returns = normal_steps(times, shocks, self.volatility**2)
        self.jumps.add_to(log_returns, times, rng)
        return EquitySteps(log_returns, self.volatility**2)

    def log_characteristic(self, u: ComplexArray, term: float, variance: Array | None = None) -> ComplexArray:
        return normal_exponent(u, self.volatility**2 * term) + self.jumps.log_characteristic(u, term)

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
        """Merton's series over the number of jumps. Unlike an inversion, it holds with no diffusion at all."""
        jumps, price = self.jumps, np.zeros(forward.shape)
        # The mean number of jumps, with the index and with cash as numeraire.
        means = np.array([jumps.rate + jumps.compensator, jumps.rate]) * term
        for count in range(math.ceil(means.max() + 10 * math.sqrt(means.max())) + 20):
            chances = np.exp(xlogy(count, means) - means - gammaln(count + 1))
            if chances.max() > 1e-17:
                deviation = math.sqrt(max(self.volatility**2 * term + rate_variance, 0) + count * jumps.sd**2)
                price += black_price(
                    kind, forward=chances[0] * forward, strike=chances[1] * strike, deviation=deviation
                )
        return price
