"""How well a model with fixed parameters forecasts each return from those before it."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimation._likelihood import LOG_ROOT_TWO_PI, check_series, index_of, recursion
from gmxb.markets.equity.autoregressive import AR1, GARCH, Lognormal
from gmxb.markets.equity.regime_switching import RSAR, RSLN
from gmxb.markets.equity.stable import Stable

__all__ = ["forecast_log_densities"]


@checked
def forecast_log_densities(model: Lognormal | AR1 | GARCH | RSLN | RSAR | Stable, returns: ArrayLike) -> pd.Series:
    """The log density that `model` gives each log return, knowing only the earlier ones.

    For a predictive likelihood, fit on the start of a series, pass the whole series, and add up the rest. The first
    return has the model's own starting law. An RSAR centred on the current regime gives it no density.
    """
    if model.parameter_sets is not None:
        raise ValueError(f"a forecast needs one set of parameters, but the model has {model.parameter_sets}")
    values = check_series(returns, at_least=2)
    if isinstance(model, RSLN | RSAR):
        from gmxb.estimation.regime_filter import regime_log_densities  # numba is slow to import

        densities = regime_log_densities(model, values)
    elif isinstance(model, Stable):
        from gmxb.estimation.stable import stable_log_density  # so is scipy.interpolate

        scores = (values - model.location) / check_range("scale", model.scale, above=0)
        densities = stable_log_density(scores, float(model.alpha), float(model.beta)) - math.log(model.scale)
    else:
        errors, variances = _normal_forecasts(model, values - model.mu)
        check_range("the forecast's variance", variances, above=0)
        densities = -0.5 * (errors**2 / variances + np.log(variances)) - LOG_ROOT_TWO_PI
    return pd.Series(densities, index=index_of(returns)[-densities.size :], name="log_density")


def _normal_forecasts(model: Lognormal | AR1 | GARCH, deviations: Array) -> tuple[Array, Array]:
    """Each forecast's error and variance."""
    a = 0.0 if isinstance(model, Lognormal) else float(model.a)
    errors = deviations - a * np.r_[0.0, deviations[:-1]]
    if isinstance(model, GARCH):
        first = model.long_run_variance if model.first_variance is None else model.first_variance
        return errors, recursion(float(model.beta), np.r_[first, model.alpha0 + model.alpha1 * deviations[:-1] ** 2])
    return errors, model.sigma**2 / np.r_[1 - a**2, np.ones(deviations.size - 1)]
