"""A lognormal stock correlated with Hull-White interest rates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_range, check_rate, check_volatility
from gmxb._types import Array, OptionKind
from gmxb.markets.black import black_price
from gmxb.markets.curves import YieldCurve
from gmxb.markets.pricing.black_scholes import BlackScholes
from gmxb.markets.rates.hull_white import HullWhite, Normals, RatePaths, check_times
from gmxb.markets.sampling import SOBOL_BATCHES, sobol_normals
from gmxb.markets.scenarios import Scenarios
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.correlation import correlation_factor
from gmxb.numerics.draws import draw_normals

__all__ = ["HybridMarket", "MarketPaths"]


@dataclass(frozen=True, kw_only=True)
class MarketPaths(RatePaths):
    """Rate paths with the `stock` index, which starts at 1, and the market and measure that gave them.

    `batches` is the number of independent Sobol scrambles, or None when the paths themselves are independent.
    """

    market: "HybridMarket"
    stock: Array
    drift: float | None = None
    batches: int | None = None


@dataclass(frozen=True, kw_only=True)
class HybridMarket:
    """dS / S = r dt + volatility dW under Q, with `correlation` between W and the short rate's Brownian motion.

    Under the real-world measure P the stock grows at a constant `drift` instead, and rates keep their law.
    """

    rates: HullWhite
    volatility: float
    correlation: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        check_volatility("volatility", self.volatility)
        check_range("correlation", self.correlation, at_least=-1, at_most=1)

    @classmethod
    def black_scholes(cls, *, rate: float, volatility: float) -> "HybridMarket":
        """The market with a constant, continuously compounded `rate`."""
        return cls(rates=HullWhite(curve=YieldCurve.flat(rate)), volatility=volatility)

    def forward_deviation(self, term: ArrayLike) -> Array:
        """The standard deviation of log S after `term` years, under Q."""
        covariance = self.correlation * self.volatility * self.rates.volatility
        cross = 2 * covariance * ou.loading_integral(self.rates.mean_reversion, term)
        return np.sqrt(self.volatility**2 * np.asarray(term) + self.rates.integral_variance(term) + cross)

    def option_price(
        self,
        kind: OptionKind,
        *,
        spot: ArrayLike,
        strike: ArrayLike,
        expiry: ArrayLike,
        time: ArrayLike = 0.0,
        state: ArrayLike = 0.0,
    ) -> Array:
        """The price at `time` of a European option on the stock (Marshall 2011, eq. 3.17). Arguments broadcast."""
        strike_value = np.asarray(strike) * self.rates.bond_price(expiry, time=time, state=state)
        deviation = self.forward_deviation(np.subtract(expiry, time))
        return black_price(kind, forward=spot, strike=strike_value, deviation=deviation)

    def step(
        self, start: float, end: float, state: ArrayLike, normals: Normals, *, drift: float | None = None
    ) -> tuple[Array, Array, Array]:
        """One exact step from three independent normals: `normals[0]` for the stock, the others for the rate.

        Returns the rate state at `end`, the integral of r, and the stock's log-return.
        """
        length = end - start
        new_state, integral, rate_shock = self.rates.step(start, end, state, normals[1:])
        shock = self.correlation * rate_shock + np.sqrt((1 - self.correlation**2) * length) * normals[0]
        growth = integral if drift is None else drift * length
        return new_state, integral, growth - self.volatility**2 * length / 2 + self.volatility * shock

    def index_names(self) -> tuple[str, ...]:
        """The name of its one index."""
        return ("equity",)

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """As `ScenarioSource` asks."""
        return self.rates.bond_terms(time, maturities)

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        """Risk-neutral paths in blocks, for the engine."""
        from gmxb.markets.joint._paths import draw_blocks  # brings numba, which is slow to import

        factor = correlation_factor("correlation", np.array([[1, self.correlation], [self.correlation, 1]], float))
        return draw_blocks(self.rates, [BlackScholes(self.volatility)], factor, times, paths=paths, rng=rng)

    @checked
    def simulate(
        self, *, times: ArrayLike, paths: int, rng: np.random.Generator, drift: float | None = None, sobol: bool = False
    ) -> MarketPaths:
        """Paths with no discretisation error at `times`, which start at 0.

        With `drift` (continuous, a year) they follow P, otherwise Q. With `sobol`, `paths` must be a power of two.
        """
        times = check_times(times)
        check_count("paths", paths)
        if drift is not None:
            check_rate("drift", drift)
        steps = times.size - 1
        if sobol:
            points = sobol_normals(steps=steps, factors=3, paths=paths, rng=rng)
            return self._driven(times, points, paths, drift, SOBOL_BATCHES)
        return self._driven(times, (draw_normals(rng, (3, paths)) for _ in range(steps)), paths, drift, None)

    def from_sobol(self, *, times: ArrayLike, points: Array) -> MarketPaths:
        """Paths under Q from the `sobol_normals` of three factors, which several markets can then share."""
        times, points = check_times(times), check_range("points", points)
        if points.ndim != 3 or points.shape[:2] != (times.size - 1, 3):
            raise ValueError(f"points must have shape ({times.size - 1}, 3, paths), got {points.shape}")
        return self._driven(times, points, points.shape[2], None, SOBOL_BATCHES)

    def _driven(
        self, times: Array, shocks: Iterable[Array], paths: int, drift: float | None, batches: int | None
    ) -> MarketPaths:
        walk, known = np.empty((3, times.size, paths)), np.ones((7, paths))
        walk[:, 0] = 0.0
        for k, normals in enumerate(shocks):
            known[:3], known[3:6] = walk[:, k], normals
            np.matmul(self._transition(times[k], times[k + 1], drift), known, out=walk[:, k + 1])
        state, log_discount, log_stock = walk
        return MarketPaths(
            market=self,
            times=times,
            state=state.T,
            discount=np.exp(log_discount, out=log_discount).T,
            stock=np.exp(log_stock, out=log_stock).T,
            drift=drift,
            batches=batches,
        )

    def _transition(self, start: float, end: float, drift: float | None) -> Array:
        """`step` as a matrix, from the state, the logs of the discount factor and the stock, the normals and 1."""
        if (key := (start, end, None if drift is None else float(drift))) not in self._transitions:
            state, log_discount, log_stock, *normals, _ = np.eye(7)
            state, integral, log_return = self.step(start, end, state, normals, drift=drift)
            matrix = np.array([state, -integral, log_return])
            matrix[:, :-1] -= matrix[:, -1:]
            matrix[1:] += [log_discount, log_stock]
            self._transitions[key] = matrix
        return self._transitions[key]

    @cached_property
    def _transitions(self) -> dict[tuple[float, float, float | None], Array]:
        return {}
