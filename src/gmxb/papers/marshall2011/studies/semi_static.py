"""The loss and behaviour tables of chapter 4: 178 nested simulations, in shards.

The unit of work is one simulation on one block of paths, with its own random streams. Shards only share the units
out, and the merge takes them in one order, so the result does not depend on the number of shards.
"""

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.hedging.semi_static.hedger import SemiStaticHedger
from gmxb.papers.marshall2011.common.outcomes import Outcome, complete_corrected, record_behaviour, record_losses
from gmxb.papers.marshall2011.common.simulations import Simulation, realised_law, simulations, world_hedger
from gmxb.papers.marshall2011.common.static_rows import record_static_rows
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.parts.inner_noise import NoisyTarget, crude_targets, exact_targets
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
        "table_4_3",
        "table_4_4",
        "table_4_5",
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
        "table_4_36",
        "table_4_37",
        "table_4_38",
        "table_4_39",
        "table_4_40",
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
    outcomes: list[Outcome]
    stock: Array


def shard(run: Run, index: int, count: int) -> list[Block]:
    """A stretch of the units, of about equal cost. Neighbours share a world, so a shard builds few value surfaces."""
    setup, planned = run.inputs(SemiStatic), simulations(run)
    paths = setup.paths
    if paths < 2:
        raise ValueError(f"semi_static: paths must be at least 2, got {paths}")
    units = [(number, first) for number in range(len(planned)) for first in range(0, paths, _BLOCK_PATHS)]
    work = np.array(
        [
            _work(planned[number], paired=first < setup.paired_paths) * min(_BLOCK_PATHS, paths - first)
            for number, first in units
        ]
    )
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
            outcome = Outcome.merge([block.outcomes[k] for block in mine])
            result = outcome.result
            if case.table:
                record_losses(run, case, outcome)
            if case.behaviour:
                by_value = each.world.flat_rate is not None and not case.corrected
                record_behaviour(run, case, outcome, bond_by_value=by_value)
            if case.table in (14, 15) and case.row.endswith("annual/costs=benchmark"):
                final, highest = np.concatenate([block.stock for block in mine]).T
                losses = {case.row.split("/")[0].replace("=", "_"): result.losses[: final.size]}
                plotted |= {"final_stock": final, "highest_stock": highest, **losses}
            if each.repeat:
                labels = {"sub_scenarios": each.sub_scenarios, "run": each.repeat}
                first = result.losses[:_REPEATED_PATHS]
                repeated.append(pd.DataFrame({**labels, "path": np.arange(first.size) + 1, "loss": first}))
    record_static_rows(run, planned)
    complete_corrected(run, planned)
    run.save("semi_static_losses", pd.DataFrame(plotted))
    run.save("repeated_losses", pd.concat(repeated))


def _work(simulation: Simulation, *, paired: bool) -> float:
    """Roughly the microseconds that a path takes a year."""
    menus = {case.strategy.options for case in simulation.cases}
    solved = {each for case in simulation.cases for each in (case.strategy, paired and case.twin) if each}
    solving = sum(20 if strategy.objective == "cte" else 2 for strategy in solved)
    testing = 4 * any(case.strategy.arbitrage_test for case in simulation.cases)
    return simulation.per_year * (10 + 3 * len(menus) + solving + testing)


def _run_block(run: Run, simulation: Simulation, annual: SemiStaticHedger, first: int) -> tuple[list[Outcome], Array]:
    setup, name, cases = run.inputs(SemiStatic), simulation.name, simulation.cases
    law = realised_law(setup, simulation.rsln) if simulation.rsln else None
    realised = replace(annual, rebalances_per_year=simulation.finest, realised_stock=law).realise(
        paths=min(_BLOCK_PATHS, setup.paths - first), rng=run.rng(name, first)
    )
    hedger = replace(annual, rebalances_per_year=simulation.per_year, sub_scenarios=simulation.sub_scenarios)
    rng = run.rng(name, first, simulation.per_year, simulation.repeat)
    twins = [case.twin for case in cases if case.twin and first < setup.paired_paths]
    distinct = list(dict.fromkeys([*(case.strategy for case in cases), *twins]))
    histories = dict(zip(distinct, hedger.follow(distinct, realised, rng=rng), strict=True))
    crude = exact = (history := histories[distinct[0]]).targets
    if isinstance(hedger.target, NoisyTarget) and any(case.behaviour for case in cases):
        crude, exact = crude_targets(history, hedger.target.nesting, rng), exact_targets(history, hedger.target, rng)
    outcomes = [
        Outcome.of(
            replace(histories[case.strategy], targets=exact if case.corrected else crude),
            twin=histories[case.twin] if case.twin and twins else None,
            behaviour=bool(case.behaviour),
            kept=max(setup.source_paths - first, 0),
        )
        for case in cases
    ]
    stock = hedger.notional * realised.stock[: max(_PLOTTED_PATHS - first, 0), :: simulation.finest]
    return outcomes, np.column_stack([stock[:, -1], stock[:, 1:].max(axis=1)])
