"""The flat market of Jimenez (2009), chapters 4-9."""

from pydantic import Field

from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.papers.inputs import Inputs


class Market(Inputs):
    """A continuous rate, and the volatility wherever an exhibit does not vary it."""

    rate: float = Field(default=0.05, gt=-1, le=1)
    # Stated in sections 5.4 and 9.4, and recovered for the tables of section 4.3: see the finding `gmdb-inputs`.
    volatility: float = Field(default=0.2, ge=0.01, le=1.5)

    def model(self, volatility: float | None = None) -> HybridMarket:
        """The library's market, at another volatility if one is given."""
        return HybridMarket.black_scholes(rate=self.rate, volatility=volatility or self.volatility)
