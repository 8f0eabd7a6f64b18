"""Figure 5.1 and its correlations: how the candidate's width sets a chain's speed."""

import math

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.estimation.diagnostics import autocorrelations
from gmxb.estimation.mcmc import metropolis_hastings
from gmxb.estimation.priors import Normal, NormalWalk
from gmxb.markets.equity.autoregressive import AR1
from gmxb.papers.hardy2003.inputs.mcmc import MCMC
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study

STUDY = Study(exhibits=("text_5_ar1_chain",), data=("ar1_chains",))


def compute(run: Run) -> None:
    inputs = run.inputs(MCMC)
    mu, a, sigma = AR1.from_parameters(run.inputs(ReturnModels).ar1_to_1999).parameters.values()
    # Given a and sigma, the likelihood of the mean is normal about its estimate, so the returns are not needed.
    likelihood = Normal(mean=mu, std=sigma / ((1 - a) * math.sqrt(inputs.ar1_observations)))
    frames = []
    for label, step in zip(("0.05", "0.00025", "0.005"), inputs.ar1_steps, strict=True):
        chains = metropolis_hastings(
            likelihood.log_density,
            start={"mu": 0.0},
            priors={"mu": Normal(mean=inputs.mu1_prior[0], std=inputs.mu1_prior[1])},
            candidates={"mu": NormalWalk(std=step)},
            sweeps=inputs.ar1_burn_in + max(inputs.ar1_sweeps - inputs.ar1_burn_in, 20),
            chains=max(inputs.ar1_chains, 2),
            rng=run.rng(label),
        ).chains["mu"]
        kept = chains[:, inputs.ar1_burn_in :]
        lagged = np.array([autocorrelations(chain, 5)[5] if np.ptp(chain) else 1.0 for chain in kept])
        _record(run, f"candidate_sd={label}", "autocorrelation_lag_5", lagged)
        frames.append(
            pd.DataFrame({"step": step, "sweep": np.arange(1, chains.shape[1] + 1), "mu": chains[0].round(6)})
        )
    _record(run, "chain", "approx_long_term_mean_mu", kept.mean(axis=1))
    run.save("ar1_chains", pd.concat(frames))


def _record(run: Run, row: str, column: str, by_chain: Array) -> None:
    """The mean over our chains. The book shows one chain, so its error is their spread."""
    spread = float(by_chain.std(ddof=1))
    mean = Estimate(float(by_chain.mean()), spread / math.sqrt(by_chain.size))
    run.record("text_5_ar1_chain", row, column, mean, source_error=spread)
