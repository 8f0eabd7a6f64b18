"""Chapter 5: the posterior of RSLN-2, and the predictive law of the accumulation factor."""

import math
from itertools import combinations

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.estimation.mcmc import Posterior, effective_sample_size
from gmxb.estimation.regime_filter import regime_log_likelihood, two_regime_log_likelihood
from gmxb.estimation.regime_posterior import rsln_posterior
from gmxb.estimation.regime_switching import fit_rsln
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.papers.hardy2003.common.equity_series import samples
from gmxb.papers.hardy2003.common.factor_densities import exact_density, factor_grid, sampled_density
from gmxb.papers.hardy2003.common.samples import binned_density
from gmxb.papers.hardy2003.inputs.data import Data
from gmxb.papers.hardy2003.inputs.mcmc import MCMC
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=("table_5_1", "table_5_2", "text_5_rsln_chain"),
    data=(
        "ours_posterior_summary",
        "posterior_marginals",
        "posterior_draws",
        "posterior_trace",
        "likelihood_contours",
        "likelihood_points",
        "predictive_densities",
    ),
)
_CONTOURS = (("mu1", "sigma1"), ("mu2", "sigma2"), ("p12", "p21"), ("p12", "sigma2"))


def compute(run: Run) -> dict[str, Posterior]:
    """Returns the posterior of "sp500", and of "tse300" if its slot is filled."""
    inputs, series = run.inputs(MCMC), samples(run.inputs(Data))
    posteriors = {
        key: rsln_posterior(
            returns,
            priors=inputs.priors(),
            candidates=inputs.candidates(),
            sweeps=inputs.sweeps,
            burn_in=inputs.burn_in,
            chains=inputs.chains,
            rng=run.rng(key),
        )
        for key, returns in series.items()
    }
    # The book's errors are ours, scaled from our number of draws to its own.
    widening = math.sqrt(
        inputs.chains * (inputs.sweeps - inputs.burn_in) / max(inputs.source_sweeps - inputs.burn_in, 1)
    )

    def record(exhibit: str, row: str, column: str, value: Estimate | None) -> None:
        run.record(exhibit, row, column, value, source_error=value.std_error * widening if value else None)

    for key, posterior in posteriors.items():
        for name in posterior.chains:
            record("table_5_1", key, name, posterior.mean(name))
    canadian = posteriors.get("tse300")
    for one, other in combinations(posteriors["sp500"].chains, 2):
        record(
            "table_5_2", one, other, _correlation(canadian.chains[one], canadian.chains[other]) if canadian else None
        )
    precisions = [_acceptance(posteriors, name) for name in ("sigma1", "sigma2")]
    record("text_5_rsln_chain", "mu1_and_mu2", "approx_acceptance_pct", _acceptance(posteriors, "mu1", "mu2"))
    record("text_5_rsln_chain", "tau1_and_tau2", "approx_acceptance_range_low_pct", min(precisions, key=float))
    record("text_5_rsln_chain", "tau1_and_tau2", "approx_acceptance_range_high_pct", max(precisions, key=float))
    record("text_5_rsln_chain", "p12_and_p21", "approx_acceptance_pct", _acceptance(posteriors, "p12", "p21"))
    if canadian:
        record(
            "text_5_rsln_chain", "tse300", "loglik_at_posterior_mean", _likelihood_at_mean(canadian, series["tse300"])
        )
        run.record("text_5_rsln_chain", "tse300", "loglik_maximum", fit_rsln(series["tse300"]).log_likelihood)

    summaries = [each.summary().reset_index().assign(series=key) for key, each in posteriors.items()]
    run.save("ours_posterior_summary", pd.concat(summaries))
    run.save("posterior_marginals", pd.concat(_marginals(each, series[key].name) for key, each in posteriors.items()))
    _save_contours(run, series["sp500"], posteriors["sp500"])
    shown = "tse300" if canadian else "sp500"
    _save_draws(run, posteriors[shown], series[shown].name)
    return posteriors


def _mean_error(values: Array) -> float:
    return float(values.std(ddof=1)) / math.sqrt(effective_sample_size(values))


def _correlation(one: Array, other: Array) -> Estimate:
    x, y = ((values - values.mean()) / values.std() for values in (one, other))
    correlation = float(np.mean(x * y))
    return Estimate(correlation, _mean_error(x * y - correlation * (x**2 + y**2) / 2))  # each draw's influence


def _acceptance(posteriors: dict[str, Posterior], *names: str) -> Estimate:
    """The share of moves accepted, in percent, over these parameters and all the series."""
    moves = np.mean([np.diff(each.chains[name]) != 0 for each in posteriors.values() for name in names], axis=0)
    return Estimate(float(moves.mean()), _mean_error(moves)).scaled(100)


def _likelihood_at_mean(posterior: Posterior, returns: pd.Series) -> Estimate:
    def at(point: pd.Series) -> float:
        return regime_log_likelihood(RSLN.from_parameters(point.to_dict()), returns)

    means, steps = posterior.draws.mean(), 1e-4 * posterior.draws.std()
    slopes = {name: (at(means + step * (means.index == name)) - at(means)) / step for name, step in steps.items()}
    influence = np.sum([slopes[name] * values for name, values in posterior.chains.items()], axis=0)
    return Estimate(at(means), _mean_error(influence))


def _marginals(posterior: Posterior, label: str) -> pd.DataFrame:
    frames = []
    for name, values in posterior.draws.items():
        middles, density = binned_density(values.to_numpy(), 40)
        frames.append(pd.DataFrame({"series": label, "parameter": name, "value": middles, "density": density}))
    return pd.concat(frames)


def _save_contours(run: Run, returns: pd.Series, posterior: Posterior) -> None:
    """The log-likelihood over pairs of parameters, with the other four at its maximum."""
    fit, draws, values, rows = fit_rsln(returns), posterior.draws, returns.to_numpy(copy=True), []
    best = {name: min(max(x, 1e-9), 1 - 1e-9) if name[0] == "p" else x for name, x in fit.parameters.items()}
    for one, other in _CONTOURS:
        xs, ys = (np.linspace(draws[name].quantile(0.001), draws[name].quantile(0.999), 23) for name in (one, other))
        for x in xs:
            for y in ys:
                fall = fit.log_likelihood - two_regime_log_likelihood(values, *(best | {one: x, other: y}).values())
                rows.append((f"{one} {other}", round(x, 6), round(y, 6), round(fall, 3)))
    run.save("likelihood_contours", pd.DataFrame(rows, columns=["pair", "x", "y", "fall"]))
    points = pd.DataFrame({"Maximum likelihood": best, "Posterior mean": draws.mean()}).T
    run.save("likelihood_points", points.rename_axis("point").reset_index().assign(series=returns.name))


def _save_draws(run: Run, posterior: Posterior, label: str) -> None:
    inputs, term, draws = run.inputs(MCMC), run.inputs(ReturnModels).term, posterior.draws
    run.save("posterior_draws", draws.iloc[:: -(-len(draws) // 1200)].round(5).assign(series=label))
    first_chain = pd.DataFrame({name: values[0, :1200] for name, values in posterior.chains.items()})
    run.save("posterior_trace", first_chain.round(5).assign(sweep=inputs.burn_in + 1 + first_chain.index))
    law = RSLN.from_parameters(draws.mean().to_dict()).accumulation_law(12 * term)
    grid, predictive = factor_grid(law), posterior.predictive(thin=inputs.thin)
    factors = predictive.accumulation_factors(steps=12 * term, paths=inputs.paths, rng=run.rng("predictive"))
    densities = [
        exact_density(law, grid, model="Posterior mean parameters"),
        sampled_density(factors, grid, model="With parameter uncertainty"),
    ]
    run.save("predictive_densities", pd.concat(densities).assign(series=label, term=term))
