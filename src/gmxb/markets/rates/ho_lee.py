"""The generalized Ho-Lee lattice (Ho, Lee and Choi 2005, appendix A)."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_increasing, check_range
from gmxb._types import Array, OptionKind
from gmxb.markets.black import option_sign
from gmxb.markets.curves import YieldCurve

__all__ = ["FactorVolatility", "HoLeeLattice", "LatticePaths"]

MAX_STEPS = 5000


class Payments(Protocol):
    """An `Annuity`, as far as a market needs to know."""

    @property
    def times(self) -> Sequence[float]: ...

    @property
    def payments(self) -> Sequence[float]: ...


@dataclass(frozen=True, kw_only=True)
class FactorVolatility:
    """sigma(t) = (level + slope t) exp(-decay t) + floor: a proportional volatility of the short rate, t in years."""

    level: float = 0.0
    slope: float = 0.0
    decay: float = 0.0
    floor: float = 0.0

    def __post_init__(self) -> None:
        for name in ("level", "slope", "decay", "floor"):
            check_range(name, getattr(self, name), at_least=0)

    def __call__(self, time: float) -> float:
        return (self.level + self.slope * time) * np.exp(-self.decay * time) + self.floor


@dataclass(frozen=True, kw_only=True)
class LatticePaths:
    """Weighted paths through a two-factor lattice.

    A leg is one factor's state, its count of up moves, at each step: `legs` has shape (legs, steps + 1). A path is a
    row of `pairs`, which picks a leg for each factor. `weights` sum to 1.
    """

    legs: NDArray[np.integer]
    pairs: NDArray[np.integer]
    weights: Array

    @classmethod
    @checked
    def random(cls, *, steps: int, paths: int, rng: np.random.Generator) -> "LatticePaths":
        """Independent paths on which each factor moves up with probability 1/2."""
        check_count("steps", steps)
        check_count("paths", paths)
        legs = np.zeros((2 * paths, steps + 1), dtype=np.int16)
        np.cumsum(rng.integers(2, size=(2 * paths, steps), dtype=bool), axis=1, out=legs[:, 1:])
        return cls(legs=legs, pairs=np.arange(2 * paths).reshape(2, paths).T, weights=np.full(paths, 1 / paths))

    @property
    def steps(self) -> int:
        """The number of moves on each path."""
        return self.legs.shape[1] - 1

    def states(self, step: int) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """Each factor's state on every path, ready to index an array of values at that step's nodes."""
        by_leg = self.legs[:, step].copy()
        return by_leg.take(self.pairs[:, 0]), by_leg.take(self.pairs[:, 1])


@dataclass(frozen=True, kw_only=True)
class HoLeeLattice:
    """A recombining, arbitrage-free lattice of two independent factors that reprices `curve`.

    Each factor is a binomial lattice fitted to the whole curve. After a node with rate R at time t, its two successors'
    rates differ by 2 sigma(t) min(R, threshold) sqrt(dt): lognormal below the threshold, normal above it, and still
    where R is negative. The short rate is R1 + R2 - forward, so it can be negative. A higher state is a higher rate.

    Parameters
    ----------
    volatilities : sigma(t) of the two factors.
    horizon : the last maturity that can be priced, in years.
    """

    curve: YieldCurve
    volatilities: tuple[FactorVolatility, FactorVolatility]
    threshold: float = 0.03
    horizon: float = 20.0
    steps_per_year: int = 12

    def __post_init__(self) -> None:
        check_fields(self)
        if len(self.volatilities) != 2:
            raise ValueError(f"volatilities must hold two factors, got {len(self.volatilities)}")
        check_range("threshold", self.threshold, at_least=0)
        check_count("steps_per_year", self.steps_per_year)
        check_range("horizon", self.horizon, above=0, at_most=MAX_STEPS / self.steps_per_year)
        self.step_of(self.horizon)

    def step_of(self, time: float) -> int:
        """The step at `time`, which must lie on the lattice."""
        step = round(float(check_range("time", time, at_least=0)) * self.steps_per_year)
        if abs(step - time * self.steps_per_year) > 1e-8 or time > self.horizon + 1e-9:
            raise ValueError(
                f"time {time:g} is no multiple of 1/{self.steps_per_year} up to the horizon {self.horizon:g}"
            )
        return step

    def state_prices(self, time: float) -> Array:
        """Today's price of 1 paid at each node (i, j) of `time`."""
        first, second = self.discount_moments(time, powers=np.ones(1))
        return np.outer(first, second)

    def discount_moments(self, time: float, *, powers: np.ndarray) -> list[np.ndarray]:
        """Two arrays of shape (powers, states), whose product at i and j is E[D^power; node (i, j)] at `time`.

        D is the discount along the path. Powers may be complex. The last few answers are kept.
        """
        step, column = self.step_of(time), powers[:, None]
        if (key := (step, powers.tobytes())) not in self._moments:
            gaps, factors = np.diff(powers), []
            even = np.iscomplexobj(powers) and gaps.size and np.allclose(gaps, gaps[0], rtol=1e-12, atol=0)
            spacing = gaps.mean() if even else None
            for factor in self._factors:
                prices = np.ones_like(column)
                for earlier, logs in enumerate(factor.log_discounts[:step]):
                    prices = _spread(prices * _half_powers(logs[: earlier + 1], column, spacing))
                factors.append(prices)
            if len(self._moments) > 3:
                self._moments.clear()
            self._moments[key] = [factors[0] / self._prices[step] ** column, factors[1]]
        return self._moments[key]

    @checked
    def annuity_values(self, annuity: Payments, *, time: float) -> Array:
        """The value at each node (i, j) of `time` of an annuity bought then."""
        return self._payment_values(annuity.times, annuity.payments, time)

    def _payment_values(self, delays: Sequence[float], payments: Sequence[float], time: float) -> Array:
        step, due = self.step_of(time), [self.step_of(time + each) for each in delays]
        first, second = self._bond_factors(step, due)
        return (first.T * np.asarray(payments)) @ second

    def bond_price(self, maturity: float, *, time: float = 0.0) -> Array:
        """The price at each node (i, j) of `time` of 1 paid at `maturity`."""
        check_range("maturity", maturity, at_least=time)
        return self._payment_values([float(check_range("maturity - time", maturity - time, at_least=0))], [1.0], time)

    def bond_prices(self, maturities: ArrayLike, *, time: float = 0.0) -> Array:
        """`bond_price` for several increasing `maturities` in one pass, of shape (maturities, i, j)."""
        first, second = self.bond_factors(maturities, time=time)
        return first[:, :, None] * second[:, None]

    def bond_factors(self, maturities: ArrayLike, *, time: float = 0.0) -> tuple[Array, Array]:
        """Two arrays of shape (maturities, states), whose product at i and j is `bond_prices` at the node (i, j)."""
        dates = check_range("maturities", check_increasing("maturities", maturities), at_least=time)
        return self._bond_factors(self.step_of(time), [self.step_of(each) for each in dates])

    def _bond_factors(self, step: int, due: list[int]) -> tuple[Array, Array]:
        first, second = (factor.bonds(step, due) for factor in self._factors)
        return first * (self._prices[step] / self._prices[due])[:, None], second.copy()

    def bond_option(self, kind: OptionKind, *, expiry: float, maturity: float, strike: ArrayLike) -> Array:
        """Today's price of a European option on the zero-coupon bond that pays 1 at `maturity`."""
        bonds, strikes = self.bond_price(maturity, time=expiry), check_range("strike", strike)
        payoffs = np.maximum(option_sign(kind) * (bonds - strikes[..., None, None]), 0)
        return np.sum(self.state_prices(expiry) * payoffs, axis=(-2, -1))

    @checked
    def swaption(
        self, *, expiry: float, tenor: float, strike: float, payer: bool = True, payments_per_year: int = 2
    ) -> float:
        """Today's price, per unit of notional, of the right to pay (or receive) `strike` for `tenor` years."""
        check_count("payments_per_year", payments_per_year)
        count = round(float(check_range("tenor", tenor, above=0)) * payments_per_year)
        if abs(count - tenor * payments_per_year) > 1e-8:
            raise ValueError(f"a tenor of {tenor:g} years does not hold a whole number of payments")
        payments = np.full(count, strike / payments_per_year) + (np.arange(count) == count - 1)
        times = np.arange(1, count + 1) / payments_per_year
        bonds = self.bond_prices(expiry + times, time=expiry)
        swap = 1 - np.tensordot(payments, bonds, axes=1)
        return float(np.sum(self.state_prices(expiry) * np.maximum(swap if payer else -swap, 0)))

    @checked
    def path_discounts(self, paths: LatticePaths, *, last_only: bool = False) -> Array:
        """The discount along each path at every step, of shape (paths, steps + 1), or at the last step only."""
        steps = self.step_of(paths.steps / self.steps_per_year)
        logs = -np.log(self._prices[steps] if last_only else self._prices[: steps + 1])
        for factor, chosen in zip(self._factors, paths.pairs.T, strict=True):
            used, position = np.unique(chosen, return_inverse=True)
            each = factor.log_discounts[np.arange(steps), paths.legs[used, :-1]]
            sums = each.sum(axis=1) if last_only else np.pad(each.cumsum(axis=1), ((0, 0), (1, 0)))
            logs = logs + sums[position]
        return np.exp(logs)

    @checked
    def path_bond_prices(self, paths: LatticePaths, *, step: int, maturity: float) -> Array:
        """The price on each path, at `step`, of 1 paid at `maturity`."""
        return self.bond_price(maturity, time=step / self.steps_per_year)[paths.states(step)]

    @cached_property
    def _moments(self) -> dict[tuple[int, bytes], list[np.ndarray]]:
        return {}

    @cached_property
    def _prices(self) -> Array:
        return self.curve.discount(np.arange(self.step_of(self.horizon) + 1) / self.steps_per_year)

    @cached_property
    def _factors(self) -> list["_Factor"]:
        return [self._fitted_factor(volatility) for volatility in self.volatilities]

    def _fitted_factor(self, volatility: FactorVolatility) -> "_Factor":
        # Forward induction: volatility fixes the differences between neighbours, and state prices fix their level.
        steps, dt = self._prices.size - 1, 1 / self.steps_per_year
        logs, halves, state_prices, offsets = np.zeros((steps, steps)), [], np.ones(1), np.zeros(steps + 1)
        for step in range(steps):
            relative = np.exp(offsets[: step + 1])
            level = self._prices[step + 1] / (state_prices @ relative)
            row = np.add(offsets[: step + 1], math.log(level), out=logs[step, : step + 1])
            halves.append(relative * (level / 2))
            state_prices = _spread(state_prices * halves[-1])
            spacing = np.maximum(np.minimum(row, 0), -self.threshold * dt) * (2 * volatility(step * dt) * dt**0.5)
            spacing.cumsum(out=offsets[1 : step + 2])
        return _Factor(logs, halves)


class _Factor:
    """One factor's log of the one-step discount by step and state, and for each step half of that discount."""

    def __init__(self, log_discounts: Array, half_discounts: list[Array]) -> None:
        self.log_discounts, self._half_discounts = log_discounts, half_discounts
        self._last: tuple[int, list[int], Array] = (0, [], np.empty(0))

    def bonds(self, step: int, due: list[int]) -> Array:
        """The prices at `step` of the bonds `due` at increasing steps, of shape (bonds, states).

        The last answer is kept, and the same bonds at an earlier step start from it.
        """
        start, last_due, prices = self._last
        if last_due != due or not step <= start <= due[0]:
            start, prices = due[-1], np.ones((0, due[-1] + 1))
        for later in range(start, step - 1, -1):
            if later < start:
                prices = (prices[:, 1:] + prices[:, :-1]) * self._half_discounts[later]
            if (added := len(due) - bisect_left(due, later) - len(prices)) > 0:
                prices = np.vstack([np.ones((added, later + 1)), prices])
        self._last = (step, due, prices)
        return prices


def _spread(halves: np.ndarray) -> np.ndarray:
    """Each node passes half of its amount to each of its two successors."""
    later = np.zeros((*halves.shape[:-1], halves.shape[-1] + 1), dtype=halves.dtype)
    later[..., 1:] = halves
    later[..., :-1] += halves
    return later


def _half_powers(logs: Array, powers: np.ndarray, spacing: complex | None) -> np.ndarray:
    """exp(power x logs) / 2 for a column of powers. An even `spacing` spares all but two rows' exponentials."""
    if spacing is None:
        return np.exp(powers * logs) / 2
    rows = np.empty((len(powers), logs.size), powers.dtype)
    rows[0], rows[1:] = np.exp(powers[0] * logs) / 2, np.exp(spacing * logs)
    return rows.cumprod(axis=0, out=rows)
