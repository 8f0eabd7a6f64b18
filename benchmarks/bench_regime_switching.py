"""The RSLN-2 fit against statsmodels and hmmlearn, and Metropolis-Hastings against the same chain on statsmodels."""

import math
import warnings

import numpy as np
from harness import Ratio, agree, show, timed
from hmmlearn.hmm import GaussianHMM
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from gmxb._types import Array
from gmxb.data.frozen import sp500_total_returns
from gmxb.estimation.mcmc import metropolis_hastings
from gmxb.estimation.regime_filter import two_regime_log_likelihood
from gmxb.estimation.regime_posterior import rsln_posterior
from gmxb.estimation.regime_switching import fit_rsln
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.papers.hardy2003.inputs.mcmc import MCMC

# A rough guess, as a user would make one. Returns are in percent, which suits the other packages' tolerances.
warnings.filterwarnings("ignore", "parameters are decimals")
START = RSLN.from_parameters({"mu1": 1.0, "sigma1": 3.0, "p12": 0.1, "mu2": -1.0, "sigma2": 6.0, "p21": 0.2})
SWEEPS, SHORT_SWEEPS = 10_000, 100


def measure() -> list[Ratio]:
    """Fits and chains on the 527 monthly returns of the S&P 500, 1956 to 1999."""
    returns = sp500_total_returns()["1956-02":"1999-12"].to_numpy(copy=True)
    return [*_fits(100 * returns), *_chains(returns)]


def _fits(returns: Array) -> list[Ratio]:
    def by_statsmodels(start: Array | None) -> float:
        return MarkovRegression(returns, k_regimes=2, switching_variance=True).fit(start).llf

    def by_hmmlearn() -> float:
        model = GaussianHMM(2, init_params="", implementation="scaling", n_iter=1000, tol=1e-4)
        model.startprob_, model.transmat_ = START.chain.stationary, START.chain.transition.copy()
        model.means_, model.covars_ = START.mu[:, None].copy(), START.sigma[:, None] ** 2
        return model.fit(returns[:, None]).score(returns[:, None])

    point = np.r_[START.chain.transition[:, 0], START.mu, START.sigma**2]
    one_start = timed(lambda: fit_rsln(returns, start=START).log_likelihood, repeats=15)
    six_starts = timed(lambda: fit_rsln(returns).log_likelihood, repeats=5)
    task = "RSLN-2 fit with standard errors, from one given start"
    cases = (
        (task, "statsmodels MarkovRegression", one_start, lambda: by_statsmodels(point), 1e-3, 15),
        # hmmlearn also fits the law of the first regime, which adds a little likelihood.
        (task, "hmmlearn, scaled, to 0.0001 and without errors", one_start, by_hmmlearn, 0.1, 5),
        (
            "RSLN-2 fit from our six default starts",
            "statsmodels, one default start",
            six_starts,
            lambda: by_statsmodels(None),
            1e-3,
            None,
        ),
    )
    rows = []
    for name, against, ours, call, within, target in cases:
        other = timed(call, repeats=5)
        gap = agree(ours.answer, other.answer, within=within, unit="in log-likelihood")
        rows.append(
            Ratio(
                task=name,
                against=against,
                ours=ours.seconds,
                other=other.seconds,
                agreement=gap,
                at_least=target,
                headline="RSLN-2 fit" * (name == task),
            )
        )
    return rows


def _chains(returns: Array) -> list[Ratio]:
    model, settings = MarkovRegression(returns, k_regimes=2, switching_variance=True), MCMC()
    laws = {"priors": settings.priors(), "candidates": settings.candidates()}

    def compiled(mu1: float, tau1: float, p12: float, mu2: float, tau2: float, p21: float) -> float:
        return two_regime_log_likelihood(returns, mu1, 1 / math.sqrt(tau1), p12, mu2, 1 / math.sqrt(tau2), p21)

    def general(mu1: float, tau1: float, p12: float, mu2: float, tau2: float, p21: float) -> float:
        return float(model.loglike(np.array([1 - p12, p21, mu1, mu2, 1 / tau1, 1 / tau2])))

    start = {"mu1": 0.01, "tau1": 800, "p12": 0.04, "mu2": -0.01, "tau2": 200, "p21": 0.25}
    short = [
        metropolis_hastings(each, start=start, **laws, sweeps=SHORT_SWEEPS, rng=np.random.default_rng(0)).draws
        for each in (compiled, general)
    ]
    gap = agree(*short, within=1e-9, unit=f"over {SHORT_SWEEPS} sweeps")
    ours = timed(lambda: rsln_posterior(returns, **laws, sweeps=SWEEPS, chains=1, rng=np.random.default_rng(0)))
    other = timed(
        lambda: metropolis_hastings(general, start=start, **laws, sweeps=SWEEPS, rng=np.random.default_rng(0)),
        repeats=1,
        warm_up=False,
    )
    task, against = "10,000 MCMC sweeps of RSLN-2", "the same sampler on statsmodels' likelihood"
    return [Ratio(task=task, against=against, ours=ours.seconds, other=other.seconds, agreement=gap)]


if __name__ == "__main__":
    show(measure())
