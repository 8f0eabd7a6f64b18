"""The equity-indexed annuity (EIA) of Hardy (2003), chapter 13."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_choice, check_count, check_range, check_rate
from gmxb._types import Array

__all__ = ["EIA"]

Design = Literal["ptp", "car", "sar", "hwm", "power"]


@dataclass(frozen=True, kw_only=True)
class EIA:
    """A single premium P that pays the greater of an indexed amount and a guarantee, with no deaths or lapses.

    With `participation` a, the index S on anniversaries, and each year's credit c = a (S(t) / S(t-1) - 1) held between
    `floor` and `cap`, the indexed amount is P times:

    - "ptp", point to point: 1 + a (S(n) / S(0) - 1)
    - "car", compound annual ratchet: the product of 1 + c
    - "sar", simple annual ratchet: 1 + the sum of c
    - "hwm", high water mark: 1 + a (max S / S(0) - 1)
    - "power", Tiong's (2001) point to point: (S(n) / S(0))^a

    The life-of-contract guarantee is `guaranteed_share` of the premium, grown at `rollup`; a share of 0 removes it.
    `rollup`, `floor` and `cap` are compounded annually, and only the ratchets have the last two.

    Examples
    --------
    >>> import gmxb
    >>> index = gmxb.PriceIndex(rate=0.06, volatility=0.2, dividend_yield=0.02)
    >>> round(gmxb.value(gmxb.EIA(design="ptp", participation=0.6), index).value, 2)
    88.34
    """

    design: Design
    participation: float = 0.6
    term: int = 7
    premium: float = 100.0
    guaranteed_share: float = 0.95
    rollup: float = 0.03
    floor: float = 0.0
    cap: float | None = None

    def __post_init__(self) -> None:
        check_choice("design", self.design, get_args(Design))
        check_count("term", self.term)
        check_range("term", self.term, at_most=150)
        check_range("premium", self.premium, above=0)
        for name in ("participation", "guaranteed_share"):
            check_rate(name, getattr(self, name), suspect=10, at_least=0)
        for name in ("rollup", "floor"):
            check_rate(name, getattr(self, name), above=-1, at_most=1)
        if not self.is_ratchet and (self.floor or self.cap is not None):
            raise ValueError(f"only the ratchets, car and sar, have a yearly floor or cap; the design is {self.design}")
        if self.cap is not None:
            check_rate("cap", self.cap, suspect=1)
        if self.cap is not None and self.cap < self.floor:
            raise ValueError(f"cap must be at least the floor of {self.floor:g}, got {self.cap:g}")

    @property
    def is_ratchet(self) -> bool:
        """Whether the index is credited year by year."""
        return self.design in ("car", "sar")

    @property
    def guarantee(self) -> float:
        """The least that is paid at maturity."""
        return self.guaranteed_share * self.premium * (1 + self.rollup) ** self.term

    def option_budget(self, spread: float) -> float:
        """What is left to buy the option, if the guaranteed share earns the force `spread` beyond its costs (13.2)."""
        check_rate("spread", spread)
        return self.premium * (1 - self.guaranteed_share * math.exp(-spread * self.term))

    def indexed_amount(self, index: ArrayLike) -> Array:
        """The amount before the guarantee. The last axis of `index` holds its level at issue and each anniversary."""
        levels = check_range("index", index, above=0)
        if levels.shape[-1:] != (self.term + 1,):
            raise ValueError(f"index needs {self.term + 1} levels for {self.term} years, got shape {levels.shape}")
        if self.is_ratchet:
            credits = np.clip(self.participation * (levels[..., 1:] / levels[..., :-1] - 1), self.floor, self.cap)
            return self.premium * (np.prod(1 + credits, axis=-1) if self.design == "car" else 1 + credits.sum(axis=-1))
        growth = (levels.max(axis=-1) if self.design == "hwm" else levels[..., -1]) / levels[..., 0]
        if self.design == "power":
            return self.premium * growth**self.participation
        return self.premium * (1 + self.participation * (growth - 1))

    def payoff(self, index: ArrayLike) -> Array:
        """The whole benefit at maturity."""
        return np.maximum(self.indexed_amount(index), self.guarantee)
