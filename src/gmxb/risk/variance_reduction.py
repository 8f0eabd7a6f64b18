"""Tail measures with a control variate, or from designed and weighted scenarios (Hardy 2003, chapter 11)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.markets.equity.scenario_designs import ReturnScenarios
from gmxb.numerics.measures import cte, quantile, tail_size
from gmxb.valuation.monte_carlo import control_coefficients, mean_estimate

__all__ = ["RiskMeasures", "controlled_cte", "scenario_measures"]


class RiskMeasures(NamedTuple):
    """The mean, quantile and CTE of one loss."""

    mean: Estimate
    quantile: Estimate
    cte: Estimate


def controlled_cte(
    losses: ArrayLike, level: float, *, control: ArrayLike, exact: float, beta: float | None = None
) -> Estimate:
    """CTE(losses) + beta (`exact` - CTE(control)), where `exact` is the true CTE of a loss on the same paths.

    `beta` defaults to the value of least variance. `maturity_loss` gives an exact CTE that suits most guarantees.
    """
    check_range("exact", exact)
    slope = cte_control_beta(losses, level, control=control) if beta is None else float(check_range("beta", beta))
    own, other = _influences(losses, control, level)
    value = cte(losses, level).value + slope * (exact - cte(control, level).value)
    return Estimate(value, mean_estimate(own - slope * other).std_error)


def cte_control_beta(losses: ArrayLike, level: float, *, control: ArrayLike) -> float:
    """Cov / Var of the two CTE estimates (equation 11.8), from each path's influence on them."""
    own, other = _influences(losses, control, level)
    return float(control_coefficients(own, [other])[0]) if other.any() else 0.0


@checked
def scenario_measures(losses: ArrayLike, level: float, *, scenarios: ReturnScenarios) -> RiskMeasures:
    """The measures of losses on `scenarios`, with their weights. Errors come from the spread between the batches."""
    by_batch = batch_measures(losses, level, scenarios=scenarios)
    errors = by_batch.std(axis=0, ddof=1) / math.sqrt(scenarios.batches)
    values = _weighted(np.asarray(losses, dtype=float), scenarios.weights, level)
    return RiskMeasures(*(Estimate(value, float(error)) for value, error in zip(values, errors, strict=True)))


def batch_measures(losses: ArrayLike, level: float, *, scenarios: ReturnScenarios) -> Array:
    """The mean, quantile and CTE of each batch, of shape (batches, 3)."""
    check_range("level", level, at_least=0, below=1)
    if (values := check_range("losses", losses)).shape != scenarios.weights.shape:
        raise ValueError(f"losses must have a value for each of {scenarios.weights.size} paths, got {values.shape}")
    blocks = (np.split(array, scenarios.batches) for array in (values, scenarios.weights))
    return np.array([_weighted(block, weights, level) for block, weights in zip(*blocks, strict=True)])


def _weighted(losses: Array, weights: Array, level: float) -> tuple[float, float, float]:
    # Weights are summed from the worst loss down, as they are small and steady only in the tail that was favoured.
    order, tail = np.argsort(-losses), tail_size(losses.size, level)
    edge = losses[order[min(int(np.searchsorted(np.cumsum(weights[order]), tail, side="right")), losses.size - 1)]]
    excess = weights @ np.maximum(losses - edge, 0) / tail
    return float(weights @ losses / losses.size), float(edge), float(edge + excess)


def _influences(losses: ArrayLike, control: ArrayLike, level: float) -> tuple[Array, Array]:
    check_range("level", level, at_least=0, below=1)
    if np.shape(losses) != np.shape(control):
        raise ValueError(f"control must have the shape of losses, {np.shape(losses)}, got {np.shape(control)}")
    own, other = (np.maximum(np.subtract(x, quantile(x, level).value), 0) / (1 - level) for x in (losses, control))
    return own, other
