"""The benchmark market of Marshall (2011), section 2.3."""

from typing import Any

from pydantic import Field

from gmxb.markets import HullWhite, HybridMarket, YieldCurve
from gmxb.papers.curve_input import Curve
from gmxb.papers.inputs import Inputs


class Market(Inputs):
    """Hull-White rates and a lognormal stock."""

    # Never printed: see the finding `benchmark-curve` for the origin of each quote.
    curve: Curve = YieldCurve(
        maturities=(0, 5, 10, 20, 30, 50), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488, 0.05), compounding="annual"
    )
    mean_reversion: float = Field(default=0.35, ge=0)
    rate_volatility: float = Field(default=0.015, ge=0)
    volatility: float = Field(default=0.2, ge=0)
    correlation: float = Field(default=0.0, ge=-1, le=1)
    # The stock's real-world growth, continuously compounded (section 3.4). Only the hedging chapters use it.
    drift: float = Field(default=0.09, ge=-1, le=1)

    def model(self, **changes: Any) -> HybridMarket:
        """The library's market, with some inputs changed."""
        inputs = self.model_copy(update=changes)
        rates = HullWhite(curve=inputs.curve, mean_reversion=inputs.mean_reversion, volatility=inputs.rate_volatility)
        return HybridMarket(rates=rates, volatility=inputs.volatility, correlation=inputs.correlation)
