"""A hedge that is optimised afresh on fixed dates and left alone between them (Marshall 2011, chapter 4)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_range
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.hedging.semi_static.liabilities import Liability, LiabilityState, Target
from gmxb.hedging.semi_static.results import HedgeHistory, SemiStaticResult
from gmxb.hedging.semi_static.strategies import RollingOptions, SemiStaticStrategy, TermOptions
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.joint.hybrid import HybridMarket, MarketPaths
from gmxb.numerics.draws import draw_normals

if TYPE_CHECKING:
    from gmxb.hedging.semi_static._rebalancing import Menu

__all__ = ["SemiStaticHedger"]

# Paths are hedged in blocks of about this many sub-scenarios, which bounds the memory.
_BLOCK = 50_000


class Fit(NamedTuple):
    """One optimisation on each path: the sub-scenarios, with the target and the portfolio's value in each."""

    strategy: SemiStaticStrategy
    state: LiabilityState
    targets: Array
    portfolio: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class SemiStaticHedger:
    """Simulates self-financing hedges of one liability.

    At each date and on each path it draws fresh sub-scenarios of the market at the next date, values the target in
    each, and buys the portfolio that best follows it within the wealth in hand. Unspent wealth buys bonds. The error
    of fitting to a finite sample is part of the strategy, so more `sub_scenarios` give smaller losses.

    Parameters
    ----------
    budget : the wealth at time 0.
    drift : the stock's real-world growth that the hedger assumes, continuously compounded.
    target : what to follow before the term. By default it is the liability's price, ``liability.target(market)``;
        ``liability.target(market, drift=drift)`` gives its real-world value.
    realised_stock : the law that the stock really follows, independently of rates, if not the one assumed.
    notional : the size of a unit: the stock's starting level, and a bond's face value.
    """

    liability: Liability
    market: HybridMarket
    budget: float
    drift: float
    rebalances_per_year: int = 1
    sub_scenarios: int = 200
    target: Target | None = None
    realised_stock: ReturnModel | None = None
    notional: float = 1000.0

    def __post_init__(self) -> None:
        check_fields(self)
        check_count("the liability's term", self.liability.term)
        check_range("budget", self.budget)
        check_range("drift (a decimal a year)", self.drift, at_least=-1, at_most=1)
        check_count("rebalances_per_year", self.rebalances_per_year)
        check_count("sub_scenarios", self.sub_scenarios, at_least=10)
        check_range("notional", self.notional, above=0)
        if self.realised_stock and (periods := self.realised_stock.periods_per_year) % self.rebalances_per_year:
            raise ValueError(
                f"rebalances_per_year={self.rebalances_per_year} must divide the {periods} periods in a year of "
                "realised_stock"
            )

    @checked
    def simulate(self, strategy: SemiStaticStrategy, *, paths: int, rng: np.random.Generator) -> SemiStaticResult:
        """Run one strategy on `paths` fresh paths. Only the losses take more memory as the paths grow."""
        return self.compare([strategy], paths=paths, rng=rng)[0]

    @checked
    def compare(
        self, strategies: Sequence[SemiStaticStrategy], *, paths: int, rng: np.random.Generator
    ) -> list[SemiStaticResult]:
        """Run several strategies on the same paths and sub-scenarios, which is faster and sharpens their contrast."""
        check_count("paths", paths, at_least=2)
        size = max(_BLOCK // self.sub_scenarios, 1)
        totals: list[SemiStaticResult] = []
        dates = self.liability.term * self.rebalances_per_year
        with progress(paths * dates, "Hedging", unit="rebalancings") as advance:
            for first in range(0, paths, size):
                count, (block_rng,) = min(size, paths - first), rng.spawn(1)
                realised = self.realise(paths=count, rng=block_rng)
                histories = self.follow(strategies, realised, rng=block_rng, on_date=advance)
                parts = [history.summary() for history in histories]
                totals = [SemiStaticResult.merge(pair) for pair in zip(totals, parts, strict=True)] if first else parts
        return totals

    @checked
    def realise(self, *, paths: int, rng: np.random.Generator) -> MarketPaths:
        """Real-world paths on the rebalancing dates."""
        term, per_year, law = self.liability.term, self.rebalances_per_year, self.realised_stock
        times = np.arange(term * per_year + 1) / per_year
        assumed = self.market.simulate(times=times, paths=paths, rng=rng, drift=self.drift)
        if law is None:
            return assumed
        index = law.simulate(steps=term * law.periods_per_year, paths=paths, rng=rng)
        return replace(assumed, stock=index[:, :: law.periods_per_year // per_year])

    @checked
    def follow(
        self,
        strategies: Sequence[SemiStaticStrategy],
        realised: MarketPaths,
        *,
        rng: np.random.Generator,
        watch: Callable[[Fit], object] | None = None,
        on_date: Callable[[int], object] | None = None,
    ) -> list[HedgeHistory]:
        """Each strategy's full history along given paths, which must include every rebalancing date.

        Memory grows with paths x sub-scenarios, so give a few hundred paths at a time. `watch` is shown each
        optimisation, and `on_date` is told the number of paths after each date.
        """
        from gmxb.hedging.semi_static._rebalancing import BOND, FIRST_OPTION, STOCK, Offer  # numba is slow to import

        if not strategies:
            raise ValueError("give at least one strategy")
        menus = {strategy.options: self._menu(strategy.options) for strategy in strategies}
        # A target's draws have their own stream, so that changing the target leaves the sub-scenarios alone.
        scenario_rng, target_rng = rng.spawn(2)
        count, term = len(realised.stock), self.liability.term
        wealth = [np.full(count, float(self.budget)) for _ in strategies]
        held = [np.zeros((count, len(menus[strategy.options].names))) for strategy in strategies]
        books: list[dict[str, list[Array]]] = [defaultdict(list) for _ in strategies]
        states = []
        for now, end in self._horizons(realised):
            later = self._sub_scenarios(now, end.time, scenario_rng)
            targets, reached = self._value(later, target_rng), self._value(end, target_rng)[:, 0]
            states.append(end.map(lambda values: values[:, 0]))
            for options, menu in menus.items():
                offer = Offer(menu, self.market, now, later, targets, term=term, notional=self.notional)
                closing = offer.values(end)
                for k, strategy in enumerate(strategies):
                    if strategy.options != options:
                        continue
                    positions, costs, risk = offer.choose(strategy, wealth[k], held[k])
                    excess = wealth[k] - np.einsum("pk,pk->p", positions, offer.prices) - costs
                    excess[np.abs(excess) < 1e-9 * self.notional] = 0
                    bonds = excess / (offer.prices[:, BOND] * (1 + strategy.bond_cost))
                    wealth[k] = np.einsum("pk,pk->p", positions, closing) + bonds * self.notional
                    held[k][:, STOCK] = positions[:, STOCK]
                    if not menu.rolling:
                        held[k][:, FIRST_OPTION:] = positions[:, FIRST_OPTION:]
                    entries = {"positions": positions, "prices": offer.prices, "transaction_costs": costs}
                    entries |= {"excess_funds": excess, "risk": risk, "wealth": wealth[k], "targets": reached}
                    for name, values in entries.items():
                        books[k][name].append(values)
                    if watch:
                        watch(Fit(strategy, later, targets, np.einsum("pk,pkn->pn", positions, offer.outcomes[:, :-1])))
            if on_date:
                on_date(count)
        return [
            HedgeHistory(
                instruments=menus[strategy.options].names,
                states=tuple(states),
                **{name: np.stack(values, axis=1) for name, values in book.items()},
            )
            for strategy, book in zip(strategies, books, strict=True)
        ]

    @cached_property
    def _target(self) -> Target:
        return self.target or self.liability.target(self.market)

    def _menu(self, options: RollingOptions | TermOptions | None) -> "Menu":
        from gmxb.hedging.semi_static._rebalancing import Menu

        if options is None:
            return Menu(puts=np.empty(0), calls=np.empty(0))
        if isinstance(options, TermOptions):
            return Menu(puts=np.array(options.puts), calls=np.array(options.calls), rolling=False, reach=options.reach)
        horizon = 1 / self.rebalances_per_year
        puts, calls = options.strikes(drift=self.drift, volatility=self.market.volatility, horizon=horizon)
        return Menu(puts=puts, calls=calls)

    def _horizons(self, realised: MarketPaths) -> Iterator[tuple[LiabilityState, LiabilityState]]:
        """The realised state at the start and end of each horizon, with arrays of shape (paths, 1)."""
        columns = realised.anniversaries(self.liability.term, per_year=self.rebalances_per_year)
        stock = check_range("the realised stock", realised.stock[:, columns], above=0)
        rate_states = check_range("the realised rate state", realised.state[:, columns])
        now = self.liability.at_issue().map(lambda value: np.full((len(stock), 1), value))
        for date in range(1, len(columns)):
            growth, time = stock[:, [date]] / stock[:, [date - 1]], date / self.rebalances_per_year
            end = self.liability.advance(now, time=time, growth=growth, rate_state=rate_states[:, [date]])
            yield now, end
            now = end

    def _sub_scenarios(self, now: LiabilityState, time: float, rng: np.random.Generator) -> LiabilityState:
        # Only the factors that can move the stock or the rate state are drawn.
        factors = 3 if self.market.correlation else 2 if self.market.rates.volatility else 1
        normals: list[Any] = [*draw_normals(rng, (factors, len(now.stock), self.sub_scenarios)), 0.0, 0.0]
        rate_state, _, log_return = self.market.step(now.time, time, now.rate_state, normals[:3], drift=self.drift)
        return self.liability.advance(now, time=time, growth=np.exp(log_return), rate_state=rate_state)

    def _value(self, state: LiabilityState, rng: np.random.Generator) -> Array:
        at_term = state.time == self.liability.term
        values = self.liability.payoff(state, self.market) if at_term else self._target(state, rng)
        name = "the liability's payoff" if at_term else f"the target at year {state.time:g}"
        values = check_range(name, values)
        return values if values.shape == state.stock.shape else np.broadcast_to(values, state.stock.shape)
