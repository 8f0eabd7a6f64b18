"""One rebalancing date, on many paths at once: the instruments on offer, and the best positions in them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array, OptionKind
from gmxb.hedging.optimisers._edge_descent import SOLVED, UNBOUNDED
from gmxb.hedging.optimisers._programmes import COST, HELD, LOWER, PRICE, UPPER, solve_cte, solve_mean_square
from gmxb.hedging.optimisers.one_period import UnboundedHedgeError
from gmxb.hedging.semi_static._option_values import fill_payoffs, fill_prices, second_moments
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
        self.menu, self.market, self.later, self.notional = menu, market, later, notional
        self.expiry = later.time if menu.rolling else term
        self.strikes = np.r_[menu.puts, menu.calls] * (now.stock if menu.rolling else np.ones_like(now.stock))
        self.prices = self.values(now)
        self.widest = np.zeros(len(targets), dtype=int)
        self.outcomes = self._outcomes(targets)

    def values(self, state: LiabilityState) -> Array:
        """Each instrument's value in a realised state, of shape (paths, instruments)."""
        stock, puts, bond = self.notional * state.stock, self.menu.puts.size, self._bond(state, self.expiry)
        strikes = self.notional * self.strikes * bond
        if state.time == self.expiry:
            options = [np.maximum(strikes[:, :puts] - stock, 0), np.maximum(stock - strikes[:, puts:], 0)]
        else:
            deviation = self.market.forward_deviation(self.expiry - state.time)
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

    def _outcomes(self, targets: Array) -> Array:
        """The instruments and then the target in each sub-scenario. Options that no screen lets through are 0."""
        later, (paths, scenarios) = self.later, targets.shape
        stock = self.notional * later.stock
        outcomes = np.empty((paths, self.prices.shape[1] + 1, scenarios))
        outcomes[:, STOCK], outcomes[:, BOND], outcomes[:, -1] = stock, self.notional, targets
        if self.strikes.size:
            options = (self.notional * self.strikes, self.menu.puts.size, self._widely_allowed)
            if later.time == self.expiry:
                fill_payoffs(outcomes, stock, *options)
            else:
                bond = np.broadcast_to(self._bond(later, self.expiry), stock.shape).copy()
                deviation = float(self.market.forward_deviation(self.expiry - later.time))
                fill_prices(outcomes, stock, *options, bond=bond, deviation=max(deviation, _LEAST_DEVIATION))
        return outcomes

    def allowed(self, screens: NDArray[np.int_]) -> NDArray[np.bool_]:
        """Which options pass each path's screen (Marshall 2011, eqs 4.12-4.13)."""
        if not self.strikes.size:
            return np.zeros(self.strikes.shape, dtype=bool)
        paths, is_put = np.arange(screens.size), np.arange(self.strikes.shape[1]) < self.menu.puts.size
        low, high = (ends[paths, screens, None] for ends in self._ranges)
        reach = self.menu.reach if self.later.time < self.expiry else 0.0
        return (low - reach * ~is_put < self.strikes) & (self.strikes < high + reach * is_put)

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
            risk = np.sqrt(np.maximum(np.einsum("pi,pij,pj->p", signed, self._moments, signed), 0))
        else:
            count = self.outcomes.shape[2]
            positions, status = self._least_cte(terms, budget, screens, max(tail_size(count, strategy.level), 1.0))
            errors = self.outcomes[:, -1] - (positions[:, None] @ self.outcomes[:, :-1])[:, 0]
            risk = np.sort(errors) @ tail_weights(np.arange(count), strategy.level)
        if np.any(status == UNBOUNDED):
            raise UnboundedHedgeError(
                f"the hedge to year {self.later.time:g} is unbounded: on some path the stock and the bond alone lower "
                f"the CTE at level {strategy.level:g} without end; raise the level or the number of sub-scenarios"
            )
        if np.any(status != SOLVED):
            raise RuntimeError(f"the optimiser did not converge on the horizon to year {self.later.time:g}")
        return positions, np.sum(terms[:, COST] * np.abs(positions - held), axis=1), risk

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
        """Each path's widest screen with no arbitrage, which is when the worst loss, with no costs, has a minimum."""
        screens = self.widest.copy()
        if self.strikes.size:
            self._least_cte(self._terms(screens, short=True), np.zeros(screens.size), screens, 1.0)
        return screens

    @cached_property
    def _ranges(self) -> tuple[Array, Array]:
        """The lowest and highest strike that each screen lets through, of shape (paths, screens + 1)."""
        ordered = np.sort(self.later.stock)
        ranks = np.array([max(round(share * ordered.shape[1]), 1) for share in _SCREENS])
        closed = np.full(len(ordered), np.inf)
        return np.c_[ordered[:, ranks - 1], closed], np.c_[ordered[:, -1 - ranks], -closed]

    @cached_property
    def _moments(self) -> Array:
        return second_moments(self.outcomes, self._widely_allowed)
