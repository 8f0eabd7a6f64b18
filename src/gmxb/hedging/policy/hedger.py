"""Marshall's (2011) static and semi-static hedges, for any policy and any market of one index."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gmxb._arguments import checked
from gmxb._checks import check_count
from gmxb._types import Array
from gmxb.contracts.cover import SAME_DATE
from gmxb.estimate import Estimate
from gmxb.hedging.losses import loss_statistics
from gmxb.hedging.optimisers.one_period import UnboundedHedgeError, optimal_positions
from gmxb.hedging.policy._quotes import Quotes
from gmxb.hedging.policy._sample import RELEVANCE, GuaranteeValue, Sample, draw_sample
from gmxb.hedging.policy.strategy import LongerPut, PolicyStrategy
from gmxb.hedging.static.instruments import Instrument, Stock, ZeroCouponBond
from gmxb.lives.lapses import OptimalLapses
from gmxb.lives.mortality import Mortality
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.joint.market import Market
from gmxb.markets.scenarios import ScenarioSource
from gmxb.numerics.measures import tail_size
from gmxb.projection.engine import Engine, Walkable

__all__ = ["PolicyHedge", "PolicyHedger"]

_STOCK, _BOND = range(2)
# Positions are chosen for this many paths at once, so that their sub-scenarios stay in the cache.
_BLOCK = 50
# An option is on offer only if it pays in this share of the sub-scenarios, as one that hardly pays would be fitted to
# noise.
_SCREEN = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class PolicyHedge:
    """What the insurer is short at the policy's end, on each path. Losses are positive.

    `unhedged` is the loss if it holds just the account, and the rest in the bank. Both are in the money of the end:
    `discount` turns them into present values.
    """

    losses: Array
    unhedged: Array
    discount: Array

    def statistics(self, **options: Any) -> pd.DataFrame:
        """The losses' statistics with intervals; `options` go to `loss_statistics`."""
        return loss_statistics(self.losses, **options)


class PolicyHedger:
    """Simulates self-financing hedges of all that a policy pays, the account included, starting from its premium.

    The target at the next date is what has been paid by then, plus the account, plus the guarantee's value, which is
    fitted to `fit_paths` risk-neutral paths. A path's sub-scenarios are the next steps of the `sub_scenarios` states
    nearest to its own, among `fit_paths` real-world paths, scaled to its size. A static hedge has one state, so it uses
    them all. Positions are those of `optimal_positions`, within the wealth in hand, and what is left buys bonds.

    Hedges are judged on fresh paths, at the model's prices, so a poor fit shows as a greater loss. The errors of their
    statistics take the fit as given. The state is that which a `DeltaHedge` sees, with the rate and the variance.

    Parameters
    ----------
    drift : the stock's real-world growth, continuously compounded. Variance, jumps and rates earn no premium.

    Examples
    --------
    >>> from gmxb.contracts import GMIB
    >>> from gmxb.hedging import Put
    >>> market = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> hedger = PolicyHedger(GMIB(payout_rate=0.065, fee=0.03), market, drift=0.09, fit_paths=4000, rng=1)
    >>> hedge = hedger.simulate(PolicyStrategy(instruments=(Put(strike=1.0),)), paths=200, rng=2)
    >>> bool(hedge.losses.std() < hedge.unhedged.std() / 2)
    True
    """

    @checked
    def __init__(
        self,
        contract: Walkable,
        market: Market | HybridMarket,
        *,
        drift: float,
        rng: np.random.Generator,
        mortality: Mortality | None = None,
        fit_paths: int = 20_000,
        sub_scenarios: int = 200,
    ) -> None:
        check_count("sub_scenarios", sub_scenarios, at_least=20)
        check_count("fit_paths", fit_paths, at_least=5 * sub_scenarios)
        self.market, self._mortality = Market.of(market), mortality
        if len(names := self.market.index_names()) > 1:
            raise ValueError(f"the hedge trades one index, but the market has {', '.join(names)}")
        self._world, self._engine = self.market.real_world(drift), self._lay_out(contract)
        self._fit_paths, self._sub_scenarios, self._seeds = fit_paths, sub_scenarios, rng.integers(2**63, size=3)
        self._value, self._library = cache(self._fit_value), cache(self._draw_library)

    @property
    def value(self) -> Estimate:
        """The benefits less the charges, today. With no other charges, it is zero at the fair fee."""
        return self._value(1).today

    @checked
    def simulate(
        self, strategy: PolicyStrategy, *, paths: int, rng: np.random.Generator, actual: Walkable | None = None
    ) -> PolicyHedge:
        """Run one strategy on `paths` fresh real-world paths.

        `actual` is the policy as it really behaves, such as with other lapses. The hedger sees who is still in force,
        but keeps its assumption about the future.
        """
        return self.compare([strategy], paths=paths, rng=rng, actual=actual)[0]

    @checked
    def compare(
        self,
        strategies: Sequence[PolicyStrategy],
        *,
        paths: int,
        rng: np.random.Generator,
        actual: Walkable | None = None,
    ) -> list[PolicyHedge]:
        """Run several strategies on the same paths, which is faster and sharpens their contrast."""
        check_count("the number of strategies", len(strategies))
        check_count("paths", paths, at_least=2)
        engine, seed = self._engine if actual is None else self._lay_out(actual), rng.integers(2**63)
        if abs(engine.times[-1] - self._engine.times[-1]) > SAME_DATE:
            raise ValueError(
                f"the actual policy must also last {self._engine.times[-1]:g} years, not {engine.times[-1]:g}"
            )
        found: dict[PolicyStrategy, PolicyHedge] = {}
        for per_year in dict.fromkeys(each.rebalances_per_year for each in strategies):
            alike = list(dict.fromkeys(each for each in strategies if each.rebalances_per_year == per_year))
            fresh = self._draw(engine, self._world, per_year or 1, paths, seed)
            wealth = (
                [self._hold(each, fresh) for each in alike] if per_year is None else self._roll(alike, fresh, per_year)
            )
            for strategy, left in zip(alike, wealth, strict=True):
                discount = fresh.discount[-1]
                found[strategy] = PolicyHedge(losses=-left, unhedged=fresh.gain[-1] / discount, discount=discount)
        return [found[each] for each in strategies]

    def _hold(self, strategy: PolicyStrategy, fresh: Sample) -> Array:
        """The final wealth of a static hedge. Earlier payments are borrowed from the bank."""
        library, last, budget = self._library(1), fresh.times.size - 1, self._engine.policies[0].premium
        menu = _menu(strategy, float(fresh.times[-1]))
        prices, worth = self._quote(strategy, menu, library, 0, last)
        costs, lower = _trading_terms(strategy, menu)
        positions = optimal_positions(
            library.paid[-1] / library.discount[-1],
            worth.T,
            prices=prices[:, 0],
            costs=costs * prices[:, 0],
            budget=budget,
            objective=strategy.objective,
            level=strategy.level,
            lower=lower,
        )
        spare = budget - (positions + costs * np.abs(positions)) @ prices[:, 0]
        positions[_BOND] += spare / (prices[_BOND, 0] * (1 + strategy.bond_cost))
        return np.asarray(
            positions @ self._quote(strategy, menu, fresh, 0, last)[1] - fresh.paid[-1] / fresh.discount[-1]
        )

    def _roll(self, strategies: list[PolicyStrategy], fresh: Sample, per_year: int) -> list[Array]:
        """Each strategy's final wealth."""
        library, value, count = self._library(per_year), self._value(per_year), fresh.stock.shape[1]
        wealth = [self._engine.policies[0].premium - fresh.paid[0] for _ in strategies]
        kept: list[dict[Instrument | LongerPut, Array]] = [{} for _ in strategies]
        for date in range(fresh.times.size - 1):
            later = float(fresh.times[date + 1])
            near = self._nearest(library, fresh, date)
            targets = self._targets(library, fresh, date, value, near)
            for k, strategy in enumerate(strategies):
                menu = _menu(strategy, later)
                prices, worth = self._quote(strategy, menu, fresh, date, date + 1)
                held = np.array([kept[k].get(each, np.zeros(count)) for each in menu])
                held[_BOND] = 0
                offered = self._quote(strategy, menu, library, date, date + 1)
                positions = _choose(strategy, menu, offered, near, targets, prices, held, wealth[k])
                costs = _trading_terms(strategy, menu)[0][:, None] * prices * np.abs(positions - held)
                spare = wealth[k] - np.sum(positions * prices + costs, axis=0)
                positions[_BOND] += spare / (prices[_BOND] * (1 + strategy.bond_cost))
                wealth[k] = np.sum(positions * worth, axis=0) - _outgo(fresh, date)
                kept[k] = {each: positions[j] for j, each in enumerate(menu) if isinstance(each, ZeroCouponBond)}
                kept[k][Stock()] = positions[_STOCK] * worth[_STOCK]
        return wealth

    def _nearest(self, library: Sample, fresh: Sample, date: int) -> NDArray[np.intp]:
        """Each fresh path's sub-scenarios, as places in the library."""
        known, count = library.variables[date].astype(float), fresh.stock.shape[1]
        spread = known.std(axis=1)
        if not (varies := spread > 1e-6).any():
            # All states agree, as they do today, so the paths take the library's steps in turn.
            return np.arange(count * self._sub_scenarios).reshape(count, -1) % self._fit_paths
        weights = RELEVANCE[varies] / spread[varies]
        tree = KDTree(known[varies].T * weights, leafsize=64, balanced_tree=False)
        return np.asarray(tree.query(fresh.variables[date, varies].T * weights, k=self._sub_scenarios)[1])

    def _targets(
        self, library: Sample, fresh: Sample, date: int, value: GuaranteeValue, near: NDArray[np.intp]
    ) -> Array:
        """A path's own forward value, plus each neighbour's surprise: the account's in full, and the rest by size."""
        later = float(library.times[date + 1])
        bond, size = self._quotes.bond(library, date, later), library.size[date]
        stock_gain = library.stock[date + 1] / library.stock[date] - 1 / bond
        reached = _outgo(library, date) + library.account[date + 1] + value(library, date + 1)
        surprise = reached - (library.account[date] + value(library, date)) / bond - library.account[date] * stock_gain
        surprise = np.divide(surprise, size, out=np.zeros(size.size), where=size > 0)
        forward = (fresh.account[date] + value(fresh, date)) / self._quotes.bond(fresh, date, later)
        return np.asarray(
            forward[:, None]
            + fresh.account[date, :, None] * stock_gain[near]
            + fresh.size[date, :, None] * surprise[near]
        )

    def _quote(
        self, strategy: PolicyStrategy, menu: list[Instrument | LongerPut], sample: Sample, start: int, end: int
    ) -> tuple[Array, Array]:
        """Prices, and what a sale brings, of shape (instruments, paths)."""
        prices, worth = map(np.array, zip(*(self._quotes.of(each, sample, start, end) for each in menu), strict=True))
        worth[[isinstance(each, LongerPut) for each in menu]] *= 1 - strategy.transaction_cost
        return prices, worth

    @cached_property
    def _quotes(self) -> Quotes:
        return Quotes(self.market, self._library(1).variance, paths=self._fit_paths, seed=int(self._seeds[2]))

    def _fit_value(self, per_year: int) -> GuaranteeValue:
        sample = self._draw(self._engine, self.market, per_year, self._fit_paths, self._seeds[0])
        return GuaranteeValue(sample, self._engine)

    def _draw_library(self, per_year: int) -> Sample:
        return self._draw(self._engine, self._world, per_year, self._fit_paths, self._seeds[1])

    def _draw(self, engine: Engine, source: ScenarioSource, per_year: int, paths: int, seed: np.integer) -> Sample:
        end, (market_rng, policy_rng) = engine.times[-1], np.random.default_rng(seed).spawn(2)
        times = np.append(np.arange(math.ceil((end - SAME_DATE) * per_year)) / per_year, end)
        return draw_sample(engine, source.scenarios(engine.times, paths=paths, rng=market_rng), times, policy_rng)

    def _lay_out(self, contract: Walkable) -> Engine:
        engine = Engine([contract], self.market, mortality=self._mortality)
        if isinstance(engine.policies[0].lapses, OptimalLapses):
            raise ValueError("a hedge cannot follow OptimalLapses; give Lapses or DynamicLapses")
        return engine


def _outgo(sample: Sample, date: int) -> Array:
    """What is paid in the period after `date`, with the bank's interest to its end."""
    return np.asarray((sample.paid[date + 1] - sample.paid[date]) / sample.discount[date + 1])


def _menu(strategy: PolicyStrategy, later: float) -> list[Instrument | LongerPut]:
    matured = [each for each in strategy.instruments if isinstance(each, ZeroCouponBond) and each.maturity <= later]
    return [Stock(), ZeroCouponBond(maturity=later), *(each for each in strategy.instruments if each not in matured)]


def _trading_terms(strategy: PolicyStrategy, menu: list[Instrument | LongerPut]) -> tuple[Array, Array]:
    """Each instrument's cost as a share of its price, and its least position."""
    costs = [strategy.bond_cost if isinstance(each, ZeroCouponBond) else strategy.transaction_cost for each in menu]
    # A short `LongerPut` would earn the cost of its sale.
    free = [
        isinstance(each, Stock | ZeroCouponBond) or (strategy.short_options and not isinstance(each, LongerPut))
        for each in menu
    ]
    return np.array(costs), np.where(free, -np.inf, 0.0)


def _choose(
    strategy: PolicyStrategy,
    menu: list[Instrument | LongerPut],
    offered: tuple[Array, Array],
    near: NDArray[np.intp],
    targets: Array,
    prices: Array,
    held: Array,
    wealth: Array,
) -> Array:
    """The best positions on each path. An instrument earns what it did beyond the bond in each sub-scenario."""
    from gmxb.hedging.optimisers import _programmes as programmes  # numba is slow to import
    from gmxb.hedging.optimisers._edge_descent import SOLVED, UNBOUNDED

    # A last column leaves room for the target.
    gains = np.c_[(offered[1] - offered[0] / offered[0][_BOND]).T, np.zeros(offered[0].shape[1])].copy()
    forwards, pays = np.c_[(prices / prices[_BOND]).T, np.zeros(wealth.size)], (offered[1] > 0).T.astype("f4", "C")
    costs, lower = _trading_terms(strategy, menu)
    terms = np.zeros((wealth.size, 6, len(menu)))
    terms[:, programmes.PRICE], terms[:, programmes.COST], terms[:, programmes.HELD] = (
        prices.T,
        costs * prices.T,
        held.T,
    )
    positions, count = np.empty(prices.shape), near.shape[1]
    for first in range(0, wealth.size, _BLOCK):
        some = slice(first, first + _BLOCK)
        allowed = np.ones(count, "f4") @ pays.take(near[some], axis=0) > _SCREEN * count
        terms[some, programmes.LOWER], terms[some, programmes.UPPER] = (
            np.where(allowed, lower, 0),
            np.where(allowed, np.inf, 0),
        )
        outcomes = gains.take(near[some], axis=0)
        outcomes += forwards[some, None]
        outcomes[:, :, -1] = targets[some]
        outcomes, problem = outcomes.transpose(0, 2, 1), (terms[some], wealth[some], math.nan)
        if strategy.objective == "mean_square":
            found, status = programmes.solve_mean_square(outcomes @ outcomes.transpose(0, 2, 1) / count, *problem)
        else:
            found, status = programmes.solve_cte(outcomes.copy(), max(tail_size(count, strategy.level), 1.0), *problem)
        if np.any(status == UNBOUNDED):
            raise UnboundedHedgeError(
                f"on some path the CTE at level {strategy.level:g} can be lowered without end; raise the level or the "
                "number of sub-scenarios, or offer fewer options"
            )
        if np.any(status != SOLVED):
            raise RuntimeError("the optimiser did not converge; look for instruments that nearly repeat each other")
        positions[:, some] = found.T
    return positions
