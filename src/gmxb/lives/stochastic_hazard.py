"""A force of mortality that is itself random."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from gmxb._checks import check_count, check_increasing, check_range
from gmxb._types import Array
from gmxb.numerics import ornstein_uhlenbeck as ou

__all__ = ["BrownianGompertz"]

_DEVIATIONS = 6


@dataclass(frozen=True, kw_only=True)
class BrownianGompertz:
    """h(t) = force x exp(growth t + volatility Y(t)), with dY = -mean_reversion Y dt + dW and Y(0) = 0.

    This is the mean-reverting Brownian Gompertz hazard of one life (Jimenez 2009, chapter 6); `force` is its value
    today. With no volatility it is Gompertz's law.
    """

    force: float
    growth: float
    volatility: float = 0.0
    mean_reversion: float = 0.0

    def __post_init__(self) -> None:
        check_range("force", self.force, at_least=0)
        check_range("growth", self.growth, at_least=0, at_most=1)
        check_range("hazard volatility", self.volatility, at_least=0, at_most=2)
        check_range("mean_reversion", self.mean_reversion, at_least=0, at_most=10)

    def survival_by_state(self, *, start: float, times: ArrayLike, steps_per_year: int = 12) -> tuple[Array, Array]:
        """The law of survival seen from `start`, over a grid of values of Y then.

        Returns the probability of being alive at `start` in each state, and from each state that of living `times`
        more years, with shape (states, times). Y moves by its exact law, and exp(volatility Y) is averaged over the
        ends of a step, with a bias of order 1 / `steps_per_year`^2. Dates are rounded to whole steps.
        """
        check_count("steps_per_year", steps_per_year)
        check_range("steps_per_year", steps_per_year, at_most=52)
        check_range("start", start, at_least=0)
        dates = check_range("start + times", start + check_increasing("times", times), at_most=150)
        first, ends = round(start * steps_per_year), np.rint(dates * steps_per_year).astype(int)
        length = 1 / steps_per_year
        states, moves = self._chain(length, dates[-1])
        level = np.exp(self.volatility * states)

        def advance(alive: Array, steps: range) -> Array:
            for step in steps:
                trend = self.force * np.exp(self.growth * step * length) * length * exprel(self.growth * length)
                half = np.exp(-trend * level / 2)
                alive = ((alive * half) @ moves) * half
            return alive

        reached = advance((np.arange(states.size) == states.size // 2).astype(float), range(first))
        likely = reached >= 1e-12 * reached.max()
        alive, survival = np.eye(states.size)[likely], []
        for begin, end in zip([first, *ends[:-1]], ends, strict=True):
            alive = advance(alive, range(begin, end))
            survival.append(alive.sum(axis=1))
        return reached[likely], np.column_stack(survival)

    def _chain(self, length: float, horizon: float) -> tuple[Array, Array]:
        """States of Y and their transition matrix. Nodes under a deviation apart sum a Gaussian almost exactly."""
        if not self.volatility:
            return np.zeros(1), np.ones((1, 1))
        deviation, widest = np.sqrt(ou.state_variance(self.mean_reversion, [length, max(horizon, length)]))
        half = np.ceil(_DEVIATIONS * widest / (0.8 * deviation))
        states = 0.8 * deviation * np.arange(-half, half + 1)
        moves = np.exp(-(((states - states[:, None] * np.exp(-self.mean_reversion * length)) / deviation) ** 2) / 2)
        return states, moves / moves.sum(axis=1, keepdims=True)
