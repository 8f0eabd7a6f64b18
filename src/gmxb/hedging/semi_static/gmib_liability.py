"""The GMIB as a liability for semi-static hedging."""

import warnings
from dataclasses import dataclass

from gmxb._arguments import checked
from gmxb.hedging.semi_static.gmib_payoff import GMIBPayoff
from gmxb.hedging.semi_static.liabilities import NestedTarget, Target
from gmxb.markets.joint.hybrid import HybridMarket

__all__ = ["GMIBLiability"]


@dataclass(frozen=True)
class GMIBLiability(GMIBPayoff):
    """All that the holder receives at maturity, the account included. Fees shrink that, and are not cash to the hedge.

    Its memory is the account, the peak and the roll-up base. Continuous charges leave the account on anniversaries.
    """

    @checked
    def target(self, market: HybridMarket, *, drift: float | None = None) -> Target:
        """A value surface or, with a warning where that cannot serve, nested simulation."""
        from gmxb.hedging.semi_static.gmib_surface import GMIBSurface, obstacle  # numba is slow to import

        if (reason := obstacle(self, market)) is None:
            return GMIBSurface(self, market, drift=drift)
        warnings.warn(f"{reason}, so the targets are simulated, which is over a hundred times slower", stacklevel=2)
        return self.nested_target(market, drift=drift)

    @checked
    def nested_target(self, market: HybridMarket, *, drift: float | None = None, inner_paths: int = 200) -> Target:
        """Literal nesting: `inner_paths` fresh paths from every scenario. It is the slow reference for the surface."""
        from gmxb.hedging.semi_static.gmib_nesting import GMIBNesting

        if self.contract.step_up_years:
            return NestedTarget(self, market, drift=drift, inner_paths=inner_paths)
        return GMIBNesting(self, market, drift=drift, inner_paths=inner_paths)
