"""What a semi-static hedge can follow: the interface for a liability, nested valuation, and a European option."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array, OptionKind
from gmxb.markets.black import black_price, option_sign
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.draws import draw_normals

__all__ = ["EuropeanLiability", "Liability", "LiabilityState", "NestedTarget"]

_INNER_PATHS_AT_ONCE = 200_000


@dataclass(frozen=True, kw_only=True, eq=False)
class LiabilityState:
    """The market and the liability at `time`, after any event on that date. The arrays broadcast together.

    `stock` is the index, which starts at 1; `rate_state` is the Hull-White state x; and `memory` is whatever the
    liability keeps of the past.
    """

    time: float
    stock: Array
    rate_state: Array
    memory: tuple[Array, ...] = ()

    @property
    def is_anniversary(self) -> bool:
        """Whether `time` is a whole number of years."""
        return abs(self.time - round(self.time)) < 1e-9

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that the arrays broadcast to."""
        return np.broadcast_shapes(*(np.shape(each) for each in (self.stock, self.rate_state, *self.memory)))

    def map(self, change: Callable[[Array], Array]) -> "LiabilityState":
        """The state with `change` applied to each array, once broadcast."""
        stock, rate_state, *memory = map(change, np.broadcast_arrays(self.stock, self.rate_state, *self.memory))
        return LiabilityState(time=self.time, stock=stock, rate_state=rate_state, memory=tuple(memory))


# The value that a hedge aims at in each scenario of a state before the term. It may draw from the generator.
Target: TypeAlias = Callable[[LiabilityState, np.random.Generator], Array]


class Liability(ABC):
    """One payment after `term` whole years, which may depend on the stock on each anniversary and on the final rates.

    A subclass needs `term` and `payoff`. If the past matters it adds `memory_at_issue` and `remember`. It is valued by
    nested simulation unless it overrides `target` with something faster.
    """

    term: int

    @abstractmethod
    def payoff(self, state: LiabilityState, market: HybridMarket) -> Array:
        """The money owed at the term."""

    def memory_at_issue(self) -> tuple[float, ...]:
        """The starting value of each thing that it remembers."""
        return ()

    @checked
    def remember(self, state: LiabilityState, growth: Array) -> tuple[Array, ...]:
        """The new memory. `state` has the new time and market but the old memory, and the stock has grown by `growth`.

        It is called on every anniversary, and perhaps on dates between.
        """
        return state.memory

    @checked
    def target(self, market: HybridMarket, *, drift: float | None = None) -> Target:
        """The expected discounted payoff: its price, or with `drift` its real-world value (Marshall 2011, 4.3-4.5)."""
        return NestedTarget(self, market, drift=drift)

    def at_issue(self) -> LiabilityState:
        """The state at time 0."""
        memory = tuple(np.asarray(each, dtype=float) for each in self.memory_at_issue())
        return LiabilityState(time=0.0, stock=np.ones(()), rate_state=np.zeros(()), memory=memory)

    @checked
    def advance(self, state: LiabilityState, *, time: float, growth: Array, rate_state: Array) -> LiabilityState:
        """The state at `time`, which must not lie beyond the next anniversary."""
        moved = LiabilityState(time=time, stock=state.stock * growth, rate_state=rate_state, memory=state.memory)
        return replace(moved, memory=tuple(self.remember(moved, growth)))


@dataclass(frozen=True, eq=False)
class NestedTarget:
    """Values any liability by the plain mean of `inner_paths` fresh paths from each scenario: general, slow, noisy."""

    liability: Liability
    market: HybridMarket
    drift: float | None = None
    inner_paths: int = 200

    def __post_init__(self) -> None:
        check_fields(self)
        check_count("inner_paths", self.inner_paths)

    @checked
    def __call__(self, state: LiabilityState, rng: np.random.Generator) -> Array:
        flat, size = state.map(np.ravel), max(_INNER_PATHS_AT_ONCE // self.inner_paths, 1)
        means = [self._mean(flat, slice(first, first + size), rng) for first in range(0, flat.stock.size, size)]
        return np.concatenate(means).reshape(state.shape)

    def _mean(self, flat: LiabilityState, chosen: slice, rng: np.random.Generator) -> Array:
        state = flat.map(lambda values: values[chosen, None])
        log_discount = np.zeros((len(state.stock), self.inner_paths))
        for year in range(math.floor(state.time + 1e-9) + 1, self.liability.term + 1):
            normals = draw_normals(rng, (3, *log_discount.shape))
            rates, integral, log_return = self.market.step(
                state.time, year, state.rate_state, normals, drift=self.drift
            )
            state = self.liability.advance(state, time=year, growth=np.exp(log_return), rate_state=rates)
            log_discount -= integral
        return np.mean(np.exp(log_discount) * self.liability.payoff(state, self.market), axis=1)


@dataclass(frozen=True, kw_only=True)
class EuropeanLiability(Liability):
    """A written call or put on a stock that starts at `spot`. The `strike` is in money too."""

    kind: OptionKind = "call"
    strike: float
    term: int
    spot: float = 1000.0

    def __post_init__(self) -> None:
        option_sign(self.kind)
        check_range("strike", self.strike, at_least=0)
        check_range("spot", self.spot, above=0)
        check_count("term", self.term)

    @checked
    def payoff(self, state: LiabilityState, market: HybridMarket) -> Array:
        return np.maximum(option_sign(self.kind) * (self.spot * state.stock - self.strike), 0)

    @checked
    def target(self, market: HybridMarket, *, drift: float | None = None) -> Target:
        """The closed form, under either measure."""

        def value(state: LiabilityState, rng: np.random.Generator) -> Array:
            spot, now, rates = self.spot * state.stock, state.time, market.rates
            if drift is None:
                return market.option_price(
                    self.kind, spot=spot, strike=self.strike, expiry=self.term, time=now, state=state.rate_state
                )
            left = self.term - now
            # Discounting tilts the stock's law by its covariance with the integral of the rate.
            tilt = market.correlation * market.volatility * rates.volatility
            forward = spot * np.exp(drift * left - tilt * ou.loading_integral(rates.mean_reversion, left))
            mean = black_price(self.kind, forward=forward, strike=self.strike, deviation=market.volatility * left**0.5)
            return mean * rates.bond_price(self.term, time=now, state=state.rate_state)

        return value
