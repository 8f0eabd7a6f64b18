"""The Vasicek and Cox-Ingersoll-Ross short-rate models.

Both are time-homogeneous, so times are counted from the day on which the continuously compounded rate is `short_rate`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chndtr

from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array, OptionKind
from gmxb.markets import ornstein_uhlenbeck as ou
from gmxb.markets.black import black_price, option_sign
from gmxb.markets.curves import YieldCurve
from gmxb.markets.hull_white import HullWhite, RatePaths, check_times

__all__ = ["CIR", "ShortRateModel", "Vasicek"]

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
        check_range("long_run_rate", self.long_run_rate)
        check_range("rate volatility", self.volatility, at_least=0)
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


@dataclass(frozen=True, kw_only=True)
class Vasicek(ShortRateModel):
    """dr = kappa (mu - r) dt + sigma dW. Under Q the drift is lower by lambda sigma; kappa and sigma may be zero."""

    def bond_coefficients(self, maturity: ArrayLike) -> tuple[Array, Array]:
        """(A, B) such that the bond price is exp(A - B r)."""
        level, speed = self.drift("Q")
        term = check_range("maturity", maturity, at_least=0)
        convexity = self.volatility**2 * ou.integral_variance(speed, term) / 2
        return convexity - level * ou.loading_integral(speed, term), ou.loading(speed, term)

    def bond_option(
        self, kind: OptionKind, *, strike: ArrayLike, expiry: ArrayLike, maturity: ArrayLike, short_rate: ArrayLike
    ) -> Array:
        """Jamshidian's formula for a European option on the zero-coupon bond of unit face due at `maturity`."""
        tenor = check_range("maturity - expiry", np.subtract(maturity, expiry), at_least=0)
        return black_price(
            kind,
            forward=self.bond_price(maturity, short_rate=short_rate),
            strike=np.asarray(strike) * self.bond_price(expiry, short_rate=short_rate),
            deviation=np.sqrt(self.variance(expiry, short_rate=0.0)) * ou.loading(self.mean_reversion, tenor),
        )

    def variance(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Array:
        """Var r(time), which depends on neither the rate nor the measure."""
        variance = ou.state_variance(self.drift(measure)[1], check_range("time", time, at_least=0))
        return self.volatility**2 * variance + np.zeros(np.shape(short_rate))

    def transition(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Any:
        """The normal law of r(time), as a frozen scipy.stats distribution."""
        from scipy.stats import norm  # slow to import

        variance = check_range("the variance of the rate", self.variance(time, short_rate=short_rate), above=0)
        return norm(self.mean(time, short_rate=short_rate, measure=measure), np.sqrt(variance))

    def step(
        self, length: float, *, short_rate: ArrayLike, rng: np.random.Generator, measure: Measure = "P"
    ) -> tuple[Array, Array]:
        """An exact joint draw of the rate after `length` years and of its integral."""
        check_range("length", length, above=0)
        level, speed = self.drift(measure)
        weights = self.volatility * ou.innovation_loadings(speed, length)
        first, second = rng.standard_normal((2, *np.shape(short_rate)))
        integral = np.asarray(short_rate) * ou.loading(speed, length) + level * ou.loading_integral(speed, length)
        rate = self.mean(length, short_rate=short_rate, measure=measure) + weights[0, 0] * first
        return rate, integral + weights[1, 0] * first + weights[1, 1] * second

    def hull_white(self, *, short_rate: float) -> HullWhite:
        """The same model under Q, in the form that `HybridMarket` takes: its curve is quoted monthly to 130 years."""
        maturities = np.arange(130 * 12 + 1) / 12
        # The convexity of a rate that hardly reverts sends very long yields below what a curve admits.
        yields = np.maximum(self.zero_rate(maturities, short_rate=short_rate), -0.99)
        curve = YieldCurve(maturities=tuple(maturities), yields=tuple(yields))
        return HullWhite(curve=curve, mean_reversion=self.mean_reversion, volatility=self.volatility)

    def _fill(self, rates: Array, lengths: Array, rng: np.random.Generator, measure: Measure) -> None:
        shifts = self.mean(lengths, short_rate=0.0, measure=measure)
        ou.fill_paths(rates, self.mean_reversion, self.volatility, lengths, rng, shifts)

    def _drift(self, price_of_risk: float) -> tuple[float, float]:
        return self.mean_reversion * self.long_run_rate - price_of_risk * self.volatility, self.mean_reversion


@dataclass(frozen=True, kw_only=True)
class CIR(ShortRateModel):
    """dr = kappa (mu - r) dt + sigma sqrt(r) dW. Under Q the speed is kappa + lambda, with kappa mu unchanged.

    Nothing needs the Feller condition, and the speed under Q may be zero or negative.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("long_run_rate", self.long_run_rate, at_least=0)
        check_range("rate volatility", self.volatility, above=0)

    @property
    def satisfies_feller(self) -> bool:
        """Whether 2 kappa mu >= sigma^2, so that the rate never touches zero."""
        return 2 * self.mean_reversion * self.long_run_rate >= self.volatility**2

    def bond_coefficients(self, maturity: ArrayLike) -> tuple[Array, Array]:
        """(A, B) such that the bond price is exp(A - B r), in a form that neither overflows nor cancels."""
        level, _ = self.drift("Q")
        root, total = self._roots()
        term = check_range("maturity", maturity, at_least=0)
        loading = ou.loading(root, term)
        shortfall = self.volatility**2 / total * loading
        return -2 * level * (term / total + np.log1p(-shortfall) / self.volatility**2), loading / (1 - shortfall)

    def bond_option(
        self, kind: OptionKind, *, strike: ArrayLike, expiry: ArrayLike, maturity: ArrayLike, short_rate: ArrayLike
    ) -> Array:
        """The noncentral chi-square formula for a European option on the bond of unit face due at `maturity`."""
        sign, strike = option_sign(kind), check_range("strike", strike)
        tenor = check_range("maturity - expiry", np.subtract(maturity, expiry), at_least=0)
        bond = self.bond_price(maturity, short_rate=short_rate)
        cash = strike * self.bond_price(expiry, short_rate=short_rate)
        uncertain = (tenor > 0) & (np.asarray(expiry) > 0) & (strike > 0)
        # Where the payoff is already known, harmless values keep the formula finite.
        expiry, tenor, strike = (np.where(uncertain, value, 1.0) for value in (expiry, tenor, strike))
        level, loading = self.bond_coefficients(tenor)
        critical = np.maximum((level - np.log(strike)) / loading, 0)
        root, total = self._roots()
        spread, decay = 2 / (self.volatility**2 * ou.loading(root, expiry)), np.exp(-root * expiry)

        def exercise_probability(tilt: ArrayLike) -> Array:
            precision = spread * decay + total / self.volatility**2 + np.asarray(tilt)
            centrality = 2 * spread**2 * decay * np.asarray(short_rate) / precision
            below = chndtr(2 * critical * precision, self._freedom(), centrality)
            return below if kind == "call" else 1 - below

        price = bond * exercise_probability(loading) - cash * exercise_probability(0.0)
        price = check_range("the bond option's price", np.where(uncertain, price, bond - cash))
        return np.maximum(sign * price, 0)

    def variance(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Array:
        """Var r(time)."""
        level, speed = self.drift(measure)
        time = check_range("time", time, at_least=0)
        loading = ou.loading(speed, time)
        return self.volatility**2 * loading * (self._checked(short_rate) * np.exp(-speed * time) + level * loading / 2)

    def transition(self, time: ArrayLike, *, short_rate: ArrayLike, measure: Measure = "P") -> Any:
        """The scaled noncentral chi-square law of r(time), as a frozen scipy.stats distribution."""
        from scipy.stats import ncx2  # slow to import

        scale, centrality = self._chi_square(time, short_rate, measure)
        return ncx2(self._freedom(), centrality, scale=scale)

    def step(
        self, length: float, *, short_rate: ArrayLike, rng: np.random.Generator, measure: Measure = "P"
    ) -> tuple[Array, Array]:
        """An exact draw of the rate after `length` years. The integral is a trapezium, biased by O(length^2)."""
        scale, centrality = self._chi_square(length, short_rate, measure)
        rate = scale * rng.noncentral_chisquare(self._freedom(), centrality)
        return rate, (np.asarray(short_rate) + rate) * length / 2

    def _chi_square(self, time: ArrayLike, short_rate: ArrayLike, measure: Measure) -> tuple[Array, Array]:
        speed, time = self.drift(measure)[1], check_range("time", time, above=0)
        scale = self.volatility**2 * ou.loading(speed, time) / 4
        return scale, self._checked(short_rate) * np.exp(-speed * time) / scale

    def _freedom(self) -> float:
        # scipy and numpy refuse zero degrees of freedom, where the law is continuous in them.
        return max(4 * self.mean_reversion * self.long_run_rate / self.volatility**2, 1e-12)

    def _roots(self) -> tuple[float, float]:
        """gamma = sqrt(b^2 + 2 sigma^2) and gamma + b, for the speed b under Q."""
        speed = self.drift("Q")[1]
        root = float(np.sqrt(speed**2 + 2 * self.volatility**2))
        return root, root + speed if speed >= 0 else 2 * self.volatility**2 / (root - speed)

    def _drift(self, price_of_risk: float) -> tuple[float, float]:
        return self.mean_reversion * self.long_run_rate, self.mean_reversion + price_of_risk

    def _checked(self, short_rate: ArrayLike) -> Array:
        return check_range("short_rate", short_rate, at_least=0)
