"""The market of July 2005 (Ho, Lee and Choi 2005, section C.2)."""

from pydantic import Field

from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.rates.ho_lee import FactorVolatility, HoLeeLattice
from gmxb.papers.curve_input import Curve
from gmxb.papers.inputs import Inputs


class Market(Inputs):
    """The lattice and the stock."""

    # The printed swap rates, taken as continuous zero rates: see the finding `lattice-conventions`.
    curve: Curve = YieldCurve(
        maturities=(0, 1, 2, 3, 4, 5, 7, 10, 30),
        yields=(0.0394, 0.0408, 0.0422, 0.043, 0.0436, 0.0441, 0.0449, 0.046, 0.0487),
    )
    steepening: FactorVolatility = FactorVolatility(level=0.417, slope=0.061, decay=0.132)
    parallel: FactorVolatility = FactorVolatility(floor=0.154)
    threshold: float = Field(default=0.03, ge=0)
    volatility: float = Field(default=0.2, gt=0)
    # With the steepening and the parallel factor. Tables 3 and 4 have none.
    correlations: tuple[float, float] = (0.0, 0.0)
    historical_correlations: tuple[float, float] = (0.032, -0.287)

    def model(self, horizon: float, *, curve: YieldCurve | None = None) -> LatticeMarket:
        """The library's market, on a monthly lattice that reaches `horizon`."""
        factors = (self.steepening, self.parallel)
        rates = HoLeeLattice(curve=curve or self.curve, volatilities=factors, threshold=self.threshold, horizon=horizon)
        return LatticeMarket(rates=rates, volatility=self.volatility, correlations=self.correlations)
