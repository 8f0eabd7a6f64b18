"""What the likelihood fits share: the standardised sample, the search and the observed information."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dtbtrs
from scipy.optimize import OptimizeResult, fmin_l_bfgs_b, minimize
from scipy.special import ndtri
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from gmxb._checks import check_range
from gmxb._types import Array

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_OBSERVATIONS_PER_PARAMETER = 5
_FTOL, _GTOL, _MOST_STEPS, _MEMORY = 1e-14, 3e-7, 1000, 20


@dataclass(frozen=True)
class Sample:
    """Returns as `centre` + `spread` * `values`. Fitting the standardised values makes a fit blind to units."""

    values: Array
    centre: float
    spread: float
    index: pd.Index

    @classmethod
    def of(cls, returns: ArrayLike, *, parameters: int) -> "Sample":
        """The checked sample, if it is long enough for that many parameters."""
        values = check_series(returns, at_least=_OBSERVATIONS_PER_PARAMETER * parameters)
        centre, spread = float(values.mean()), float(values.std())
        if spread <= 1e-12 * abs(centre):
            raise ValueError(f"returns must vary, but all are {centre:g}")
        return cls((values - centre) / spread, centre, spread, index_of(returns))

    def log_likelihood(self, standardised: float, *, skipped: int = 0) -> float:
        """The log-likelihood of the returns, from that of `values`."""
        return float(standardised - (self.values.size - skipped) * math.log(self.spread))

    def residuals(self, values: Array) -> pd.Series:
        """`values` labelled with the last dates of the sample."""
        return pd.Series(values, index=self.index[-len(values) :], name="residual")

    @property
    def notes(self) -> tuple[str, ...]:
        """A warning if the values are too large to be log returns in decimals."""
        if max(self.spread, abs(self.centre)) < 0.6:
            return ()
        size = f"mean {self.centre:.3g} and standard deviation {self.spread:.3g}"
        return (f"With {size}, the data look like percentages or levels. To simulate, fit log returns in decimals.",)


def check_series(returns: ArrayLike, *, at_least: int) -> Array:
    """Return `returns` as a finite vector of at least that length."""
    values = check_range("returns", returns)
    if values.ndim != 1 or values.size < at_least:
        raise ValueError(f"returns must be one series of at least {at_least} values, got shape {values.shape}")
    return values


def index_of(series: Any) -> pd.Index:
    """The dates of a pandas series, or else its positions."""
    return series.index if isinstance(series, pd.Series) else pd.RangeIndex(len(series))


def search(cost: Callable[[Array], Any], start: Any, bounds: Sequence[Any], *, slope: bool = False) -> Any:
    """Minimise a mean negative log-likelihood within bounds; with `slope`, `cost` also returns its gradient.

    `success` is judged by the gradient, since the line search also gives up at a maximum reached to round-off.
    """
    if slope:  # the same method, with less to pay for each search
        value, gradient = _apart(cost)
        settings = {"m": _MEMORY, "factr": _FTOL / np.finfo(float).eps, "pgtol": _GTOL, "maxiter": _MOST_STEPS}
        point, least, details = fmin_l_bfgs_b(value, start, gradient, bounds=bounds, **settings)
        result = OptimizeResult(x=point, fun=least, jac=details["grad"])
    else:
        options = {"ftol": _FTOL, "gtol": _GTOL, "maxiter": _MOST_STEPS, "maxcor": _MEMORY}
        result = minimize(cost, start, jac="3-point", method="L-BFGS-B", bounds=bounds, options=options)
    move = np.clip(result.x - result.jac, *np.transpose(bounds)) - result.x
    result.success = bool(np.isfinite(result.fun) and np.abs(move).max() < 1e-3)
    return result


def observed_information(
    function: Callable[[Array], Any],
    point: Array,
    names: Sequence[str],
    *,
    steps: ArrayLike = 1e-4,
    units: ArrayLike = 1.0,
    on_bound: Collection[str] = (),
    held: Collection[str] = (),
    is_gradient: bool = False,
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Minus the Hessian of a log-likelihood by differences, and notes on the parameters that it leaves out.

    `function` is the log-likelihood, or its exact gradient, for which tiny forward steps are enough. A reported
    parameter is `units` times that of `point`.
    """
    free = [i for i, name in enumerate(names) if name not in on_bound and name not in held]
    sizes = np.broadcast_to(steps, point.shape)[free]

    def at_free(values: Array) -> Any:
        moved = point.astype(float)
        moved[free] = values
        return function(moved)

    if not free:
        matrix = np.zeros((0, 0))
    elif is_gradient:
        matrix = -approx_fprime(point[free], lambda values: at_free(values)[free], sizes).reshape(len(free), -1)
    else:
        matrix = -approx_hess3(point[free], at_free, sizes)
    matrix = (matrix + matrix.T) / 2
    notes = [f"On a bound, so without a standard error: {', '.join(on_bound)}."] if on_bound else []
    notes += [f"Held, not estimated: {', '.join(held)}."] if held else []
    if free and not _is_definite(matrix):
        notes.append(f"No standard errors for {', '.join(names[i] for i in free)}: the data do not identify them all.")
        return pd.DataFrame(), tuple(notes)
    labels, scales = _labels(*(names[i] for i in free)).copy(), np.broadcast_to(units, point.shape)[free]
    return pd.DataFrame(matrix / np.outer(scales, scales), labels, labels), tuple(notes)


def recursion(weight: float, inputs: Array) -> Array:
    """x(t) = weight x(t-1) + inputs(t), from x(-1) = 0."""
    bands = np.full((2, inputs.size), -weight, order="F")  # the diagonal is taken to be 1
    return dtbtrs(bands, inputs, uplo="L", diag="U")[0]


def normal_log_likelihood(errors: Array, variances: float | Array) -> float:
    """The log density of independent, centred normal errors."""
    return float(-np.sum(errors**2 / variances + np.log(variances)) / 2 - errors.size * LOG_ROOT_TWO_PI)


def normal_scores(below: Array, above: Array) -> Array:
    """Standard normal quantiles from the probabilities below and above, using whichever keeps its precision."""
    return np.where(below < above, 1, -1) * ndtri(np.maximum(np.minimum(below, above), 1e-300))


def _apart(cost: Callable[[Array], Any]) -> tuple[Callable[[Array], Any], Callable[[Array], Any]]:
    """The value and the gradient from one call of `cost`. Scipy's own way takes as long as a compiled likelihood."""
    both = lru_cache(1)(lambda point: cost(np.frombuffer(point).copy()))
    return lambda point: both(point.tobytes())[0], lambda point: both(point.tobytes())[1]


@lru_cache(32)
def _labels(*names: str) -> pd.Index:
    """Pandas takes a tenth of a quick fit's time to build an index of strings."""
    return pd.Index(names)


def _is_definite(matrix: Array) -> bool:
    diagonal = np.diag(matrix)
    if not (np.isfinite(matrix).all() and (diagonal > 0).all()):
        return False
    return bool(np.linalg.eigvalsh(matrix / np.sqrt(np.outer(diagonal, diagonal)))[0] > 1e-7)
