"""The regime-switching log-likelihood and its exact gradient, in the coordinates that the search uses."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gmxb._types import Array
from gmxb.estimation.regime_filter import regime_scores, run_filter, two_regime_gradient


@dataclass(frozen=True)
class RegimeLikelihood:
    """The log-likelihood of standardised values; `centre` is None for RSLN.

    A natural point holds mu, sigma, any a, and the moves p_ij row by row. A search point has log sigma, and breaks
    each row of moves like a stick, at shares sin^2(angle): no bounds are needed, and zero is an ordinary optimum.
    """

    values: Array
    regimes: int
    centre: str | None

    @property
    def first_move(self) -> int:
        return self.regimes * (3 if self.centre else 2)

    @property
    def is_rsln2(self) -> bool:
        return self.regimes == 2 and not self.centre

    @cached_property
    def is_move(self) -> Any:
        return ~np.eye(self.regimes, dtype=bool)

    def transition(self, moves: Array) -> Array:
        matrix = np.zeros((self.regimes, self.regimes))
        matrix[self.is_move] = moves
        np.fill_diagonal(matrix, np.maximum(1 - matrix.sum(axis=1), 0))
        return matrix

    def with_gradient(self, point: Array) -> tuple[float, Array]:
        if self.is_rsln2:
            return two_regime_gradient(self.values, point)
        mu, sigma, *a = point[: self.first_move].reshape(-1, self.regimes)
        transition = self.transition(point[self.first_move :])
        # The stationary law solves pi (I - P + 1) = 1, so a change in P moves it by pi dP times this inverse.
        inverse = np.linalg.inv(np.eye(self.regimes) * (1 + 1e-13) - transition + 1)
        stationary = np.maximum(inverse.sum(axis=0), 0)
        scores, lagged = regime_scores(self.values, mu, sigma, a[0] if a else None, self.centre or "")
        result = run_filter(scores, sigma, transition, stationary)
        pull = result.weights * scores / sigma[:, None]  # the slope in each conditional mean
        slopes = [pull.sum(axis=(0, 2)), (result.weights * (scores**2 - 1)).sum(axis=(0, 2)) / sigma]
        if a:
            by_lag = pull[..., 1:].sum(axis=2) @ a[0] if self.centre == "previous" else a[0] * slopes[0]
            slopes = [slopes[0] - by_lag, slopes[1], (pull * lagged).sum(axis=(0, 2))]
        by_move = result.transition_slope + np.outer(stationary, inverse @ result.start_slope)
        slopes.append((by_move - np.diag(by_move)[:, None])[self.is_move])
        return result.log_likelihood, np.concatenate(slopes)

    def natural(self, point: Array) -> Array:
        shares = np.sin(point[self.first_move :].reshape(self.regimes, -1)) ** 2
        natural = np.concatenate([point[: self.first_move], (shares * _unbroken(shares)).ravel()])
        natural[self.regimes : 2 * self.regimes] = np.exp(point[self.regimes : 2 * self.regimes])
        return natural

    def search_point(self, mu: Array, sigma: Array, a: Array, transition: Array) -> Array:
        # A probability of exactly 0 or 1 is a stationary point of its angle, which the search could not leave.
        transition = 0.999 * transition + 0.001 / self.regimes
        moves = transition[self.is_move].reshape(self.regimes, -1)
        angles = np.arcsin(np.sqrt(moves / (1 - np.cumsum(moves, axis=1) + moves)))
        return np.concatenate([mu, np.log(sigma), a if self.centre else [], angles.ravel()])

    def cost(self, point: Array) -> tuple[float, Array]:
        if self.is_rsln2:
            return self._rsln2_cost(*point.tolist())
        natural = self.natural(point)
        value, slope = self.with_gradient(natural)
        slope[self.regimes : 2 * self.regimes] *= natural[self.regimes : 2 * self.regimes]
        angles = point[self.first_move :].reshape(self.regimes, -1)
        shares, by_move = np.sin(angles) ** 2, slope[self.first_move :].reshape(self.regimes, -1)
        onward = np.zeros(self.regimes)  # the slope in what is left of the stick
        for piece in reversed(range(self.regimes - 1)):
            by_move[:, piece] -= onward
            onward += shares[:, piece] * by_move[:, piece]
        by_move *= _unbroken(shares) * np.sin(2 * angles)
        return -value / self.values.size, -slope / self.values.size

    def _rsln2_cost(
        self, mu1: float, mu2: float, log1: float, log2: float, angle1: float, angle2: float
    ) -> tuple[float, Array]:
        """`cost` in plain numbers, since numpy's calls would take ten times as long as the filter."""
        sigma1, sigma2 = math.exp(log1), math.exp(log2)
        natural = np.array([mu1, mu2, sigma1, sigma2, math.sin(angle1) ** 2, math.sin(angle2) ** 2])
        value, slope = two_regime_gradient(self.values, natural)
        changes, size = (1, 1, sigma1, sigma2, math.sin(2 * angle1), math.sin(2 * angle2)), self.values.size
        return -value / size, np.array(
            [each * change / -size for each, change in zip(slope.tolist(), changes, strict=True)]
        )


def _unbroken(shares: Array) -> Array:
    """What is left of each row's stick before each break."""
    left = np.ones(shares.shape)
    left[:, 1:] = np.cumprod(1 - shares[:, :-1], axis=1)
    return left
