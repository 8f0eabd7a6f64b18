"""Tables 3.17 to 3.25: dearer options, the number of scenarios, and the level of the CTE."""

from dataclasses import replace
from math import sqrt

import numpy as np

from gmxb.estimate import Estimate
from gmxb.hedging.static.instruments import MaturityScenarios, Stock
from gmxb.papers.marshall2011.common.portfolios import (
    Experiment,
    Replicates,
    key,
    portfolios,
    statistics,
    units,
    weights,
)
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run, Study
from gmxb.papers.sampling_error import robust_spread

STUDY = Study(
    exhibits=(
        "table_3_17",
        "table_3_18",
        "table_3_19",
        "table_3_20",
        "table_3_21",
        "table_3_22",
        "table_3_23",
        "table_3_24",
        "table_3_25",
    )
)
_BOOTSTRAP_SAMPLES = 1000


def compute(run: Run) -> None:
    setup, market, results = run.inputs(Static), run.inputs(Market).model(), Replicates()
    experiment = Experiment(run, market, price_paths=setup.price_paths)
    for implied in setup.implied_volatilities:
        _loadings(run, experiment.in_market(market, implied=implied), results)
    _levels(run, experiment, results)
    for count in setup.stability_scenarios:
        _stability(run, experiment, count)
    results.record(run)


def _loadings(run: Run, experiment: Experiment, results: Replicates) -> None:
    named, setup, premium = portfolios(run), experiment.setup, experiment.terms.premium
    row = f"implied_vol={experiment.pricer.market.volatility:g}"
    for each in dict.fromkeys(each for name in ("c4a", "c4b", "c3") for each in named[name].instruments):
        price = experiment.pricer.price(each).scaled(premium)
        if price.std_error:
            error = premium * experiment.price_error(each)
            run.record("table_3_17", row, f"price_{key(each)}", price, source_error=error)
        elif each != Stock():
            run.record("table_3_17", row, f"price_{key(each)}", price.value)
    for index in range(setup.replications):
        rng = run.rng(row, index)
        hedger = experiment.hedger(MaturityScenarios.from_paths(experiment.paths(setup.loading_scenarios, rng)), rng)
        legs = {named[name].contract: named[name].legs(hedger.scenarios) for name in ("c3", "f1")}
        for table, name in (("table_3_18", "c3"), ("table_3_19", "f1"), ("table_3_20", "f2"), ("table_3_21", "c4b")):
            if hedge := named[name].fit(hedger, legs[named[name].contract]):
                shares = {f"weight_{key(each)}": weight for each, weight in weights(hedge).items()}
                results.add(table, row, statistics(hedge.losses) | units(hedge) | shares)


def _levels(run: Run, experiment: Experiment, results: Replicates) -> None:
    named, setup = portfolios(run), experiment.setup
    for index in range(setup.replications):
        rng = run.rng("levels", index)
        hedger = experiment.hedger(MaturityScenarios.from_paths(experiment.paths(setup.scenarios, rng)), rng)
        legs = named["c3"].legs(hedger.scenarios)
        for table, name in (("table_3_24", "c3"), ("table_3_25", "c4b")):
            for level in setup.levels:
                if hedge := replace(named[name], level=level).fit(hedger, legs):
                    results.add(table, f"alpha={level:g}", statistics(hedge.losses, ctes=(0.9, 0.95, 0.99)))


def _stability(run: Run, experiment: Experiment, count: int) -> None:
    """Fit on one sample and test on another. The thesis's runs share their prices, so ours carry no price noise."""
    named, setup, runs, rng = portfolios(run), experiment.setup, Replicates(), run.rng("stability", count)
    # Small samples are cheap and their outcomes heavy-tailed, so they are repeated more often.
    for _ in range(setup.replications * max(2, min(10_000 // count, 10))):
        fitting, testing = (
            experiment.hedger(MaturityScenarios.from_paths(experiment.paths(count, rng))) for _ in range(2)
        )
        legs, fresh_legs = (named["c3"].legs(hedger.scenarios) for hedger in (fitting, testing))
        for table, name in (("table_3_22", "c3"), ("table_3_23", "c4b")):
            if hedge := named[name].fit(fitting, legs):
                losses = testing.evaluate(fresh_legs, hedge.positions).losses
                runs.add(table, f"scenarios={count}", statistics(losses) | units(hedge))
    for (table, row, column), values in runs.values.items():
        resamples = rng.choice(values, (_BOOTSTRAP_SAMPLES, setup.source_runs))
        for name, statistic in (("mean", np.mean), ("sd", lambda x, axis: np.std(x, axis=axis, ddof=1))):
            repeated = statistic(resamples, axis=1)
            error = robust_spread(repeated) if name == "sd" else float(repeated.std())
            estimate = Estimate(float(statistic(values, axis=0)), error * sqrt(setup.source_runs / len(values)))
            run.record(table, f"{row}/{name}_of_{setup.source_runs}_runs", column, estimate, source_error=error)
