"""Scenarios drawn to cut the sampling error: matched, antithetic, tilted or quasi-random (Hardy 2003, chapter 11)."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.sampling import SOBOL_BATCHES, sobol_normals
from gmxb.numerics.draws import draw_normals

__all__ = ["ReturnScenarios", "draw_scenarios"]

Design = Literal["plain", "moment_matching", "antithetic", "sobol"]


@dataclass(frozen=True, kw_only=True, eq=False)
class ReturnScenarios:
    """`log_returns` of shape (paths, steps), in `batches` independent, equal, consecutive blocks.

    Paths within a block depend on one another, so errors come from the spread between blocks. `weights` are the
    likelihood ratios, which are 1 unless the draws were shifted.
    """

    log_returns: Array
    weights: Array
    batches: int


@checked
def draw_scenarios(
    model: ReturnModel,
    *,
    steps: int,
    paths: int,
    rng: np.random.Generator,
    design: Design = "plain",
    shift: ArrayLike = 0.0,
) -> ReturnScenarios:
    """A model's log returns, with its normal shocks laid out by `design` in each of 32 batches.

    Any model with one normal shock a step will do: lognormal, AR(1), GARCH, RSLN. Regimes stay pseudo-random.

    Parameters
    ----------
    design : "moment_matching" gives each step's shocks a mean of 0 and a variance of 1 exactly, which biases results
        by order 1 / batch size; "antithetic" pairs each path's shocks with their negatives; "sobol" uses scrambled
        Sobol points on the shocks' principal components, and needs a power of two of paths.
    shift : for importance sampling, the mean given to the shocks, for all steps or for each. A negative one makes
        claims common. The weights have variance exp(sum of shift^2) - 1, so keep that sum near 1 or 2. With
        several rows, each path takes one at random, which suits a loss that has several causes.
    """
    check_choice("design", design, get_args(Design))
    check_count("steps", steps)
    check_count("paths", paths)
    if paths % (2 * SOBOL_BATCHES):
        raise ValueError(f"paths must be a multiple of {2 * SOBOL_BATCHES}, to fill equal batches, got {paths}")
    if (shifts := check_range("shift", shift)).ndim > 2 or shifts.shape[-1:] not in ((), (steps,)) or not shifts.size:
        raise ValueError(f"shift must be one number, or rows of one for each of {steps} steps, got {shifts.shape}")
    shifts = np.atleast_2d(shifts * np.ones(steps))
    shocks = _shocks(design, steps, paths, rng)
    weights = np.ones(paths)
    if shifts.any():
        shocks += shifts.T[:, rng.integers(len(shifts), size=paths)]
        weights /= np.exp(shifts @ shocks - (shifts**2).sum(axis=1, keepdims=True) / 2).mean(axis=0)
    source = _GivenShocks(rng.bit_generator)
    source.pending = [shocks]
    returns = model.log_returns(steps=steps, paths=paths, rng=source)
    if source.pending:
        raise ValueError(f"{type(model).__name__} is not driven by one normal shock a step, so it takes no design")
    return ReturnScenarios(log_returns=returns, weights=weights, batches=SOBOL_BATCHES)


class _GivenShocks(np.random.Generator):
    """A generator that answers the first request for normals of the right shape with prepared ones."""

    pending: list[Array]

    def standard_normal(self, size: Any = None, *args: Any, **options: Any) -> Any:
        if self.pending and size == self.pending[0].shape:
            return self.pending.pop()
        return super().standard_normal(size, *args, **options)


def _shocks(design: Design, steps: int, paths: int, rng: np.random.Generator) -> Array:
    if design == "sobol":
        return sobol_normals(steps=steps, factors=1, paths=paths, rng=rng)[:, 0]
    if design == "antithetic":
        half = draw_normals(rng, (steps, paths // 2))
        return np.stack([half, -half], axis=-1).reshape(steps, paths)
    shocks = draw_normals(rng, (steps, SOBOL_BATCHES, paths // SOBOL_BATCHES))
    if design == "moment_matching":
        shocks -= shocks.mean(axis=2, keepdims=True)
        shocks /= np.sqrt(np.einsum("sbp,sbp->sb", shocks, shocks) / shocks.shape[2])[..., None]
    return shocks.reshape(steps, paths)
