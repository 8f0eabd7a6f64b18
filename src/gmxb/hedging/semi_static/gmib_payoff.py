"""What a GMIB remembers and pays, which its value surface and its nested simulation both follow."""

from dataclasses import dataclass

import numpy as np

from gmxb._arguments import check_fields, checked
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB, GMIBState
from gmxb.hedging.semi_static.liabilities import Liability, LiabilityState
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.income.gmib import annuity_value


@dataclass(frozen=True)
class GMIBPayoff(Liability):
    """A `GMIBLiability`, but for its targets."""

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

    def rollup_bases(self) -> Array:
        """The roll-up base after each anniversary from 0 to the term, leaving out step-ups."""
        states = self.contract.project(np.ones((1, self.term + 1)))
        return np.array([self.contract.investment, *(float(np.squeeze(state.rollup_base)) for state in states)])


def _policy(state: LiabilityState) -> GMIBState:
    account, peak, rollup_base = state.memory
    return GMIBState(
        account=account, peak=peak, rollup_base=rollup_base, fee_paid=np.zeros(()), account_before_fee=account
    )
