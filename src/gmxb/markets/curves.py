"""Zero-coupon yield curves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_choice, check_count, check_increasing, check_range, check_rate
from gmxb._types import Array

__all__ = ["YieldCurve"]

Compounding = Literal["continuous", "annual"]
Interpolation = Literal["linear", "cubic"]


@dataclass(frozen=True, kw_only=True)
class YieldCurve:
    """Zero yields by maturity, interpolated in the quoted yield and flat beyond the first and last quote.

    Parameters
    ----------
    maturities : years, increasing.
    yields : decimals a year.
    compounding : P(t) = exp(-y t) if "continuous", (1 + y)^-t if "annual".
    interpolation : "linear", or "cubic" for a natural spline.

    Examples
    --------
    >>> import gmxb
    >>> curve = gmxb.YieldCurve(maturities=(1, 10), yields=(0.03, 0.04))
    >>> curve.discount([1, 10]).round(4)
    array([0.9704, 0.6703])
    """

    maturities: tuple[float, ...]
    yields: tuple[float, ...]
    compounding: Compounding = "continuous"
    interpolation: Interpolation = "linear"

    def __post_init__(self) -> None:
        maturities = check_increasing("maturities", self.maturities)
        yields = check_range("yields (decimals a year)", self.yields, above=-1, at_most=1)
        check_rate("a yield", float(yields.max(initial=0)))
        if yields.shape != maturities.shape:
            raise ValueError(f"got {yields.size} yields for {maturities.size} maturities")
        check_choice("compounding", self.compounding, get_args(Compounding))
        check_choice("interpolation", self.interpolation, get_args(Interpolation))
        object.__setattr__(self, "maturities", tuple(maturities.tolist()))
        object.__setattr__(self, "yields", tuple(yields.tolist()))

    @classmethod
    def flat(cls, rate: float, *, compounding: Compounding = "continuous") -> "YieldCurve":
        """The curve with one yield at every maturity."""
        check_rate("rate (a decimal a year)", rate, suspect=np.inf, above=-1, at_most=1)
        return cls(maturities=(0.0,), yields=(rate,), compounding=compounding)

    @classmethod
    def from_par_yields(cls, *, maturities: ArrayLike, yields: ArrayLike, coupons_per_year: int = 2) -> "YieldCurve":
        """Bootstrap par yields, taken as linear in maturity and compounded once a coupon period."""
        check_count("coupons_per_year", coupons_per_year)
        quoted = check_increasing("maturities", maturities)
        par = check_range("yields (decimals a year)", yields, above=-1, at_most=1)
        dates = np.arange(1, np.ceil(quoted[-1] * coupons_per_year - 1e-9) + 1) / coupons_per_year
        prices = np.empty(dates.size)
        for index, coupon in enumerate(np.interp(dates, quoted, par) / coupons_per_year):
            prices[index] = (1 - coupon * prices[:index].sum()) / (1 + coupon)
        check_range("bond prices implied by the par yields", prices, above=0)
        bills = quoted < dates[0]
        bill_rates = coupons_per_year * np.log1p(par[bills] / coupons_per_year)
        return cls(maturities=(*quoted[bills], *dates), yields=(*bill_rates, *(-np.log(prices) / dates)))

    def zero_rate(self, maturity: ArrayLike) -> Array:
        """The continuously compounded zero rate."""
        maturity = check_range("maturity", maturity, at_least=0)
        if self.interpolation == "cubic" and len(self.maturities) > 2:
            quoted = self._spline(np.clip(maturity, self.maturities[0], self.maturities[-1]))
        else:
            quoted = np.interp(maturity, self.maturities, self.yields)
        return np.log1p(quoted) if self.compounding == "annual" else quoted

    def discount(self, maturity: ArrayLike) -> Array:
        """P(0, maturity), the price of 1 paid then."""
        return np.exp(-self.zero_rate(maturity) * np.asarray(maturity))

    def forward_rate(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The continuously compounded rate from `start` to `end`."""
        length = check_range("end - start", np.subtract(end, start), above=0)
        return (self.zero_rate(end) * np.asarray(end) - self.zero_rate(start) * np.asarray(start)) / length

    def instantaneous_forward(self, time: ArrayLike) -> Array:
        """f(0, time). It jumps at the quotes of a linear curve, where this is the limit from the left."""
        step = 1e-6
        start = np.maximum(check_range("time", time, at_least=0) - step, 0)
        return self.forward_rate(start, start + step)

    def shifted(self, shift: ArrayLike) -> "YieldCurve":
        """The curve with `shift` (one number, or one for each quote) added to the quoted yields."""
        return replace(self, yields=tuple(np.add(self.yields, shift)))

    @cached_property
    def _spline(self) -> Callable[[Array], Array]:
        from scipy.interpolate import CubicSpline  # slow to import

        return CubicSpline(self.maturities, self.yields, bc_type="natural")
