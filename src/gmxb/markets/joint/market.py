"""Any equity models, correlated with each other and with interest rates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_kind
from gmxb._checks import check_choice, check_range, check_rate
from gmxb._types import Array, OptionKind
from gmxb.markets.black import option_sign
from gmxb.markets.curves import YieldCurve
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.pricing.black_scholes import BlackScholes
from gmxb.markets.pricing.model import EquityModel
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.markets.scenarios import Scenarios
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.correlation import correlation_factor

__all__ = ["Market", "MeasuredMarket"]

ByIndex = float | Sequence[float] | Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Market:
    """Total return indices and interest rates under the pricing measure.

    One seed gives the same draws whatever the parameters, so a bumped market has common random numbers.

    Parameters
    ----------
    rates : Hull-White rates. A `YieldCurve`, or a constant force of interest, is stored as one with no volatility.
    equity : the model of each index, by name. A lone model's index is named "equity".
    correlations : between the indices' Brownian motions: a matrix in their order, or one number for every pair. With
        None they are independent.
    rate_correlation : of each index's Brownian motion with the short rate's: one number, or one for each index.
    dividend_yield : the force that an indexed annuity's price index leaves out. Nothing else uses it.

    Examples
    --------
    >>> from gmxb.markets import Heston
    >>> market = Market(rates=0.0, equity=Heston(v0=0.04, kappa=0.5, theta=0.04, xi=1.0, rho=-0.9))
    >>> market.option_price("call", spot=100, strike=[70, 100], expiry=10).round(4)
    array([35.8498, 13.0847])
    """

    rates: HullWhite
    equity: EquityModel | Mapping[str, EquityModel] = field(hash=False)
    correlations: ArrayLike | None = None
    rate_correlation: ByIndex = 0.0
    dividend_yield: float = 0.0

    if TYPE_CHECKING:  # `rates` is given more widely than it is stored

        def __init__(
            self,
            *,
            rates: HullWhite | YieldCurve | float,
            equity: EquityModel | Mapping[str, EquityModel],
            correlations: ArrayLike | None = None,
            rate_correlation: ByIndex = 0.0,
            dividend_yield: float = 0.0,
        ) -> None: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "rates", _as_hull_white(self.rates))
        check_kind("equity", self.equity, EquityModel, Mapping)
        if isinstance(self.equity, Mapping):
            object.__setattr__(self, "equity", dict(self.equity))
        if not self.models:
            raise ValueError("equity must hold at least one index")
        for name, model in self.models.items():
            check_kind("the name of an index", name, str)
            check_kind(f"the model of {name!r}", model, EquityModel)
        if self.correlations is not None:
            given, count = check_range("correlations", self.correlations, at_least=-1, at_most=1), len(self.models)
            if given.shape not in ((), (count, count)):
                raise ValueError(f"correlations must be one number or {count} by {count}, got shape {given.shape}")
            object.__setattr__(self, "correlations", tuple(map(tuple, given.tolist())) if given.ndim else float(given))
        each = self._by_index("rate_correlation", self.rate_correlation)
        check_range("rate_correlation", each, at_least=-1, at_most=1)
        shared = isinstance(self.rate_correlation, Real) or len(each) == 1
        object.__setattr__(self, "rate_correlation", each[0] if shared else each)
        check_rate("dividend_yield", self.dividend_yield, at_least=-1, at_most=1)
        _ = self._factor

    @classmethod
    def of(cls, market: "Market | HybridMarket | PriceIndex") -> "Market":
        """The same market as a `Market`."""
        check_kind("market", market, Market, HybridMarket, PriceIndex)
        if isinstance(market, Market):
            return market
        equity = BlackScholes(market.volatility)
        if isinstance(market, HybridMarket):
            return cls(rates=market.rates, equity=equity, rate_correlation=market.correlation)
        return cls(rates=market.rate, equity=equity, dividend_yield=market.dividend_yield)

    def as_hybrid(self) -> HybridMarket | None:
        """The `HybridMarket` with the same total return index, if there is just one and it is lognormal."""
        model, *others = self.models.values()
        if others or type(model) is not BlackScholes:
            return None
        return HybridMarket(rates=self.rates, volatility=model.volatility, correlation=self._with_rates(None))

    @property
    def models(self) -> dict[str, EquityModel]:
        """The model of each index, by name."""
        return dict(self.equity) if isinstance(self.equity, Mapping) else {"equity": self.equity}

    @property
    def correlation_matrix(self) -> Array:
        """The correlations of the indices' Brownian motions and, last, the short rate's."""
        matrix = np.eye(len(self.models) + 1)
        given = np.asarray(0.0 if self.correlations is None else self.correlations)
        matrix[:-1, :-1] = given if given.ndim else np.where(matrix[:-1, :-1], 1, given)
        matrix[-1, :-1] = matrix[:-1, -1] = np.asarray(self.rate_correlation)
        return matrix

    def with_volatility_shift(self, shift: float, index: str | None = None) -> "Market":
        """The market with the volatility of one `index`, or of all, raised by `shift`. Each model says what moves."""
        check_range("shift", shift)
        names = self.index_names() if index is None else (self._name(index),)
        models = self.models | {name: self.models[name].with_volatility_shift(shift) for name in names}
        return replace(self, equity=models if isinstance(self.equity, Mapping) else models["equity"])

    def real_world(self, drift: ByIndex) -> "MeasuredMarket":
        """Scenarios under P, in which an index's mean grows at the force `drift`: one number, or one for each index.

        Rates, variances, regimes and jumps keep their laws, and the discount factor is the bank account's.
        """
        drifts = self._by_index("drift", drift)
        for each in drifts:
            check_rate("drift", each, at_least=-1, at_most=1)
        return MeasuredMarket(market=self, drifts=drifts)

    def forward_measure(self, term: ArrayLike) -> "MeasuredMarket":
        """Scenarios that give the same prices, but still sample them well when rates are very volatile.

        The bank account's discount factor then has most of its mean in paths too rare to be drawn, and the standard
        error does not show it. Here the numeraire is the bond due at `term`, and cash thereafter, so the deflator of
        that date is certain. With several terms, each path takes one of their measures at random, and the deflator
        of each of those dates is bounded. A term of 0 is Q itself: include it to bound the weights of payments that
        grow with the account, such as fees.
        """
        terms = check_range("term", term, at_least=0).ravel()
        if not terms.size:
            raise ValueError("a forward measure needs at least one term")
        return MeasuredMarket(market=self, forward_terms=tuple(terms.tolist()))

    def index_names(self) -> tuple[str, ...]:
        """The names of the indices, in order."""
        return tuple(self.models)

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """As `ScenarioSource` asks."""
        return self.rates.bond_terms(time, maturities)

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """Risk-neutral paths in blocks, on `times`, which start at 0."""
        return MeasuredMarket(market=self).scenarios(times, paths=paths, rng=rng)

    def has_option_price(self, index: str | None = None) -> bool:
        """Whether `option_price` applies to this index."""
        return self._obstacle(index) is None

    def option_price(
        self,
        kind: OptionKind,
        *,
        spot: ArrayLike,
        strike: ArrayLike,
        expiry: ArrayLike,
        time: ArrayLike = 0.0,
        state: ArrayLike = 0.0,
        variance: ArrayLike | None = None,
        index: str | None = None,
    ) -> Array:
        """The price at `time` of a European option on a total return index. Arguments broadcast.

        `state` and `variance` are a path's `rate_state` and `variance` at `time`. The price is exact, by Fourier
        inversion to about 1e-9 of the spot where the model has no formula. Rates may be correlated with the index only
        if its volatility is constant.
        """
        option_sign(kind)
        if obstacle := self._obstacle(index):
            raise ValueError(obstacle)
        model = self.models[self._name(index)]
        if model.constant_volatility is not None:
            variance = None
        elif variance is None and np.any(time):
            raise ValueError(f"under {type(model).__name__}, a price at a later time needs that time's `variance`")
        given = np.broadcast_arrays(
            check_range("spot", spot, at_least=0),
            check_range("expiry - time", np.subtract(expiry, time), at_least=0),
            check_range("strike", strike) * self.rates.bond_price(expiry, time=time, state=state),
            check_range("variance", 0.0 if variance is None else variance, at_least=0),
        )
        spots, terms, strikes, variances = (each.ravel() for each in given)
        covariance = self._with_rates(index) * (model.constant_volatility or 0.0) * self.rates.volatility
        prices = np.empty(spots.size)
        for term in np.unique(terms).tolist():
            due, cross = terms == term, 2 * covariance * ou.loading_integral(self.rates.mean_reversion, term)
            prices[due] = model.forward_price(
                kind,
                forward=spots[due],
                strike=strikes[due],
                term=term,
                rate_variance=float(self.rates.integral_variance(term) + cross),
                variance=None if variance is None else variances[due],
            )
        return prices.reshape(given[0].shape)[()]

    @cached_property
    def _factor(self) -> Array:
        matrix = self.correlation_matrix
        correlation_factor("correlations", matrix[:-1, :-1])
        return correlation_factor("correlations and rate_correlation", matrix)

    def _obstacle(self, index: str | None) -> str | None:
        """Why an option on `index` has no exact price."""
        if index is None and len(self.models) > 1:
            return f"the market has the indices {', '.join(self.models)}, so an option must name its index"
        model = self.models[self._name(index)]
        if type(model).log_characteristic is EquityModel.log_characteristic:
            return f"{type(model).__name__} has no characteristic function, so its options must be simulated"
        if model.constant_volatility is None and self.rates.volatility and self._with_rates(index):
            return f"an option under {type(model).__name__} has no exact price with correlated rates; simulate it"
        return None

    def _name(self, index: str | None) -> str:
        name = self.index_names()[0] if index is None else index
        check_choice("index", name, self.index_names())
        return name

    def _with_rates(self, index: str | None) -> float:
        return float(self.correlation_matrix[-1, self.index_names().index(self._name(index))])

    def _by_index(self, name: str, given: Any) -> tuple[float, ...]:
        names = self.index_names()
        if isinstance(given, Mapping):
            if set(given) != set(names):
                raise ValueError(f"{name} must name the indices {', '.join(names)}, got {', '.join(map(str, given))}")
            given = [given[each] for each in names]
        if (values := check_range(name, given)).shape not in ((), (len(names),)):
            raise ValueError(f"{name} must be one number, or one for each of {', '.join(names)}; got {given!r}")
        return tuple(np.broadcast_to(values, len(names)).tolist())


@dataclass(frozen=True, kw_only=True)
class MeasuredMarket:
    """A market's scenarios under another measure, as `Market.real_world` and `Market.forward_measure` give them."""

    market: Market
    drifts: tuple[float, ...] | None = None
    forward_terms: tuple[float, ...] = ()

    def index_names(self) -> tuple[str, ...]:
        """The market's."""
        return self.market.index_names()

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """The market's, since prices do not depend on the measure."""
        return self.market.bond_terms(time, maturities)

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """Paths in blocks, on `times`, which start at 0."""
        from gmxb.markets.joint._paths import draw_blocks  # brings numba, which is slow to import

        rates, models, factor = self.market.rates, list(self.market.models.values()), self.market._factor
        return draw_blocks(
            rates, models, factor, times, paths=paths, rng=rng, drifts=self.drifts, forward_terms=self.forward_terms
        )


def _as_hull_white(rates: Any) -> HullWhite:
    if isinstance(rates, Real | str):
        check_rate("rates", rates, suspect=np.inf, above=-1, at_most=1)  # type: ignore[arg-type]
        rates = YieldCurve.flat(float(rates))
    check_kind("rates", rates, HullWhite, YieldCurve, float)
    return rates if isinstance(rates, HullWhite) else HullWhite(curve=rates)
