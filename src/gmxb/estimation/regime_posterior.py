"""The Bayesian fit of RSLN-2."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_count
from gmxb.estimation._likelihood import check_series
from gmxb.estimation.mcmc import Posterior, metropolis_hastings
from gmxb.estimation.priors import Beta, Candidate, Gamma, GammaWalk, Normal, NormalWalk, Prior
from gmxb.estimation.regime_filter import two_regime_log_likelihood
from gmxb.estimation.regime_switching import fit_rsln
from gmxb.markets.equity.regime_switching import RSLN

__all__ = ["rsln_posterior"]


@checked
def rsln_posterior(
    returns: ArrayLike,
    *,
    priors: Mapping[str, Prior] | None = None,
    candidates: Mapping[str, Candidate] | None = None,
    sweeps: int = 10_000,
    burn_in: int = 500,
    chains: int = 4,
    rng: np.random.Generator,
    periods_per_year: int = 12,
) -> Posterior:
    """Sample the posterior of RSLN-2, in which regime 1 is by definition the one with the smaller sigma.

    `priors` and `candidates` replace defaults by name: mu1, tau1, p12, mu2, tau2, p21, where tau = 1 / sigma^2 is the
    precision. The draws report sigma. The default priors are weak and scaled to the data: each mu is normal with the
    sample's mean and standard deviation, each tau exponential about its maximum-likelihood value, and each p
    uniform. The default candidates are random walks sized to the time spent in each regime. Chains start scattered
    about the maximum of the likelihood, so that R-hat means something.
    """
    check_count("chains", chains)
    values = np.array(check_series(returns, at_least=2))
    fit = fit_rsln(values, periods_per_year=periods_per_year)
    start: dict[str, ArrayLike] = {}
    usual_priors: dict[str, Prior] = {}
    usual_candidates: dict[str, Candidate] = {}
    for regime, move, share in zip((1, 2), ("p12", "p21"), fit.model.chain.stationary, strict=True):
        mu, tau, sigma = f"mu{regime}", f"tau{regime}", fit.parameters[f"sigma{regime}"]
        periods = max(share * values.size, 4)
        leave = min(max(fit.parameters[move], 1 / periods), 0.9)
        errors = (sigma / math.sqrt(periods), math.sqrt(2 / periods), math.sqrt(leave * (1 - leave) / periods))
        # The calm regime starts calmer and the wild one wilder, which keeps them in order.
        start[mu] = fit.parameters[mu] + errors[0] * rng.uniform(-2, 2, chains)
        start[tau] = sigma**-2 * np.exp((3 - 2 * regime) * errors[1] * rng.uniform(0, 2, chains))
        start[move] = np.minimum(leave * np.exp(rng.uniform(-0.5, 0.5, chains)), 0.95)
        usual_priors |= {mu: Normal(mean=values.mean(), std=values.std()), tau: Gamma(shape=1, rate=sigma**2)}
        usual_priors[move] = Beta(a=1, b=1)
        usual_candidates |= {mu: NormalWalk(std=3 * errors[0]), tau: GammaWalk(variation=min(3 * errors[1], 0.8))}
        usual_candidates[move] = NormalWalk(std=3.5 * errors[2])

    def log_likelihood(mu1: float, tau1: float, p12: float, mu2: float, tau2: float, p21: float) -> float:
        if not (tau1 > tau2 > 0 and 0 < p12 < 1 and 0 < p21 < 1):
            return -math.inf
        return two_regime_log_likelihood(values, mu1, tau1**-0.5, p12, mu2, tau2**-0.5, p21)

    sampled = metropolis_hastings(
        log_likelihood,
        start=start,
        priors={**usual_priors, **(priors or {})},
        candidates={**usual_candidates, **(candidates or {})},
        sweeps=sweeps,
        burn_in=burn_in,
        chains=chains,
        rng=rng,
    )
    return Posterior(
        chains={name.replace("tau", "sigma"): x**-0.5 if "tau" in name else x for name, x in sampled.chains.items()},
        acceptance={name.replace("tau", "sigma"): rate for name, rate in sampled.acceptance.items()},
        family=RSLN,
        periods_per_year=periods_per_year,
    )
