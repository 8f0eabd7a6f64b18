"""The rows of chapter 4's loss tables that show a static hedge of chapter 3 for comparison."""

from dataclasses import replace

import numpy as np

from gmxb.hedging.static.instruments import Instrument, MaturityScenarios, ZeroCouponBond
from gmxb.papers.marshall2011.common.portfolios import Experiment, Portfolio, Replicates, portfolios, statistics
from gmxb.papers.marshall2011.common.simulations import Simulation, World, realised_law, world_market
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.printed_hedges import PrintedHedges
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run

LEVELS = {"quantiles": (0.05, 0.5, 0.95), "ctes": (0.95, 0.99)}
_PRICE_PATHS = 2**15


def record_static_rows(run: Run, simulations: list[Simulation]) -> None:
    """Each panel has the same two portfolios, whatever its costs, so panels of one market and fee share our value."""
    panels: dict[tuple[World, str | None, bool], list[tuple[str, str]]] = {}
    for each in simulations:
        for case in each.cases:
            if each.world.fee is not None and each.per_year == 1 and not (each.repeat or case.corrected):
                panel = case.row.replace("/rebalance=annual", "").replace("strategy=", "panel=strategy_")
                shared = (replace(each.world, real_world=False), each.rsln, each.name.startswith("low fee"))
                panels.setdefault(shared, []).append((f"table_4_{case.table}", panel))
    results = Replicates()
    for (world, law, low_fee), places in panels.items():
        for kind, numbers in _replicate(run, world, law, ("c3", "c4b") if low_fee else ("f1", "f2")):
            for table, panel in places:
                results.add(table, f"static={kind}/{panel}", numbers)
    results.record(run)


def _replicate(run: Run, world: World, law: str | None, names: tuple[str, str]) -> list[tuple[str, dict]]:
    """The statistics of the put and the lookback portfolios, on samples of the thesis's size."""
    setup, named = run.inputs(SemiStatic), portfolios(run)
    experiment = Experiment(run, world_market(run, world), price_paths=_PRICE_PATHS)
    chosen = [replace(named[name], contract=experiment.terms.gmib(fee=world.fee)) for name in names]
    # The printed positions hold only for the thesis's inputs, and it prints none for a constant rate.
    printed = world.flat_rate is None and _has_thesis_inputs(run)
    if world.flat_rate is not None:
        chosen = [replace(each, instruments=_without_long_bond(each)) for each in chosen]
    found = []
    for index in range(setup.static_replications):
        rng = run.rng("static", names, law, world.flat_rate, index)
        fresh = MaturityScenarios.from_paths(experiment.paths(setup.source_paths, rng))
        if law:
            months = realised_law(setup, law).simulate(steps=12 * fresh.term, paths=setup.source_paths, rng=rng)
            fresh = replace(fresh, stock=months[:, ::12])
        fitting = None if printed else MaturityScenarios.from_paths(experiment.paths(experiment.setup.scenarios, rng))
        owed = np.max(list(chosen[0].legs(fresh).values()), axis=0)
        for kind, name, portfolio in zip(("put", "lookback"), names, chosen, strict=True):
            positions = dict(zip(portfolio.instruments, getattr(run.inputs(PrintedHedges), name), strict=False))
            if fitting:
                if (hedge := portfolio.fit(experiment.hedger(fitting, rng))) is None:
                    continue
                positions = hedge.positions
            paid = experiment.terms.premium * sum(held * each.payoff(fresh) for each, held in positions.items())
            found.append((kind, statistics(owed - paid, **LEVELS)))
    return found


def _has_thesis_inputs(run: Run) -> bool:
    ours = {"price_paths", "replications", "search_replications"}
    same_hedges = run.inputs(Static).model_dump(exclude=ours) == Static().model_dump(exclude=ours)
    return same_hedges and run.inputs(Market) == Market() and run.inputs(Contract) == Contract()


def _without_long_bond(portfolio: Portfolio) -> tuple[Instrument, ...]:
    term = portfolio.contract.term
    return tuple(
        each for each in portfolio.instruments if not isinstance(each, ZeroCouponBond) or each.maturity == term
    )
