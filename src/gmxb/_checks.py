"""Argument checks whose errors name the value and the cause."""

import math
import operator
from collections.abc import Collection
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from gmxb._types import Array


def check_range(
    name: str,
    value: ArrayLike,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> Array:
    """Return `value` as a float array, after checking that every element is finite and within the bounds."""
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be numeric, got {value!r}") from None
    if values.size == 0:
        return values
    # Hot loops call this, so only the extremes are tested until one fails. A NaN makes both of them NaN.
    least, most = (float(values),) * 2 if values.ndim == 0 else (values.min(), values.max())
    if not (math.isfinite(least) and math.isfinite(most)):
        _require(name, values, np.isfinite(values), "finite")
    for bound, extreme, holds, words in (
        (above, least, operator.gt, "above"),
        (at_least, least, operator.ge, "at least"),
        (below, most, operator.lt, "below"),
        (at_most, most, operator.le, "at most"),
    ):
        if bound is not None and not holds(extreme, bound):
            _require(name, values, holds(values, bound), f"{words} {bound:g}")
    return values


def check_count(name: str, value: object, *, at_least: int = 1) -> None:
    """Check that `value` is a whole number, no smaller than `at_least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < at_least:
        raise ValueError(f"{name} must be a whole number of at least {at_least}, got {value!r}")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Check that `value` is one of `choices`."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def check_increasing(name: str, value: ArrayLike, *, at_least: float | None = 0.0) -> Array:
    """Return `value` as a non-empty, strictly increasing vector."""
    values = check_range(name, value, at_least=at_least)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"{name} must be a non-empty sequence, got {value!r}")
    if (stalls := np.flatnonzero(np.diff(values) <= 0)).size:
        raise ValueError(f"{name} must increase, but {values[stalls[0] + 1]:g} follows {values[stalls[0]]:g}")
    return values


def _require(name: str, values: Array, holds: ArrayLike, condition: str) -> None:
    if not np.all(holds):
        first = int(np.argmin(holds))
        where = f" at position {first}" if values.ndim else ""
        raise ValueError(f"{name} must be {condition}, got {values.flat[first]:g}{where}")
