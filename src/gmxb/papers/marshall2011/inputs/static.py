"""The static hedges of Marshall (2011), chapter 3."""

from pydantic import Field

from gmxb.markets.curves import YieldCurve
from gmxb.papers.curve_input import Curve
from gmxb.papers.inputs import Inputs, size


class Static(Inputs):
    """Section 3.4, and the strikes that later sections settle on. Strikes are multiples of the starting stock."""

    scenarios: int = Field(default=20_000, ge=200)
    level: float = Field(default=0.99, ge=0, lt=1)
    transaction_cost: float = Field(default=0.005, ge=0, lt=1)
    bond_cost: float = Field(default=0.001, ge=0, lt=1)

    lookback_strike: float = Field(default=1.6, gt=0)
    put_strike: float = Field(default=0.8, gt=0)  # C2, C3, F1 and F2
    c4a_put_strike: float = Field(default=1.1, gt=0)
    c4b_put_strike: float = Field(default=1.3, gt=0)  # also E1, E2 and the backtest
    mean_square_put_strike: float = Field(default=1.6, gt=0)
    searched_strikes: tuple[float, ...] = Field(default=tuple(n / 10 for n in range(5, 26)), min_length=1)

    implied_volatilities: tuple[float, ...] = Field(default=(0.2, 0.25, 0.3), min_length=1)
    loading_scenarios: int = Field(default=5000, ge=200)
    stability_scenarios: tuple[int, ...] = Field(default=(1000, 10_000, 20_000), min_length=1)
    levels: tuple[float, ...] = Field(default=(0.99, 0.95, 0.9, 0.85, 0.8), min_length=1)
    # Section 3.9.2 says only that the curve of 2007 lay between these yields.
    curve_2007: Curve = YieldCurve(maturities=(0, 30), yields=(0.0525, 0.055), compounding="annual")

    # The thesis prices lookbacks on this many plain paths, and averages this many runs in Tables 3.22 and 3.23.
    source_price_paths: int = Field(default=200_000, ge=1)
    source_runs: int = Field(default=20, ge=2)
    # Ours: Sobol paths (a power of two), and how often each experiment is repeated on fresh scenarios.
    price_paths: int = size(2**17, quick=2**14)
    replications: int = size(40, quick=6)
    search_replications: int = size(10, quick=2)
