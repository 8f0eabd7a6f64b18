"""Chapter 4's simulations: which strategy runs in which world, and the table and row that it fills."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gmxb.hedging.semi_static.gmib_liability import GMIBLiability
from gmxb.hedging.semi_static.gmib_nesting import GMIBNesting
from gmxb.hedging.semi_static.gmib_surface import GMIBSurface, obstacle
from gmxb.hedging.semi_static.hedger import SemiStaticHedger
from gmxb.hedging.semi_static.liabilities import EuropeanLiability, Target
from gmxb.hedging.semi_static.strategies import RollingOptions, SemiStaticStrategy, TermOptions
from gmxb.markets.curves import YieldCurve
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.parts.inner_noise import NoisyTarget
from gmxb.papers.recipe import Run

FREQUENCIES = {1: "annual", 2: "half_yearly", 4: "quarterly", 12: "monthly"}


@dataclass(frozen=True)
class World:
    """What is hedged: a GMIB with this `fee`, or else the call; at a `flat_rate`, or else under Hull-White.

    The target is the price unless `real_world`, and carries the thesis's inner noise unless `exact`.
    """

    fee: float | None
    flat_rate: float | None = None
    real_world: bool = False
    exact: bool = False


class Case(NamedTuple):
    """One run: a row of the loss table 4.`table`, and the whole of the table 4.`behaviour`. Either may be None.

    A `corrected` run fills corrected/ instead. A `twin` is the strategy at the stated bond cost, which is so near that
    a few shared paths measure the correction.
    """

    strategy: SemiStaticStrategy
    row: str
    table: int | None
    behaviour: int | None = None
    corrected: bool = False
    twin: SemiStaticStrategy | None = None


class Simulation(NamedTuple):
    """Runs that share sub-scenarios. Those of one `name` share realised paths, which have `finest` dates a year."""

    name: str
    world: World
    cases: tuple[Case, ...]
    per_year: int
    sub_scenarios: int
    finest: int = 4
    rsln: str | None = None
    repeat: int = 0


def simulations(run: Run) -> list[Simulation]:
    """The thesis's 178 runs and our corrected ones, with those of one world next to each other."""
    setup, terms = run.inputs(SemiStatic), run.inputs(Contract)
    gmib, call = strategies(setup), strategies(setup, call=True)
    fair, flat = World(terms.fair_fee), World(setup.flat_rate_fee, setup.flat_rate)

    def cheaply(strategy: SemiStaticStrategy, row: str, table: int) -> Case:
        as_run = negligible(strategy, setup)
        return Case(as_run, row, table, twin=replace(as_run, bond_cost=setup.negligible_cost))

    def grid(
        menu: dict[int, SemiStaticStrategy], tables: tuple[int, ...], behaviours: tuple[int, ...] = ()
    ) -> list[Case]:
        """Each strategy at both costs. A behaviour table describes the run at the benchmark's."""
        cases = []
        for k, (number, strategy) in enumerate(menu.items()):
            row, behaviour = f"strategy={number}/rebalance={{}}/costs=", behaviours[k] if k < len(behaviours) else None
            cases.append(cheaply(strategy, f"{row}negligible", tables[k]))
            cases.append(Case(strategy, f"{row}benchmark", tables[k], behaviour))
        return cases

    def each_frequency(name: str, world: World, cases: list[Case], *, finest: int = 4) -> Iterator[Simulation]:
        for per_year in (count for count in FREQUENCIES if count <= finest):
            named = [case._replace(row=case.row.format(FREQUENCIES[per_year])) for case in cases]
            named = [case if per_year == 1 else case._replace(behaviour=None) for case in named]
            if kept := tuple(case for case in named if case.table or case.behaviour):
                yield Simulation(name, world, kept, per_year, setup.sub_scenarios, finest)

    def stated(cases: list[Case]) -> list[Case]:
        """The same runs on every path, with the costs that the text gives, for corrected/."""
        return [case._replace(strategy=case.twin or case.strategy, corrected=True, twin=None) for case in cases]

    def unpaired(cases: list[Case]) -> list[Case]:
        return [case._replace(twin=None) for case in cases]

    def retargeted(cases: list[Case]) -> list[Case]:
        """The behaviour tables alone, for corrected/. It reports exact targets, which needs no further hedging."""
        return [case._replace(table=None) for case in stated(cases) if case.behaviour]

    flat_call = grid(call, (2, 2), (3, 4))
    flat_call = unpaired(flat_call) + stated(flat_call)
    flat_call[1] = flat_call[1]._replace(strategy=replace(call[1], bond_cost=setup.call_bond_cost))
    flat_gmib = grid(gmib, (9, 9, 10), (11, 12, 13))
    exact_annual = retargeted(grid(gmib, (14, 14, 15), (16, 17, 18)))
    short = grid({2: replace(gmib[2], short_options=True)}, (19,), (20,))
    short += retargeted(short)
    short[0] = short[0]._replace(behaviour=18)  # what Table 4.18 prints, under the caption of strategy 3
    by_cte = {number: replace(strategy, objective="cte") for number, strategy in gmib.items()}
    stock_only = grid({1: replace(by_cte[1], level=setup.stock_only_level)}, (21,), (23,))
    with_options = grid({2: by_cte[2], 3: by_cte[3]}, (21, 22), (24, 25))
    tails = [
        *unpaired(stock_only),
        *with_options,
        *stated(grid({1: by_cte[1]}, (21,), (23,))),
        *retargeted(with_options),
    ]
    real_world = grid(gmib, (26, 26, 27), (28, 29, 30))

    found = [
        *each_frequency("flat call", World(None, setup.call_flat_rate), flat_call, finest=12),
        *each_frequency("call", World(None), grid(call, (5, 5), (6, 7))),
        *each_frequency("flat", flat, unpaired(flat_gmib)),
        *each_frequency("flat", replace(flat, exact=True), stated(flat_gmib)),
        *each_frequency("benchmark", replace(fair, exact=True), exact_annual),
        *each_frequency("benchmark", fair, grid(gmib, (14, 14, 15), (16, 17))),
        *each_frequency("short", fair, short),
        *each_frequency("cte", fair, tails),
    ]
    for law in "abc":
        cases = [Case(gmib[k], f"strategy={k}/rebalance={{}}/rsln={law}/costs=benchmark", 32 + k) for k in gmib]
        found += [each._replace(rsln=law) for each in each_frequency(f"rsln {law}", fair, cases)]
    for count in setup.stability_sub_scenarios:
        for repeat in (1, 2, 3):
            case = cheaply(gmib[2], f"sub_scenarios={count}/run={repeat}", 40)
            found.append(Simulation(f"stability {count}", fair, (case,), 1, count, finest=1, repeat=repeat))
    return [
        *found,
        *each_frequency("real world", replace(fair, real_world=True), real_world + retargeted(real_world)),
        *each_frequency("low fee", World(terms.market_fee), grid(gmib, (36, 36, 37))),
        *each_frequency("low fee, real world", World(terms.market_fee, real_world=True), grid(gmib, (38, 38, 39))),
    ]


def strategies(setup: SemiStatic, *, call: bool = False) -> dict[int, SemiStaticStrategy]:
    """The thesis's strategies by number, at the benchmark costs: for the GMIB, or for the call."""
    first = SemiStaticStrategy(
        transaction_cost=setup.transaction_cost,
        bond_cost=setup.bond_cost,
        closing_cost=setup.closing_cost,
        level=setup.level,
        arbitrage_test=setup.call_arbitrage_test if call else setup.arbitrage_test,
    )
    if call:
        return {
            1: first,
            2: replace(first, options=RollingOptions(puts=0, calls=setup.call_options, tail=setup.call_tail)),
        }
    rolling = RollingOptions(puts=setup.rolling_puts, calls=setup.rolling_calls, tail=setup.rolling_tail)
    term = TermOptions(puts=setup.term_puts, calls=setup.term_calls, reach=setup.term_reach)
    return {1: first, 2: replace(first, options=rolling), 3: replace(first, options=term)}


def negligible(strategy: SemiStaticStrategy, setup: SemiStatic) -> SemiStaticStrategy:
    """The strategy at the thesis's negligible costs, as run."""
    return replace(strategy, transaction_cost=setup.negligible_cost, bond_cost=setup.negligible_bond_cost)


def world_market(run: Run, world: World) -> HybridMarket:
    """The benchmark market, or the same stock under a constant rate."""
    if world.flat_rate is None:
        return run.inputs(Market).model()
    return run.inputs(Market).model(curve=YieldCurve.flat(world.flat_rate), rate_volatility=0.0, correlation=0.0)


def world_hedger(run: Run, world: World) -> SemiStaticHedger:
    """An annual hedger. Its budget is the premium for the GMIB, and the price for the call."""
    setup, terms, drift = run.inputs(SemiStatic), run.inputs(Contract), run.inputs(Market).drift
    market, premium = world_market(run, world), terms.premium
    shared: dict[str, Any] = {
        "market": market,
        "drift": drift,
        "notional": premium,
        "sub_scenarios": setup.sub_scenarios,
    }
    if world.fee is None:
        call = EuropeanLiability(strike=setup.call_strike * premium, term=terms.term, spot=premium)
        price = market.option_price("call", spot=premium, strike=call.strike, expiry=terms.term)
        return SemiStaticHedger(liability=call, budget=float(price), **shared)
    liability, valued_at = GMIBLiability(terms.gmib(fee=world.fee)), drift if world.real_world else None
    target: Target = (nesting := GMIBNesting(liability, market, drift=valued_at, inner_paths=setup.inner_paths))
    if reason := obstacle(liability, market):
        print(f"{reason}, so the targets are simulated, which is over a hundred times slower")
    else:
        target = GMIBSurface(liability, market, drift=valued_at, step=setup.surface_step)
        if not world.exact:
            target = NoisyTarget(
                target, nesting, pilot_paths=max(setup.pilot_paths, 3), pilot_rng=lambda time: run.rng("pilot", time)
            )
    return SemiStaticHedger(liability=liability, budget=premium, target=target, **shared)


def realised_law(setup: SemiStatic, name: str) -> RSLN:
    """Parameter set a, b or c of Table 4.31."""
    names = ("mu1", "mu2", "sigma1", "sigma2", "p12", "p21")
    return RSLN.from_parameters(dict(zip(names, getattr(setup, f"rsln_{name}"), strict=True)))
