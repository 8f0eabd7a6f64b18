"""The Cox-Ingersoll-Ross short-rate model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chndtr

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array, OptionKind
from gmxb.markets.black import option_sign
from gmxb.markets.rates.short_rates import Measure, ShortRateModel
from gmxb.numerics import ornstein_uhlenbeck as ou

__all__ = ["CIR"]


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

    @checked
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
