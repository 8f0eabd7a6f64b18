"""Where a case's scenarios come from, and the same scenarios after a shift of the yields."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gmxb._types import Array
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.joint.market import Market
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.markets.scenarios import Scenarios, block_sizes
from gmxb.valuation._case import Case
from gmxb.valuation.income._tilting import (
    PLAIN_FUND_VARIANCE,
    PLAIN_RATE_VARIANCE,
    bond_variance,
    check_fund_variance,
    check_rate_variance,
)
from gmxb.valuation.simulation.tilting import tilt_for

# Later years hold too little of the value to need care.
_FEW_ALIVE = 1e-3
_SOME_ALIVE = 0.05

# Draws weighted blocks of a market on given dates.
Measure = Callable[[Any, Array, int, np.random.Generator], Iterator[Scenarios]]


@dataclass(frozen=True)
class Source:
    """A case's market, with its bumps, as a `ScenarioSource`."""

    case: Case
    measure: Measure | None = None

    def index_names(self) -> tuple[str, ...]:
        """As `ScenarioSource` asks."""
        return ("equity",) if isinstance(self.case.market, ShortRateModel) else self.case.market.index_names()

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """As `ScenarioSource` asks."""
        case, market = self.case, self.case.market
        if isinstance(market, ShortRateModel):
            level, loading = market.bond_coefficients(np.maximum(maturities - time, 0))
        else:
            level, loading = market.bond_terms(time, maturities)
        return level - case.extra_interest(maturities) + case.extra_interest(time), loading

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """As `ScenarioSource` asks."""
        return map(self.shifted, self.unshifted(times, paths=paths, rng=rng))

    def unshifted(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """The scenarios before any shift of the yields, so that all shifts can share them."""
        market = self.case.drawn_market()
        if isinstance(market, ShortRateModel):
            return self._in_units_of_the_fund(market, times, paths, rng)
        return (self.measure or _plain)(market, times, paths, rng)

    def shifted(self, block: Scenarios) -> Scenarios:
        """`block` with the extra interest earned by the funds, and discounted."""
        if self.case.yield_shift is None:
            return block
        growth = np.exp(self.case.extra_interest(block.times))[:, None]
        return replace(block, levels=block.levels * growth[:, None], discount=block.discount / growth)

    def _in_units_of_the_fund(
        self, model: ShortRateModel, times: Array, paths: int, rng: np.random.Generator
    ) -> Iterator[Scenarios]:
        """A GAO is a multiple of its fund, which is independent of the rate, so only the rate need be drawn."""
        for size in block_sizes(paths, times.size - 1):
            rates = model.short_rates(short_rate=self.case.short_rate, times=times, paths=size, rng=rng, measure="Q")
            ones = np.ones((times.size, size))
            yield Scenarios(times=times, levels=ones[:, None], discount=ones, rate_state=rates.T)


def _plain(market: Any, times: Array, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
    return market.scenarios(times, paths=paths, rng=rng)


def needed_measure(case: Case, times: Array, *, weighted: bool = True) -> Measure | None:
    """None where plain paths and their standard error hold. Where no measure would mend them, a refusal.

    Without `weighted`, the caller can use only plain paths.
    """
    market = case.market
    if not isinstance(market, HybridMarket | Market):
        return None
    horizon, annuity_dates = case.horizon(_FEW_ALIVE), case.annuity_dates()
    tenor, fund_years = float(annuity_dates.max(initial=horizon) - horizon), case.horizon(_SOME_ALIVE)
    calm = bond_variance(market.rates, time=horizon, tenor=tenor) <= PLAIN_RATE_VARIANCE
    models = Market.of(market).models.values()
    check_fund_variance(volatility := max(model.constant_volatility or 0.0 for model in models), fund_years)
    if isinstance(market, HybridMarket) and weighted:
        check_rate_variance(market.rates, time=horizon, tenor=tenor)
        if calm and volatility**2 * fund_years <= PLAIN_FUND_VARIANCE:
            return None
        return tilt_for(market, times, horizon=horizon, annuity_dates=annuity_dates).scenarios
    # Forward measures bound the weight of a fixed payment, but not of one that follows the fund's earlier values.
    if not weighted or case.locks_in_gains():
        check_rate_variance(market.rates, time=horizon, tenor=tenor, most=2 * PLAIN_RATE_VARIANCE)
    check_rate_variance(market.rates, time=horizon, tenor=tenor)
    if calm or not weighted:
        return None
    terms = np.concatenate([np.zeros(4), np.linspace(0, horizon, 9)[1:], np.linspace(horizon, horizon + tenor, 8)])
    return lambda bumped, times, paths, rng: _plain(bumped.forward_measure(terms), times, paths, rng)
