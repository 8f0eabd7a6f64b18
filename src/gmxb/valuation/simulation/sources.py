"""Where a case's scenarios come from, and the same scenarios after a shift of the yields."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gmxb._types import Array
from gmxb.markets.rates.hull_white import HullWhite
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
from gmxb.valuation.simulation.tilting import Tilt, tilt_for

# Later years hold too little of the value to need care.
_FEW_ALIVE = 1e-3


@dataclass(frozen=True)
class Source:
    """A case's market as a `ScenarioSource`. Its `scenarios` leave the shift of the yields to `shifted`, so that all
    shifts can share them."""

    case: Case
    tilt: Tilt | None = None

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
        market = self.case.drawn_market()
        if isinstance(market, ShortRateModel):
            return self._in_units_of_the_fund(market, times, paths, rng)
        draw: Callable[..., Any] = market.scenarios if self.tilt is None else self.tilt.scenarios
        return draw(*([market] if self.tilt else []), times, paths=paths, rng=rng)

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


def needed_tilt(case: Case, times: Array, *, possible: bool = True) -> Tilt | None:
    """None where plain paths and their standard error hold. Where they do not and no tilt is `possible`, a refusal."""
    if not isinstance(rates := getattr(case.market, "rates", None), HullWhite):
        return None
    horizon, annuity_dates = case.horizon(_FEW_ALIVE), case.annuity_dates()
    tenor = float(annuity_dates.max(initial=horizon) - horizon)
    if not (case.hybrid and possible):
        check_rate_variance(rates, time=horizon, tenor=tenor, most=2 * PLAIN_RATE_VARIANCE)
        if case.hybrid:
            check_fund_variance(case.market.volatility, case.horizon(0.05))
        return None
    check_rate_variance(rates, time=horizon, tenor=tenor)
    check_fund_variance(case.market.volatility, case.horizon(0.05))
    calm_rates = bond_variance(rates, time=horizon, tenor=tenor) <= PLAIN_RATE_VARIANCE
    if calm_rates and case.market.volatility**2 * case.horizon(0.05) <= PLAIN_FUND_VARIANCE:
        return None
    return tilt_for(case.market, times, horizon=horizon, annuity_dates=annuity_dates)
