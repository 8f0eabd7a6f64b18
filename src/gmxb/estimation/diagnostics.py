"""Checks of a series against independence and normality."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from gmxb._checks import check_count, check_range
from gmxb._types import Array

__all__ = ["autocorrelations", "residual_checks"]


def autocorrelations(series: ArrayLike, lags: int) -> Array:
    """The sample autocorrelations at lags 0 to `lags`, each with the whole sample's mean and variance."""
    values = check_range("series", series)
    check_count("lags", lags)
    if values.ndim != 1 or values.size <= lags or np.ptp(values) == 0:
        raise ValueError(f"series must be a vector of more than {lags} values, not all equal; got shape {values.shape}")
    spectrum = np.fft.rfft(values - values.mean(), 2 * values.size)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[: lags + 1]
    return covariances / covariances[0]


def residual_checks(residuals: pd.Series | pd.DataFrame, *, lags: int | None = None) -> pd.DataFrame:
    """A row for each series of a fit's residuals; a small p-value counts against the model.

    `normality_p` is Jarque and Bera's test. `independence_p` is Ljung and Box's on the residuals, and `clustering_p`
    the same on their squares, over `lags` lags: by default 12, or a fifth of a short sample. None allows for the
    fitted parameters, so all three are lenient. Normal residuals have a kurtosis of 3.
    """
    rows = {}
    for name, column in pd.DataFrame(residuals).items():
        values = check_range("residuals", column.dropna())
        reach = max(min(12, values.size // 5), 1) if lags is None else lags
        first = autocorrelations(values, reach)[1]
        scores = (values - values.mean()) / values.std()
        skewness, kurtosis = np.mean(scores**3), np.mean(scores**4)
        rows[name] = {
            "observations": values.size,
            "skewness": skewness,
            "kurtosis": kurtosis,
            "autocorrelation": first,
            "normality_p": chdtrc(2, values.size * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)),
            "independence_p": _ljung_box(values, reach),
            "clustering_p": _ljung_box(values**2, reach),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")


def _ljung_box(values: Array, lags: int) -> float:
    terms = autocorrelations(values, lags)[1:] ** 2 / (values.size - np.arange(1, lags + 1))
    return float(chdtrc(lags, values.size * (values.size + 2) * terms.sum()))
