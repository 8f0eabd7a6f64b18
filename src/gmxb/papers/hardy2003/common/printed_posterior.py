"""A stand-in for the book's TSE 300 chain, from the moments of it that Tables 5.1 and 5.2 print."""

import numpy as np
from scipy.special import betaincinv, ndtr

from gmxb.markets.equity.predictive import Predictive
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels

_NAMES = ("mu1", "sigma1", "p12", "mu2", "sigma2", "p21")


def printed_posterior(inputs: LiabilityModels, *, draws: int, rng: np.random.Generator) -> Predictive:
    """A Gaussian copula over normal means, lognormal volatilities and beta probabilities."""
    upper = np.zeros((6, 6))
    upper[np.triu_indices(6, 1)] = np.concatenate(inputs.posterior_correlations)
    scores = np.linalg.cholesky(np.eye(6) + upper + upper.T) @ rng.standard_normal((6, draws))
    values = {}
    for name, mean, std, score in zip(_NAMES, inputs.posterior_means, inputs.posterior_stds, scores, strict=True):
        if name.startswith("mu"):
            values[name] = mean + std * score
        elif name.startswith("sigma"):
            variance = np.log1p((std / mean) ** 2)
            values[name] = mean * np.exp(np.sqrt(variance) * score - variance / 2)
        else:
            total = mean * (1 - mean) / std**2 - 1
            values[name] = betaincinv(mean * total, (1 - mean) * total, ndtr(score))
    return Predictive(family=RSLN, draws=values)
