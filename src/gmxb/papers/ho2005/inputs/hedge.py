"""The instruments of Ho, Lee and Choi (2005), section D."""

from pydantic import Field

from gmxb.markets.curves import YieldCurve
from gmxb.papers.curve_input import Curve
from gmxb.papers.inputs import Inputs


class Hedge(Inputs):
    """Strikes are in percent of the premium."""

    # The selection of Table 3, and the candidates of footnote 3.
    call_strikes: tuple[float, ...] = (10, 20, 30, 40, 50, 60, 80, 100, 120)
    put_strikes: tuple[float, ...] = (40, 100, 150)
    candidate_call_strikes: tuple[float, ...] = tuple(range(10, 131, 10))
    candidate_put_strikes: tuple[float, ...] = tuple(range(20, 201, 10))
    # Not printed; the usual level.
    significance: float = Field(default=0.05, gt=0, lt=1)
    key_rates: tuple[float, ...] = (1, 2, 3, 4, 5, 7, 10, 30)
    shift: float = Field(default=0.001, gt=0, le=0.02)
    # The lower panel of Table 4, recovered as maturity / duration - 1: see the finding `overlay-curve`.
    overlay_curve: Curve = YieldCurve(
        maturities=(1, 2, 3, 4, 5, 7, 10, 30), yields=(0.0204, 0.0272, 0.0338, 0.0384, 0.0417, 0.0468, 0.0514, 0.0586)
    )
