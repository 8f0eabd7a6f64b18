"""The loss and behaviour tables of chapter 4: 178 nested simulations, in shards.

The unit of work is one simulation on one block of paths, with its own random streams. Shards only share the units
out, and the merge takes them in one order, so the result does not depend on the number of shards.
"""

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache, partial
from math import sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.hedging.semi_static import SemiStaticHedger
from gmxb.hedging.semi_static_results import SemiStaticResult
from gmxb.papers.marshall2011.inner_noise import NoisyTarget, crude_targets
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.portfolios import statistics
from gmxb.papers.marshall2011.simulations import Case, Simulation, realised_law, simulations, world_hedger
from gmxb.papers.marshall2011.static_rows import LEVELS, record_static_rows
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=(
        "table_4_2",
        "table_4_3",
        "table_4_4",
        "table_4_5",
        "table_4_6",
        "table_4_7",
        "table_4_9",
        "table_4_10",
        "table_4_11",
        "table_4_12",
        "table_4_13",
        "table_4_14",
        "table_4_15",
        "table_4_16",
        "table_4_17",
        "table_4_18",
        "table_4_19",
        "table_4_20",
        "table_4_21",
        "table_4_22",
        "table_4_23",
        "table_4_24",
        "table_4_25",
        "table_4_26",
        "table_4_27",
        "table_4_28",
        "table_4_29",
        "table_4_30",
        "table_4_33",
        "table_4_34",
        "table_4_35",
        "table_4_36",
        "table_4_37",
        "table_4_38",
        "table_4_39",
        "table_4_40",
    ),
    corrected=(
        "table_4_2",
        "table_4_9",
        "table_4_10",
        "table_4_11",
        "table_4_12",
        "table_4_13",
        "table_4_16",
        "table_4_17",
        "table_4_18",
        "table_4_23",
    ),
    data=("semi_static_losses", "repeated_losses"),
    needs=("semi_static_kernels",),
    shards=4,
    memory_mb=2000,
)
_BLOCK_PATHS = 250
_PLOTTED_PATHS = 1000
_REPEATED_PATHS = 25


class Block(NamedTuple):
    """One unit's results, by case, and for the figures the final and highest stock of its first paths."""

    simulation: int
    results: list[SemiStaticResult]
    stock: Array


def shard(run: Run, index: int, count: int) -> list[Block]:
    """A stretch of the units, of about equal cost. Neighbours share a world, so a shard builds few value surfaces."""
    paths, planned = run.inputs(SemiStatic).paths, simulations(run)
    if paths < 2:
        raise ValueError(f"semi_static: paths must be at least 2, got {paths}")
    units = [(number, first) for number in range(len(planned)) for first in range(0, paths, _BLOCK_PATHS)]
    work = np.array([_work(planned[number]) * min(_BLOCK_PATHS, paths - first) for number, first in units])
    owners = (count * (work.cumsum() - work / 2) / work.sum()).astype(int)
    hedger = lru_cache(maxsize=1)(partial(world_hedger, run))
    return [
        Block(number, *_run_block(run, planned[number], hedger(planned[number].world), first))
        for (number, first), owner in zip(units, owners, strict=True)
        if owner == index
    ]


def compute(run: Run) -> None:
    planned, blocks = simulations(run), defaultdict(list)
    for part in run.shards():
        for block in part:
            blocks[block.simulation].append(block)
    plotted: dict[str, Array] = {}
    repeated = []
    for number, each in enumerate(planned):
        mine = blocks.pop(number)
        for k, case in enumerate(each.cases):
            result = SemiStaticResult.merge(block.results[k] for block in mine)
            if case.table:
                for column, estimate in statistics(result.losses, **LEVELS).items():
                    _record(run, case, case.table, case.row, column, estimate)
            if case.behaviour:
                _record_behaviour(run, case, result, bond_by_value=each.world.flat_rate is not None)
            if case.table in (14, 15) and case.row.endswith("annual/costs=benchmark"):
                final, highest = np.concatenate([block.stock for block in mine]).T
                losses = {case.row.split("/")[0].replace("=", "_"): result.losses[: final.size]}
                plotted |= {"final_stock": final, "highest_stock": highest, **losses}
            if each.repeat:
                labels = {"sub_scenarios": each.sub_scenarios, "run": each.repeat}
                first = result.losses[:_REPEATED_PATHS]
                repeated.append(pd.DataFrame({**labels, "path": np.arange(first.size) + 1, "loss": first}))
    record_static_rows(run, planned)
    run.save("semi_static_losses", pd.DataFrame(plotted))
    run.save("repeated_losses", pd.concat(repeated))


def _work(simulation: Simulation) -> float:
    """Roughly the microseconds that a path takes a year."""
    menus = {case.strategy.options for case in simulation.cases}
    solving = sum(60 if case.strategy.objective == "cte" else 8 for case in simulation.cases)
    testing = 80 * any(case.strategy.arbitrage_test for case in simulation.cases)
    return simulation.per_year * (30 * (simulation.world.fee is not None) + 15 * len(menus) + solving + testing)


def _run_block(
    run: Run, simulation: Simulation, annual: SemiStaticHedger, first: int
) -> tuple[list[SemiStaticResult], Array]:
    setup, name, cases = run.inputs(SemiStatic), simulation.name, simulation.cases
    law = realised_law(setup, simulation.rsln) if simulation.rsln else None
    realised = replace(annual, rebalances_per_year=simulation.finest, realised_stock=law).realise(
        paths=min(_BLOCK_PATHS, setup.paths - first), rng=run.rng(name, first)
    )
    hedger = replace(annual, rebalances_per_year=simulation.per_year, sub_scenarios=simulation.sub_scenarios)
    rng = run.rng(name, first, simulation.per_year, simulation.repeat)
    distinct = list(dict.fromkeys(case.strategy for case in cases))
    histories = dict(zip(distinct, hedger.follow(distinct, realised, rng=rng), strict=True))
    if isinstance(hedger.target, NoisyTarget) and any(case.behaviour for case in cases):
        reported = crude_targets(histories[distinct[0]], hedger.target.nesting, rng)
        histories = {strategy: replace(history, targets=reported) for strategy, history in histories.items()}
    results = [
        history.summary() if case.behaviour else SemiStaticResult(losses=history.losses, instruments=(), power_sums={})
        for case in cases
        for history in [histories[case.strategy]]
    ]
    stock = hedger.notional * realised.stock[: max(_PLOTTED_PATHS - first, 0), :: simulation.finest]
    return results, np.column_stack([stock[:, -1], stock[:, 1:].max(axis=1)])


def _record_behaviour(run: Run, case: Case, result: SemiStaticResult, *, bond_by_value: bool) -> None:
    by_cte = case.strategy.objective == "cte"
    columns = {"target_error": "target_error", "risk": "min_cte_85" if by_cte else "min_root_mshe"}
    columns |= {"transaction_costs": "transaction_costs"} | ({} if by_cte else {"excess_funds": "excess_funds"})
    cells = [(quantity, "", column, 1.0) for quantity, column in columns.items()]
    for name in result.instruments:
        # The tables at a constant rate print the bond's value over its face, and the others its units.
        quantity, scale = (
            ("bond_value", 1 / run.inputs(Contract).premium) if name == "bond" and bond_by_value else (name, 1)
        )
        cells.append((quantity, f"/instrument={name}", "position", scale))
    for quantity, suffix, column, scale in cells:
        for horizon, pair in enumerate(result.moments(quantity), start=1):
            for statistic, estimate in zip(("mean", "std"), pair, strict=True):
                row = f"horizon={horizon}{suffix}"
                _record(run, case, case.behaviour, row, f"{statistic}_{column}", estimate.scaled(scale))


def _record(run: Run, case: Case, table: int | None, row: str, column: str, estimate: Estimate) -> None:
    """The thesis's estimator is ours, so its error is ours, scaled to its number of paths."""
    setup = run.inputs(SemiStatic)
    error = estimate.std_error * sqrt(setup.paths / setup.source_paths)
    run.record(f"table_4_{table}", row, column, estimate, source_error=error, corrected=case.corrected)
