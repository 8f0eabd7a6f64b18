"""Marshall's (2011) static and semi-static hedges, for any policy and any market of one index."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gmxb._arguments import checked
from gmxb._checks import check_count
from gmxb._types import Array
from gmxb.contracts.cover import SAME_DATE
from gmxb.estimate import Estimate
from gmxb.hedging.losses import loss_statistics
from gmxb.hedging.optimisers.one_period import UnboundedHedgeError, optimal_positions
from gmxb.hedging.policy._quotes import Quotes
from gmxb.hedging.policy._sample import GuaranteeValue, Sample, draw_sample
from gmxb.hedging.policy._sub_scenarios import Neighbours, SubScenarios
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
# An option is on offer only if it pays in this share of the sub-scenarios, as one that hardly pays would be fitted to
# noise.
_SCREEN = 0.01


class _Offer(NamedTuple):
    """An instrument, and the share of its worth that is lost when it is sold at the next date."""

    instrument: Instrument | LongerPut
    sale_cost: float = 0.0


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
        self._world, self._neighbours = self.market.real_world(drift), Neighbours(sub_scenarios)
        self._fit_paths, self._seeds = fit_paths, rng.integers(2**63, size=3)
        self._assume(self._lay_out(contract))

    @checked
    def assuming(self, contract: Walkable) -> Self:
        """The hedger of another contract of the same term, such as with other lapses, on the same draws and prices."""
        other = copy.copy(self)
        other._quotes = self._quotes
        other._assume(self._of_same_term("other", contract))
        return other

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
        engine, seed = self._engine if actual is None else self._of_same_term("actual", actual), rng.integers(2**63)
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
        prices, worth = self._quote(menu, library, 0, last)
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
        return np.asarray(positions @ self._quote(menu, fresh, 0, last)[1] - fresh.paid[-1] / fresh.discount[-1])

    def _roll(self, strategies: list[PolicyStrategy], fresh: Sample, per_year: int) -> list[Array]:
        """Each strategy's final wealth."""
        wealth, count = [self._engine.policies[0].premium - fresh.paid[0] for _ in strategies], fresh.stock.shape[1]
        kept: list[dict[Instrument | LongerPut, Array]] = [{} for _ in strategies]
        for date in range(fresh.times.size - 1):
            menus = [_menu(strategy, float(fresh.times[date + 1])) for strategy in strategies]
            offers = list(dict.fromkeys(each for menu in menus for each in menu))
            quotes = self._quote(offers, fresh, date, date + 1)
            sub_scenarios, on_offer = self._look_ahead(offers, fresh, date, per_year)
            loadings = _loadings(quotes[0], fresh, date, self._value(per_year))
            for k, (strategy, menu) in enumerate(zip(strategies, menus, strict=True)):
                rows = [offers.index(each) for each in menu]
                prices, worth = (each[rows] for each in quotes)
                held = np.array([kept[k].get(each.instrument, np.zeros(count)) for each in menu])
                held[_BOND] = 0
                terms = _terms(strategy, menu, prices, held, on_offer[:, rows])
                positions = _choose(strategy, sub_scenarios, loadings.take([*rows, -1], axis=1), terms, wealth[k])
                costs = _trading_terms(strategy, menu)[0][:, None] * prices * np.abs(positions - held)
                spare = wealth[k] - np.sum(positions * prices + costs, axis=0)
                positions[_BOND] += spare / (prices[_BOND] * (1 + strategy.bond_cost))
                wealth[k] = np.sum(positions * worth, axis=0) - _outgo(fresh, date)
                kept[k] = {each: positions[j] for j, (each, _) in enumerate(menu) if isinstance(each, ZeroCouponBond)}
                kept[k][Stock()] = positions[_STOCK] * worth[_STOCK]
        return wealth

    def _look_ahead(
        self, offers: list[_Offer], fresh: Sample, date: int, per_year: int
    ) -> tuple[SubScenarios, NDArray[np.bool_]]:
        """The sub-scenarios, and whether each offer passes the screen on each path.

        The factors are what each offer earned beyond the bond, with 1 for the bond itself, and last the surprise.
        """
        library = self._library(per_year)
        prices, worth = self._quote(offers, library, date, date + 1)
        factors = np.vstack([worth - prices / prices[_BOND], self._surprises(per_year)[date]])
        factors[_BOND] = 1.0
        found = SubScenarios(factors, self._neighbours(library.variables[date], fresh.variables[date]))
        return found, found.frequencies(worth > 0) > _SCREEN * found.count

    def _find_surprises(self, per_year: int) -> list[Array]:
        """In each period of the library: the target, less its forward value and the account's gain, over the size."""
        library, value, surprises = self._library(per_year), self._value(per_year), []
        owed = library.account[0] + value(library, 0)
        for date, later in enumerate(library.times[1:].tolist()):
            bond, size = self._quotes.bond(library, date, later), library.size[date]
            stock_gain = library.stock[date + 1] / library.stock[date] - 1 / bond
            expected = owed / bond + library.account[date] * stock_gain
            owed = library.account[date + 1] + value(library, date + 1)
            surprise = _outgo(library, date) + owed - expected
            surprises.append(np.divide(surprise, size, out=np.zeros(size.size), where=size > 0))
        return surprises

    def _quote(self, offers: list[_Offer], sample: Sample, start: int, end: int) -> tuple[Array, Array]:
        """Prices, and what a sale brings, of shape (offers, paths)."""
        prices, worth = np.empty((2, len(offers), sample.stock.shape[1]))
        for row, (instrument, sale_cost) in enumerate(offers):
            prices[row], worth[row] = self._quotes.of(instrument, sample, start, end)
            worth[row] *= 1 - sale_cost
        return prices, worth

    def _assume(self, engine: Engine) -> None:
        self._engine, self._surprises = engine, cache(self._find_surprises)
        self._value, self._library = cache(self._fit_value), cache(self._draw_library)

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

    def _of_same_term(self, name: str, contract: Walkable) -> Engine:
        engine, term = self._lay_out(contract), self._engine.times[-1]
        if abs(engine.times[-1] - term) > SAME_DATE:
            raise ValueError(f"the {name} policy must also last {term:g} years, not {engine.times[-1]:g}")
        return engine


def _outgo(sample: Sample, date: int) -> Array:
    """What is paid in the period after `date`, with the bank's interest to its end."""
    return np.asarray((sample.paid[date + 1] - sample.paid[date]) / sample.discount[date + 1])


def _menu(strategy: PolicyStrategy, later: float) -> list[_Offer]:
    matured = [each for each in strategy.instruments if isinstance(each, ZeroCouponBond) and each.maturity <= later]
    menu = [Stock(), ZeroCouponBond(maturity=later), *(each for each in strategy.instruments if each not in matured)]
    return [_Offer(each, strategy.transaction_cost * isinstance(each, LongerPut)) for each in menu]


def _trading_terms(strategy: PolicyStrategy, menu: list[_Offer]) -> tuple[Array, Array]:
    """Each instrument's cost as a share of its price, and its least position."""
    costs = [strategy.bond_cost if isinstance(each, ZeroCouponBond) else strategy.transaction_cost for each, _ in menu]
    # A short `LongerPut` would earn the cost of its sale.
    free = [
        isinstance(each, Stock | ZeroCouponBond) or (strategy.short_options and not isinstance(each, LongerPut))
        for each, _ in menu
    ]
    return np.array(costs), np.where(free, -np.inf, 0.0)


def _loadings(prices: Array, fresh: Sample, date: int, value: GuaranteeValue) -> Array:
    """How the factors make each offer's worth and, last, the target.

    Each is the path's own forward value plus a neighbour's gain. The target takes the stock's gain on all of the
    account, and the surprise by size.
    """
    loadings = np.tile(np.eye(len(prices) + 1), (prices.shape[1], 1, 1))
    loadings[:, :, _BOND] = (np.vstack([prices, fresh.account[date] + value(fresh, date)]) / prices[_BOND]).T
    loadings[:, -1, _STOCK], loadings[:, -1, -1] = fresh.account[date], fresh.size[date]
    return loadings


def _terms(
    strategy: PolicyStrategy, menu: list[_Offer], prices: Array, held: Array, on_offer: NDArray[np.bool_]
) -> Array:
    """Each path's terms of trade, as the solvers take them."""
    from gmxb.hedging.optimisers._programmes import COST, HELD, LOWER, PRICE, UPPER  # numba is slow to import

    (costs, lower), terms = _trading_terms(strategy, menu), np.zeros((len(on_offer), 6, len(menu)))
    terms[:, PRICE], terms[:, COST], terms[:, HELD] = prices.T, costs * prices.T, held.T
    terms[:, LOWER], terms[:, UPPER] = np.where(on_offer, lower, 0), np.where(on_offer, np.inf, 0)
    return terms


def _choose(strategy: PolicyStrategy, ahead: SubScenarios, loadings: Array, terms: Array, wealth: Array) -> Array:
    """The best positions, of shape (instruments, paths)."""
    from gmxb.hedging.optimisers._edge_descent import SOLVED, UNBOUNDED
    from gmxb.hedging.optimisers._programmes import solve_cte, solve_mean_square

    if strategy.objective == "mean_square":
        positions, status = solve_mean_square(ahead.moments(loadings), terms, wealth, math.nan)
    else:
        tail = max(tail_size(ahead.count, strategy.level), 1.0)
        parts = [
            solve_cte(ahead.outcomes(loadings, some), tail, terms[some], wealth[some], math.nan)
            for some in ahead.blocks()
        ]
        positions, status = map(np.concatenate, zip(*parts, strict=True))
    if np.any(status == UNBOUNDED):
        raise UnboundedHedgeError(
            f"on some path the CTE at level {strategy.level:g} can be lowered without end; raise the level or the "
            "number of sub-scenarios, or offer fewer options"
        )
    if np.any(status != SOLVED):
        raise RuntimeError("the optimiser did not converge; look for instruments that nearly repeat each other")
    return np.ascontiguousarray(positions.T)
