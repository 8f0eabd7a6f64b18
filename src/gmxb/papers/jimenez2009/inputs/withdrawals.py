"""The GMWB with partial withdrawals of Jimenez (2009), chapter 9."""

from pydantic import Field

from gmxb.contracts.gmwb import GMWB
from gmxb.papers.inputs import Inputs
from gmxb.papers.jimenez2009.common.points import points


class Withdrawals(Inputs):
    """The dates of withdrawal, and the contracts behind the figures."""

    withdrawals_per_year: int = Field(default=2, ge=1, le=12)
    figure_withdrawal_rate: float = Field(default=0.06, ge=0.01, le=1)
    # The figure of section 9.4 does not list its points.
    figure_penalties: tuple[float, ...] = points(
        0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0, quick=(0.02, 0.1, 1.0)
    )
    # The contract whose optimal policy we draw; the memoir draws none.
    policy_withdrawal_rate: float = Field(default=0.1, ge=0.01, le=0.25)
    policy_penalty: float = Field(default=0.1, ge=0, le=1)

    def partial(self, withdrawal_rate: float, penalty: float) -> GMWB:
        """The contract of a holder who withdraws optimally."""
        return GMWB(
            withdrawal_rate=withdrawal_rate,
            behaviour="partial",
            penalty=penalty,
            withdrawals_per_year=self.withdrawals_per_year,
        )
