"""Values and fair fees of withdrawal guarantees, by finite differences (Jimenez 2009, chapters 8-10 and 12).

Any behaviour mixes with any `HybridMarket` (a flat rate, a curve, or Gaussian rates correlated with the fund) and with
mortality. The scheme is of second order in every direction. It runs on ever finer grids and extrapolates; the error
estimate is the change in the extrapolated answer, and is larger than the tolerance if the next grid would take more
than a few seconds. `withdrawal_policies` gives the behaviour behind the values.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.lifetime import Lifetime
from gmxb.lives.mortality import Mortality
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.approximation import Approximation
from gmxb.valuation.root_finding import NoBreakEvenError, break_even
from gmxb.valuation.withdrawals._grid import WithdrawalGrid

if TYPE_CHECKING:
    from gmxb.valuation.withdrawals._solver import WithdrawalSolver

__all__ = ["withdrawal_fair_fee", "withdrawal_value"]

# Work is nodes times time steps; a core does about 5e7 a second. Memory is about 300 bytes a node.
_CHEAP_WORK = 2e6
_USUAL_WORK = 2e8
_MOST_WORK = 1.5e9
_MOST_NODES = 3e6
_MOST_GRIDS = 10
VALUE_TOLERANCE = 5e-5


@checked
def withdrawal_value(
    contract: GMWB | GLWB,
    market: HybridMarket,
    *,
    mortality: Mortality | None = None,
    account: float | None = None,
    tolerance: float = VALUE_TOLERANCE,
    grids: int | None = None,
) -> Approximation:
    """The value of all that the holder receives, at the contract's own fee.

    Parameters
    ----------
    account : the account just after issue, if a shock has moved it from the premium; the guarantee stays.
    tolerance : the error to aim for, as a share of the premium.
    grids : a fixed number of grids, 2 or more, in place of the tolerance. Values to be subtracted should share it.
    """
    check_range("tolerance", tolerance, at_least=1e-9)
    ladder = GridLadder(contract, market, mortality, account=account, grids=grids)
    return ladder.refine(contract.fee, tolerance * contract.premium)


@checked
def withdrawal_fair_fee(
    contract: GMWB | GLWB,
    market: HybridMarket,
    *,
    mortality: Mortality | None = None,
    tolerance: float = 3e-5,
    grids: int | None = None,
) -> Approximation:
    """The fee, a force a year, at which the contract is worth its premium.

    `tolerance` is the error to aim for in the fee, 0.3 basis points unless told; `grids` is as in `withdrawal_value`.

    Raises
    ------
    NoBreakEvenError
        If the guaranteed income alone is worth the premium, or no fee up to 100% a year is enough.
    """
    check_range("tolerance", tolerance, at_least=1e-9)
    ladder = GridLadder(contract, market, mortality, grids=grids)
    if (income := ladder.income_value()) >= contract.premium * (1 - 1e-9):
        raise NoBreakEvenError(
            f"no fair fee exists: the guaranteed income alone is worth {income:.6g}, "
            f"against a premium of {contract.premium:.6g}"
        )

    def coarse_root(correction: float, guess: float) -> float:
        def excess(fee: float) -> float:
            balance = ladder.value(0, fee) + correction - contract.premium
            # A free guarantee is worth at least nothing, whatever the grid's error says.
            return balance if fee else max(balance, 0.0)

        return break_even(excess, guess=guess, tolerance=tolerance / 300)

    # The coarsest grid finds the root, and the fine ones only correct it, so that they are seldom solved twice.
    fee, earlier = coarse_root(0.0, 0.01), None
    slope = max(abs(ladder.value(0, fee + 1e-5) - ladder.value(0, fee)) / 1e-5, 1e-9)
    for _ in range(6):
        refined = ladder.refine(fee, 0.8 * tolerance * slope)
        if earlier is None:
            corrected = coarse_root(refined.value - ladder.value(0, fee), fee)
        else:
            secant = (ladder.refine(earlier, np.inf).value - refined.value) / (fee - earlier)
            slope = secant if secant > 0 else slope
            corrected = float(np.clip(fee + (refined.value - contract.premium) / slope, 0, 1))
        # The slope's relative error is about the relative move, except that a frontier can turn it quickly.
        move, rough = abs(corrected - fee), contract.behaviour == "total"
        leftover = move * max(move / max(fee, corrected, 1e-12), 0.1 * rough)
        earlier, fee = fee, corrected
        if leftover < tolerance / 6:
            break
    return Approximation(fee, refined.error / slope + leftover + tolerance / 300)


def contract_horizon(contract: GMWB | GLWB, life: Lifetime) -> float:
    """The term of a GMWB, or the longest that the holder of a GLWB can live."""
    return contract.term if isinstance(contract, GMWB) else life.horizon()


class GridLadder:
    """A contract's solvers from coarse to fine, each built on first use. Oversized grids are refused at once."""

    def __init__(
        self,
        contract: GMWB | GLWB,
        market: HybridMarket,
        mortality: Mortality | None,
        *,
        account: float | None = None,
        grids: int | None = None,
    ) -> None:
        check_range("volatility (a decimal a year)", market.volatility, at_least=0.01, at_most=1.5)
        check_range("rate volatility (a decimal a year)", market.rates.volatility, at_most=0.1)
        account = contract.premium if account is None else account
        check_range("account", account, at_least=0, at_most=1000 * contract.premium)
        if grids is not None:
            check_count("grids", grids, at_least=2)
            check_range("grids", grids, at_most=_MOST_GRIDS)
        self.life, self._fixed = Lifetime(mortality, contract.age), grids
        horizon = contract_horizon(contract, self.life)
        coarsest = WithdrawalGrid(contract=contract, market=market, horizon=horizon, account=account, level=0)
        self.grids = [replace(coarsest, level=level) for level in range(grids or 2)]
        if (finest := self.grids[-1]).nodes > _MOST_NODES or finest.work > _MOST_WORK:
            raise ValueError(
                f"this contract needs a grid of {finest.nodes:.2g} nodes and {finest.work:.2g} node-steps, beyond the "
                f"limits of {_MOST_NODES:.0e} and {_MOST_WORK:.2g}: use fewer dates a year, a higher withdrawal rate"
                + (" or fewer grids" if grids else "")
            )
        self._solvers: dict[int, WithdrawalSolver] = {}
        self._values: dict[tuple[int, float, float | None], float] = {}

    def solver(self, level: int) -> "WithdrawalSolver":
        """The solver on one of `grids`."""
        from gmxb.valuation.withdrawals._solver import WithdrawalSolver  # brings numba, which is slow to import

        if level not in self._solvers:
            self._solvers[level] = WithdrawalSolver(self.grids[level], self.life)
        return self._solvers[level]

    def value(self, level: int, fee: float, account: float | None = None) -> float:
        """The value on one of `grids`, not extrapolated. The same grids serve any `account` up to the premium."""
        if (key := (level, fee, account)) not in self._values:
            found = self.solver(level).value(fee, account=account)
            self._values[key] = float(check_range("the contract's value", found))
        return self._values[key]

    def is_cheap(self) -> bool:
        """Whether dozens of solves on the next grid would take only seconds."""
        return replace(self.grids[-1], level=len(self.grids)).work <= 2 * _CHEAP_WORK

    def extend(self) -> bool:
        """Add a finer grid, if their number is free and it is affordable."""
        finer = replace(self.grids[-1], level=len(self.grids))
        if self._fixed or finer.level == _MOST_GRIDS or finer.work > _USUAL_WORK or finer.nodes > _MOST_NODES:
            return False
        self.grids.append(finer)
        return True

    def refine(self, fee: float, tolerance: float, account: float | None = None) -> Approximation:
        """Richardson's extrapolation from the two finest grids, once there are enough to reach `tolerance`."""
        while True:
            values = np.array([self.value(level, fee, account) for level in range(len(self.grids))])
            corrections = np.diff(values) / 3
            extrapolated = values[1:] + corrections
            error = abs(corrections[-1])
            # Two extrapolations can agree by luck, so part of the correction always counts as doubtful: all of it where
            # a surrender frontier falls between nodes, which makes convergence uneven.
            finest = self.grids[-1]
            rough = finest.contract.behaviour == "total"
            if values.size > 2:
                error = max(abs(extrapolated[-1] - extrapolated[-2]), error if rough else error / 10)
            if finest.contract.behaviour == "partial":
                # The edge of a withdrawal region is a kink too, with an error of about this size at worst.
                error = max(error, finest.spacing**2 / finest.contract.premium / 10)
            # Two grids alone are trusted only with a margin, and only if a third would cost something.
            costly = 4 * finest.work > _CHEAP_WORK
            trusted = values.size > 2 or (costly and not rough and 3 * error <= tolerance)
            if (trusted and error <= tolerance) or not self.extend():
                return Approximation(float(extrapolated[-1]), float(error))

    def income_value(self) -> float:
        """The value of the guaranteed income alone, which no fee reduces."""
        grid = self.grids[0]
        ends = grid.contract.withdrawal_dates(grid.horizon)
        if ends.size:
            times, lengths = ends, np.diff(ends, prepend=0)
        else:
            times, lengths = (np.arange(2000) + 0.5) * grid.horizon / 2000, np.full(2000, grid.horizon / 2000)
        endowments = grid.market.rates.curve.discount(times) * self.life.survival(times)
        return grid.contract.income * float(lengths @ endowments)
