"""The one-factor Hull-White short-rate model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_increasing, check_range, check_rate
from gmxb._types import Array, OptionKind
from gmxb.markets.black import black_price
from gmxb.markets.curves import YieldCurve
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.draws import draw_normals

__all__ = ["HullWhite", "RatePaths"]

# Independent standard normals, one array for each factor. They broadcast, so a factor that is not needed can be zero.
Normals = Array | Sequence[Array]


@dataclass(frozen=True, kw_only=True)
class RatePaths:
    """The rate model's `state` and the `discount` factor exp(-integral of r), each of shape (paths, len(times))."""

    times: Array
    state: Array
    discount: Array

    def anniversaries(self, term: int, *, per_year: int = 1) -> list[int]:
        """The columns of years 0 to `term`, with the dates between that split each year into `per_year` parts."""
        wanted = np.arange(term * per_year + 1) / per_year
        columns = np.minimum(np.searchsorted(self.times, wanted - 1e-9), self.times.size - 1)
        if (absent := wanted[np.abs(self.times[columns] - wanted) > 1e-9]).size:
            raise ValueError(f"the paths have no date at year {absent[0]:g}, which a {term}-year contract needs")
        return columns.tolist()


@dataclass(frozen=True, kw_only=True)
class HullWhite:
    """r(t) = x(t) + alpha(t) with dx = -a x dt + sigma dW, x(0) = 0, and alpha fitted to `curve`.

    The state is x, not r, so prices use ratios of the curve's discount factors and never its derivative.
    `mean_reversion` (a) and `volatility` (sigma) may be zero; with the defaults, rates follow the forward curve.
    """

    curve: YieldCurve
    mean_reversion: float = 0.0
    volatility: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("mean_reversion", self.mean_reversion, at_least=0)
        check_rate("rate volatility", self.volatility, at_least=0)

    def state_deviation(self, time: ArrayLike) -> Array:
        """The standard deviation of x, and so of r, after `time` years."""
        return self.volatility * np.sqrt(ou.state_variance(self.mean_reversion, time))

    def integral_variance(self, time: ArrayLike) -> Array:
        """The variance of the integral of r over `time` years."""
        return self.volatility**2 * ou.integral_variance(self.mean_reversion, time)

    def short_rate(self, time: ArrayLike, state: ArrayLike = 0.0) -> Array:
        """r(time), continuously compounded, given x(time) = `state`."""
        convexity = (self.volatility * ou.loading(self.mean_reversion, time)) ** 2 / 2
        return np.asarray(state) + self.curve.instantaneous_forward(time) + convexity

    def mean_integral(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The integral of alpha from `start` to `end`: the expected integral of r given x(start) = 0."""
        convexity = (self.integral_variance(end) - self.integral_variance(start)) / 2
        return np.log(self.curve.discount(start) / self.curve.discount(end)) + convexity

    def bond_price(self, maturity: ArrayLike, *, time: ArrayLike = 0.0, state: ArrayLike = 0.0) -> Array:
        """P(time, maturity) for unit face, given x(time) = `state` (Marshall 2011, eq. 2.11). Arguments broadcast."""
        if isinstance(time, int | float) and isinstance(maturity, int | float):
            level, loading = _remembered_bond_terms(self, time, maturity)
        else:
            level, loading = _bond_terms(self, time, maturity)
        return np.exp(level - loading * np.asarray(state))

    def bond_terms(self, time: float, maturities: ArrayLike) -> tuple[Array, Array]:
        """(a, b) such that P(time, maturity) = exp(a - b x)."""
        return _bond_terms(self, time, maturities)

    def bond_option(
        self,
        kind: OptionKind,
        *,
        strike: ArrayLike,
        expiry: ArrayLike,
        maturity: ArrayLike,
        time: ArrayLike = 0.0,
        state: ArrayLike = 0.0,
    ) -> Array:
        """The price at `time` of a European option on the zero-coupon bond of unit face due at `maturity`."""
        tenor = check_range("maturity - expiry", np.subtract(maturity, expiry), at_least=0)
        term = check_range("expiry - time", np.subtract(expiry, time), at_least=0)
        return black_price(
            kind,
            forward=self.bond_price(maturity, time=time, state=state),
            strike=np.asarray(strike) * self.bond_price(expiry, time=time, state=state),
            deviation=self.state_deviation(term) * ou.loading(self.mean_reversion, tenor),
        )

    def step(self, start: float, end: float, state: ArrayLike, normals: Normals) -> tuple[Array, Array, Array]:
        """One exact step from two independent normals, `normals[0]` and `normals[1]`.

        Returns x(end), the integral of r over the step, and the increment of W.
        """
        length = end - start
        weights, level, loading = _step_terms(self, float(start), float(end))
        state = np.asarray(state)
        new_state = np.exp(-self.mean_reversion * length) * state + self.volatility * weights[0, 0] * normals[0]
        integral = level + loading * state
        integral = (
            integral + self.volatility * weights[1, 0] * normals[0] + self.volatility * weights[1, 1] * normals[1]
        )
        return new_state, integral, weights[2, 0] * normals[0] + weights[2, 1] * normals[1]

    @checked
    def simulate(self, *, times: ArrayLike, paths: int, rng: np.random.Generator) -> RatePaths:
        """Paths with no discretisation error at `times`, which start at 0."""
        times = check_times(times)
        check_count("paths", paths)
        state, log_discount = np.zeros((2, times.size, paths))
        for k in range(1, times.size):
            state[k], integral, _ = self.step(times[k - 1], times[k], state[k - 1], draw_normals(rng, (2, paths)))
            np.subtract(log_discount[k - 1], integral, out=log_discount[k])
        return RatePaths(times=times, state=state.T, discount=np.exp(log_discount, out=log_discount).T)

    @checked
    def short_rates(self, *, times: ArrayLike, paths: int, rng: np.random.Generator) -> Array:
        """Exact paths of the short rate alone, of shape (paths, dates). They cost half the draws of `simulate`."""
        times = check_times(times)
        check_count("paths", paths)
        rates = np.zeros((times.size, paths))
        ou.fill_paths(rates, self.mean_reversion, self.volatility, np.diff(times), rng)
        rates += self.short_rate(times)[:, None]
        return rates.T


def _bond_terms(model: HullWhite, time: ArrayLike, maturity: ArrayLike) -> tuple[Array, Array]:
    term = check_range("maturity - time", np.subtract(maturity, time), at_least=0)
    level = model.integral_variance(term) / 2 - model.mean_integral(time, maturity)
    return level, ou.loading(model.mean_reversion, term)


# Simulations ask for the same few dates again and again, and on small arrays these terms are most of the work.
_remembered_bond_terms = lru_cache(maxsize=4096)(_bond_terms)


@lru_cache(maxsize=4096)
def _step_terms(model: HullWhite, start: float, end: float) -> tuple[Array, Array, Array]:
    reversion, length = model.mean_reversion, end - start
    return ou.innovation_loadings(reversion, length), model.mean_integral(start, end), ou.loading(reversion, length)


def check_times(times: ArrayLike) -> Array:
    """Return simulation dates as an increasing vector that starts at 0."""
    dates = check_increasing("times", times)
    if dates[0] != 0 or dates.size < 2:
        raise ValueError(f"times must start at 0 and hold a later date, got {times!r}")
    return dates
