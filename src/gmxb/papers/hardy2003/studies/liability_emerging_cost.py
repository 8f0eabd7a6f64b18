"""Chapter 10: the GMAB's yearly cash flows with capital, and what they are worth to shareholders."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb.estimate import Estimate
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import density_frame, path_frame
from gmxb.papers.hardy2003.inputs.liability_samples import LiabilitySamples
from gmxb.papers.recipe import Run, Study
from gmxb.risk.capital import CapitalTable
from gmxb.risk.profit_testing import Anniversaries, EmergingCost
from gmxb.valuation.cash_flows import project_many
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import NoBreakEvenError, sampled_break_even

STUDY = Study(
    exhibits=("text_10_emerging_cost",),
    corrected=("text_10_emerging_cost",),
    data=("npvfl_means", "npvfl_densities", "npvfl_pairs", "emerging_paths", "emerging_percentiles"),
    needs=("liability_capital",),
)
_REDRAWS = 16

Measures = dict[tuple[str, str], Estimate | None]


def compute(run: Run) -> None:
    basis, sizes = Basis.of(run), run.inputs(LiabilitySamples)
    projections = project_many(
        [basis.renewable()] * 2,
        basis.rsln,
        hedge=list(basis.strategies.values()),
        paths=sizes.emerging_paths,
        rng=run.rng(),
        monthly=True,
        **basis.valuation,
    )
    yearly = [Anniversaries(each) for each in projections]
    for corrected, tables in run.result_of("liability_capital").items():
        central = _record(run, yearly, tables, corrected)
        if not corrected:
            _save(run, central, basis.inputs.risk_rate)


def _record(
    run: Run, yearly: Sequence[Anniversaries], tables: dict[str, CapitalTable], corrected: bool
) -> dict[str, EmergingCost]:
    """Records the measures with these capital tables, and returns each strategy's cash flows."""
    basis, sizes = Basis.of(run), run.inputs(LiabilitySamples)

    def costs(noise: dict[str, float], rng: np.random.Generator) -> dict[str, EmergingCost]:
        """With each row of the capital tables moved by a draw of its sampling error, times `noise`."""
        return {
            name: flows.emerging_cost(_redrawn(tables[name], noise[name], rng))
            for name, flows in zip(basis.strategies, yearly, strict=True)
        }

    def redraws(label: str, noise: dict[str, float]) -> list[Measures]:
        return [_measures(costs(noise, run.rng(label, draw)), basis.inputs.risk_rate) for draw in range(_REDRAWS)]

    central = costs(dict.fromkeys(tables, 0.0), run.rng("central"))
    source_noise = {
        "actuarial": math.sqrt(sizes.capital_paths / sizes.source_capital),
        "hedging": math.sqrt(sizes.hedged_capital_paths / sizes.source_hedged_capital),
    }
    ours, theirs = redraws("ours", dict.fromkeys(tables, 1.0)), redraws("source", source_noise)
    widening = math.sqrt(sizes.emerging_paths / sizes.source_emerging)
    for key, estimate in _measures(central, basis.inputs.risk_rate).items():
        if estimate is None:
            run.record("text_10_emerging_cost", *key, None, corrected=corrected)
            continue
        error = math.hypot(estimate.std_error, _spread(ours, key))
        source_error = math.hypot(widening * estimate.std_error, _spread(theirs, key))
        value = Estimate(estimate.value, error)
        run.record("text_10_emerging_cost", *key, value, source_error=source_error, corrected=corrected)
    return central


def _redrawn(table: CapitalTable, noise: float, rng: np.random.Generator) -> CapitalTable:
    assert table.std_errors is not None
    shocks = rng.standard_normal((table.durations.size, 1))
    return replace(table, factors=table.factors + noise * shocks * table.std_errors)


def _spread(draws: list[Measures], key: tuple[str, str]) -> float:
    values = [estimate.value for draw in draws if (estimate := draw[key])]
    return float(np.std(values, ddof=1)) if len(values) > 1 else 0.0


def _percent(solve: Callable[[], Estimate]) -> Estimate | None:
    try:
        return solve().scaled(100)
    except NoBreakEvenError:
        return None


def _measures(costs: dict[str, EmergingCost], risk_rate: float) -> Measures:
    def extra_cost_of_hedging(rate: float) -> Estimate:
        return mean_estimate(costs["hedging"].npv(rate) - costs["actuarial"].npv(rate))

    better = costs["hedging"].npv(risk_rate) < costs["actuarial"].npv(risk_rate)
    crossover = _percent(lambda: sampled_break_even(extra_cost_of_hedging, guess=0.1))
    measures: Measures = {
        ("hedging_vs_actuarial", "approx_crossover_rate_pct"): crossover,
        ("hedging_vs_actuarial", "approx_prob_hedging_better_at_12_pct"): mean_estimate(100 * better),
    }
    for name, cost in costs.items():
        measures[f"strategy={name}", "approx_break_even_rate_pct"] = _percent(cost.break_even_rate)
        measures[f"strategy={name}", "initial_cash_flow"] = Estimate(cost.outgo[0, 0], 0.0)
    return measures


def _save(run: Run, costs: dict[str, EmergingCost], risk_rate: float) -> None:
    means = [(name, rate, cost.mean_npv(rate).value) for name, cost in costs.items() for rate in np.arange(5, 21) / 100]
    run.save("npvfl_means", pd.DataFrame(means, columns=["strategy", "risk_rate", "mean"]))
    losses = {name: cost.npv(risk_rate) for name, cost in costs.items()}
    densities = pd.concat(density_frame(npv, bins=60, strategy=name) for name, npv in losses.items())
    run.save("npvfl_densities", densities.assign(risk_rate=risk_rate))
    run.save("npvfl_pairs", pd.DataFrame(losses).head(1000).round(3))
    run.save("emerging_paths", path_frame({name: cost.outgo[:5] for name, cost in costs.items()}, digits=3))
    bands = {name: np.percentile(cost.outgo, (5, 25, 50, 75, 95), axis=0) for name, cost in costs.items()}
    run.save("emerging_percentiles", path_frame(bands, digits=3))
