import math

import numpy as np
import pytest

from gmxb.estimation.mcmc import effective_sample_size, metropolis_hastings, r_hat
from gmxb.estimation.priors import Beta, Gamma, GammaWalk, Normal, NormalWalk
from gmxb.estimation.regime_posterior import rsln_posterior
from gmxb.markets.equity.autoregressive import AR1
from gmxb.markets.equity.regime_switching import RSLN


def test_conjugate_posteriors_with_each_kind_of_candidate(rng):
    def log_likelihood(mean, rate, chance):
        return -((mean - 2) ** 2) / 2 + 3 * math.log(rate) - 2 * rate + 4 * math.log(chance) + math.log(1 - chance)

    posterior = metropolis_hastings(
        log_likelihood,
        start={"mean": 0, "rate": [1, 3], "chance": 0.5},
        priors={"mean": Normal(mean=0, std=1), "rate": Gamma.from_moments(mean=2, std=1), "chance": Beta(a=2, b=6)},
        candidates={"mean": NormalWalk(std=2), "rate": GammaWalk(variation=0.6), "chance": Beta(a=1, b=2)},
        sweeps=10_000,
        burn_in=100,
        chains=2,
        rng=rng,
    )
    summary = posterior.summary()
    assert (abs(summary["mean"] - [1, 7 / 4, 6 / 13]) < 3.5 * summary["mean_error"]).all()
    np.testing.assert_allclose(summary["std"], np.sqrt([0.5, 7 / 16, 42 / (169 * 14)]), rtol=0.04)
    assert posterior.acceptance["mean"] == pytest.approx(2 / np.pi * np.arctan(2 * 0.5**0.5 / 2), abs=0.015)


def test_diagnostics_on_chains_of_known_dependence(rng):
    chains = AR1(mu=0, a=0.8, sigma=1).log_returns(steps=10_000, paths=4, rng=rng)
    assert effective_sample_size(chains) == pytest.approx(40_000 * 0.2 / 1.8, rel=0.15)
    assert r_hat(chains) < 1.005
    apart = chains + np.arange(4)[:, None]
    assert r_hat(apart) > 1.15
    assert effective_sample_size(apart) < 50
    assert r_hat(np.ones(20)) == np.inf


def test_rsln_posterior_covers_the_truth_and_predicts(rng):
    truth = {"mu1": 0.012, "sigma1": 0.035, "p12": 0.04, "mu2": -0.016, "sigma2": 0.078, "p21": 0.2}
    returns = RSLN.from_parameters(truth).log_returns(steps=1000, paths=1, rng=rng)[0]
    posterior = rsln_posterior(returns, sweeps=1500, burn_in=200, chains=2, rng=rng)
    summary = posterior.summary()
    assert (abs(summary["mean"] - list(truth.values())) < 3.5 * summary["std"]).all()
    assert summary["r_hat"].max() < 1.1
    uncertain = np.log(posterior.predictive(thin=5).accumulation_factors(steps=240, paths=8000, rng=rng))
    law = RSLN.from_parameters(summary["mean"].to_dict()).accumulation_law(240)
    assert uncertain.var() > 1.1 * law.weights @ (law.sigma**2 + (law.mu - law.weights @ law.mu) ** 2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"start": {"x": 2}}, "no density at the start"),
        ({"priors": {}}, "priors must be given for x"),
        ({"burn_in": 100}, "sweeps must be a whole number of at least 108"),
        ({"log_likelihood": lambda x: 0.0 if x == 0.5 else math.nan}, "is NaN at"),
    ],
)
def test_bad_samplers_are_refused(changes, words, rng):
    usual = {"start": {"x": 0.5}, "priors": {"x": Beta(a=1, b=1)}, "candidates": {"x": NormalWalk(std=0.1)}}
    with pytest.raises(ValueError, match=words):
        metropolis_hastings(**{"log_likelihood": lambda x: 0.0, **usual, **changes}, sweeps=50, rng=rng)
