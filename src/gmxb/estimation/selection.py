"""Fits by name, and the comparison of fits."""

import math
import re
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from gmxb._checks import check_choice, check_range
from gmxb.estimation.autoregressive import fit_ar1, fit_garch, fit_lognormal
from gmxb.estimation.fit import Fit
from gmxb.estimation.vector_autoregression import fit_var
from gmxb.estimation.wilkie import fit_wilkie

__all__ = ["RETURN_MODELS", "compare_fits", "fit_model", "likelihood_ratio_test", "rank_models"]

RETURN_MODELS = ("lognormal", "ar1", "arch", "ar_arch", "stable", "garch", "ar_garch", "rsln2", "rsar2", "rsln3")


def fit_model(data: Any, model: str, *, unit: Literal["decimal", "percent"] = "decimal", **options: Any) -> Fit[Any]:
    """Fit a model by name; `options`, such as `periods_per_year`, go to its own fitting function.

    A name of `RETURN_MODELS`, or "rsln" or "rsar" with any number of regimes, takes a series of log returns in the
    given `unit`, and gives parameters in decimals. "wilkie", and "var" with a number of lags, take a data frame.
    """
    check_choice("unit", unit, ("decimal", "percent"))
    family, order = match.groups() if (match := re.fullmatch(r"(rsln|rsar|var)(\d+)", str(model))) else (model, "")
    if not match:
        check_choice("model", model, (*RETURN_MODELS, "var1", "wilkie"))
    if unit == "percent":
        if model == "wilkie":
            raise ValueError("the Wilkie series mix indices and yields, so give the yields as decimals")
        data = data / 100 if isinstance(data, pd.Series | pd.DataFrame) else check_range("returns", data) / 100
    if family in ("rsln", "rsar"):
        from gmxb.estimation.regime_switching import fit_rsar, fit_rsln  # numba is slow to import

        return (fit_rsln if family == "rsln" else fit_rsar)(data, regimes=int(order), **options)
    if family == "stable":
        from gmxb.estimation.stable import fit_stable  # so is scipy.interpolate

        return fit_stable(data, **options)
    if family == "var":
        return fit_var(data, lags=int(order), **options)
    if family.endswith("arch"):
        return fit_garch(data, arch_only="garch" not in family, ar_mean=family.startswith("ar_"), **options)
    others: dict[str, Any] = {"lognormal": fit_lognormal, "ar1": fit_ar1, "wilkie": fit_wilkie}
    return others[family](data, **options)


def rank_models(returns: ArrayLike, models: Iterable[str] = RETURN_MODELS, **options: Any) -> pd.DataFrame:
    """Fit each of `models` with `fit_model`, and compare them with `compare_fits`."""
    return compare_fits([fit_model(returns, model, **options) for model in models])


def compare_fits(fits: Iterable[Fit[Any]], *, reference: str | None = None) -> pd.DataFrame:
    """A row for each fit to one sample, by falling SBC, with any that did not converge last.

    `lrt_p` is `likelihood_ratio_test` against the fit named `reference`, by default the first row. It is NaN where
    the two have equally many parameters.
    """
    ranked = sorted(fits, key=lambda fit: (not fit.converged, -fit.sbc))
    if len(sizes := {fit.observations for fit in ranked}) != 1:
        raise ValueError(f"a comparison needs fits to one sample, got samples of sizes {sorted(sizes)}")
    names = [fit.name for fit in ranked]
    check_choice("reference", reference, (None, *names))
    base = ranked[names.index(reference) if reference else 0]
    rows = [
        {
            "parameters": fit.parameter_count,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "sbc": fit.sbc,
            "lrt_p": math.nan if fit.parameter_count == base.parameter_count else likelihood_ratio_test(fit, base),
            "converged": fit.converged,
        }
        for fit in ranked
    ]
    return pd.DataFrame(rows, index=pd.Index(names, name="model"))


def likelihood_ratio_test(one: Fit[Any], other: Fit[Any]) -> float:
    """The p-value of the hypothesis that the fit with fewer parameters is enough.

    The chi-squared law is only a guide when the models are not nested, or differ in their number of regimes.
    """
    small, large = sorted((one, other), key=lambda fit: fit.parameter_count)
    if small.observations != large.observations:
        raise ValueError(f"the fits are to different samples, of sizes {one.observations} and {other.observations}")
    if (freedom := large.parameter_count - small.parameter_count) == 0:
        raise ValueError(f"{one.name} and {other.name} have equally many parameters: prefer the higher likelihood")
    return float(chdtrc(freedom, np.maximum(2 * (large.log_likelihood - small.log_likelihood), 0)))
