"""What the holder who makes a withdrawal guarantee worth most would do, when rates have no volatility."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_range
from gmxb._types import Array
from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import Mortality
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.withdrawals.pde import GridLadder

__all__ = ["SurrenderFrontier", "WithdrawalPolicy", "optimal_withdrawals", "surrender_frontier"]


@dataclass(frozen=True, kw_only=True)
class SurrenderFrontier:
    """On each of `times` the holder surrenders an account at or above `accounts`, which may be infinite."""

    times: Array
    accounts: Array


@dataclass(frozen=True, kw_only=True)
class WithdrawalPolicy:
    """The best withdrawals on `times`, the dates before maturity, to within `spacing`."""

    times: Array
    spacing: float
    withdrawn: Array = field(repr=False)
    axis: Array = field(repr=False)
    targets: NDArray[np.int16] = field(repr=False)

    def withdrawal(self, time: float, *, account: ArrayLike, balance: ArrayLike) -> Array:
        """The amount to draw, before any penalty, given the account and the guaranteed balance. They broadcast."""
        if not (dates := np.flatnonzero(np.abs(self.times - time) < 1e-6)).size:
            raise ValueError(f"time {time:g} is not a withdrawal date before maturity")
        premium = self.withdrawn[-1]
        balance = check_range("balance", balance, at_least=0, at_most=premium * (1 + 1e-9))
        column = _nearest(self.withdrawn, premium - balance)
        node = _nearest(self.axis, check_range("account", account, at_least=0) + self.withdrawn[column])
        return np.minimum(self.withdrawn[self.targets[dates[0], node, column]] - self.withdrawn[column], balance)


@checked
def optimal_withdrawals(
    contract: GMWB, market: HybridMarket, *, mortality: Mortality | None = None, grids: int = 2
) -> WithdrawalPolicy:
    """The policy of a "partial" holder at the contract's own fee; each further one of `grids` halves its spacing."""
    check_choice("behaviour", contract.behaviour, ("partial",))
    ladder = _ladder(contract, market, mortality, grids)
    grid = ladder.grids[-1]
    return WithdrawalPolicy(
        times=contract.withdrawal_dates(contract.term)[:-1],
        spacing=grid.spacing,
        withdrawn=grid.withdrawn,
        axis=grid.axis,
        targets=ladder.solver(grid.level).targets(contract.fee),
    )


@checked
def surrender_frontier(
    contract: GMWB | GLWB, market: HybridMarket, *, mortality: Mortality | None = None, grids: int = 4
) -> SurrenderFrontier:
    """The frontier of a "total" holder at the contract's own fee, from the finest of `grids`."""
    check_choice("behaviour", contract.behaviour, ("total",))
    ladder = _ladder(contract, market, mortality, grids)
    grid = ladder.grids[-1]
    accounts = ladder.solver(grid.level).frontier(contract.fee)
    return SurrenderFrontier(times=contract.surrender_dates(grid.horizon), accounts=accounts)


def _nearest(nodes: Array, points: Array) -> NDArray[np.intp]:
    return np.searchsorted((nodes[:-1] + nodes[1:]) / 2, points)


def _ladder(contract: GMWB | GLWB, market: HybridMarket, mortality: Mortality | None, grids: int) -> GridLadder:
    if market.rates.volatility:
        raise ValueError(f"a policy is returned only for rates with no volatility, got {market.rates.volatility:g}")
    return GridLadder(contract, market, mortality, grids=grids)
