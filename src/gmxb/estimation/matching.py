"""Quick lognormal fits that match moments or quantiles, and the quantiles that history itself offers."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.estimation._likelihood import check_series
from gmxb.markets.equity.autoregressive import Lognormal

__all__ = ["match_moments", "match_quantiles", "ordered_accumulations"]


def match_moments(
    returns: ArrayLike, *, of: Literal["log-returns", "factors"] = "log-returns", periods_per_year: int = 12
) -> Lognormal:
    """The lognormal model with the mean and variance (divisor n - 1) of the log returns, or of their exponentials."""
    check_choice("of", of, ("log-returns", "factors"))
    values = check_series(returns, at_least=2)
    if of == "log-returns":
        return Lognormal(mu=values.mean(), sigma=values.std(ddof=1), periods_per_year=periods_per_year)
    factors = np.exp(values)
    variance = math.log1p(factors.var(ddof=1) / factors.mean() ** 2)
    mu = math.log(factors.mean()) - variance / 2
    return Lognormal(mu=mu, sigma=math.sqrt(variance), periods_per_year=periods_per_year)


def match_quantiles(quantiles: Mapping[float, float], *, periods_per_year: int = 12) -> Lognormal:
    """The lognormal model with these quantiles of the log return, keyed by level; least squares if more than two."""
    if len(quantiles) < 2:
        raise ValueError(f"two parameters need at least two quantiles, got {dict(quantiles)}")
    levels = check_range("level", sorted(quantiles), above=0, below=1)
    values = check_range("quantile", [quantiles[level] for level in sorted(quantiles)])
    if np.any(np.diff(values) <= 0):
        raise ValueError(f"quantiles must rise with their level, got {dict(quantiles)}")
    sigma, mu = np.polyfit(ndtri(levels), values, 1)
    return Lognormal(mu=mu, sigma=sigma, periods_per_year=periods_per_year)


def ordered_accumulations(returns: ArrayLike, *, steps: int) -> Array:
    """History's accumulation factors over as many separate spans of `steps` periods as fit, in rising order.

    There is a row for each first period that leaves room for them all. Column k of n estimates the quantile at
    level (k + 1) / (n + 1). Rows share most of their returns, so they show a range and are not further evidence.
    """
    check_count("steps", steps)
    values = check_series(returns, at_least=steps)
    spans, spare = divmod(values.size, steps)
    totals = np.r_[0, np.cumsum(values)][np.arange(spare + 1)[:, None] + steps * np.arange(spans + 1)]
    return np.sort(np.exp(np.diff(totals, axis=1)), axis=1)
