"""A Markov chain of regimes, and the return models that it drives. Regimes are numbered from 0."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.markets.accumulation import LognormalMixture
from gmxb.markets.returns import ReturnModel, count_sets, frozen_array

__all__ = ["RSAR", "RSLN", "MarkovChain"]

_MOST_SOJOURNS = 5_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class MarkovChain:
    """Regimes that switch at the end of each period: ``transition[i, j]`` is the chance that j follows i.

    `transition` has shape (regimes, regimes), or (paths, regimes, regimes) to give each path its own. The first
    period's regime has the law `start`, or the stationary law if that is None.
    """

    transition: Array
    start: Array | None = None

    def __post_init__(self) -> None:
        matrix = frozen_array("transition", self.transition, at_least=0, at_most=1)
        if matrix.ndim not in (2, 3) or matrix.shape[-1] != matrix.shape[-2] or not 0 < matrix.shape[-1] < 128:
            raise ValueError(f"transition must be a square matrix of 1 to 127 regimes, got shape {matrix.shape}")
        _check_total("each row of transition", matrix)
        object.__setattr__(self, "transition", matrix)
        if self.start is not None:
            start = frozen_array("start", self.start, at_least=0)
            if start.shape != (self.regimes,):
                raise ValueError(f"start must hold a probability for each of {self.regimes} regimes, got {start}")
            _check_total("start", start)
            object.__setattr__(self, "start", start)

    @classmethod
    def two_regimes(cls, *, p12: ArrayLike, p21: ArrayLike) -> Self:
        """The chain that leaves its first regime with probability `p12` a period, and its second with `p21`."""
        leave, back = np.broadcast_arrays(
            check_range("p12", p12, at_least=0, at_most=1), check_range("p21", p21, at_least=0, at_most=1)
        )
        return cls(transition=np.stack([1 - leave, leave, back, 1 - back], axis=-1).reshape(*leave.shape, 2, 2))

    @property
    def regimes(self) -> int:
        """How many regimes there are."""
        return self.transition.shape[-1]

    @property
    def stationary(self) -> Array:
        """The law pi with pi P = pi."""
        system = np.swapaxes(np.eye(self.regimes) - self.transition + 1, -1, -2)
        if np.any(np.linalg.cond(system) > 1e13):
            raise ValueError("the chain has no single stationary law, as some regimes never meet; give it a `start`")
        law = np.maximum(np.linalg.solve(system, np.ones(self.regimes)), 0)
        return law / law.sum(axis=-1, keepdims=True)

    @property
    def first_law(self) -> Array:
        """The law of the first period's regime."""
        return self.stationary if self.start is None else self.start

    def simulate(self, *, steps: int, paths: int, rng: np.random.Generator) -> NDArray[np.int8]:
        """The regime in force during each period, of shape (paths, steps)."""
        check_count("steps", steps)
        check_count("paths", paths)
        own = self.transition.ndim == 3
        if own and len(self.transition) != paths:
            raise ValueError(f"the chain has matrices for {len(self.transition)} paths, but paths is {paths}")
        # The next regime is the number of its row's cumulative probabilities that a uniform draw reaches.
        thresholds = np.cumsum(self.transition, axis=-1).reshape(-1, self.regimes).T[:-1].copy()
        offsets = np.arange(paths) * self.regimes * own
        regimes = np.zeros((steps, paths), dtype=np.int8)
        regimes[0] = (rng.random((paths, 1)) >= np.cumsum(self.first_law, axis=-1)[..., :-1]).sum(axis=1)
        for step in range(1, steps):
            rows, uniforms = offsets + regimes[step - 1], rng.random(paths)
            for threshold in thresholds:
                regimes[step] += uniforms >= threshold.take(rows)
        return regimes.T

    def sojourn_law(self, steps: int, *, regime: int = 0) -> Array:
        """Pr[exactly r of the first `steps` periods are spent in `regime`], for r = 0, ..., steps."""
        check_choice("regime", regime, range(self.regimes))
        return self._count_periods(steps, [regime])

    def joint_sojourn_law(self, steps: int) -> tuple[NDArray[np.int64], Array]:
        """Each possible split of `steps` periods among the regimes, of shape (splits, regimes), and its probability."""
        law = self._count_periods(steps, list(range(self.regimes - 1)))
        counts = np.argwhere(law > 0)
        return np.column_stack([counts, steps - counts.sum(axis=1)]), law[law > 0]

    def _count_periods(self, steps: int, counted: list[int]) -> Array:
        """The joint law of the periods spent in the `counted` regimes, by one forward pass."""
        check_count("steps", steps)
        if self.transition.ndim == 3:
            raise ValueError(f"a sojourn law needs one transition matrix, but the chain has {len(self.transition)}")
        shape = (steps + 1,) * len(counted)
        if math.prod(shape) > _MOST_SOJOURNS:
            raise ValueError(f"{steps} periods split among {self.regimes} regimes in too many ways; simulate instead")
        law = np.zeros((self.regimes, *shape))
        law.reshape(self.regimes, -1)[:, 0] = self.first_law
        for _ in range(steps):
            for axis, regime in enumerate(counted):
                law[regime] = np.roll(law[regime], 1, axis=axis)
            law = np.tensordot(self.transition, law, axes=(0, 0))
        return np.asarray(law.sum(axis=0))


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
        returns = rng.standard_normal((steps, paths))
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

    def rescaled(self, *, shift: float, scale: float) -> Self:
        previous = None if self.previous is None else shift + scale * self.previous
        return replace(self, mu=shift + scale * self.mu, sigma=scale * self.sigma, previous=previous)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        regimes = self.chain.simulate(steps=steps, paths=paths, rng=rng).T
        values = rng.standard_normal((steps, paths))
        last_mean = _in_regime(self.mu, regimes[0])
        last = last_mean if self.previous is None else self.previous
        for row, regime in zip(values, regimes, strict=True):
            mean = _in_regime(self.mu, regime)
            row *= _in_regime(self.sigma, regime)
            row += mean + _in_regime(self.a, regime) * (last - (last_mean if self.centre == "previous" else mean))
            last, last_mean = row, mean
        return values


def _in_regime(values: Array, regime: NDArray[np.int8]) -> Array:
    return values.take(regime if values.ndim == 1 else np.arange(0, values.size, values.shape[1]) + regime)


def _check_total(name: str, laws: Array) -> None:
    totals = np.ravel(laws.sum(axis=-1))
    if abs((worst := totals[np.argmax(abs(totals - 1))]) - 1) > 1e-9:
        raise ValueError(f"{name} must sum to 1, got {worst:.10g}")
