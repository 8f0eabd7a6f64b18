"""The Vasicek short-rate model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array, OptionKind
from gmxb.markets.black import black_price
from gmxb.markets.curves import YieldCurve
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.markets.rates.short_rates import Measure, ShortRateModel
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.draws import draw_normals

__all__ = ["Vasicek"]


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

    @checked
    def step(
        self, length: float, *, short_rate: ArrayLike, rng: np.random.Generator, measure: Measure = "P"
    ) -> tuple[Array, Array]:
        """An exact joint draw of the rate after `length` years and of its integral."""
        check_range("length", length, above=0)
        level, speed = self.drift(measure)
        weights = self.volatility * ou.innovation_loadings(speed, length)
        first, second = draw_normals(rng, (2, *np.shape(short_rate)))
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
