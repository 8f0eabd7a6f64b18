"""The GMWB with total surrender of Jimenez (2009), chapters 10 and 11."""

from pydantic import Field

from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import LifeTable
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.papers.curve_input import Curve
from gmxb.papers.inputs import Inputs
from gmxb.papers.jimenez2009.common.points import points


class Surrender(Inputs):
    """The holder, the fund and the curve."""

    # Stated: a woman of 60 under TGF05, which is pymort's table 1577.
    table_id: int = 1577
    age: int = Field(default=60, ge=0)
    year: int = 2009

    # The swap curve is not printed. These continuous zero rates are FITTED to the fees with no surrender charge.
    curve: Curve = YieldCurve(
        maturities=(1, 3, 5, 10, 15, 20, 25),
        yields=(0.02706, 0.03375, 0.03788, 0.04396, 0.04589, 0.04496, 0.04232),
        interpolation="cubic",
    )
    # Recovered: see the finding `surrender-inputs`. The fund's volatility is this times its share in equities.
    equity_volatility: float = Field(default=0.3, ge=0.04, le=1.5)
    surrenders_per_year: int = Field(default=12, ge=1, le=366)

    # FITTED to the last table of section 11.4, and used only as run: see the finding `weak-mortality`.
    as_run_years_younger: int = Field(default=10, ge=0)
    as_run_mortality_divisor: float = Field(default=12.0, gt=0)

    # The figures of section 10.2 do not name their contract or their charges.
    figure_withdrawal_rate: float = Field(default=0.07, ge=0.01, le=1)
    figure_equity_share: float = Field(default=0.5, ge=0.25, le=1)
    figure_charges: tuple[float, ...] = points(
        0, 0.001, 0.0025, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.05, quick=(0, 0.01, 0.03)
    )
    # Our table of the fee against the number of surrender dates.
    compared_dates: tuple[int, ...] = points(1, 4, 12, 52, quick=(1,))

    def table(self) -> LifeTable:
        """The holder's mortality."""
        return LifeTable.from_pymort(self.table_id, birth_year=self.year - self.age)

    def market(self, equity_share: float) -> HybridMarket:
        """The market of a fund whose bonds have no volatility."""
        return HybridMarket(rates=HullWhite(curve=self.curve), volatility=self.equity_volatility * equity_share)

    def contract(self, withdrawal_rate: float, charge: float) -> GMWB:
        """The contract as the memoir states it, on a premium of 100."""
        return GMWB(
            withdrawal_rate=withdrawal_rate,
            behaviour="total",
            penalty=charge,
            surrenders_per_year=self.surrenders_per_year,
            age=self.age,
        )
