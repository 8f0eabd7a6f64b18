"""The value of a withdrawal guarantee's fees, from the same equation as its value.

If the holder got back a small share of every fee and penalty, her value would rise by that share of theirs. This holds
for an optimal holder too, since the change in her behaviour is of second order.
"""

import numpy as np

from gmxb._types import Array
from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import Mortality
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.withdrawals.pde import VALUE_TOLERANCE, GridLadder

# Large enough to move a frontier across nodes, which smooths the derivative.
_REBATE = 0.02


def withdrawal_legs(
    contract: GMWB | GLWB, market: HybridMarket, mortality: Mortality | None, *, account: float, grids: int | None
) -> tuple[Array, Array]:
    """The holder's value, and that of the fees and penalties: each the best answer, then one off by its error."""
    ladder, fee = GridLadder(contract, market, mortality, account=account, grids=grids), contract.fee
    refined = ladder.refine(fee, VALUE_TOLERANCE * contract.premium)
    levels = range(len(ladder.grids))[-3:]

    def fees(level: int) -> float:
        if contract.behaviour == "static":
            return ladder.solver(level).value(fee, rebate=1.0) - ladder.value(level, fee) if fee else 0.0
        more, less = (ladder.solver(level).value(fee, rebate=share) for share in (_REBATE, -_REBATE))
        return (more - less) / (2 * _REBATE)

    def extrapolated(values: list[float]) -> Array:
        better = values[1:] + np.diff(values) / 3
        smooth = better.size > 1 and contract.behaviour == "static"
        return np.array([better[-1], better[-2] if smooth else values[-1 if contract.behaviour == "static" else -2]])

    value = extrapolated([ladder.value(level, fee) for level in levels])
    if grids is None:
        value[1] = value[0] + np.copysign(refined.error, value[1] - value[0])
    return value, extrapolated([fees(level) for level in levels])
