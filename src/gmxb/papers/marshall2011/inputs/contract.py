"""The benchmark GMIB of Marshall (2011), section 2.3."""

from typing import Any

from pydantic import Field

from gmxb.contracts import GMIB
from gmxb.lives import Annuity
from gmxb.papers.inputs import Inputs


class Contract(Inputs):
    """The terms that hold wherever an exhibit does not vary them."""

    premium: float = Field(default=1000.0, gt=0)
    term: int = Field(default=10, ge=1, le=60)
    rollup: float = Field(default=0.05, ge=0, le=1)
    payout_rate: float = Field(default=0.065, gt=0, le=1)
    annuity_years: int = Field(default=20, ge=1, le=100)
    # The fees of the hedging chapters: what insurers charged, and the fair fee of Table 2.2.
    market_fee: float = Field(default=0.01, ge=0, le=1)
    fair_fee: float = Field(default=0.045, ge=0, le=1)

    def gmib(self, **changes: Any) -> GMIB:
        """The library's contract, with some terms changed."""
        terms = self.model_dump(exclude={"market_fee", "fair_fee"})
        terms["annuity"] = Annuity.certain(terms.pop("annuity_years"))
        return GMIB(**(terms | changes))
