"""Maximum likelihood for regime-switching models, with exact gradients from the smoothed regime probabilities."""

from dataclasses import replace
from itertools import permutations
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.estimation._likelihood import Sample, observed_information, search
from gmxb.estimation._regime_likelihood import RegimeLikelihood
from gmxb.estimation.fit import Fit
from gmxb.estimation.regime_filter import periods_and_residuals
from gmxb.markets.equity.markov_chain import MarkovChain
from gmxb.markets.equity.regime_switching import RSAR, RSLN

__all__ = ["fit_rsar", "fit_rsln"]

_MOST_REGIMES = 9  # the names p12, p21, ... have one digit a regime
_NEAR_ONE = 1 - 1e-4
_ZERO = 1e-6
_LEAST_PERIODS = 2.5


@checked
def fit_rsln(
    returns: ArrayLike,
    *,
    regimes: int = 2,
    starts: int | None = None,
    start: RSLN | None = None,
    sigma_floor: float = 0.1,
    periods_per_year: int = 12,
) -> Fit[RSLN]:
    """Fit RSLN with the first regime drawn from the stationary law. Regimes come out in order of rising sigma.

    The likelihood has local maxima, so the best of several fixed starting points is kept: `starts` of them, by
    default 6 for two regimes and 12 more for each further one. A model given as `start` is the first, and by default
    the only one. The likelihood is also unbounded as a regime shrinks onto one return. A search in which a sigma
    falls to `sigma_floor` times that of the sample, or a regime holds only a return or two, is therefore set aside;
    if all are, the fit has not converged.
    """
    return _fit(returns, regimes, None, starts, start, sigma_floor, periods_per_year)


@checked
def fit_rsar(
    returns: ArrayLike,
    *,
    regimes: int = 2,
    centre: Literal["previous", "current"] = "previous",
    starts: int | None = None,
    start: RSAR | None = None,
    sigma_floor: float = 0.1,
    periods_per_year: int = 12,
) -> Fit[RSAR]:
    """Fit the regime-switching AR(1) in the manner of `fit_rsln`; the floor is a share of the AR(1) residual's sigma.

    With `centre` "current", as for yields, the likelihood is conditional on the first value.
    """
    check_choice("centre", centre, ("previous", "current"))
    return _fit(returns, regimes, centre, starts, start, sigma_floor, periods_per_year)


def _fit(
    returns: ArrayLike,
    regimes: int,
    centre: Literal["previous", "current"] | None,
    starts: int | None,
    start: RSLN | RSAR | None,
    sigma_floor: float,
    periods_per_year: int,
) -> Fit[Any]:
    check_count("regimes", regimes, at_least=2)
    check_range("regimes", regimes, at_most=_MOST_REGIMES)
    check_range("sigma_floor", sigma_floor, above=0, below=1)
    if starts is None:
        starts = 12 * regimes - 18 if start is None else 1
    check_count("starts", starts)
    sample = Sample.of(returns, parameters=regimes * (regimes + 1 + bool(centre)))
    likelihood = RegimeLikelihood(sample.values, regimes, centre)
    a = float(np.clip(np.corrcoef(sample.values[1:], sample.values[:-1])[0, 1], -0.999, 0.999)) if centre else 0.0
    noise = np.sqrt(1 - a**2)
    guesses = _guesses(regimes, starts - (start is not None))
    points = [likelihood.search_point(mu, noise * sigma, np.full(regimes, a), p) for mu, sigma, p in guesses]
    if start is not None:
        if start.chain.regimes != regimes or start.parameter_sets:
            raise ValueError(f"start must be one model of {regimes} regimes, got one of {start.chain.regimes}")
        mu, lags = (start.mu - sample.centre) / sample.spread, getattr(start, "a", np.zeros(regimes))
        sigma = check_range("the sigma of start", start.sigma, above=0) / sample.spread
        points = [likelihood.search_point(mu, sigma, lags, start.chain.transition), *points]

    floor, reach = np.log(sigma_floor * noise), 10 * np.abs(sample.values).max()
    bounds = [(-reach, reach)] * regimes + [(floor, np.log(reach))] * regimes
    bounds += [(-_NEAR_ONE, _NEAR_ONE)] * regimes * bool(centre) + [(-np.inf, np.inf)] * regimes * (regimes - 1)
    searches = [search(likelihood.cost, point, bounds, slope=True) for point in points]
    searches.sort(key=lambda found: (not found.success, found.fun))
    return _best_fit(sample, likelihood, searches, np.exp(floor + 1e-6), periods_per_year)


def _best_fit(
    sample: Sample, likelihood: RegimeLikelihood, searches: list[Any], least_sigma: float, periods_per_year: int
) -> Fit[Any]:
    """The first of the searches in which no regime collapsed."""
    models = []
    for found in searches:
        model = _ordered_model(likelihood, likelihood.natural(found.x), periods_per_year)
        periods, residuals = periods_and_residuals(model, sample.values)
        models.append((model, residuals))
        if model.sigma[0] > least_sigma and periods.min() > _LEAST_PERIODS:
            fit = _report(sample, likelihood, model, residuals, least_sigma=least_sigma)
            passed_over = ["A higher likelihood was set aside, as one of its regimes had collapsed."] * (
                len(models) > 1
            )
            return replace(fit, converged=found.success, notes=(*fit.notes, *passed_over))
    fit = _report(sample, likelihood, *models[0], least_sigma=least_sigma)
    note = (
        "In every search a regime collapsed, onto the floor on sigma or onto two periods or fewer: try fewer regimes."
    )
    return replace(fit, converged=False, notes=(*fit.notes, note))


def _guesses(regimes: int, count: int) -> list[tuple[Array, Array, Array]]:
    """A calm, rising regime beside wilder, falling ones; then scattered points, the same in every fit."""
    if not count:
        return []
    leave = np.linspace(0.05, 0.2, regimes)[:, None]
    usual = np.where(np.eye(regimes), 1 - leave, leave / (regimes - 1))
    guesses = [(np.linspace(0.1, -0.3, regimes), np.geomspace(0.75, 1.6, regimes), usual)]
    scatter = np.random.default_rng(0)
    for _ in range(count - 1):
        transition = scatter.dirichlet(np.ones(regimes), regimes) * scatter.uniform(0.05, 0.8, (regimes, 1))
        transition += np.diag(1 - transition.sum(axis=1))
        guesses.append((scatter.uniform(-1, 1, regimes), np.exp(scatter.uniform(-1, 0.8, regimes)), transition))
    return guesses


def _ordered_model(likelihood: RegimeLikelihood, point: Array, periods_per_year: int) -> RSLN | RSAR:
    by_regime = point[: likelihood.first_move].reshape(-1, likelihood.regimes)
    order = np.argsort(by_regime[1], kind="stable")
    transition = likelihood.transition(point[likelihood.first_move :])[np.ix_(order, order)]
    rounded = np.where(transition < _ZERO, 0, transition)
    # Tiny chances become zero, unless that cuts the chain in two.
    if not rounded.all() and np.linalg.cond(np.eye(likelihood.regimes) - rounded + 1) < 1 / _ZERO:
        transition = rounded
    chain = MarkovChain(transition=transition / transition.sum(axis=1, keepdims=True))
    fields: dict[str, Any] = dict(zip(("mu", "sigma", "a"), by_regime[:, order], strict=False))
    if likelihood.centre:
        fields["centre"] = likelihood.centre
    return (RSAR if likelihood.centre else RSLN)(**fields, chain=chain, periods_per_year=periods_per_year)


def _report(
    sample: Sample, likelihood: RegimeLikelihood, standard: RSLN | RSAR, residuals: Array, *, least_sigma: float
) -> Fit[Any]:
    numbers = range(1, likelihood.regimes + 1)
    names = [f"{kind}{i}" for kind in ("mu", "sigma", "a")[: 2 + bool(likelihood.centre)] for i in numbers]
    names += [f"p{i}{j}" for i, j in permutations(numbers, 2)]
    estimates, staying = standard.parameters, np.diag(standard.chain.transition)

    def on_bound(name: str, value: float) -> bool:
        if name.startswith("p"):
            return bool(min(value, staying[int(name[1]) - 1]) < _ZERO)
        return value < least_sigma if name.startswith("sigma") else name.startswith("a") and abs(value) >= _NEAR_ONE

    point = np.array([estimates[name] for name in names])
    information, notes = observed_information(
        lambda at: likelihood.with_gradient(at)[1],
        point,
        names,
        steps=_ZERO / 10,
        units=[sample.spread if name.startswith(("mu", "sigma")) else 1 for name in names],
        on_bound=[name for name, value in estimates.items() if on_bound(name, value)],
        is_gradient=True,
    )
    model = standard.rescaled(shift=sample.centre, scale=sample.spread)
    skipped = int(likelihood.centre == "current")
    return Fit(
        name=f"{type(model).__name__.lower()}{likelihood.regimes}",
        model=model,
        observations=sample.values.size - skipped,
        log_likelihood=sample.log_likelihood(likelihood.with_gradient(point)[0], skipped=skipped),
        parameters=model.parameters,
        information=information,
        converged=True,
        residuals=sample.residuals(residuals),
        notes=sample.notes + notes,
    )
