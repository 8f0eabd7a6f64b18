"""Tables 3.1 to 3.14 and the numbers in the text of chapter 3, each as the mean of repeated experiments."""

from dataclasses import replace
from math import expm1, sqrt

import numpy as np
import pandas as pd

from gmxb.hedging.losses import taken_legs
from gmxb.hedging.static.hedger import StaticHedge, StaticHedger
from gmxb.hedging.static.instruments import MaturityScenarios, Stock, Struck, ZeroCouponBond
from gmxb.markets.joint.hybrid import MarketPaths
from gmxb.papers.marshall2011.common.portfolios import (
    LEG_KEYS,
    Experiment,
    Portfolio,
    Replicates,
    exercise_shares,
    key,
    portfolios,
    statistics,
    weights,
)
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.printed_hedges import PrintedHedges
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=(
        "table_3_1",
        "table_3_2",
        "table_3_3",
        "table_3_4",
        "table_3_5",
        "table_3_6",
        "table_3_7",
        "table_3_8",
        "table_3_9",
        "table_3_10",
        "table_3_11",
        "table_3_12",
        "table_3_13",
        "table_3_14",
        "text_3_4",
        "text_3_5",
        "text_3_6",
        "text_3_7",
        "text_3_8",
        "text_3_9",
    ),
    corrected=(
        "table_3_1",
        "table_3_2",
        "table_3_3",
        "table_3_4",
        "table_3_5",
        "table_3_7",
        "table_3_8",
        "table_3_13",
        "table_3_14",
    ),
    data=("static_densities", "static_scatter", "ours_printed_positions"),
)
_NAMES = ("stock", "c1", "c2", "c3", "c4a", "c4b", "m1", "m2a", "m2b", "e1", "e2", "f1", "f2")
TABLES = {name: f"table_3_{number}" for name, number in zip(_NAMES, (*range(1, 12), 13, 14), strict=True)}
# The text's comparisons: the exhibit, two portfolios, a statistic, and the direction of its change.
_COMPARISONS = (
    ("text_3_6", "c2", "c1", "std_dev", "rise"),
    ("text_3_6", "c4b", "c4a", "cte_99", "rise"),
    ("text_3_7", "m1", "c3", "root_mshl", "fall"),
    ("text_3_7", "m1", "c3", "std_dev", "fall"),
    ("text_3_7", "m1", "c3", "cte_99", "rise"),
    ("text_3_7", "m2b", "m2a", "root_mshl", "rise"),
    ("text_3_9", "e1", "c4b", "cte_99", "fall"),
)
_PLOTTED_SCENARIOS = 1000


def compute(run: Run) -> None:
    setup, market, named = run.inputs(Static), run.inputs(Market), portfolios(run)
    experiment = Experiment(run, market.model(), price_paths=setup.price_paths)
    in_2007 = experiment.in_market(market.model(curve=setup.curve_2007))
    results, corrected, tests = Replicates(), Replicates(), Replicates()
    for index in range(setup.replications):
        rng = run.rng(index)
        paths = experiment.paths(setup.scenarios, rng)
        hedger = experiment.hedger(MaturityScenarios.from_paths(paths), rng)
        by_contract = {each.contract: each for each in named.values()}
        legs = {contract: each.legs(hedger.scenarios) for contract, each in by_contract.items()}
        fits = {"stock": hedger.evaluate(legs[named["c1"].contract], {Stock(): 1 / (1 + setup.transaction_cost)})}
        fits |= {name: hedge for name, each in named.items() if (hedge := each.fit(hedger, legs[each.contract]))}
        for name, hedge in fits.items():
            _add_table(results, TABLES[name], hedge)
            if TABLES[name] in STUDY.corrected:
                _add_stated_split(corrected, TABLES[name], hedge)
        _add_text(results, fits)
        for fee, name in (("0.01", "c1"), ("0.045", "f1")):
            results.add("table_3_12", f"fee={fee}", exercise_shares(legs[named[name].contract]))
        if hedge := named["e2"].fit(
            in_2007.hedger(MaturityScenarios.from_paths(in_2007.paths(setup.scenarios, rng)), rng)
        ):
            results.add("text_3_9", "e2/curve=2007", {"cte_99": statistics(hedge.losses)["cte_99"]})
        if index < setup.search_replications and {"c2", "c4a", "c4b", "m1"} <= fits.keys():
            _add_searches(results, hedger, named, setup.searched_strikes)
        for name, printed in run.inputs(PrintedHedges):
            positions = dict(zip(named[name].instruments, printed, strict=False))
            hedge = hedger.evaluate(legs[named[name].contract], positions, invest_excess=False)
            tests.add(TABLES[name], name, {"portfolio_cost": hedge.cost, **statistics(hedge.losses)})
        if index == 0:
            _save_samples(run, paths, fits)
    run.record("text_3_4", "benchmark", "expected_annual_return_pct", 100 * expm1(market.drift))
    run.record("text_3_8", "benchmark", "expected_r10_pct", 100 * float(experiment.market.rates.short_rate(10)))
    results.record(run)
    corrected.record(run, corrected=True)
    rows = [(*cell, np.mean(values), np.std(values)) for cell, values in tests.values.items()]
    columns = ["exhibit", "portfolio", "statistic", "value", "source_error"]
    run.save("ours_printed_positions", pd.DataFrame(rows, columns=columns).round(9))  # round-off is no error


def _add_table(results: Replicates, table: str, hedge: StaticHedge) -> None:
    funds = {"portfolio_cost": hedge.cost, "excess_funds": hedge.excess_funds}
    results.add(table, "loss", funds | statistics(hedge.losses))
    for each, weight in weights(hedge).items():
        results.add(table, key(each), {"units": hedge.positions[each], "weight": weight})
    # Axes: the liability and then each instrument; the leg; mean, standard deviation, root mean square and CTE.
    split = hedge.split().to_numpy().reshape(-1, len(LEG_KEYS), 4)
    parts = dict(zip(["gmib", *map(key, hedge.positions)], split, strict=False)) | {"net": split.sum(axis=0)}
    rows = {f"{name}/{leg}": part[k] for name, part in parts.items() for k, leg in enumerate(LEG_KEYS.values())}
    for row, cells in (rows | {"gmib/total": split[0].sum(axis=0), "hedge/total": split[1:].sum(axis=(0, 1))}).items():
        spreads = {"std_dev_part": cells[1], "root_mshl_part": cells[2]} if row.startswith("net") else {}
        results.add(table, row, {"mean_part": cells[0], "cte_99_part": cells[3], **spreads})


def _add_stated_split(results: Replicates, table: str, hedge: StaticHedge) -> None:
    """The standard deviation split by equation 3.26, which the tables do not follow."""
    squares = (hedge.losses - hedge.losses.mean()) ** 2
    parts = taken_legs(hedge.legs.values()) @ squares / (sqrt((squares.size - 1) * squares.sum()) or 1)
    for leg, part in zip(LEG_KEYS.values(), parts, strict=True):
        results.add(table, f"net/{leg}", {"std_dev_part": part})


def _add_text(results: Replicates, fits: dict[str, StaticHedge]) -> None:
    shares = {f"{name}_pct": 100 * share for name, share in exercise_shares(fits["stock"].legs).items()}
    results.add("text_3_4", "benchmark", shares | {"p_exercised_pct": 100 - shares["p_account_pct"]})
    results.add("text_3_5", "stock_only", {"mean_loss": fits["stock"].losses.mean()})
    for exhibit, new, old, statistic, direction in _COMPARISONS:
        if new in fits and old in fits:
            after, before = (results.values[TABLES[name], "loss", statistic][-1] for name in (new, old))
            change = 100 * (after / before - 1) * (1 if direction == "rise" else -1)
            results.add(exhibit, f"{new}_vs_{old}", {f"{statistic}_{direction}_pct": change})


def _add_searches(
    results: Replicates, hedger: StaticHedger, named: dict[str, Portfolio], strikes: tuple[float, ...]
) -> None:
    legs = named["c2"].legs(hedger.scenarios)
    for exhibit, name in (("text_3_6", "c2"), ("text_3_6", "c4a"), ("text_3_6", "c4b"), ("text_3_7", "m1")):
        # Start from the middle of the range, so that the search does not know the thesis's answer.
        middle = strikes[len(strikes) // 2]
        start = [replace(each, strike=middle) if isinstance(each, Struck) else each for each in named[name].instruments]
        for each in hedger.search_strikes(legs, start, strikes, **named[name].aim).best.positions:
            if isinstance(each, Struck):
                results.add(exhibit, name, {f"best_{key(each).split('_')[0]}_strike_over_s0": each.strike})
    between = [ZeroCouponBond(maturity=hedger.scenarios.term + delay) for delay in (5, 10)]
    widened = replace(named["c3"], instruments=tuple(dict.fromkeys([*named["c3"].instruments, *between])))
    if hedge := widened.fit(hedger, legs):
        results.add("text_3_6", "c3", {f"units_{key(bond)}": hedge.positions[bond] for bond in between})


def _save_samples(run: Run, paths: MarketPaths, fits: dict[str, StaticHedge]) -> None:
    """The first experiment's loss densities, and its first scenarios in full."""
    densities = []
    for name, hedge in fits.items():
        low, var_99, high = np.quantile(hedge.losses, [0.002, 0.99, 0.9995])
        counts, edges = np.histogram(hedge.losses, bins=80, range=(low, high + 1))
        density = counts / (hedge.losses.size * np.diff(edges))
        marks = {"mean": hedge.losses.mean(), "var_99": var_99}
        densities.append(pd.DataFrame({"portfolio": name, "loss": edges[:-1], "density": density, **marks}))
    run.save("static_densities", pd.concat(densities))
    columns = {
        "stock_price": fits["stock"].prices[Stock()] * paths.stock[:, -1],
        "short_rate_bp": 1e4 * paths.market.rates.short_rate(paths.times[-1], paths.state[:, -1]),
        "liability": fits["stock"].liability,
        **{name: hedge.losses for name, hedge in fits.items()},
        **{f"{name}_leg": np.argmax(list(hedge.legs.values()), axis=0) for name, hedge in fits.items()},
    }
    run.save("static_scatter", pd.DataFrame(columns)[:_PLOTTED_SCENARIOS].round().astype(int))
