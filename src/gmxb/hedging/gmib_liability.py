"""The GMIB as a liability for semi-static hedging."""

import warnings
from dataclasses import dataclass

import numpy as np

from gmxb._arguments import check_fields, checked
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB, GMIBState
from gmxb.hedging.liabilities import Liability, LiabilityState, NestedTarget, Target
from gmxb.markets.hybrid import HybridMarket
from gmxb.valuation.gmib import annuity_value

__all__ = ["GMIBLiability"]


@dataclass(frozen=True)
class GMIBLiability(Liability):
    """All that the holder receives at maturity, the account included. Fees shrink that, and are not cash to the hedge.

    Its memory is the account, the peak and the roll-up base. Continuous charges leave the account on anniversaries.
    """

    contract: GMIB

    def __post_init__(self) -> None:
        check_fields(self)
        if lapse_rate := self.contract.lapse_rate:
            raise ValueError(f"a semi-static hedge covers the payment at maturity only, but lapse_rate={lapse_rate:g}")

    @property
    def term(self) -> int:  # type: ignore[override]
        """The contract's term."""
        return self.contract.term

    def memory_at_issue(self) -> tuple[float, ...]:
        return self.contract.investment, 0.0, self.contract.investment

    @checked
    def remember(self, state: LiabilityState, growth: Array) -> tuple[Array, ...]:
        if not state.is_anniversary:
            return state.memory[0] * growth, *state.memory[1:]
        policy = self.contract.advance(_policy(state), year=round(state.time), growth=growth)
        return policy.account, policy.peak, policy.rollup_base

    @checked
    def legs(self, state: LiabilityState, market: HybridMarket) -> Array:
        """The lookback, roll-up and account legs at maturity, along the first axis."""
        annuity = annuity_value(market.rates, self.contract.annuity, time=self.term, state=state.rate_state)
        return self.contract.maturity_legs(_policy(state), annuity)

    @checked
    def payoff(self, state: LiabilityState, market: HybridMarket) -> Array:
        return self.legs(state, market).max(axis=0)

    @checked
    def target(self, market: HybridMarket, *, drift: float | None = None) -> Target:
        """A value surface or, with a warning where that cannot serve, nested simulation."""
        from gmxb.hedging.gmib_surface import GMIBSurface, obstacle  # numba is slow to import

        if (reason := obstacle(self, market)) is None:
            return GMIBSurface(self, market, drift=drift)
        warnings.warn(f"{reason}, so the targets are simulated, which is over a hundred times slower", stacklevel=2)
        return self.nested_target(market, drift=drift)

    @checked
    def nested_target(self, market: HybridMarket, *, drift: float | None = None, inner_paths: int = 200) -> Target:
        """Literal nesting: `inner_paths` fresh paths from every scenario. It is the slow reference for the surface."""
        from gmxb.hedging.gmib_nesting import GMIBNesting

        if self.contract.step_up_years:
            return NestedTarget(self, market, drift=drift, inner_paths=inner_paths)
        return GMIBNesting(self, market, drift=drift, inner_paths=inner_paths)

    def rollup_bases(self) -> Array:
        """The roll-up base after each anniversary from 0 to the term, leaving out step-ups."""
        states = self.contract.project(np.ones((1, self.term + 1)))
        return np.array([self.contract.investment, *(float(np.squeeze(state.rollup_base)) for state in states)])


def _policy(state: LiabilityState) -> GMIBState:
    account, peak, rollup_base = state.memory
    return GMIBState(
        account=account, peak=peak, rollup_base=rollup_base, fee_paid=np.zeros(()), account_before_fee=account
    )
