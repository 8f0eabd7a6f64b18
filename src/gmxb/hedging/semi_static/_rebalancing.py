"""One rebalancing date, on many paths at once: the instruments on offer, and the best positions in them."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array, OptionKind
from gmxb.hedging.optimisers._edge_descent import SOLVED, UNBOUNDED
from gmxb.hedging.optimisers._programmes import COST, HELD, LOWER, PRICE, UPPER, solve_cte, solve_mean_square
from gmxb.hedging.optimisers.one_period import UnboundedHedgeError
from gmxb.hedging.semi_static._arbitrage import has_state_prices
from gmxb.hedging.semi_static._option_values import Outcomes
from gmxb.hedging.semi_static.liabilities import LiabilityState
from gmxb.hedging.semi_static.strategies import SemiStaticStrategy
from gmxb.markets.black import black_price
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics.measures import tail_size, tail_weights

STOCK, BOND, FIRST_OPTION = range(3)
# The share of sub-scenarios that each screen leaves out at either end (Marshall 2011, section 4.3.3).
# One screen further, no option is left.
_SCREENS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4)
_LEAST_DEVIATION = 1e-12


@dataclass(frozen=True, kw_only=True, eq=False)
class Menu:
    """The stock, the bond, and options with these strikes, which are multiples of the spot if they are `rolling`."""

    puts: Array
    calls: Array
    rolling: bool = True
    reach: float = 0.0

    @property
    def names(self) -> tuple[str, ...]:
        """Strikes have two decimals, or as many more as tell them apart."""
        options = [("put", strike) for strike in self.puts] + [("call", strike) for strike in self.calls]
        for digits in range(2, 7):
            if len(set(names := [f"{kind}_{strike:.{digits}f}" for kind, strike in options])) == len(options):
                return "stock", "bond", *names
        return "stock", "bond", *(f"{name}_{index}" for index, name in enumerate(names, start=1))


class Offer:
    """A menu over one horizon. Strategies that share a menu share this work.

    `now` has arrays of shape (paths, 1), and `later` and `targets` of shape (paths, sub-scenarios).
    """

    def __init__(
        self,
        menu: Menu,
        market: HybridMarket,
        now: LiabilityState,
        later: LiabilityState,
        targets: Array,
        *,
        term: int,
        notional: float,
    ) -> None:
        self.menu, self.market, self.later, self.targets, self.notional = menu, market, later, targets, notional
        self.expiry = later.time if menu.rolling else term
        self.strikes = np.append(menu.puts, menu.calls) * (now.stock if menu.rolling else np.ones_like(now.stock))
        self._is_put = np.arange(self.strikes.shape[1]) < menu.puts.size
        self.prices = self.values(now)
        self.widest = np.zeros(len(targets), dtype=int)

    def values(self, state: LiabilityState) -> Array:
        """Each instrument's value in a realised state, of shape (paths, instruments)."""
        stock, puts, bond = self.notional * state.stock, self.menu.puts.size, self._bond(state, self.expiry)
        strikes = self.notional * self.strikes * bond
        if state.time == self.expiry:
            options = [np.maximum(strikes[:, :puts] - stock, 0), np.maximum(stock - strikes[:, puts:], 0)]
        else:
            deviation = _deviation(self.market, self.expiry - state.time)
            kinds: dict[OptionKind, Array] = {"put": strikes[:, :puts], "call": strikes[:, puts:]}
            options = [
                black_price(kind, forward=stock, strike=each, deviation=deviation)
                for kind, each in kinds.items()
                if each.size
            ]
        return np.hstack([stock, self.notional * self._bond(state, self.later.time), *options])

    def _bond(self, state: LiabilityState, maturity: float) -> Array:
        if state.time == maturity:
            return np.ones_like(state.stock)
        return self.market.rates.bond_price(maturity, time=state.time, state=state.rate_state)

    @cached_property
    def outcomes(self) -> Array:
        """The instruments and then the target in each sub-scenario. Options that no screen lets through are 0."""
        return self._outcomes.values()

    @cached_property
    def _outcomes(self) -> Outcomes:
        later, notional = self.later, self.notional
        stock, strikes = notional * later.stock, notional * self.strikes
        outcomes = Outcomes(stock, notional, strikes, self.menu.puts.size, self._widely_allowed, self.targets)
        if later.time == self.expiry:
            return outcomes
        return outcomes._replace(
            bond=np.broadcast_to(self._bond(later, self.expiry), stock.shape),
            deviation=max(_deviation(self.market, self.expiry - later.time), _LEAST_DEVIATION),
        )

    def allowed(self, screens: NDArray[np.int_]) -> NDArray[np.bool_]:
        """Which options pass each path's screen (Marshall 2011, eqs 4.12-4.13)."""
        if not self.strikes.size:
            return np.zeros(self.strikes.shape, dtype=bool)
        low, high = (ends[np.arange(screens.size), screens, None] for ends in self._ranges)
        return self._within(low, high, self.strikes)

    def _within(self, low: Array, high: Array, strikes: Array) -> NDArray[np.bool_]:
        reach = self.menu.reach if self.later.time < self.expiry else 0.0
        return (low - reach * ~self._is_put < strikes) & (strikes < high + reach * self._is_put)

    def choose(self, strategy: SemiStaticStrategy, budget: Array, held: Array) -> tuple[Array, Array, Array]:
        """The best positions, their transaction costs, and the risk that they leave on the sub-scenarios."""
        screens = (self._arbitrage_free if strategy.arbitrage_test else self.widest).copy()
        terms = self._terms(screens, short=strategy.short_options)
        terms[:, COST], terms[:, HELD] = strategy.transaction_cost * self.prices, held
        terms[:, COST, BOND] = strategy.bond_cost * self.prices[:, BOND]
        if strategy.closing_cost is not None:
            np.copyto(terms[:, COST], strategy.closing_cost * self.prices, where=terms[:, UPPER] == 0)
        if strategy.objective == "mean_square":
            positions, status = solve_mean_square(self._moments, terms, budget, math.nan)
            signed = np.column_stack([-positions, np.ones(budget.size)])
            risk = np.sqrt(np.maximum((signed[:, None] @ self._moments @ signed[..., None])[:, 0, 0], 0))
        else:
            tail = max(tail_size(count := self.targets.shape[1], strategy.level), 1.0)
            positions, status = self._least_cte(terms, budget, screens, tail)
            errors = self.outcomes[:, -1] - (positions[:, None] @ self.outcomes[:, :-1])[:, 0]
            risk = np.sort(errors) @ tail_weights(np.arange(count), strategy.level)
        if np.any(status == UNBOUNDED):
            raise UnboundedHedgeError(
                f"the hedge to year {self.later.time:g} is unbounded: on some path the stock and the bond alone lower "
                f"the CTE at level {strategy.level:g} without end; raise the level or the number of sub-scenarios"
            )
        if np.any(status != SOLVED):
            raise RuntimeError(f"the optimiser did not converge on the horizon to year {self.later.time:g}")
        return positions, np.einsum("pk,pk->p", terms[:, COST], np.abs(positions - held)), risk

    def _terms(self, screens: NDArray[np.int_], *, short: bool) -> Array:
        terms = np.zeros((len(self.prices), 6, self.prices.shape[1]))
        terms[:, PRICE], terms[:, LOWER, :FIRST_OPTION], terms[:, UPPER, :FIRST_OPTION] = self.prices, -np.inf, np.inf
        allowed = self.allowed(screens) if screens.any() else self._widely_allowed
        terms[:, UPPER, FIRST_OPTION:] = np.where(allowed, np.inf, 0)
        if short:
            terms[:, LOWER] -= terms[:, UPPER]
        return terms

    def _least_cte(
        self, terms: Array, budget: Array, screens: NDArray[np.int_], tail: float
    ) -> tuple[Array, NDArray[np.int64]]:
        """Solve, and tighten `screens` in place on the paths where there is no minimum."""
        positions, status = solve_cte(self.outcomes, tail, terms, budget, math.nan)
        while (again := np.flatnonzero((status != SOLVED) & (screens < len(_SCREENS)))).size:
            screens[again] += 1
            limits = terms[:, LOWER : UPPER + 1, FIRST_OPTION:]
            np.copyto(limits, 0, where=~self.allowed(screens)[:, None])
            positions[again], status[again] = solve_cte(
                self.outcomes[again], tail, terms[again], budget[again], math.nan
            )
        return positions, status

    @cached_property
    def _widely_allowed(self) -> NDArray[np.bool_]:
        return self.allowed(self.widest)

    @cached_property
    def _arbitrage_free(self) -> NDArray[np.int_]:
        """Each path's widest screen with no arbitrage. Before expiry, that is when the worst loss has a minimum."""
        screens = self.widest.copy()
        if self.strikes.size and self.later.time < self.expiry:
            self._least_cte(self._terms(screens, short=True), np.zeros(screens.size), screens, 1.0)
        elif self.strikes.size:
            forwards = self.prices / self.prices[:, [BOND]]
            calls = forwards[:, FIRST_OPTION:] + self._is_put * (forwards[:, [STOCK]] - self.strikes)
            allowed = self._within(self._ranges[0][..., None], self._ranges[1][..., None], self.strikes[:, None])
            free = has_state_prices(self._ordered_stock, forwards[:, STOCK], self.strikes, calls, allowed)
            screens = np.where(free.any(axis=1), free.argmax(axis=1), len(_SCREENS))
        return screens

    @cached_property
    def _ordered_stock(self) -> Array:
        return np.sort(self.later.stock)

    @cached_property
    def _ranges(self) -> tuple[Array, Array]:
        """The lowest and highest strike that each screen lets through, of shape (paths, screens + 1)."""
        ordered = self._ordered_stock
        ranks = np.array([max(round(share * ordered.shape[1]), 1) for share in _SCREENS] + [1])
        lowest, highest = ordered[:, ranks - 1], ordered[:, -1 - ranks]
        lowest[:, -1], highest[:, -1] = np.inf, -np.inf
        return lowest, highest

    @cached_property
    def _moments(self) -> Array:
        return self._outcomes.second_moments()


@lru_cache(maxsize=256)
def _deviation(market: HybridMarket, term: float) -> float:
    return float(market.forward_deviation(term))
