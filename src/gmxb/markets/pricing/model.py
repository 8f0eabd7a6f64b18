"""What a `Market` needs of the model of one index."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from gmxb._types import Array, ComplexArray, OptionKind
from gmxb.markets.fourier import fourier_price

__all__ = ["EquityModel", "EquitySteps"]


class EquitySteps(NamedTuple):
    """The changes in X, of shape (steps, paths), and the variance a year on each date, jumps apart.

    `variance` broadcasts to (steps + 1, paths).
    """

    log_returns: Array
    variance: ArrayLike


class EquityModel(ABC):
    """The law of X, the log of an index over the bank account. exp(X) is a martingale that starts at 1.

    A new model needs only `steps`. With `log_characteristic` it prices options, and with `with_volatility_shift` it
    has a vega.
    """

    @abstractmethod
    def steps(self, times: Array, shocks: Array, rng: np.random.Generator) -> EquitySteps:
        """Paths on `times`, driven by `shocks`, which it may overwrite.

        `shocks` are standard normals of shape (steps, paths): the moves of the index's Brownian motion, which the
        market has correlated with rates and other indices. Any other draw comes from `rng`, which is this call's
        alone. For common random numbers, a draw must play the same part whatever the parameters.
        """

    def dates(self, times: Array) -> Array:
        """Further dates that `steps` needs, up to the last of `times`."""
        return times[:0]

    def log_characteristic(self, u: ComplexArray, term: float, variance: Array | None = None) -> ComplexArray:
        """log E exp(i u X) after `term` years, from today's state or from `variance`, which broadcasts with `u`."""
        raise ValueError(f"{type(self).__name__} has no characteristic function, so its options must be simulated")

    def with_volatility_shift(self, shift: float) -> Self:
        """The model with its volatility a year raised by `shift`."""
        raise ValueError(f"{type(self).__name__} does not say what a shift in volatility moves, so it has no vega")

    @property
    def constant_volatility(self) -> float | None:
        """The volatility of the Brownian part, if it never changes."""
        return None

    def forward_price(
        self,
        kind: OptionKind,
        *,
        forward: Array,
        strike: Array,
        term: float,
        rate_variance: float = 0.0,
        variance: Array | None = None,
    ) -> Array:
        """`black_price` under this model, for vectors. Rates add `rate_variance` to the variance of the log."""

        def exponent(u: ComplexArray, options: np.ndarray) -> ComplexArray:
            own = self.log_characteristic(u, term, None if variance is None else variance[options])
            return own + normal_exponent(u, rate_variance)

        return fourier_price(kind, forward=forward, strike=strike, exponent=exponent)


def normal_exponent(u: ComplexArray, variance: ArrayLike) -> ComplexArray:
    """log E exp(i u X) for the normal X with this `variance` and E exp(X) = 1."""
    return -u * (u + 1j) * np.asarray(variance) / 2


def normal_steps(times: Array, shocks: Array, variance: ArrayLike) -> Array:
    """Turn `shocks`, in place, into the changes in X at this `variance` a year over each step."""
    spread = np.asarray(variance) * np.diff(times)[:, None]
    shocks *= np.sqrt(spread)
    shocks -= spread / 2
    return shocks


def shifted_volatility(volatility: ArrayLike, shift: float) -> Array:
    """`volatility` + `shift`, which may not fall below zero."""
    if np.min(volatility) + shift < 0:
        raise ValueError(f"a shift of {shift:g} takes a volatility of {np.min(volatility):g} below zero")
    return np.asarray(volatility) + shift
