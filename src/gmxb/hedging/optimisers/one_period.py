"""The best one-period hedge on a sample of scenarios: least CTE, or least mean square."""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_choice, check_range
from gmxb._types import Array
from gmxb.numerics.measures import tail_size

__all__ = ["InfeasibleHedgeError", "UnboundedHedgeError", "optimal_positions"]

Objective = Literal["cte", "mean_square"]
# Larger CTE problems are solved on the scenarios that can reach the tail.
_SOLVED_WHOLE = 2000
_THINNING = 10
# Beside a given guess at the tail, one scenario in this many is usually enough to bound the problem.
_SPARSE = 100


class InfeasibleHedgeError(ValueError):
    """No portfolio meets the budget, the position limits and the mean constraint together."""


class UnboundedHedgeError(ValueError):
    """The CTE can be lowered without end on these scenarios."""


def optimal_positions(
    liability: ArrayLike,
    payoffs: ArrayLike,
    *,
    prices: ArrayLike,
    budget: float,
    objective: Objective = "cte",
    level: float = 0.99,
    costs: ArrayLike = 0.0,
    lower: ArrayLike = -math.inf,
    upper: ArrayLike = math.inf,
    held: ArrayLike = 0.0,
    mean_loss: float | None = None,
    similar_losses: ArrayLike | None = None,
) -> Array:
    """The units x that minimise risk(liability - payoffs x) + costs'|x - held| (Marshall 2011, sections 3.3.3-4).

    They satisfy prices'x + costs'|x - held| <= budget and lower <= x <= upper. The mean square is in money squared,
    so the weight of the costs beside it depends on the unit of money.

    Parameters
    ----------
    liability : what is owed in each scenario.
    payoffs : what a unit of each instrument pays, of shape (scenarios, instruments).
    budget : all the money there is, the value of what is `held` included.
    objective, level : the risk is the CTE at `level`, or the mean square.
    costs : money per unit traded. Like the limits and `held`, one number or one for each instrument.
    mean_loss : if given, the mean of liability - payoffs x must equal it.
    similar_losses : a similar hedge's loss in each scenario. It shows where the tail lies, which only saves time.

    Raises `InfeasibleHedgeError` or `UnboundedHedgeError` when there is no optimum.
    """
    from gmxb.hedging.optimisers._edge_descent import INFEASIBLE, SOLVED, UNBOUNDED  # numba is slow to import
    from gmxb.hedging.optimisers._programmes import solve_mean_square

    check_choice("objective", objective, get_args(Objective))
    owed, paid = check_range("liability", liability), check_range("payoffs", payoffs)
    if owed.ndim != 1 or paid.ndim != 2 or len(paid) != owed.size or owed.size < 2 or not paid.size:
        raise ValueError(
            "liability must have shape (scenarios,) and payoffs (scenarios, instruments), with at least 2 scenarios "
            f"and 1 instrument; got {owed.shape} and {paid.shape}"
        )
    outcomes = np.empty((paid.shape[1] + 1, owed.size))
    outcomes[:-1], outcomes[-1] = paid.T, owed
    terms = _terms(outcomes[:-1].mean(axis=1), prices=prices, costs=costs, held=held, lower=lower, upper=upper)
    budgets = check_range("budget", budget).reshape(1)
    mean_payoff = math.nan if mean_loss is None else float(owed.mean() - check_range("mean_loss", mean_loss))
    if objective == "cte":
        guess = None if similar_losses is None else check_range("similar_losses", similar_losses)
        if guess is not None and guess.shape != owed.shape:
            raise ValueError(f"similar_losses must have shape {owed.shape}, got {guess.shape}")
        positions, status = _least_cte(outcomes, level, terms, budgets, mean_payoff, guess)
    else:
        moments = outcomes @ outcomes.T / owed.size
        (positions,), (status,) = solve_mean_square(moments[None], terms, budgets, mean_payoff)
    if status == INFEASIBLE:
        wanted = "" if mean_loss is None else f" and has a mean loss of {mean_loss:g}"
        raise InfeasibleHedgeError(
            f"the hedge is infeasible: no portfolio within the position limits costs at most {budget:g}{wanted}"
        )
    if status == UNBOUNDED:
        raise UnboundedHedgeError(
            f"the hedge is unbounded: on these {owed.size} scenarios a portfolio that costs nothing lowers the CTE at "
            f"level {level:g} without end; check the prices, or add scenarios, costs or position limits"
        )
    if status != SOLVED:
        raise RuntimeError("the optimiser did not converge; look for instruments that nearly repeat each other")
    return positions


def _terms(mean_payoffs: Array, **given: ArrayLike) -> Array:
    """The instruments' terms as a batch of one, in the order that the solvers read them."""
    terms = np.empty((len(given) + 1, mean_payoffs.size))
    rows, terms[-1] = dict(zip(given, terms, strict=False)), mean_payoffs
    for name, value in given.items():
        if name in ("lower", "upper"):
            values = np.asarray(value, dtype=float)
            check_range(name, np.where(values == (math.inf if name == "upper" else -math.inf), 0, values))
        else:
            values = check_range(name, value, at_least=0 if name == "costs" else None)
        if values.shape not in ((), mean_payoffs.shape):
            raise ValueError(f"{name} must be one number or {mean_payoffs.size}, got shape {values.shape}")
        rows[name][:] = values
    if (crossed := np.flatnonzero(rows["lower"] > rows["upper"])).size:
        low, high = rows["lower"][crossed[0]], rows["upper"][crossed[0]]
        raise InfeasibleHedgeError(
            f"the hedge is infeasible: instrument {crossed[0]} has a lower limit of {low:g} and an upper of {high:g}"
        )
    return terms[None]


def _least_cte(
    outcomes: Array, level: float, terms: Array, budgets: Array, mean_payoff: float, losses: Array | None = None
) -> tuple[Array, int]:
    """Solve on a working set of scenarios, and enlarge it until none outside it reaches the tail.

    Leaving scenarios out can only lower the objective, so that solution is optimal for all of them. The set starts
    from the worst `losses`, by default those of the best hedge on a thinned sample.
    """
    from gmxb.hedging.optimisers._edge_descent import SOLVED
    from gmxb.hedging.optimisers._programmes import solve_cte

    def solve(chosen: Array) -> tuple[Array, int]:
        positions, status = solve_cte(np.ascontiguousarray(chosen)[None], tail, terms, budgets, mean_payoff)
        return positions[0], status[0]

    count = outcomes.shape[1]
    tail = max(tail_size(count, level), 1.0)
    if count <= _SOLVED_WHOLE or 4 * tail >= count:
        return solve(outcomes)
    working, intake, rank = np.zeros(count, dtype=bool), math.ceil(2 * tail) + 100, int(tail) + 1
    working[:: _THINNING if losses is None else _SPARSE] = True
    if losses is None:
        positions, status = _least_cte(outcomes[:, ::_THINNING], level, terms, budgets, mean_payoff)
        if status != SOLVED:
            return solve(outcomes)
        losses = outcomes[-1] - positions @ outcomes[:-1]
    while True:
        working |= losses >= np.partition(losses, -intake)[-intake]
        inside = np.flatnonzero(working)
        positions, status = solve(outcomes.take(inside, axis=1))
        if status != SOLVED:
            if working[::_THINNING].all():
                return solve(outcomes)
            working[::_THINNING] = True
            continue
        losses = outcomes[-1] - positions @ outcomes[:-1]
        if not np.any((losses > np.partition(losses[inside], -rank)[-rank]) & ~working):
            return positions, status
