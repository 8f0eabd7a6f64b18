"""The equity-indexed annuities of Hardy (2003), chapter 13."""

from typing import Any

from pydantic import Field, NonNegativeFloat, PositiveFloat

from gmxb.contracts.eia import EIA, Design
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.papers.inputs import Inputs, size


class IndexedAnnuity(Inputs):
    """`rate`, `dividend_yield` and spreads are forces. `rollup`, floors and caps are compounded annually."""

    premium: float = Field(default=100.0, gt=0)
    term: int = Field(default=7, ge=1, le=40)
    participation: float = Field(default=0.6, gt=0)
    guaranteed_share: float = Field(default=0.95, ge=0)
    rollup: float = Field(default=0.03, gt=-1, le=1)
    rate: float = 0.06
    dividend_yield: float = 0.02

    # The point-to-point examples use the first volatility, and the ratchets the second.
    volatilities: tuple[PositiveFloat, PositiveFloat, PositiveFloat] = (0.20, 0.25, 0.30)
    # Table 13.7 uses the second spread.
    spreads: tuple[float, float, float] = (0.01, 0.02, 0.03)
    caps: tuple[NonNegativeFloat, NonNegativeFloat] = (0.10, 0.15)
    # Table 13.3 and the text below it.
    raised_floor: float = 0.03
    raised_cap: float = 0.14

    # The S&P 500 from 1995 to 2001: the yearly rises, the whole growth, and its first and highest levels.
    example_returns: tuple[float, ...] = Field(
        default=(0.352, 0.187, 0.310, 0.262, 0.194, -0.118, -0.119), min_length=1
    )
    example_growth: PositiveFloat = 2.501
    example_levels: tuple[PositiveFloat, PositiveFloat] = (459.11, 1455.22)
    # The three-year example of the life-of-contract guarantee.
    short_example_returns: tuple[float, ...] = Field(default=(0.25, -0.05, 0.15), min_length=1)

    # Our values need no simulation; these paths measure the error of the book's.
    error_paths: int = size(100_000, quick=2000)
    source_paths: int = Field(default=100_000, ge=1)

    # Table 13.8, whose real-world model is return_models.sp500_rsln.
    transaction_cost: float = Field(default=0.002, ge=0, le=1)
    hedge_participations: tuple[PositiveFloat, ...] = Field(default=(0.6, 0.7, 0.8), min_length=1)
    hedge_paths: int = size(100_000, quick=10_000)
    # The greatest cost's spread comes from this many replications of the book's sample, which fix it to about a tenth.
    extreme_repeats: int = size(100, quick=8)
    source_hedge_paths: int = Field(default=10_000, ge=2)

    def eia(self, design: Design, **changes: Any) -> EIA:
        """The library's contract, with some terms changed."""
        terms = self.model_dump(include={"premium", "term", "participation", "guaranteed_share", "rollup"})
        return EIA(design=design, **(terms | changes))

    def market(self, volatility: float) -> PriceIndex:
        """The pricing model."""
        return PriceIndex(rate=self.rate, dividend_yield=self.dividend_yield, volatility=volatility)
