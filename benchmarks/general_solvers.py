"""The one-period hedging problems in their textbook form, for HiGHS and Clarabel. Tests and benchmarks share them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from gmxb._types import Array
from gmxb.numerics.measures import cte, tail_size


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The arguments of `optimal_positions`, with a value for each instrument."""

    liability: Array
    payoffs: Array
    prices: Array
    costs: Array
    held: Array
    lower: Array
    upper: Array
    budget: float
    level: float
    mean_loss: float | None = None

    def value(self, positions: Array, objective: str) -> float:
        """The objective at `positions`."""
        losses = self.liability - self.payoffs @ positions
        risk = cte(losses, self.level).value if objective == "cte" else np.mean(losses**2)
        return float(risk + self.costs @ np.abs(positions - self.held))

    def trading_rows(self) -> tuple[Array, Array]:
        """The budget, and turnover >= |positions - held|, as inequalities in (positions, turnover)."""
        eye = np.eye(self.prices.size)
        rows = np.block([[self.prices, self.costs], [eye, -eye], [-eye, -eye]])
        return rows, np.r_[self.budget, self.held, -self.held]


def highs(problem: Problem) -> Callable[[], OptimizeResult]:
    """A call that solves Rockafellar and Uryasev's sparse programme in (positions, turnover, threshold, excesses)."""
    scenarios, count = problem.payoffs.shape
    rows, limits = problem.trading_rows()
    excess = np.c_[-problem.payoffs, np.zeros((scenarios, count)), -np.ones(scenarios)]
    matrix = sparse.block_array([[np.c_[rows, np.zeros(len(rows))], None], [excess, -sparse.eye_array(scenarios)]])
    weights = np.full(scenarios, 1 / max(tail_size(scenarios, problem.level), 1))
    lower = np.r_[problem.lower, np.zeros(count), -np.inf, np.zeros(scenarios)]
    upper = np.r_[problem.upper, np.full(count + 1 + scenarios, np.inf)]
    arguments = {"A_ub": matrix.tocsc(), "b_ub": np.r_[limits, -problem.liability], "bounds": np.c_[lower, upper]}
    if problem.mean_loss is not None:
        arguments["A_eq"] = np.r_[problem.payoffs.mean(axis=0), np.zeros(count + 1 + scenarios)][None]
        arguments["b_eq"] = [problem.liability.mean() - problem.mean_loss]
    return lambda: linprog(np.r_[np.zeros(count), problem.costs, 1, weights], **arguments)


def clarabel(problem: Problem) -> Callable[[], tuple[Array, str]]:
    """A call that solves the quadratic programme in (positions, turnover), and returns the positions and status."""
    import clarabel

    scenarios, count = problem.payoffs.shape
    money = max(np.abs(problem.liability).max(), np.abs(problem.payoffs).max())
    payoffs, liability = problem.payoffs / money, problem.liability / money
    hessian = np.zeros((2 * count, 2 * count))
    hessian[:count, :count] = 2 * payoffs.T @ payoffs / scenarios
    linear = np.r_[-2 * liability @ payoffs / scenarios, problem.costs / money**2]
    rows, limits = problem.trading_rows()
    rows[0], limits[0] = rows[0] / money, limits[0] / money
    pick = np.eye(count, 2 * count)
    rows, limits = np.r_[rows, pick, -pick], np.r_[limits, problem.upper, -problem.lower]
    rows, limits = rows[np.isfinite(limits)], limits[np.isfinite(limits)]
    cones = [clarabel.NonnegativeConeT(len(rows))]
    if problem.mean_loss is not None:
        rows = np.r_[rows, [payoffs.mean(axis=0) @ pick]]
        limits = np.r_[limits, liability.mean() - problem.mean_loss / money]
        cones.append(clarabel.ZeroConeT(1))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    arguments = (sparse.csc_matrix(np.triu(hessian)), linear, sparse.csc_matrix(rows), limits, cones, settings)

    def solve() -> tuple[Array, str]:
        solution = clarabel.DefaultSolver(*arguments).solve()
        return np.array(solution.x[:count]), str(solution.status)

    return solve
