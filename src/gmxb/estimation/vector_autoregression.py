"""Fits a vector autoregression, through statsmodels."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from gmxb._checks import check_choice, check_count, check_range
from gmxb.estimation.fit import Fit
from gmxb.markets.joint.vector_autoregression import VAR

__all__ = ["fit_var"]


def fit_var(series: pd.DataFrame, *, lags: int = 1, returns: str | None = None, periods_per_year: int = 12) -> Fit[VAR]:
    """Maximum likelihood given the first `lags` rows. The column named `returns`, or the first, is the log return.

    Parameters are named "x:constant", "x:y(-1)" for the effect on x of y one period before, and "cov(x,y)".
    Residuals are made independent in the order of the columns.
    """
    from statsmodels.tsa.vector_ar.var_model import VAR as Regression  # slow to import

    check_count("lags", lags)
    values = check_range("series", series)
    if values.ndim != 2 or values.shape[1] < 2 or len(values) < 5 * (lags * values.shape[1] + 1):
        raise ValueError(f"series needs at least 2 columns, and 5 rows for each coefficient; got shape {values.shape}")
    series = pd.DataFrame(series)
    names = [str(name) for name in series.columns]
    check_choice("returns", returns, (None, *names))
    if np.linalg.matrix_rank(values - values.mean(axis=0)) < len(names):
        raise ValueError(f"one of the columns {', '.join(names)} is constant, or a combination of the others")
    result = Regression(values).fit(lags)
    covariance, count = result.sigma_u_mle, result.nobs
    model = VAR(
        mu=np.linalg.solve(np.eye(len(names)) - result.coefs.sum(axis=0), result.intercept),
        coefficients=result.coefs,
        covariance=covariance,
        return_series=names.index(returns) if returns else 0,
        periods_per_year=periods_per_year,
    )
    regressors = ["constant", *(f"{name}(-{lag + 1})" for lag in range(lags) for name in names)]
    parameters = {f"{x}:{y}": float(result.params[j, i]) for i, x in enumerate(names) for j, y in enumerate(regressors)}
    pairs = list(combinations_with_replacement(range(len(names)), 2))
    parameters |= {f"cov({names[i]},{names[j]})": float(covariance[i, j]) for i, j in pairs}
    wishart = [
        [covariance[i, k] * covariance[j, m] + covariance[i, m] * covariance[j, k] for k, m in pairs] for i, j in pairs
    ]
    design = result.endog_lagged
    information = block_diag(np.kron(np.linalg.inv(covariance), design.T @ design), count * np.linalg.inv(wishart))
    scores = np.linalg.solve(np.linalg.cholesky(covariance), result.resid.T).T
    return Fit(
        name=f"var{lags}",
        model=model,
        observations=count,
        log_likelihood=float(result.llf),
        parameters=parameters,
        information=pd.DataFrame(information, list(parameters), list(parameters)),
        converged=True,
        residuals=pd.DataFrame(scores, index=series.index[lags:], columns=names),
    )
