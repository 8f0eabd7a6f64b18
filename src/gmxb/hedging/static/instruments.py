"""What a static hedge can hold until the liability falls due, and what that costs today.

Strikes are multiples of the stock's starting level. Payoffs and prices are per unit of that level, or of face value.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array, OptionKind
from gmxb.estimate import Estimate
from gmxb.markets.joint.hybrid import HybridMarket, MarketPaths
from gmxb.markets.sampling import SOBOL_BATCHES, sobol_normals
from gmxb.valuation.income._tilting import PLAIN_RATE_VARIANCE, check_fund_variance, check_rate_variance
from gmxb.valuation.monte_carlo import mean_estimate

__all__ = [
    "Call",
    "Instrument",
    "InstrumentPricer",
    "LookbackCall",
    "LookbackPut",
    "MaturityScenarios",
    "Put",
    "Stock",
    "ZeroCouponBond",
]


@dataclass(frozen=True, kw_only=True, eq=False)
class MaturityScenarios:
    """What decides the payoffs at the end of the term, from any model or from history.

    `stock` is the index on each anniversary, of shape (paths, term + 1) and starting at 1. `discount(delay)` is the
    price, at the end of the term, of 1 due `delay` years later: one number, or one for each path.
    """

    stock: Array
    discount: Callable[[float], ArrayLike]

    def __post_init__(self) -> None:
        stock = check_range("stock", self.stock, above=0)
        if stock.ndim != 2 or stock.shape[1] < 2:
            raise ValueError(f"stock must have shape (paths, term + 1), got {stock.shape}")
        if np.abs(stock[:, 0] - 1).max(initial=0) > 1e-5:
            raise ValueError(f"stock must start at 1 on every path, got {stock[np.argmax(abs(stock[:, 0] - 1)), 0]:g}")
        object.__setattr__(self, "stock", stock)

    @classmethod
    @checked
    def from_paths(cls, paths: MarketPaths) -> "MaturityScenarios":
        """The scenarios at the last date of `paths`, which must include every anniversary up to then."""
        term = round(paths.times[-1])
        if abs(paths.times[-1] - term) > 1e-9:
            raise ValueError(f"the paths must end on an anniversary, but end at {paths.times[-1]:g} years")
        rates, state = paths.market.rates, paths.state[:, -1]
        return cls(
            stock=paths.stock[:, paths.anniversaries(term)],
            discount=cache(lambda delay: rates.bond_price(term + delay, time=term, state=state)),
        )

    @property
    def term(self) -> int:
        """Years to the end."""
        return self.stock.shape[1] - 1

    @cached_property
    def highest(self) -> Array:
        """The stock's highest level on an anniversary, the start included."""
        return self.stock.max(axis=1)


class Instrument(ABC):
    """A claim bought today and valued at the end of the term. A subclass needs only `payoff`, and must be hashable."""

    @abstractmethod
    def payoff(self, scenarios: MaturityScenarios) -> Array:
        """Its value at the end of the term, on each path."""

    @checked
    def closed_form(self, market: HybridMarket, term: int) -> float | None:
        """Its price today, or None if that must be simulated."""
        return None

    def __str__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{value}' for value in vars(self).values())})".removesuffix("()")


@dataclass(frozen=True)
class Stock(Instrument):
    """The total return index that the account follows."""

    @checked
    def payoff(self, scenarios: MaturityScenarios) -> Array:
        return scenarios.stock[:, -1]

    @checked
    def closed_form(self, market: HybridMarket, term: int) -> float:
        return 1.0


@dataclass(frozen=True, kw_only=True)
class ZeroCouponBond(Instrument):
    """Pays 1 at `maturity`, in years from today. If that is after the term, it is sold at the term."""

    maturity: float

    def __post_init__(self) -> None:
        check_range("maturity", self.maturity, above=0)

    @checked
    def payoff(self, scenarios: MaturityScenarios) -> Array:
        check_range("a bond's maturity (it must last the term)", self.maturity, at_least=scenarios.term)
        return np.full(len(scenarios.stock), scenarios.discount(self.maturity - scenarios.term))

    @checked
    def closed_form(self, market: HybridMarket, term: int) -> float:
        return float(market.rates.curve.discount(self.maturity))


@dataclass(frozen=True, kw_only=True)
class Struck(Instrument):
    """An instrument with a strike."""

    strike: float

    def __post_init__(self) -> None:
        check_range("strike (a multiple of the stock's starting level)", self.strike, above=0, at_most=100)


class _European(Struck):
    kind: ClassVar[OptionKind]

    @checked
    def payoff(self, scenarios: MaturityScenarios) -> Array:
        final = scenarios.stock[:, -1]
        return np.maximum(final - self.strike if self.kind == "call" else self.strike - final, 0.0)

    @checked
    def closed_form(self, market: HybridMarket, term: int) -> float:
        return float(market.option_price(self.kind, spot=1.0, strike=self.strike, expiry=term))


class Put(_European):
    """Pays (strike - S(T))+."""

    kind = "put"


class Call(_European):
    """Pays (S(T) - strike)+."""

    kind = "call"


class LookbackCall(Struck):
    """Pays (max S(n) - strike)+, over the anniversaries n = 0, ..., T."""

    @checked
    def payoff(self, scenarios: MaturityScenarios) -> Array:
        return np.maximum(scenarios.highest - self.strike, 0)


@dataclass(frozen=True)
class LookbackPut(Instrument):
    """Pays max S(n) - S(T), over the anniversaries n = 0, ..., T."""

    @checked
    def payoff(self, scenarios: MaturityScenarios) -> Array:
        return scenarios.highest - scenarios.stock[:, -1]


class InstrumentPricer:
    """Today's prices in `market`, with `implied_volatility` in place of the stock's if it is given.

    An instrument with no closed form is priced on `paths` Sobol paths (a power of two), drawn when first needed.
    """

    _sample: tuple[Array, MaturityScenarios] | None

    @checked
    def __init__(
        self,
        market: HybridMarket,
        *,
        term: int,
        rng: np.random.Generator,
        implied_volatility: float | None = None,
        paths: int = 2**16,
    ) -> None:
        check_count("term", term)
        check_count("paths", paths)
        self.term, self._points = term, cache(lambda: sobol_normals(steps=term, factors=3, paths=paths, rng=rng))
        self._enter(market, implied_volatility)

    @checked
    def in_market(self, market: HybridMarket, *, implied_volatility: float | None = None) -> Self:
        """The pricer of another market on the same draws, so that differences in price have little noise."""
        other = copy(self)
        other._enter(market, implied_volatility)
        return other

    @checked
    def price(self, instrument: Instrument) -> Estimate:
        """The price, whose error is zero for a closed form."""
        if instrument not in self._prices:
            exact = instrument.closed_form(self.market, self.term)
            if exact is None:
                check_fund_variance(self.market.volatility, self.term)
                check_rate_variance(self.market.rates, time=self.term, most=PLAIN_RATE_VARIANCE)
                controls = [self.present_values(Stock()) - 1]
                price = mean_estimate(self.present_values(instrument), controls=controls, batches=SOBOL_BATCHES)
            self._prices[instrument] = price if exact is None else Estimate(exact, 0.0)
        return self._prices[instrument]

    @checked
    def present_values(self, instrument: Instrument) -> Array:
        """The discounted payoff on each risk-neutral path."""
        if self._sample is None:
            paths = self.market.from_sobol(times=np.arange(self.term + 1), points=self._points())
            self._sample = paths.discount[:, -1], MaturityScenarios.from_paths(paths)
        discount, scenarios = self._sample
        return discount * instrument.payoff(scenarios)

    def _enter(self, market: HybridMarket, implied_volatility: float | None) -> None:
        if implied_volatility is not None:
            check_range("implied_volatility", implied_volatility, at_least=0)
            market = replace(market, volatility=implied_volatility)
        self.market = market
        self._prices: dict[Instrument, Estimate] = {}
        self._sample = None
