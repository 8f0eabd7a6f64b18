"""What the Vasicek and Cox-Ingersoll-Ross short-rate models share.

Both are time-homogeneous, so times are counted from the day on which the continuously compounded rate is `short_rate`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range, check_rate, check_volatility
from gmxb._types import Array, OptionKind
from gmxb.markets.rates.hull_white import RatePaths, check_times
from gmxb.numerics import ornstein_uhlenbeck as ou

__all__ = ["ShortRateModel"]

Measure = Literal["P", "Q"]


@dataclass(frozen=True, kw_only=True)
class ShortRateModel(ABC):
    """A short rate whose real-world drift is `mean_reversion` x (`long_run_rate` - r), or kappa (mu - r).

    Prices are under Q, whose drift `market_price_of_risk` (lambda) sets; a negative lambda raises yields. Laws and
    paths are under `measure`, "P" unless told. Array arguments broadcast.
    """

    mean_reversion: float
    long_run_rate: float
    volatility: float
    market_price_of_risk: float = 0.0

    def __post_init__(self) -> None:
        check_range("mean_reversion", self.mean_reversion, at_least=0)
        check_rate("long_run_rate", self.long_run_rate)
        check_volatility("rate volatility", self.volatility)
        check_range("market_price_of_risk", self.market_price_of_risk)

    def drift(self, measure: Measure = "P") -> tuple[float, float]:
        """(a, b) such that the drift is a - b r."""
        check_choice("measure", measure, get_args(Measure))
        return self._drift(self.market_price_of_risk if measure == "Q" else 0.0)

    @abstractmethod
    def bond_coefficients(self, maturity: ArrayLike) -> tuple[Array, Array]:
        """(A, B) such that the bond price is exp(A - B r)."""

    def bond_price(self, maturity: ArrayLike, *, short_rate: ArrayLike) -> Array:
        """The price of 1 paid after `maturity` years."""
        level, loading = self.bond_coefficients(maturity)
        return np.exp(level - loading * self._checked(short_rate))

    def zero_rate(self, maturity: ArrayLike, *, short_rate: ArrayLike) -> Array:
        """The continuously compounded yield; the short rate itself at maturity 0."""
        term = np.maximum(check_range("maturity", maturity, at_least=0), 1e-100)
        level, loading = self.bond_coefficients(term)
        return (loading * self._checked(short_rate) - level) / term

    @abstractmethod
    def bond_option(
        self, kind: OptionKind, *, strike: ArrayLike, expiry: ArrayLike, maturity: ArrayLike, short_rate: ArrayLike
    ) -> Array:
        """The price of a European option on the zero-coupon bond of unit face due at `maturity`."""

    def mean(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Array:
        """E r(time)."""
        level, speed = self.drift(measure)
        time = check_range("time", time, at_least=0)
        return self._checked(short_rate) * np.exp(-speed * time) + level * ou.loading(speed, time)

    @abstractmethod
    def variance(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Array:
        """Var r(time)."""

    @abstractmethod
    def transition(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Any:
        """The exact law of r(time), as a frozen scipy.stats distribution (`logpdf`, `cdf`, `ppf`, ...)."""

    @abstractmethod
    def step(
        self, length: float, *, short_rate: ArrayLike, rng: np.random.Generator, measure: Measure = "P"
    ) -> tuple[Array, Array]:
        """An exact draw of the rate after `length` years for each of `short_rate`, and the integral of r meanwhile."""

    @checked
    def simulate(
        self, *, short_rate: float, times: ArrayLike, paths: int, rng: np.random.Generator, measure: Measure = "P"
    ) -> RatePaths:
        """Paths at `times`, which start at 0. Their `state` is the short rate; see `step` for their `discount`."""
        times = check_times(times)
        check_count("paths", paths)
        rates, log_discount = np.zeros((2, times.size, paths))
        rates[0] = self._checked(short_rate)
        for k, length in enumerate(np.diff(times)):
            rates[k + 1], integral = self.step(length, short_rate=rates[k], rng=rng, measure=measure)
            np.subtract(log_discount[k], integral, out=log_discount[k + 1])
        return RatePaths(times=times, state=rates.T, discount=np.exp(log_discount, out=log_discount).T)

    @checked
    def short_rates(
        self, *, short_rate: float, times: ArrayLike, paths: int, rng: np.random.Generator, measure: Measure = "P"
    ) -> Array:
        """Exact paths of the short rate alone, of shape (paths, dates), at `times`, which start at 0."""
        times = check_times(times)
        check_count("paths", paths)
        rates = np.empty((times.size, paths))
        rates[0] = self._checked(short_rate)
        self._fill(rates, np.diff(times), rng, measure)
        return rates.T

    def _fill(self, rates: Array, lengths: Array, rng: np.random.Generator, measure: Measure) -> None:
        for k, length in enumerate(lengths):
            rates[k + 1] = self.step(length, short_rate=rates[k], rng=rng, measure=measure)[0]

    @abstractmethod
    def _drift(self, price_of_risk: float) -> tuple[float, float]: ...

    def _checked(self, short_rate: ArrayLike) -> Array:
        return check_range("short_rate", short_rate)
