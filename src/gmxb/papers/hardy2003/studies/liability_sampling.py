"""Chapter 11: the sampling error of the GMAB's risk measures, and the ways to reduce it."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.markets.equity.scenario_designs import Design, ReturnScenarios, draw_scenarios
from gmxb.numerics.measures import cte, quantile, quantile_interval
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import Recorder
from gmxb.papers.hardy2003.common.samples import replications, sampled_cte
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels
from gmxb.papers.hardy2003.inputs.liability_samples import LiabilitySamples
from gmxb.papers.recipe import Run, Study
from gmxb.papers.sampling_error import Sampled, from_replications
from gmxb.risk.closed_forms import MaturityLoss, maturity_loss
from gmxb.risk.variance_reduction import batch_measures, controlled_cte, cte_control_beta
from gmxb.valuation.cash_flows import project_many
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(
    exhibits=("table_11_1", "text_11_sampling", "text_11_control_variate"),
    data=("convergence", "ours_variance_saved"),
)
_LEVEL = 0.95
_BATCHES = 32


def compute(run: Run) -> None:
    basis, sizes = Basis.of(run), run.inputs(LiabilitySamples)
    exact = maturity_loss(basis.renewable(), basis.rsln, **basis.valuation)
    contracts = [basis.renewable(), basis.renewable(1)]
    whole, first = project_many(contracts, basis.rsln, **basis.valuation, paths=sizes.reference_paths, rng=run.rng())
    losses, control = whole.npv, first.survival_benefits
    _text(run, basis, losses, control, exact)
    _moment_matching(run, basis, losses)
    run.save("convergence", _convergence(losses, control, exact))
    run.save("ours_variance_saved", _variance_saved(run, basis, sizes, exact))


def _text(run: Run, basis: Basis, losses: Array, control: Array, exact: MaturityLoss) -> None:
    def record(exhibit: str, row: str, column: str, estimate: Estimate | Sampled, source_paths: int) -> None:
        Recorder(run, losses.size, source_paths).record(exhibit, row, column, estimate)

    exhibit, tail = "text_11_sampling", sampled_cte(losses, _LEVEL, 1_000_000)
    for count in (100, 10_000):
        run.record(exhibit, f"scenarios={count}", "mean_interval_width_pct_of_sd", 200 * ndtri(0.975) / count**0.5)
    for count in (10_000, 100_000, 1_000_000):
        record(exhibit, f"scenarios={count}", "quantile_95", quantile(losses, _LEVEL), count)
    for row in ("scenarios=1000000", "scenarios=1000000/control_variate_section"):
        record(exhibit, row, "cte_95", tail, 1_000_000)

    exhibit = "text_11_control_variate"
    run.record(exhibit, "first_rollover", "p_in_force", float(basis.decrements.in_force(basis.inputs.rollover_term)))
    run.record(exhibit, "first_rollover", "exact_cte_95", exact.cte(_LEVEL))
    for row, sample in (("first_rollover", control), ("gmab", losses)):
        tails = [cte(each, _LEVEL).value for each in replications(sample, 1000)]
        record(exhibit, f"{row}/scenarios=1000", "cte_95", from_replications(tails), 1000)
    truth, pairs = exact.cte(_LEVEL), zip(replications(losses, 1000), replications(control, 1000), strict=True)
    adjusted = [controlled_cte(own, _LEVEL, control=other, exact=truth, beta=1).value for own, other in pairs]
    record(exhibit, "gmab/scenarios=1000", "adjusted_cte_95", from_replications(adjusted), 1000)
    parts = zip(np.array_split(losses, 10), np.array_split(control, 10), strict=True)
    beta = mean_estimate([cte_control_beta(own, _LEVEL, control=other) for own, other in parts])
    run.record(exhibit, "gmab", "approx_optimal_beta", beta)


def _draw(
    basis: Basis, batch: int, rng: np.random.Generator, design: Design, shift: Array | float = 0.0
) -> tuple[ReturnScenarios, Array, Array]:
    """Batches of scenarios, with the net liability and the first rollover's benefit on each."""
    contracts = [basis.renewable(), basis.renewable(1)]
    steps = round(12 * contracts[0].term)
    scenarios = draw_scenarios(basis.rsln, steps=steps, paths=_BATCHES * batch, rng=rng, design=design, shift=shift)
    whole, first = project_many(contracts, scenarios.log_returns, **basis.valuation)
    return scenarios, whole.npv, first.survival_benefits


def _moment_matching(run: Run, basis: Basis, losses: Array) -> None:
    """Each cell of Table 11.1 is one draw. We record the mean of such draws, and their spread as the book's error."""
    references = {"quantile_95": quantile(losses, _LEVEL), "cte_95": cte(losses, _LEVEL)}
    for count in (100, 500, 1000, 2000):
        scenarios, matched, _ = _draw(basis, count, run.rng("matching", count), "moment_matching")
        blocks = np.array_split(losses, max(losses.size // count, 2))[:500]
        draws = {
            "no": np.array([(quantile(block, _LEVEL).value, cte(block, _LEVEL).value) for block in blocks]),
            "yes": batch_measures(matched, _LEVEL, scenarios=scenarios)[:, 1:],
        }
        for answer, estimates in draws.items():
            for (name, reference), values in zip(references.items(), estimates.T, strict=True):
                errors = values / reference.value - 1
                usual = Sampled(mean_estimate(errors), errors.std(ddof=1))
                mean, spread = from_replications(errors) if name == "cte_95" else usual
                error = math.hypot(mean.std_error, reference.std_error / reference.value)
                keys = f"scenarios={count}/moment_matching={answer}", f"{name}_relative_error"
                run.record("table_11_1", *keys, Estimate(mean.value, error), source_error=spread)


def _convergence(losses: Array, control: Array, exact: MaturityLoss) -> pd.DataFrame:
    """The estimates from the first so many scenarios of one stream, and in a last row from all of it."""
    rows, exact_quantile, exact_cte = [], exact.quantile(_LEVEL), exact.cte(_LEVEL)
    for count in (*range(100, min(losses.size, 20_001), 100), losses.size):
        own, other = losses[:count], control[:count]
        row = {"scenarios": float(count), "quantile": quantile(own, _LEVEL).value}
        row["quantile_low"], row["quantile_high"] = quantile_interval(own, _LEVEL)
        for name, estimate in (("mean", mean_estimate(own)), ("cte", cte(own, _LEVEL))):
            reach = ndtri(0.975) * estimate.std_error
            row |= {name: estimate.value, f"{name}_low": estimate.value - reach, f"{name}_high": estimate.value + reach}
        adjustment = exact_cte - cte(other, _LEVEL).value
        row["cte_controlled"], row["quantile_by_cte"] = row["cte"] + adjustment, row["quantile"] + adjustment
        row["quantile_by_quantile"] = row["quantile"] + exact_quantile - quantile(other, _LEVEL).value
        rows.append(row)
    return pd.DataFrame(rows)


def _variance_saved(run: Run, basis: Basis, sizes: LiabilitySamples, exact: MaturityLoss) -> pd.DataFrame:
    """The variance of each method's estimates over independent batches, and the plain method's divided by it."""
    months = 12 * basis.inputs.rollover_term
    # A loss can come from either term, so half of the paths are pushed down in each.
    tilt = np.repeat(np.eye(2), months, axis=1) * run.inputs(LiabilityModels).importance_shift / math.sqrt(months)
    methods: dict[str, tuple[Design, Array | float]] = {
        "Plain": ("plain", 0.0),
        "Moment matching": ("moment_matching", 0.0),
        "Antithetic variates": ("antithetic", 0.0),
        "Importance sampling": ("plain", tilt),
        "Sobol points": ("sobol", 0.0),
    }
    truths = np.array([exact.mean, exact.quantile(_LEVEL), exact.cte(_LEVEL)])
    estimates: dict[str, list[Array]] = {name: [] for name in (*methods, "Control variate")}
    for name, method in methods.items():
        for repeat in range(sizes.batch_sets):
            scenarios, losses, control = _draw(basis, sizes.batch_paths, run.rng(name, repeat), *method)
            estimates[name].append(own := batch_measures(losses, _LEVEL, scenarios=scenarios))
            if name == "Plain":
                estimates["Control variate"].append(own + truths - batch_measures(control, _LEVEL, scenarios=scenarios))
    plain, frames = np.vstack(estimates["Plain"]).var(axis=0, ddof=1), []
    for name, sets in estimates.items():
        values = np.vstack(sets)
        columns = {"average": values.mean(axis=0), "std": values.std(axis=0, ddof=1), "batches": len(values)}
        frame = pd.DataFrame({"method": name, "measure": ["mean", "quantile_95", "cte_95"], **columns})
        frames.append(frame.assign(batch_paths=sizes.batch_paths, variance_ratio=plain / frame["std"] ** 2))
    return pd.concat(frames)
