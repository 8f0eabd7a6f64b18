"""Wilkie's annual cascade of inflation, dividends, share prices and interest rates."""

import math
from dataclasses import astuple, dataclass, fields
from typing import ClassVar

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.markets.equity.returns import ScalarModel
from gmxb.numerics.draws import draw_normals

__all__ = ["Wilkie", "WilkiePaths", "WilkieState"]

_SHORT_RATE = ("mu_b", "a_b", "b_c", "sigma_b")
_AR: dict[str, float] = {"above": -1, "below": 1}
_WEIGHT: dict[str, float] = {"at_least": 0, "at_most": 1}
_DEVIATION: dict[str, float] = {"at_least": 0}


@dataclass(frozen=True, kw_only=True)
class WilkieState:
    """What one year passes to the next, in the notation of `Wilkie`; `e_y` and `e_d` are that year's shocks."""

    inflation: float
    dm: float
    cm: float
    yn: float = 0.0
    cn: float = 0.0
    bd: float = 0.0
    e_y: float = 0.0
    e_d: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            check_range(field.name, getattr(self, field.name))


@dataclass(frozen=True, kw_only=True, eq=False)
class WilkiePaths:
    """Series of shape (paths, years + 1). Indices start at 1; `inflation` is the force over the year just ended."""

    inflation: Array
    cpi: Array
    dividend_yield: Array
    dividend_index: Array
    share_price: Array
    total_return_index: Array
    long_yield: Array
    short_rate: Array | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Wilkie(ScalarModel):
    """The Wilkie model in the notation of Hardy (2003), chapter 2, with independent shocks e_x = sigma_x Z_x::

        inflation        q = mu_q + a_q (q' - mu_q) + e_q                    (a prime marks last year's value)
        dividend yield   y = mu_y exp(w_y q + yn),   yn = a_y yn' + e_y
        dividend growth  log(D / D') = w_d dm + (1 - w_d) q + mu_d + d_y e_y' + b_d e_d' + e_d
                         dm = d_d q + (1 - d_d) dm'
        long yield       c = cm + mu_c exp(cn),   cm = d_c q + (1 - d_c) cm',   cn = a_c cn' + y_c e_y + e_c
        short rate       b = c exp(-bd),   bd = mu_b + a_b (bd' - mu_b) + b_c e_c + e_b

    The share price is P = D / y, and a year's total return (P + D) / P'. Two forms differ from the book's print: mu_y
    multiplies the yield instead of entering its exponent, and cn feeds back as a logarithm. Deflation can take c
    below zero, so it is held at `yield_floor` or above. Without its parameters there is no short rate. Paths begin at
    `start`, or if that is None at the neutral state, where they would stay without shocks.
    """

    mu_q: float | Array
    a_q: float | Array
    sigma_q: float | Array
    w_y: float | Array
    a_y: float | Array
    mu_y: float | Array
    sigma_y: float | Array
    w_d: float | Array
    d_d: float | Array
    mu_d: float | Array
    d_y: float | Array
    b_d: float | Array
    sigma_d: float | Array
    d_c: float | Array
    a_c: float | Array
    mu_c: float | Array
    y_c: float | Array
    sigma_c: float | Array
    mu_b: float | Array = 0.0
    a_b: float | Array = 0.0
    b_c: float | Array = 0.0
    sigma_b: float | Array = 0.0
    yield_floor: float = 0.0005
    start: WilkieState | None = None
    periods_per_year: int = 1

    _BOUNDS: ClassVar = {
        **{"mu_q": {}, "a_q": _AR, "sigma_q": _DEVIATION},
        **{"w_y": {}, "a_y": _AR, "mu_y": {"above": 0, "below": 1}, "sigma_y": _DEVIATION},
        **{"w_d": {}, "d_d": _WEIGHT, "mu_d": {}, "d_y": {}, "b_d": {}, "sigma_d": _DEVIATION},
        **{"d_c": _WEIGHT, "a_c": _AR, "mu_c": {"above": 0, "below": 1}, "y_c": {}, "sigma_c": _DEVIATION},
        **{"mu_b": {}, "a_b": _AR, "b_c": {}, "sigma_b": _DEVIATION},
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("yield_floor", self.yield_floor)
        if self.periods_per_year != 1:
            raise ValueError(f"the Wilkie model is annual, so periods_per_year must be 1, got {self.periods_per_year}")

    @property
    def has_short_rate(self) -> bool:
        """Whether any parameter of the short rate is given."""
        return any(np.any(getattr(self, name)) for name in _SHORT_RATE)

    @property
    def mean_dividend_yield(self) -> float:
        """The long-run mean of y, which is lognormal."""
        p = self.parameters
        variance = (p["w_y"] * p["sigma_q"]) ** 2 / (1 - p["a_q"] ** 2) + p["sigma_y"] ** 2 / (1 - p["a_y"] ** 2)
        return p["mu_y"] * math.exp(p["w_y"] * p["mu_q"] + variance / 2)

    @checked
    def scenarios(self, *, steps: int, paths: int, rng: np.random.Generator) -> WilkiePaths:
        """Every series of the cascade over `steps` years."""
        check_count("steps", steps)
        check_count("paths", paths)
        if self.parameter_sets not in (None, paths):
            raise ValueError(f"the model has parameters for {self.parameter_sets} paths, but paths is {paths}")
        neutral = (self.mu_q, self.mu_q, self.mu_q, 0.0, 0.0, self.mu_b, 0.0, 0.0)
        q, dm, cm, yn, cn, bd, e_y, e_d = neutral if self.start is None else astuple(self.start)
        inflation, yields, growth, long_yield, log_ratio = np.zeros((5, steps + 1, paths))
        for year in range(steps + 1):
            if year:
                z_q, z_y, z_d, z_c, z_b = draw_normals(rng, (5, paths))
                carried = self.d_y * e_y + self.b_d * e_d
                e_y, e_d, e_c = self.sigma_y * z_y, self.sigma_d * z_d, self.sigma_c * z_c
                q = self.mu_q + self.a_q * (q - self.mu_q) + self.sigma_q * z_q
                yn = self.a_y * yn + e_y
                dm = self.d_d * q + (1 - self.d_d) * dm
                cm = self.d_c * q + (1 - self.d_c) * cm
                cn = self.a_c * cn + self.y_c * e_y + e_c
                bd = self.mu_b + self.a_b * (bd - self.mu_b) + self.b_c * e_c + self.sigma_b * z_b
                growth[year] = self.w_d * dm + (1 - self.w_d) * q + self.mu_d + carried + e_d
            inflation[year], log_ratio[year] = q, bd
            yields[year] = self.mu_y * np.exp(self.w_y * q + yn)
            long_yield[year] = np.maximum(cm + self.mu_c * np.exp(cn), self.yield_floor)
        dividends = np.exp(np.cumsum(growth, axis=0))
        prices = dividends * yields[0] / yields
        return WilkiePaths(
            inflation=inflation.T,
            cpi=np.exp(np.cumsum(inflation, axis=0) - inflation[0]).T,
            dividend_yield=yields.T,
            dividend_index=dividends.T,
            share_price=prices.T,
            total_return_index=(prices * np.cumprod(1 + yields, axis=0) / (1 + yields[0])).T,
            long_yield=long_yield.T,
            short_rate=(long_yield * np.exp(-log_ratio)).T if self.has_short_rate else None,
        )

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        return np.diff(np.log(self.scenarios(steps=steps, paths=paths, rng=rng).total_return_index.T), axis=0)
