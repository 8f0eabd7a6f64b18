"""Our examples of what Jimenez (2009) derives without computing: chapter 6, sections 8.2 and 9.2, and chapter 12."""

from pydantic import Field

from gmxb.papers.inputs import Inputs
from gmxb.papers.jimenez2009.common.points import points


class Extensions(Inputs):
    """The memoir gives no parameters for these models, so every value is our own, for illustration.

    Short rates start at, and revert to, the flat rate of `market`. The GLWB's holder is that of `surrender`.
    """

    rate_mean_reversion: float = Field(default=0.2, ge=0)

    # A GMIB bought at 55 and exercised at 65. The hazard at 55 doubles about every seven years.
    gmib_term: int = Field(default=10, ge=1, le=50)
    gmib_rollup: float = Field(default=0.05, ge=0, le=1)
    gmib_payout_rates: tuple[float, ...] = points(0.075, 0.08, 0.085, quick=(0.08,))
    cir_volatility: float = Field(default=0.07, gt=0)
    hazard: float = Field(default=0.004, ge=0)
    hazard_growth: float = Field(default=0.1, ge=0, le=1)
    hazard_mean_reversion: float = Field(default=0.1, ge=0, le=10)
    hazard_volatilities: tuple[float, ...] = points(0.0, 0.1, 0.2, quick=(0.1,))

    gmwb_withdrawal_rate: float = Field(default=0.1, ge=0.01, le=1)
    gmwb_penalty: float = Field(default=0.1, ge=0, le=1)
    vasicek_volatilities: tuple[float, ...] = points(0.01, 0.02, quick=(0.01,))
    correlations: tuple[float, ...] = points(-0.5, 0.0, 0.5, quick=(0.5,))
    # With two grids the optimal fees are good to a few tenths of a basis point; each further one costs 16 times more.
    vasicek_grids: int = Field(default=2, ge=2, le=4)

    glwb_withdrawal_rates: tuple[float, ...] = points(0.03, 0.035, 0.04, 0.045, 0.05, 0.055, quick=(0.05,))
    glwb_surrender_charge: float = Field(default=0.02, ge=0, le=1)
