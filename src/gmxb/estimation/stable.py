"""Maximum likelihood for the stable law, with the density found by inverting its characteristic function."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimation._likelihood import Sample, normal_scores, observed_information, search
from gmxb.estimation.fit import Fit
from gmxb.markets.equity.stable import Stable

__all__ = ["fit_stable"]

_LEAST_ALPHA = 1.1  # below it the characteristic function decays too slowly for the fixed nodes
_REACH = 60.0
_KNOTS = np.linspace(-math.asinh(_REACH), math.asinh(_REACH), 321)
_ROUND_OFF = 1e-11


def fit_stable(returns: ArrayLike, *, beta: float | None = None, periods_per_year: int = 12) -> Fit[Stable]:
    """Fit the stable law with alpha between 1.1 and 2, holding `beta` if it is given."""
    sample = Sample.of(returns, parameters=4)
    values, names = sample.values, ("alpha", "beta", "scale", "location")
    skew = (-1.0, 1.0) if beta is None else (float(check_range("beta", beta, at_least=-1, at_most=1)),) * 2

    def log_likelihood(point: Array) -> float:
        alpha, beta, scale, location = point
        return float(stable_log_density((values - location) / scale, alpha, beta).sum() - values.size * math.log(scale))

    def natural(point: Array) -> Array:
        """The search runs over the log of the scale, and over the location in units of the first guess at it."""
        return np.array([point[0], np.clip(point[1], *skew), width * math.exp(point[2]), median + width * point[3]])

    lower, median, upper = np.quantile(values, (0.25, 0.5, 0.75))
    if (width := (upper - lower) / 2) == 0:
        raise ValueError("half of the returns are equal, so the stable likelihood has no maximum")
    bounds = [(_LEAST_ALPHA, 2), (-1, 1), (-5, 5), (-5, 5)]
    found = search(lambda point: -log_likelihood(natural(point)) / values.size, (1.7, np.mean(skew), 0, 0), bounds)
    alpha, fitted_beta, scale, location = best = natural(found.x)
    normal = alpha > 2 - 1e-3  # where beta has no effect
    limits = {"alpha": normal or alpha <= _LEAST_ALPHA, "beta": beta is None and (normal or abs(fitted_beta) > 0.999)}
    held = () if beta is None else ("beta",)
    information, notes = observed_information(
        log_likelihood,
        best,
        names,
        steps=(2e-4, 4e-4, 1e-3 * scale, 1e-3 * scale),
        units=(1, 1, sample.spread, sample.spread),
        on_bound=[name for name, reached in limits.items() if reached],
        held=held,
    )
    model = Stable(alpha=alpha, beta=fitted_beta, scale=scale, location=location, periods_per_year=periods_per_year)
    model = model.rescaled(shift=sample.centre, scale=sample.spread)
    below = stable_cdf((values - location) / scale, alpha, fitted_beta)
    return Fit(
        name="stable",
        model=model,
        observations=values.size,
        log_likelihood=sample.log_likelihood(log_likelihood(best)),
        parameters=model.parameters,
        information=information,
        converged=found.success and alpha > _LEAST_ALPHA,
        residuals=sample.residuals(normal_scores(below, 1 - below)),
        held=held,
        notes=sample.notes + notes,
    )


def stable_log_density(scores: Array, alpha: float, beta: float) -> Array:
    """The log density at unit scale: a spline through exact values, and the tails' power law beyond `_REACH`."""
    _, cosines, sines = _waves()
    transform = _weighted_transform(alpha, beta)
    density = np.maximum(cosines @ transform.real + sines @ transform.imag, 0) + _ROUND_OFF
    inside = CubicSpline(_KNOTS, np.log(density))(np.arcsinh(np.clip(scores, -_REACH, _REACH)))
    return inside - (alpha + 1) * np.log(np.maximum(np.abs(scores) / _REACH, 1))


def stable_cdf(scores: Array, alpha: float, beta: float) -> Array:
    """The distribution function at unit scale, by Gil-Pelaez's formula."""
    (nodes, _), cosines, sines = _waves()
    transform = _weighted_transform(alpha, beta) / nodes
    knots = 0.5 + sines @ transform.real - cosines @ transform.imag
    inside = CubicSpline(_KNOTS, knots)(np.arcsinh(np.clip(scores, -_REACH, _REACH)))
    decay = np.maximum(np.abs(scores) / _REACH, 1) ** -alpha
    return np.clip(np.where(scores < 0, inside * decay, 1 - (1 - inside) * decay), _ROUND_OFF, 1 - _ROUND_OFF)


def _weighted_transform(alpha: float, beta: float) -> Array:
    nodes, weights = _waves()[0]
    powers = nodes**alpha
    return weights / np.pi * np.exp(-powers + 1j * beta * math.tan(math.pi * alpha / 2) * (powers - nodes))


@cache
def _waves() -> tuple[tuple[Array, Array], Array, Array]:
    """Gauss nodes and weights, crowded at the cusp at zero, with the waves that no parameter changes."""
    edges = np.r_[0, 0.5 * 4.0 ** np.arange(-6, 0), np.arange(0.5, 20.1, 0.5)]
    points, weights = np.polynomial.legendre.leggauss(20)
    halves = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + halves * (points + 1)).ravel()
    angles = np.outer(np.sinh(_KNOTS), nodes)
    return (nodes, (halves * weights).ravel()), np.cos(angles), np.sin(angles)
