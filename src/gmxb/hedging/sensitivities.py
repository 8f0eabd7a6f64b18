"""Delta, duration and key rate durations of any valuation function, and the zero-coupon bonds that match them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_increasing, check_range
from gmxb._types import Array
from gmxb.markets.curves import YieldCurve

__all__ = ["RateRisk", "delta", "rate_risk", "zero_bond_overlay"]


@dataclass(frozen=True, kw_only=True)
class RateRisk:
    """A value, and minus its derivatives in the yields: all together, and by key rate along the first axis."""

    value: Array
    dollar_duration: Array
    key_rates: tuple[float, ...]
    dollar_key_rate_durations: Array

    @property
    def duration(self) -> Array:
        """The dollar duration per unit of value, in years."""
        return self.dollar_duration / self._nonzero_value()

    @property
    def key_rate_durations(self) -> Array:
        """The dollar key rate durations per unit of value. They sum to the duration, to second order in the shift."""
        return self.dollar_key_rate_durations / self._nonzero_value()

    def _nonzero_value(self) -> Array:
        if np.any(self.value == 0):
            raise ValueError("a value is zero, so it has no duration; use the dollar durations")
        return self.value


def delta(value_at: Callable[[float], ArrayLike], spot: float, *, bump: float = 0.01) -> Array:
    """The derivative of `value_at` in the spot, by a central difference of `bump` times the spot."""
    step = float(check_range("bump", bump, above=0, below=1) * check_range("spot", spot, above=0))
    return (check_range("the value", value_at(spot + step)) - check_range("the value", value_at(spot - step))) / (
        2 * step
    )


@checked
def rate_risk(
    value_on: Callable[[YieldCurve], ArrayLike],
    curve: YieldCurve,
    *,
    key_rates: Sequence[float] | None = None,
    fixed: Sequence[float] = (),
    shift: float = 0.001,
) -> RateRisk:
    """Central differences of `shift` in the curve's yields. A sampled `value_on` must reuse its draws.

    A key rate's shift falls linearly to zero at its neighbours, and is flat beyond the first and last. `key_rates`
    default to the curve's own maturities. The yields at the maturities `fixed` never move.
    """
    check_range("shift", shift, above=0)
    keys = [each for each in curve.maturities if each not in fixed] if key_rates is None else list(key_rates)
    knots = check_increasing("key_rates and fixed together", sorted([*check_increasing("key_rates", keys), *fixed]))
    maturities = np.union1d(knots, curve.maturities)
    rates = curve.zero_rate(maturities)
    refined = replace(
        curve, maturities=tuple(maturities), yields=tuple(np.expm1(rates) if curve.compounding == "annual" else rates)
    )

    def fall(moving: Sequence[float]) -> Array:
        shape = shift * np.interp(maturities, knots, np.isin(knots, moving))
        lower, higher = (check_range("the value", value_on(refined.shifted(sign * shape))) for sign in (-1, 1))
        return (lower - higher) / (2 * shift)

    return RateRisk(
        value=check_range("the value", value_on(curve)),
        dollar_duration=fall(keys),
        key_rates=tuple(map(float, keys)),
        dollar_key_rate_durations=np.array([fall([key]) for key in keys]),
    )


@checked
def zero_bond_overlay(dollar_gaps: ArrayLike, curve: YieldCurve, *, key_rates: Sequence[float]) -> Array:
    """The money to put in the zero-coupon bond of each key maturity, to supply these dollar key rate durations.

    Such a bond responds to its own key rate alone: by t for a continuous yield, and by t / (1 + y) for an annual one.
    """
    maturities, gaps = check_range("key_rates", key_rates, above=0), check_range("dollar_gaps", dollar_gaps)
    if gaps.shape[:1] != maturities.shape:
        raise ValueError(f"dollar_gaps has shape {gaps.shape} for {maturities.size} key rates")
    durations = maturities * (np.exp(-curve.zero_rate(maturities)) if curve.compounding == "annual" else 1)
    return (gaps.T / durations).T
