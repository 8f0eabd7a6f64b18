"""Return models that a Markov chain of regimes drives. Regimes are numbered from 0."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from gmxb._checks import check_choice, check_count, check_per_period, check_range
from gmxb._types import Array
from gmxb.markets.equity.accumulation import LognormalMixture
from gmxb.markets.equity.markov_chain import MarkovChain, by_regime_and_path
from gmxb.markets.equity.returns import ReturnModel, count_sets, frozen_array
from gmxb.numerics.draws import draw_normals, numba_is_loaded

__all__ = ["RSAR", "RSLN"]


@dataclass(frozen=True, kw_only=True, eq=False)
class _Switching(ReturnModel):
    """A model with a mean and a standard deviation for each regime."""

    mu: Array
    sigma: Array
    chain: MarkovChain

    _BY_REGIME: ClassVar[tuple[str, ...]] = ("mu", "sigma")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self._BY_REGIME:
            values = frozen_array(name, getattr(self, name))
            if values.shape[-1:] != (self.chain.regimes,):
                raise ValueError(f"{name} needs a value for each of {self.chain.regimes} regimes, got {values}")
            object.__setattr__(self, name, values)
        check_range("sigma", self.sigma, at_least=0)
        _ = self.parameter_sets
        check_per_period(self.periods_per_year, mean=0.0 if self._is_level else self.mu, deviation=self.sigma)

    @property
    def _is_level(self) -> bool:
        """Whether the series is a level, such as a yield, whose mean does not scale with the period."""
        return False

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any], **options: Any) -> Self:
        """The model from names that count regimes from 1: mu1, sigma1, p12, mu2, ... Values may be one per path."""
        regimes = max(sum(name.startswith("mu") for name in parameters), 1)
        numbers = range(1, regimes + 1)
        names = [f"{name}{i}" for name in cls._BY_REGIME for i in numbers]
        names += [f"p{i}{j}" for i, j in permutations(numbers, 2)]
        if set(parameters) != set(names):
            raise ValueError(f"parameters must be {', '.join(names)}, got {', '.join(parameters)}")
        values = np.stack(np.broadcast_arrays(*(check_range(name, parameters[name]) for name in names)), axis=-1)
        *by_regime, moves = np.split(values, regimes * np.arange(1, len(cls._BY_REGIME) + 1), axis=-1)
        transition = np.zeros((*values.shape[:-1], regimes, regimes))
        transition[..., ~np.eye(regimes, dtype=bool)] = moves
        transition += np.eye(regimes) * np.maximum(1 - transition.sum(axis=-1, keepdims=True), 0)
        fields: dict[str, Any] = dict(zip(cls._BY_REGIME, by_regime, strict=True))
        return cls(**fields, chain=MarkovChain(transition=transition), **options)

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters under the names that `from_parameters` takes."""
        self._require_one_set("a list of parameters")
        named: dict[str, float] = {}
        for i in range(self.chain.regimes):
            named |= {f"{name}{i + 1}": float(getattr(self, name)[i]) for name in self._BY_REGIME}
            named |= {f"p{i + 1}{j + 1}": float(p) for j, p in enumerate(self.chain.transition[i]) if j != i}
        return named

    @property
    def parameter_sets(self) -> int | None:
        shapes = {name: getattr(self, name).shape[:-1] for name in self._BY_REGIME}
        return count_sets(**shapes, transition=self.chain.transition.shape[:-2])


@dataclass(frozen=True, kw_only=True, eq=False)
class RSLN(_Switching):
    """Regime-switching lognormal returns: in regime i, a period's log return is N(``mu[i]``, ``sigma[i]``^2).

    `mu` and `sigma` are per period, of shape (regimes,) or (paths, regimes). See Hardy (2003), (2.16) to (2.31).
    """

    def accumulation_law(self, steps: int) -> LognormalMixture:
        """The exact law of what 1 grows to in `steps` periods: lognormal, given the time spent in each regime."""
        self._require_one_set("an exact law")
        counts, weights = self.chain.joint_sojourn_law(steps)
        return LognormalMixture(weights=weights, mu=counts @ self.mu, sigma=np.sqrt(counts @ self.sigma**2))

    def moment(self, order: float, *, steps: int) -> float:
        """E[S^order] after `steps` periods, as a matrix power, which suits any number of regimes."""
        self._require_one_set("a moment")
        check_range("order", order)
        check_count("steps", steps, at_least=0)
        growth = np.exp(order * self.mu + (order * self.sigma) ** 2 / 2)
        return float(
            np.sum(self.chain.first_law @ np.linalg.matrix_power(growth[:, None] * self.chain.transition, steps))
        )

    def rescaled(self, *, shift: float, scale: float) -> Self:
        return replace(self, mu=shift + scale * self.mu, sigma=scale * self.sigma)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        regimes = self.chain.simulate(steps=steps, paths=paths, rng=rng).T
        returns = np.ascontiguousarray(draw_normals(rng, (steps, paths)))
        if numba_is_loaded():
            from gmxb.markets.equity._regime_kernel import scale_by_regime

            scale_by_regime(returns, regimes, by_regime_and_path(self.mu, paths), by_regime_and_path(self.sigma, paths))
            return returns
        for row, regime in zip(returns, regimes, strict=True):
            row *= _in_regime(self.sigma, regime)
            row += _in_regime(self.mu, regime)
        return returns


@dataclass(frozen=True, kw_only=True, eq=False)
class RSAR(_Switching):
    """Regime-switching AR(1): after a move from regime i to j, Y = mu[j] + a[j] (previous Y - m) + sigma[j] Z.

    With `centre` "previous", m is mu[i], so that deviations from the regime's mean persist, as suits returns. With
    "current" it is mu[j], so that the level drifts to the new mean, as suits yields. `previous` is the value before
    the first period, which is taken to share that period's regime; if None, it is that regime's mean.
    """

    a: Array
    centre: Literal["previous", "current"] = "previous"
    previous: float | None = None

    _BY_REGIME = ("mu", "sigma", "a")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("a", self.a, above=-1, below=1)
        check_choice("centre", self.centre, ("previous", "current"))
        if self.previous is not None:
            check_range("previous", self.previous)

    @property
    def _is_level(self) -> bool:
        return self.centre == "current"

    def rescaled(self, *, shift: float, scale: float) -> Self:
        previous = None if self.previous is None else shift + scale * self.previous
        return replace(self, mu=shift + scale * self.mu, sigma=scale * self.sigma, previous=previous)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        regimes = self.chain.simulate(steps=steps, paths=paths, rng=rng).T
        values = draw_normals(rng, (steps, paths))
        last_mean = _in_regime(self.mu, regimes[0])
        last = last_mean if self.previous is None else self.previous
        for row, regime in zip(values, regimes, strict=True):
            mean = _in_regime(self.mu, regime)
            row *= _in_regime(self.sigma, regime)
            row += mean + _in_regime(self.a, regime) * (last - (last_mean if self.centre == "previous" else mean))
            last, last_mean = row, mean
        return values


def _in_regime(values: Array, regime: NDArray[np.int8]) -> Array:
    places = regime if values.ndim == 1 else np.arange(0, values.size, values.shape[1]) + regime
    return values.take(places, mode="clip")  # they are in range, and checking is slow
