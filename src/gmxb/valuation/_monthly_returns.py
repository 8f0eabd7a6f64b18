"""Monthly scenarios in chunks, from a return model of any frequency or from the user's own array."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.markets.returns import ReturnModel

_DRAWS_PER_CHUNK = 500_000


def monthly_chunks(
    returns: ReturnModel | ArrayLike, months: int, paths: int | None, rng: np.random.Generator | None
) -> tuple[int, Iterator[Array]]:
    """The number of paths, and their log returns in C-ordered blocks of shape (some paths, months)."""
    size = max(_DRAWS_PER_CHUNK // months, 1)
    if isinstance(returns, ReturnModel):
        if paths is None or rng is None:
            raise ValueError("a return model needs `paths` and `rng`")
        check_count("paths", paths)
        if returns.parameter_sets:
            whole = _draw(returns, months, paths, rng)
            return paths, (whole[first : first + size] for first in range(0, paths, size))
        return paths, (_draw(returns, months, min(size, paths - first), rng) for first in range(0, paths, size))
    given = np.atleast_2d(check_range("log returns", returns))
    if given.ndim != 2 or given.shape[1] < months or not given.size:
        raise ValueError(f"log returns must have shape (paths, at least {months} months), got {given.shape}")
    if paths not in (None, len(given)):
        raise ValueError(f"paths is {paths}, but there are log returns for {len(given)}")
    starts = range(0, len(given), size)
    return len(given), (np.array(given[first : first + size, :months], order="C") for first in starts)


def _draw(model: ReturnModel, months: int, paths: int, rng: np.random.Generator) -> Array:
    if model.periods_per_year == 12:
        return np.ascontiguousarray(model.log_returns(steps=months, paths=paths, rng=rng))
    ends = np.arange(months + 1) * model.periods_per_year / 12
    draws = model.log_returns(steps=math.ceil(ends[-1]), paths=paths, rng=rng)
    period = np.minimum(ends.astype(int), draws.shape[1] - 1)
    log_index = np.cumsum(draws, axis=1)[:, period] - draws[:, period] * (period + 1 - ends)
    return np.ascontiguousarray(np.diff(log_index, axis=1))
