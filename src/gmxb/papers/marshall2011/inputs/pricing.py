"""Sample sizes, variants and plotted ranges of Marshall (2011), chapter 2."""

from gmxb.markets import YieldCurve
from gmxb.papers.curve_input import Curve
from gmxb.papers.inputs import Inputs, size


class Pricing(Inputs):
    """Our Sobol sample sizes must be powers of two."""

    fee_paths: int = size(2**18, quick=2**14)
    curve_paths: int = size(2**14, quick=2**11)
    sensitivity_paths: int = size(2**16, quick=2**12)
    # The thesis prices on 100,000 plain paths, and averages 100 such runs for the fees that have a printed error.
    source_paths: int = 100_000
    source_runs: int = 100
    estimator_paths: int = size(200_000, quick=20_000)

    other_charges: float = 0.025
    lapse_rate: float = 0.025

    # Ranges that the text gives.
    flat_rates: tuple[float, ...] = (0.02, 0.03, 0.04, 0.05, 0.06, 0.07)
    rate_volatilities: tuple[float, ...] = (0.0, 0.01, 0.02, 0.03, 0.04, 0.05)
    terms: tuple[int, ...] = (10, 20, 30)
    curve_shifts: tuple[float, ...] = (0.03, 0.06)
    # Ranges that it does not, or gives only in part: see the finding `unprinted-ranges`.
    volatilities: tuple[float, ...] = (0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)
    rollups: tuple[float, ...] = (0.04, 0.045, 0.05, 0.055, 0.06, 0.065, 0.07)
    mean_reversions: tuple[float, ...] = (0.01, 0.05, 0.1, 0.175, 0.25, 0.35, 0.5, 0.75, 1.0)
    correlations: tuple[float, ...] = (-1.0, -0.5, 0.0, 0.5, 1.0)
    lapse_rates: tuple[float, ...] = (0.0, 0.025, 0.05, 0.075, 0.1)
    # Invented to have the shapes that section 2.4.2 describes.
    convex_curve: Curve = YieldCurve(
        maturities=(0, 5, 10, 30), yields=(0.02, 0.022, 0.028, 0.0488), compounding="annual"
    )
    inverse_curve: Curve = YieldCurve(
        maturities=(0, 5, 10, 30), yields=(0.035, 0.027, 0.023, 0.02), compounding="annual"
    )
