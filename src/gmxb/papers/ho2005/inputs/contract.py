"""The contract of Ho, Lee and Choi (2005), sections B.2 and D.1."""

from pydantic import Field

from gmxb.contracts.gmib import GMIB
from gmxb.lives.annuities import Annuity
from gmxb.markets.curves import YieldCurve
from gmxb.papers.inputs import Inputs


class Contract(Inputs):
    """At `term` the holder takes the account, or a zero-coupon bond with `bond_term` years to run."""

    premium: float = Field(default=100.0, gt=0)
    fee: float = Field(default=0.03, ge=0, le=1)
    term: int = Field(default=10, ge=1, le=40)
    bond_term: int = Field(default=10, ge=1, le=40)

    @property
    def horizon(self) -> int:
        """When the bond matures."""
        return self.term + self.bond_term

    def gmib(self, curve: YieldCurve) -> GMIB:
        """The library's contract. The bond's face makes its forward price on `curve` equal the premium."""
        return GMIB(
            payout_rate=float(curve.discount(self.term) / curve.discount(self.horizon)),
            premium=self.premium,
            term=self.term,
            rollup=0.0,
            fee=self.fee,
            fee_basis="continuous",
            annuity=Annuity(times=(self.bond_term,), payments=(1.0,)),
            guarantees=("rollup",),
        )
