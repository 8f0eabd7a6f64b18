"""Checks of a series against independence and normality."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gmxb._checks import check_count, check_range
from gmxb._types import Array

__all__ = ["autocorrelations", "residual_checks"]


def autocorrelations(series: ArrayLike, lags: int) -> Array:
    """The sample autocorrelations at lags 0 to `lags`, each with the whole sample's mean and variance."""
    values = check_range("series", series)
    check_count("lags", lags)
    if values.ndim != 1 or values.size <= lags or np.ptp(values) == 0:
        raise ValueError(f"series must be a vector of more than {lags} values, not all equal; got shape {values.shape}")
    from statsmodels.tsa.stattools import acf  # slow to import

    return acf(values, nlags=lags)


def residual_checks(residuals: pd.Series | pd.DataFrame, *, lags: int | None = None) -> pd.DataFrame:
    """A row for each series of a fit's residuals; a small p-value counts against the model.

    `normality_p` is Jarque and Bera's test. `independence_p` is Ljung and Box's on the residuals, and `clustering_p`
    the same on their squares, over `lags` lags: by default 12, or a fifth of a short sample. None allows for the
    fitted parameters, so all three are lenient. Normal residuals have a kurtosis of 3.
    """
    from statsmodels.stats.stattools import jarque_bera  # slow to import
    from statsmodels.tsa.stattools import q_stat

    rows = {}
    for name, column in pd.DataFrame(residuals).items():
        values = check_range("residuals", column.dropna())
        reach = max(min(12, values.size // 5), 1) if lags is None else lags
        plain, squared = (autocorrelations(each, reach)[1:] for each in (values, values**2))
        _, normality, skewness, kurtosis = jarque_bera(values)
        rows[name] = {
            "observations": values.size,
            "skewness": skewness,
            "kurtosis": kurtosis,
            "autocorrelation": plain[0],
            "normality_p": normality,
            "independence_p": q_stat(plain, values.size)[1][-1],
            "clustering_p": q_stat(squared, values.size)[1][-1],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")
