"""Regime-switching volatility under the pricing measure."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gmxb._arguments import check_fields, check_kind
from gmxb._checks import check_count, check_range, check_volatility
from gmxb._types import Array, ComplexArray
from gmxb.markets.equity.markov_chain import MarkovChain
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.pricing.model import EquityModel, EquitySteps, normal_exponent, normal_steps, shifted_volatility

__all__ = ["RegimeSwitching"]


@dataclass(frozen=True, kw_only=True)
class RegimeSwitching(EquityModel):
    """A lognormal index whose volatility a year is ``volatilities[i]`` while `chain` is in regime i.

    The chain moves `periods_per_year` times a year. Steps are exact, and vega moves every regime's volatility. An
    option priced at a later date takes that date to start a period, in the regime whose variance is given.
    """

    volatilities: tuple[float, ...]
    chain: MarkovChain
    periods_per_year: int = 12

    def __post_init__(self) -> None:
        check_fields(self)
        check_count("periods_per_year", self.periods_per_year)
        given = check_range("volatilities", self.volatilities, at_least=0)
        if self.chain.transition.ndim != 2:
            raise ValueError("a pricing model needs one transition matrix, not one for each path")
        if given.shape != (self.chain.regimes,):
            raise ValueError(f"volatilities needs a value for each of {self.chain.regimes} regimes, got {given}")
        check_volatility("a regime's volatility", float(given.max()))
        object.__setattr__(self, "volatilities", tuple(given.tolist()))

    @classmethod
    def of(cls, model: RSLN) -> Self:
        """Keep the variances and transitions of `model`, and let each regime earn the riskless rate.

        Hardy (2003) sketches this measure in chapter 8, under model error. It is one of many: it gives the risk of a
        change of regime no price.
        """
        check_kind("model", model, RSLN)
        if model.parameter_sets:
            raise ValueError("a pricing model needs one set of parameters, not one for each path")
        volatilities = tuple(model.sigma * math.sqrt(model.periods_per_year))
        return cls(volatilities=volatilities, chain=model.chain, periods_per_year=model.periods_per_year)

    def dates(self, times: Array) -> Array:
        return np.arange(1, math.ceil(times[-1] * self.periods_per_year - 1e-6)) / self.periods_per_year

    def steps(self, times: Array, shocks: Array, rng: np.random.Generator) -> EquitySteps:
        periods = (times * self.periods_per_year + 1e-6).astype(int)
        regimes = self.chain.simulate(steps=int(periods[-1]) + 1, paths=shocks.shape[1], rng=rng).T
        variance = np.square(self.volatilities).take(regimes[periods])
        return EquitySteps(normal_steps(times, shocks, variance[:-1]), variance)

    def log_characteristic(self, u: ComplexArray, term: float, variance: Array | None = None) -> ComplexArray:
        variances = np.square(self.volatilities)
        whole, part = divmod(term * self.periods_per_year, 1)
        period = normal_exponent(u[..., None], variances / self.periods_per_year)
        moves = np.linalg.matrix_power(np.exp(period)[..., None] * self.chain.transition, int(whole))
        by_regime = (moves @ np.exp(part * period)[..., None])[..., 0]
        if variance is None:
            law = self.chain.first_law
        else:
            matches = np.isclose(variance[..., None], variances, rtol=1e-6, atol=1e-12)
            if (strays := variance[~matches.any(axis=-1)]).size:
                raise ValueError(f"variance must be that of a regime, one of {variances}, got {strays[0]:g}")
            law = matches / matches.sum(axis=-1, keepdims=True)
        return np.asarray(np.log((law * by_regime).sum(axis=-1) + 1e-300))

    def with_volatility_shift(self, shift: float) -> Self:
        return replace(self, volatilities=tuple(shifted_volatility(self.volatilities, shift)))
