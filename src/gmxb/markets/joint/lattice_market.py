"""A lognormal stock correlated with both factors of a Ho-Lee lattice."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_range, check_volatility
from gmxb._types import Array
from gmxb.markets.black import black_delta, black_price
from gmxb.markets.rates.ho_lee import HoLeeLattice, LatticePaths
from gmxb.numerics.draws import draw_normals

__all__ = ["LatticeMarket", "LatticeScenarios"]

# The integrand has poles half a unit off the axis, so the trapezoid rule errs by about exp(-pi / spacing).
_SPACING = 0.15
_LEAST_DEVIATION = 0.02


@dataclass(frozen=True, kw_only=True)
class LatticeScenarios:
    """What is known at the end of each of some rate paths.

    Given a path, the discounted stock is lognormal with mean `forward` and log-deviation `deviation`. If `draws` of
    it were made, of shape (..., paths, draws), values average over those in place of the closed form.
    """

    paths: LatticePaths
    discount: Array
    forward: Array
    deviation: float
    draws: Array | None = None

    def put(self, strike: ArrayLike, *, spot: float = 1.0, exercise_cost: float = 0.0) -> Array:
        """Pathwise values of strike - spot x stock, paid where it exceeds `exercise_cost`; `strike` may be by path."""
        hurdle, cost = self.discount * (np.asarray(strike) - exercise_cost), self.discount * exercise_cost
        if self.draws is not None:
            gain = hurdle[:, None] / spot - self.draws
            put = spot * np.maximum(gain, 0, out=gain).mean(axis=-1)
            return put + cost * (gain > 0).mean(axis=-1) if exercise_cost else put
        forward = spot * self.forward
        put = black_price("put", forward=forward, strike=hurdle, deviation=self.deviation)
        if not exercise_cost:
            return put
        # The chance of exercise is the delta of the call with the two assets swapped.
        return put + cost * black_delta("call", forward=np.maximum(hurdle, 0), strike=forward, deviation=self.deviation)


@dataclass(frozen=True, kw_only=True)
class LatticeMarket:
    """A stock worth 1 today, on the lattice `rates` (Ho, Lee and Choi 2005, eq. 6).

    Each step multiplies it by exp((r - sigma^2 / 2) dt + sigma (rho1 e1 + rho2 e2 + sqrt(1 - rho1^2 - rho2^2) z)
    sqrt(dt)), where e1 and e2 are the factors' moves, +1 or -1, and z is normal. Because the moves are binomial, the
    discounted stock falls short of a martingale by (rho sigma)^4 dt / 12 a year for each factor.
    """

    rates: HoLeeLattice
    volatility: float
    correlations: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        check_fields(self)
        check_volatility("volatility", self.volatility)
        if check_range("correlations", self.correlations).shape != (2,):
            raise ValueError(f"correlations must hold one number for each of two factors, got {self.correlations}")
        check_range("the sum of the squared correlations", np.square(self.correlations).sum(), at_most=1 + 1e-12)

    @checked
    def scenarios(self, paths: LatticePaths, *, normals: Array | None = None) -> LatticeScenarios:
        """The ends of `paths`. One of `normals`, of shape (..., paths, draws), stands for all of a stock path's own."""
        forward, deviation = self._forward(paths.steps, *paths.states(paths.steps)), self._deviation(paths.steps)
        draws = None if normals is None else forward[:, None] * np.exp(deviation * normals - deviation**2 / 2)
        discount = self.rates.path_discounts(paths, last_only=True)
        return LatticeScenarios(paths=paths, discount=discount, forward=forward, deviation=deviation, draws=draws)

    @checked
    def discounted_stock(self, paths: LatticePaths, *, rng: np.random.Generator) -> Array:
        """One path of the stock along each rate path, discounted along it: shape (paths, steps + 1)."""
        own = self._deviation(1) * draw_normals(rng, (len(paths.pairs), paths.steps)) - self._deviation(1) ** 2 / 2
        forward = self._forward(np.arange(paths.steps + 1), *paths.legs[paths.pairs.T])
        return forward * np.exp(np.pad(own.cumsum(axis=1), ((0, 0), (1, 0))))

    def has_exact_put(self, expiry: float) -> bool:
        """Whether the stock has enough volatility of its own for `put`."""
        return self._deviation(self.rates.step_of(expiry)) >= _LEAST_DEVIATION

    def put(self, strike: ArrayLike, *, expiry: float, spot: float = 1.0, exercise_cost: float = 0.0) -> float:
        """The exact value of strike - spot x stock, paid where it exceeds `exercise_cost`; `strike` may vary by node.

        With a the discounted strike and b the discounted stock, E min(a, b) is the integral over u > 0 of
        Re E[a^z b^(1-z)] / (pi (u^2 + 1/4)), z = 1/2 + iu. Given the last node, a and b are independent.
        """
        check_range("spot", spot, above=0)
        check_range("exercise_cost", exercise_cost, at_least=0)
        step = self.rates.step_of(expiry)
        if (deviation := self._deviation(step)) < _LEAST_DEVIATION:
            raise ValueError(
                f"the stock's deviation apart from rates is {deviation:.3g}, and the exact method needs at least "
                f"{_LEAST_DEVIATION}; simulate instead"
            )
        prices, states = self.rates.state_prices(expiry), np.arange(step + 1)
        hurdles = np.broadcast_to(check_range("strike", strike) - exercise_cost, prices.shape)
        live = (hurdles > 0) & (prices > 1e-18)
        hurdle, forward = hurdles[live], spot * self._forward(step, states[:, None], states)[live]
        value = prices[live] @ (hurdle + exercise_cost)
        u = np.arange(0, 7 / deviation, _SPACING)
        powers, (rows, columns) = 0.5 + 1j * u, np.nonzero(live)
        weights = np.where(u == 0, 0.5, 1) * np.exp(-(deviation**2) * (u**2 + 0.25) / 2) / (u**2 + 0.25)
        # Each point of the grid turns every node's term by the same angle, which spares an exponential.
        terms, turn = np.sqrt(hurdle * forward) + 0j, np.exp(1j * _SPACING * np.log(hurdle / forward))
        inverse = 1 / hurdle
        for z, weight, first, second in zip(
            powers, weights, *self.rates.discount_moments(expiry, powers=powers), strict=True
        ):
            moments = first[rows] * second[columns] * terms
            # The second sum is the derivative in the strike, which prices the cost's digital option.
            value -= _SPACING / np.pi * weight * (moments.sum() + z * exercise_cost * (moments @ inverse)).real
            terms *= turn
        return max(float(value), 0.0)

    def _deviation(self, steps: int) -> float:
        own_share = max(1 - np.square(self.correlations).sum(), 0)
        return self.volatility * float(np.sqrt(own_share * steps / self.rates.steps_per_year))

    def _forward(self, steps: ArrayLike, first: np.ndarray, second: np.ndarray) -> Array:
        """The mean of the discounted stock, given the factors' states."""
        loads = self.volatility * np.asarray(self.correlations) / np.sqrt(self.rates.steps_per_year)
        steps = np.asarray(steps)
        return np.exp(loads[0] * (2 * first - steps) + loads[1] * (2 * second - steps) - loads @ loads * steps / 2)
