"""The stresses of Jimenez (2009), chapter 11."""

from dataclasses import replace

from pydantic import Field

from gmxb.papers.inputs import Inputs
from gmxb.risk.stresses import QIS4, Stress


class Shocks(Inputs):
    """The QIS4 shocks, as printed, and the bonds' modified duration."""

    rates_down: tuple[float, ...] = QIS4["rates_down"].rate_changes
    rates_up: tuple[float, ...] = QIS4["rates_up"].rate_changes
    equity_fall: float = Field(default=QIS4["equity"].equity_fall, ge=0, le=1)
    longevity_factor: float = Field(default=QIS4["longevity"].mortality_factor, ge=0)
    mortality_factor: float = Field(default=QIS4["mortality"].mortality_factor, ge=0)
    bond_duration: float = Field(default=3.0, ge=0)

    def stresses(self) -> dict[str, Stress]:
        """The six scenarios, by name."""
        equity = replace(QIS4["equity"], equity_fall=self.equity_fall)
        longevity = replace(QIS4["longevity"], mortality_factor=self.longevity_factor)
        chosen = (
            replace(QIS4["rates_down"], rate_changes=self.rates_down),
            replace(QIS4["rates_up"], rate_changes=self.rates_up),
            equity,
            longevity,
            replace(QIS4["mortality"], mortality_factor=self.mortality_factor),
            equity.crossed(longevity),
        )
        return {stress.name: stress for stress in chosen}
