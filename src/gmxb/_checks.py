"""Argument checks whose errors and warnings name the value and the cause."""

import inspect
import math
import operator
import warnings
from collections.abc import Collection
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from gmxb._types import Array

# From here on, a yearly figure is more likely a percent that was typed as a number.
SUSPECT_RATE = 0.5
SUSPECT_VOLATILITY = 1.0
# What these packages build is a trial or a fit, and was typed by nobody.
_DERIVING = ("gmxb.valuation", "gmxb.projection", "gmxb.estimation", "gmxb.hedging", "gmxb.risk")


class InputWarning(UserWarning):
    """An input is valid as given, but has no effect or is probably not what was meant."""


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
    if isinstance(value, str | bool):
        raise ValueError(f"{name} must be numeric, got {value!r}")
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


def check_rate(name: str, value: float, *, suspect: float = SUSPECT_RATE, **bounds: float) -> None:
    """`check_range` for a decimal a year. One of `suspect` or more is taken as given, with a warning."""
    if isinstance(value, str) and "%" in value:
        raise ValueError(f"{name} must be a decimal, such as 0.05 for 5%, got {value!r}")
    size = float(np.abs(check_range(name, value)).max())
    hint = f"for {size:g}% write {size / 100:g}"
    try:
        check_range(name, value, **bounds)
    except ValueError as error:
        raise ValueError(f"{error}{f'; {hint}' * (1 <= value <= 100)}") from None
    if size >= suspect:
        warn_of_input(f"{name} of {size:g} means {100 * size:g}%; {hint}")


def check_volatility(name: str, value: float, **bounds: float) -> None:
    """`check_rate` for a yearly volatility."""
    check_rate(name, value, suspect=SUSPECT_VOLATILITY, at_least=0, **bounds)


def check_per_period(periods_per_year: int, *, mean: ArrayLike, deviation: ArrayLike) -> None:
    """Warn if a model's mean and standard deviation for one period look like yearly figures, or like percents."""
    drift = float(np.abs(mean).min()) * periods_per_year
    volatility = float(np.min(deviation)) * math.sqrt(periods_per_year)
    # A usual yearly volatility, taken for a month's, comes to less than SUSPECT_VOLATILITY.
    if max(drift, volatility) >= (SUSPECT_RATE if periods_per_year > 1 else SUSPECT_VOLATILITY):
        warn_of_input(
            f"parameters are decimals for one period, and with periods_per_year={periods_per_year} these mean a log "
            f"return of {drift:.0%} and a volatility of {volatility:.0%} a year; for yearly figures give "
            "periods_per_year=1"
        )


def warn_of_input(message: str, *, even_if_derived: bool = False) -> None:
    """Give an `InputWarning` at the caller's own line, unless the library itself chose the value."""
    frame, modules = inspect.currentframe(), []
    while frame is not None:
        modules.append(str(frame.f_globals.get("__name__")))
        frame = frame.f_back
    if even_if_derived or not any(module.startswith(_DERIVING) for module in modules):
        outside = (depth for depth, name in enumerate(modules, 1) if not name.startswith(("gmxb.", "dataclasses")))
        warnings.warn(message, InputWarning, stacklevel=next(outside, 1))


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
