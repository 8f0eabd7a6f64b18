"""A Markov chain of regimes, which are numbered from 0."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.markets.equity.returns import frozen_array
from gmxb.numerics.draws import draw_uniforms, numba_is_loaded

__all__ = ["MarkovChain"]

_MOST_SOJOURNS = 5_000_000
_DRAWS_IN_CACHE = 60_000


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
        law = self.transition[..., [1, 0], [0, 1]] if self.regimes == 2 else None  # in the ratio of the moves in
        if law is None or law.sum(axis=-1).min() < 1e-12:
            system = np.swapaxes(np.eye(self.regimes) - self.transition + 1, -1, -2)
            if np.any(np.linalg.cond(system) > 1e13):
                raise ValueError(
                    "the chain has no single stationary law, as some regimes never meet; give it a `start`"
                )
            law = np.maximum(np.linalg.solve(system, np.ones(self.regimes)), 0)
        return law / law.sum(axis=-1, keepdims=True)

    @property
    def first_law(self) -> Array:
        """The law of the first period's regime."""
        return self.stationary if self.start is None else self.start

    @checked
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
        if self.regimes == 2 and numba_is_loaded():
            from gmxb.markets.equity._regime_kernel import switch_between_two

            to_first, rows = by_regime_and_path(self.transition[..., 0], paths), math.ceil(_DRAWS_IN_CACHE / paths)
            for step in range(1, steps, rows):
                switch_between_two(draw_uniforms(rng, (min(rows, steps - step), paths)), to_first, regimes[step - 1 :])
            return regimes.T
        for step in range(1, steps):
            places, draws = offsets + regimes[step - 1], draw_uniforms(rng, (paths,))
            for threshold in thresholds:
                regimes[step] += draws >= threshold.take(places)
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


def by_regime_and_path(values: Array, paths: int) -> Array:
    """A parameter of shape (regimes,) or (paths, regimes), as the kernels read it."""
    return np.broadcast_to(values, (paths, values.shape[-1])).T.copy()


def _check_total(name: str, laws: Array) -> None:
    totals = np.ravel(laws.sum(axis=-1))
    if abs((worst := totals[np.argmax(abs(totals - 1))]) - 1) > 1e-9:
        raise ValueError(f"{name} must sum to 1, got {worst:.10g}")
