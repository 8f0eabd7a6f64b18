"""Heston's stochastic variance, with or without jumps."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import log1p

from gmxb._arguments import check_fields
from gmxb._checks import SUSPECT_VOLATILITY, check_count, check_range, check_rate
from gmxb._types import Array, ComplexArray
from gmxb.markets.pricing.jumps import Jumps
from gmxb.markets.pricing.model import EquityModel, EquitySteps, shifted_volatility
from gmxb.numerics import ornstein_uhlenbeck as ou

__all__ = ["Heston"]

# The formulas divide by xi. At this floor they give the limit of a certain variance, to round-off.
_LEAST_XI = 1e-8


@dataclass(frozen=True)
class Heston(EquityModel):
    """dS / S = r dt + sqrt(v) dW and dv = `kappa` (`theta` - v) dt + `xi` sqrt(v) dZ, with dW dZ = `rho` dt.

    `v0` and `theta` are variances: 0.04 is a volatility of 20%. With `jumps` it is Bates's model. Paths take Andersen's
    quadratic-exponential steps, with his martingale correction, so Feller's condition need not hold. There are at
    least `steps_per_year`; raise it for a payoff a few months off, or a very large `kappa` or `xi`.
    Vega moves the square roots of both `v0` and `theta`.
    """

    v0: float
    kappa: float
    theta: float
    xi: float
    rho: float
    jumps: Jumps | None = None
    steps_per_year: int = 12

    def __post_init__(self) -> None:
        check_fields(self)
        for name in ("v0", "theta"):
            check_rate(f"{name} (a variance)", getattr(self, name), suspect=SUSPECT_VOLATILITY**2, at_least=0)
        # Beyond these bounds a monthly step is too coarse, or has no martingale correction.
        check_range("kappa", self.kappa, at_least=0, at_most=30)
        check_range("xi", self.xi, at_least=0, at_most=5)
        check_count("steps_per_year", self.steps_per_year, at_least=12)
        check_range("rho", self.rho, at_least=-1, at_most=1)

    def dates(self, times: Array) -> Array:
        parts = np.ceil(self.steps_per_year * np.diff(times) - 1e-6).astype(int)
        cuts = [np.linspace(times[k], times[k + 1], parts[k] + 1)[1:-1] for k in np.flatnonzero(parts > 1)]
        return np.concatenate([times[:0], *cuts])

    def steps(self, times: Array, shocks: Array, rng: np.random.Generator) -> EquitySteps:
        from gmxb.markets.pricing._heston_kernel import Step, walk_heston  # brings numba, which is slow to import
        from gmxb.numerics.normals import standard_normals

        lengths, xi = np.diff(times), max(self.xi, _LEAST_XI)
        decay, loading = np.exp(-self.kappa * lengths), ou.loading(self.kappa, lengths)
        step = Step(
            length=lengths,
            mean_level=self.theta * self.kappa * loading,
            mean_slope=decay,
            spread_level=self.theta * self.kappa * (xi * loading) ** 2 / 2,
            spread_slope=xi**2 * decay * loading,
            leverage=self.rho / xi * (1 + self.kappa * lengths / 2) - self.rho**2 * lengths / 4,
        )
        variance = np.empty((times.size, shocks.shape[1]))
        variance[0] = self.v0
        standard_normals(rng, out=variance[1:])
        walk_heston(step, float(self.rho), shocks, variance)
        if self.jumps:
            self.jumps.add_to(shocks, times, rng)
        return EquitySteps(shocks, variance)

    def log_characteristic(self, u: ComplexArray, term: float, variance: Array | None = None) -> ComplexArray:
        # The form whose logarithm never crosses its branch cut, arranged so that nothing cancels as xi falls.
        xi, square = max(self.xi, _LEAST_XI**2), u * (u + 1j)
        pull = self.kappa - 1j * self.rho * xi * u
        root = np.sqrt(pull**2 + xi**2 * square)
        span, limit = -np.expm1(-root * term) / root, -square / (pull + root)
        level = self.kappa * self.theta * (limit * term - 2 * log1p(xi**2 * limit * span / 2) / xi**2)
        if self.jumps:
            level = level + self.jumps.log_characteristic(u, term)
        slope = -square * span / (2 + (pull - root) * span)
        return np.asarray(level + slope * (self.v0 if variance is None else variance))

    def with_volatility_shift(self, shift: float) -> Self:
        now, later = shifted_volatility([math.sqrt(self.v0), math.sqrt(self.theta)], shift).tolist()
        return replace(self, v0=now**2, theta=later**2)
