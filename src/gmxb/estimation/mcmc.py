"""Metropolis-Hastings, one parameter at a time, and the checks that say whether a chain can be trusted."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.estimation.diagnostics import autocorrelations
from gmxb.estimation.priors import Candidate, Prior
from gmxb.markets.equity.predictive import Predictive

__all__ = ["Posterior", "effective_sample_size", "metropolis_hastings", "r_hat"]

_LEAST_DRAWS = 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Posterior:
    """Dependent draws from a posterior law.

    `chains` holds each parameter's draws after the burn-in, of shape (chains, sweeps), and `acceptance` the share of
    its candidates that were accepted. `family` is the class of return model that the parameters belong to, if any.
    """

    chains: dict[str, Array]
    acceptance: dict[str, float]
    family: Any = None
    periods_per_year: int = 12

    @property
    def draws(self) -> pd.DataFrame:
        """A column for each parameter, with the chains end to end."""
        return pd.DataFrame({name: values.ravel() for name, values in self.chains.items()})

    def mean(self, name: str) -> Estimate:
        """A posterior mean, with a simulation error that allows for the dependence between draws."""
        check_choice("name", name, tuple(self.chains))
        values = self.chains[name]
        return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(effective_sample_size(values)))

    def summary(self) -> pd.DataFrame:
        """By parameter: the mean and its simulation error, the standard deviation, a 95% interval, and the checks."""
        rows = {
            name: {
                "mean": values.mean(),
                "mean_error": self.mean(name).std_error,
                "std": values.std(ddof=1),
                "low": np.quantile(values, 0.025),
                "high": np.quantile(values, 0.975),
                "acceptance": self.acceptance[name],
                "effective_size": effective_sample_size(values),
                "r_hat": r_hat(values),
            }
            for name, values in self.chains.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")

    def predictive(self, *, thin: int = 1) -> Predictive:
        """The return model that gives each path the parameters of one draw, out of every `thin`-th."""
        check_count("thin", thin)
        if self.family is None:
            raise ValueError("the posterior has no family of return models; build Predictive(family=..., draws=...)")
        draws = {name: values[:, ::thin].ravel() for name, values in self.chains.items()}
        return Predictive(family=self.family, draws=draws, periods_per_year=self.periods_per_year)


@checked
def metropolis_hastings(
    log_likelihood: Callable[..., float],
    *,
    start: Mapping[str, ArrayLike],
    priors: Mapping[str, Prior],
    candidates: Mapping[str, Candidate],
    sweeps: int,
    burn_in: int = 0,
    chains: int = 1,
    rng: np.random.Generator,
) -> Posterior:
    """Sample a posterior under independent priors: Hardy (2003), (5.10).

    `log_likelihood` takes the parameters by position, in the order of `start`, which holds one value of each or one
    for each chain. A sweep updates every parameter once. Each chain makes `sweeps`, and drops the first `burn_in`.
    """
    check_count("burn_in", burn_in, at_least=0)
    check_count("sweeps", sweeps, at_least=burn_in + _LEAST_DRAWS)
    check_count("chains", chains)
    names = list(start)
    for what, given in (("priors", priors), ("candidates", candidates)):
        if set(given) != set(names):
            raise ValueError(f"{what} must be given for {', '.join(names)}, got {', '.join(given)}")
    firsts = [check_range(f"the start of {name}", start[name]) for name in names]
    if any(first.shape not in ((), (chains,)) for first in firsts):
        raise ValueError(f"start must hold one value of each parameter, or one for each of {chains} chains")
    draws, accepted = np.empty((len(names), chains, sweeps)), np.empty((len(names), chains, sweeps), dtype=bool)
    for chain in range(chains):
        point = {name: float(np.broadcast_to(x, chains)[chain]) for name, x in zip(names, firsts, strict=True)}
        draws[:, chain] = _chain(log_likelihood, point, priors, candidates, sweeps, rng).T
        accepted[:, chain] = np.diff(draws[:, chain], prepend=np.array(list(point.values()))[:, None]) != 0
    return Posterior(
        chains=dict(zip(names, draws[..., burn_in:], strict=True)),
        acceptance=dict(zip(names, accepted[..., burn_in:].mean(axis=(1, 2)).tolist(), strict=True)),
    )


def effective_sample_size(chains: ArrayLike) -> float:
    """How many independent draws would give as precise a mean; `chains` has shape (chains, sweeps), or is one chain.

    Autocorrelations are summed by Geyer's initial monotone sequence. Chains that disagree lower the answer.
    """
    halves, within, pooled = _split(chains)
    if within == 0:
        return 1.0
    length = halves.shape[1]
    covariances = [half.var(ddof=1) * autocorrelations(half, length - 1) for half in halves if np.ptp(half)]
    correlations = 1 - (within - np.sum(covariances, axis=0) / len(halves)) / pooled
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0)).sum() - 1
    return float(halves.size / max(time, 1 / math.log10(halves.size)))


def r_hat(chains: ArrayLike) -> float:
    """Gelman and Rubin's ratio on the halves of each chain. Above about 1.01, the chains have not yet mixed."""
    _, within, pooled = _split(chains)
    return math.sqrt(pooled / within) if within else math.inf


def _chain(
    log_likelihood: Callable[..., float],
    start: dict[str, float],
    priors: Mapping[str, Prior],
    candidates: Mapping[str, Candidate],
    sweeps: int,
    rng: np.random.Generator,
) -> Array:
    point = list(start.values())
    densities = [priors[name].log_density(value) for name, value in start.items()]
    if not math.isfinite(sum(densities)) or not math.isfinite(current := log_likelihood(*point)):
        raise ValueError(f"the posterior has no density at the start {start}")
    # Plain floats and lists, since numpy's overhead on single numbers would outweigh the likelihood.
    noises = np.column_stack([candidates[name].noise(sweeps, rng) for name in start]).tolist()
    hurdles = (-rng.standard_exponential((sweeps, len(point)))).tolist()
    updates = [(i, candidates[name].propose, priors[name].log_density) for i, name in enumerate(start)]
    path = []
    for noise, hurdle in zip(noises, hurdles, strict=True):
        for i, propose, log_prior in updates:
            old = point[i]
            point[i], correction = propose(old, noise[i])
            density = log_prior(point[i])
            proposed = log_likelihood(*point) if density > -math.inf else -math.inf
            if proposed - current + density - densities[i] + correction > hurdle[i]:
                current, densities[i] = proposed, density
            elif math.isnan(proposed):
                raise ValueError(f"the log-likelihood is NaN at {dict(zip(start, point, strict=True))}")
            else:
                point[i] = old
        path.append(point.copy())
    return np.array(path)


def _split(chains: ArrayLike) -> tuple[Array, float, float]:
    """The halves of each chain, their mean variance, and the estimate of the variance that adds their disagreement."""
    values = np.atleast_2d(check_range("chains", chains))
    if values.ndim != 2 or values.shape[1] < _LEAST_DRAWS:
        raise ValueError(f"chains must have shape (chains, at least {_LEAST_DRAWS} sweeps), got {values.shape}")
    length = values.shape[1] // 2
    halves = np.vstack([values[:, :length], values[:, -length:]])
    within = float(halves.var(axis=1, ddof=1).mean()) if np.ptp(halves, axis=1).any() else 0.0
    return halves, within, within * (length - 1) / length + float(halves.mean(axis=1).var(ddof=1))
