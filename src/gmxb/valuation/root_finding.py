"""The root finder behind every fair fee and break-even rate."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from gmxb.estimate import Estimate

__all__ = ["NoBreakEvenError", "break_even"]

# A worthless guarantee must get a fee of zero, whichever side of it round-off falls.
_ROUND_OFF = 1e-9


class NoBreakEvenError(ValueError):
    """No fee or rate in the admissible range balances the contract."""


def break_even(
    excess: Callable[[float], float],
    *,
    name: str = "fair fee",
    guess: float = 0.01,
    lower: float = 0.0,
    upper: float = 1.0,
    tolerance: float = 1e-9,
) -> float:
    """The root in [lower, upper] of `excess`, a function that falls as its argument rises.

    For a fee, `excess` is the value of the benefits less what pays for them. The root is bracketed outward from
    `guess` by secant steps, so a good guess needs about six evaluations, and then refined to `tolerance`.

    Raises
    ------
    NoBreakEvenError
        If `excess` is already negative at `lower`, or still positive at `upper`.
    """

    @cache
    def checked(level: float) -> float:
        if not np.isfinite(value := float(excess(level))):
            raise ValueError(f"cannot solve for the {name}: the contract's value at {level:g} is {value}")
        return value

    if -_ROUND_OFF < checked(lower) <= 0:
        return lower
    if checked(lower) < 0:
        raise NoBreakEvenError(
            f"no {name} exists: it would lie below {100 * lower:g}%, where the sides are {-checked(lower):.6g} apart"
        )
    low, high = lower, min(max(guess, lower + 1e3 * tolerance), upper)
    while checked(high) > 0:
        if high >= upper:
            raise NoBreakEvenError(
                f"no {name} exists: even at {100 * upper:g}% the sides are {checked(upper):.6g} apart"
            )
        width, fall = high - low, checked(low) - checked(high)
        stride = 1.5 * width * checked(high) / fall if fall > 0 else 4 * width
        low, high = high, min(high + float(np.clip(stride, width / 4, 4 * width)), upper)
    return float(brentq(checked, low, high, xtol=tolerance))


def sampled_break_even(
    excess: Callable[[float], Estimate], *, name: str = "fair fee", guess: float = 0.01, upper: float = 1.0
) -> Estimate:
    """`break_even` for an estimate on fixed draws; the root's error is the estimate's divided by its slope."""
    estimate = cache(excess)
    root = break_even(lambda level: estimate(level).value, name=name, guess=guess, upper=upper, tolerance=1e-8)
    nearby = root + 1e-5 if root + 1e-5 <= upper else root - 1e-5
    slope = abs(estimate(nearby).value - estimate(root).value) / 1e-5
    return Estimate(root, estimate(root).std_error / slope if estimate(root).std_error else 0.0)
