"""The sketches of Jimenez (2009), chapter 2, whose paths are not printed."""

from pydantic import Field

from gmxb.papers.inputs import Inputs


class Illustrations(Inputs):
    """We draw fund paths at the volatility of `market`, and show those that end at given ranks."""

    drift: float = 0.06
    years: int = Field(default=15, ge=1, le=50)
    paths: int = Field(default=201, ge=1)
    good_quantile: float = Field(default=0.8, ge=0, le=1)
    poor_quantile: float = Field(default=0.1, ge=0, le=1)
