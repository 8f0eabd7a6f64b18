"""Maximum likelihood for the lognormal, AR(1), ARCH and GARCH models."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._types import Array
from gmxb.estimation._likelihood import Sample, normal_log_likelihood, observed_information, recursion, search
from gmxb.estimation.fit import Fit
from gmxb.markets.equity.autoregressive import AR1, GARCH, Lognormal

__all__ = ["fit_ar1", "fit_garch", "fit_lognormal"]

_NEAR_ONE = 1 - 1e-4
_LEAST_ALPHA0 = 1e-6


def fit_lognormal(returns: ArrayLike, *, periods_per_year: int = 12) -> Fit[Lognormal]:
    """The mean and standard deviation of the log returns, the latter with divisor n."""
    sample = Sample.of(returns, parameters=2)
    model = Lognormal(mu=sample.centre, sigma=sample.spread, periods_per_year=periods_per_year)
    count, names = sample.values.size, list(model.parameters)
    return Fit(
        name="lognormal",
        model=model,
        observations=count,
        log_likelihood=sample.log_likelihood(normal_log_likelihood(sample.values, 1.0)),
        parameters=model.parameters,
        information=pd.DataFrame(np.diag([count, 2 * count]) / sample.spread**2, names, names),
        converged=True,
        residuals=sample.residuals(sample.values),
        notes=sample.notes,
    )


def fit_ar1(returns: ArrayLike, *, periods_per_year: int = 12) -> Fit[AR1]:
    """The exact likelihood, in which the first return has the stationary law: Hardy (2003), (3.26)."""
    sample = Sample.of(returns, parameters=3)
    values = sample.values

    def errors(mu: float, a: float) -> Array:
        return np.r_[math.sqrt(1 - a**2) * (values[0] - mu), values[1:] - mu - a * (values[:-1] - mu)]

    def log_likelihood(point: Array) -> float:
        mu, a, sigma = point
        return normal_log_likelihood(errors(mu, a), sigma**2) + math.log(1 - a**2) / 2

    def with_sigma(point: Array) -> Array:
        return np.r_[point, math.sqrt(np.mean(errors(*point) ** 2))]

    start = (0.0, np.mean(values[1:] * values[:-1]))
    bounds = [(-np.inf, np.inf), (-_NEAR_ONE, _NEAR_ONE)]
    found = search(lambda point: -log_likelihood(with_sigma(point)) / values.size, start, bounds)
    mu, a, sigma = best = with_sigma(found.x)
    information, notes = observed_information(
        log_likelihood,
        best,
        ("mu", "a", "sigma"),
        steps=(1e-3, 4e-5, 1e-4 * sigma),
        units=(sample.spread, 1, sample.spread),
        on_bound=["a"] * bool(abs(a) >= _NEAR_ONE),
    )
    model = AR1(mu=mu, a=a, sigma=sigma, periods_per_year=periods_per_year)
    model = model.rescaled(shift=sample.centre, scale=sample.spread)
    return Fit(
        name="ar1",
        model=model,
        observations=values.size,
        log_likelihood=sample.log_likelihood(log_likelihood(best)),
        parameters=model.parameters,
        information=information,
        converged=found.success,
        residuals=sample.residuals(errors(mu, a) / sigma),
        notes=sample.notes + notes,
    )


@checked
def fit_garch(
    returns: ArrayLike, *, arch_only: bool = False, ar_mean: bool = False, periods_per_year: int = 12
) -> Fit[GARCH]:
    """GARCH(1,1), or ARCH(1) with `arch_only`, within the region where the variance has a long-run mean.

    The first return has mean mu and the sample's variance, which does not count as a parameter. Every return is
    used, so the likelihood compares with those of the other models.
    """
    names = ("mu", "alpha0", "alpha1", "beta", "a")
    used = np.array([True, True, True, not arch_only, ar_mean])
    sample = Sample.of(returns, parameters=int(used.sum()))

    def widened(point: Array) -> Array:
        full = np.zeros(len(names))
        full[used] = point
        return full

    def natural(point: Array) -> Array:
        """The search runs over log alpha0, the persistence and beta's share of it, whose limits form a box."""
        mu, log_alpha0, persistence, share, a = widened(point)
        return np.array([mu, math.exp(log_alpha0), persistence * (1 - share) * (1 - a**2), persistence * share, a])[
            used
        ]

    def log_likelihood(point: Array) -> float:
        return normal_log_likelihood(*_garch_errors(sample.values, *widened(point)))

    bounds = np.array([(-10, 10), (math.log(_LEAST_ALPHA0), 5), (0, _NEAR_ONE), (0, 1), (-0.999, 0.999)])[used]
    guesses = ((0.1, 0.0), (0.6, 0.0)) if arch_only else ((0.9, 0.9), (0.4, 0.4), (0.99, 0.95))
    starts = [np.array([0, math.log(1 - persistence), persistence, share, 0])[used] for persistence, share in guesses]
    searches = [search(lambda x: -log_likelihood(natural(x)) / sample.values.size, x, list(bounds)) for x in starts]
    found = min(searches, key=lambda result: result.fun)
    mu, alpha0, alpha1, beta, a = widened(best := natural(found.x))
    integrated = widened(found.x)[2] >= _NEAR_ONE
    limits = {"alpha0": alpha0 < 2 * _LEAST_ALPHA0, "alpha1": alpha1 < 1e-6, "beta": beta < 1e-6 and not arch_only}
    kept = [name for name, is_used in zip(names, used, strict=True) if is_used]
    information, notes = observed_information(
        log_likelihood,
        best,
        kept,
        steps=np.array([1e-3, 1e-3 * alpha0, min(1e-4, alpha1 / 4), min(1e-4, beta / 4), 1e-4])[used],
        units=np.array([sample.spread, sample.spread**2, 1, 1, 1])[used],
        on_bound=[name for name, reached in limits.items() if reached],
    )
    # At the limit of persistence the long-run variance is an artefact of that limit, so paths start from the sample's.
    first_variance = 1.0 if integrated else None
    model = GARCH(
        mu=mu,
        alpha0=alpha0,
        alpha1=alpha1,
        beta=beta,
        a=a,
        first_variance=first_variance,
        periods_per_year=periods_per_year,
    ).rescaled(shift=sample.centre, scale=sample.spread)
    if integrated:
        notes += ("The variance is at the edge of stationarity; simulations start from the sample's variance.",)
    errors, variances = _garch_errors(sample.values, mu, alpha0, alpha1, beta, a)
    return Fit(
        name="ar_" * ar_mean + ("arch" if arch_only else "garch"),
        model=model,
        observations=sample.values.size,
        log_likelihood=sample.log_likelihood(log_likelihood(best)),
        parameters={name: model.parameters[name] for name in kept},
        information=information,
        converged=found.success,
        residuals=sample.residuals(errors / np.sqrt(variances)),
        notes=sample.notes + notes,
    )


def _garch_errors(values: Array, mu: float, alpha0: float, alpha1: float, beta: float, a: float) -> tuple[Array, Array]:
    deviations = values - mu
    errors, drivers = deviations.copy(), np.ones(values.size)
    errors[1:] -= a * deviations[:-1]
    drivers[1:] = alpha0 + alpha1 * deviations[:-1] ** 2
    return errors, recursion(beta, drivers)
