"""Statistics of a sample of hedging losses, and where they come from."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.numerics.measures import (
    cte,
    quantile_interval,
    root_mean_square,
    sorted_quantile,
    standard_deviation,
    tail_weights,
)
from gmxb.valuation.monte_carlo import mean_estimate

__all__ = ["loss_statistics", "split_losses"]


def loss_estimates(losses: ArrayLike, *, quantiles: Sequence[float], ctes: Sequence[float]) -> dict[str, Estimate]:
    """The statistics by name; a level of 0.975 gives the names quantile_97.5 and cte_97.5."""
    found = {
        "mean": mean_estimate(losses),
        "std_dev": standard_deviation(losses),
        "root_mean_square": root_mean_square(losses),
    }
    ordered = np.sort(np.asarray(losses, dtype=float))
    found |= {_name("quantile", level): sorted_quantile(ordered, level) for level in quantiles}
    return found | {_name("cte", level): cte(losses, level) for level in ctes}


def loss_statistics(
    losses: ArrayLike,
    *,
    quantiles: Sequence[float] = (0.01, 0.5, 0.99),
    ctes: Sequence[float] = (0.95, 0.99),
    confidence: float = 0.95,
) -> pd.DataFrame:
    """A row for each statistic, with its `value`, `std_error` and interval from `low` to `high`.

    Intervals are normal, except that a quantile's lies between two order statistics (Marshall 2011, section 3.3.2).
    They take the hedge as given, and so leave out the error of fitting it to a sample.
    """
    check_range("confidence", confidence, above=0, below=1)
    reach = ndtri((1 + confidence) / 2)
    rows = {
        name: [each.value, each.std_error, each.value - reach * each.std_error, each.value + reach * each.std_error]
        for name, each in loss_estimates(losses, quantiles=quantiles, ctes=ctes).items()
    }
    for level in quantiles:
        rows[_name("quantile", level)][2:] = quantile_interval(losses, level, confidence=confidence)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "std_error", "low", "high"])


def split_losses(
    parts: Mapping[str, ArrayLike], components: Mapping[str, ArrayLike], *, level: float = 0.99
) -> pd.DataFrame:
    """The mean, standard deviation, root mean square and CTE of a loss, split by part and by payoff component.

    The loss is the sum of `parts`: the liability, and minus what each instrument pays. A scenario belongs to the
    greatest of `components`, the first in a tie. Rows are (part, component), and each column sums to its statistic.
    A cell is the statistic's derivative in the size of that piece of the loss: its mean, its mean in the tail
    (Marshall 2011, eqs 3.24-3.25), or its covariance or mean product with the loss, over the statistic.
    """
    amounts, legs = _stacked("parts", parts), _stacked("components", components)
    if amounts.shape[1] != legs.shape[1]:
        raise ValueError(f"the parts have {amounts.shape[1]} scenarios, but the components have {legs.shape[1]}")
    losses, count = amounts.sum(axis=0), amounts.shape[1]
    centred = losses - losses.mean()
    weights = {
        "mean": np.full(count, 1 / count),
        "std_dev": centred / (np.sqrt((count - 1) * (centred @ centred)) or 1),
        "root_mean_square": losses / (np.sqrt(count * (losses @ losses)) or 1),
        # A hedge of least CTE leaves several losses at the quantile, and only round-off orders them.
        "cte": tail_weights(losses, level, tolerance=1e-9 * np.abs(amounts).max()),
    }
    pieces = taken_legs(legs).astype(float)[:, None] * np.array(list(weights.values()))
    cells = (amounts @ pieces.reshape(-1, count).T).reshape(-1, len(weights))
    return pd.DataFrame(cells, index=_rows(tuple(parts), tuple(components)).copy(), columns=list(weights))


def taken_legs(legs: Collection[Array]) -> NDArray[np.bool_]:
    """Whether each leg is the greatest in each scenario, the first in a tie: shape (legs, scenarios)."""
    greatest = reduce(np.maximum, legs)
    taken = np.array([leg == greatest for leg in legs])
    for k in range(len(taken) - 1):
        taken[k + 1 :] &= ~taken[k]
    return taken


@lru_cache
def _rows(parts: tuple[str, ...], components: tuple[str, ...]) -> pd.MultiIndex:
    return pd.MultiIndex.from_product([parts, components], names=["part", "component"])


def _name(statistic: str, level: float) -> str:
    return f"{statistic}_{100 * level:g}"


def _stacked(name: str, samples: Mapping[str, ArrayLike]) -> Array:
    rows = [check_range(f"{name}[{key!r}]", values) for key, values in samples.items()]
    if len(shapes := {row.shape for row in rows}) != 1 or rows[0].ndim != 1:
        raise ValueError(f"{name} must hold vectors of one length, got shapes {sorted(shapes)}")
    return np.array(rows)
