"""How holders surrender: at given rates, by how much the guarantee is worth to them, or optimally."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np

from gmxb._arguments import check_fields
from gmxb._checks import check_choice, check_count, check_increasing, check_range, check_rate

__all__ = ["DynamicLapses", "Lapses", "OptimalLapses"]

Moneyness = Literal["base_over_account", "surrender_value_over_base"]


@dataclass(frozen=True, kw_only=True)
class Lapses:
    """Surrenders whatever the market does. Nobody gives up a withdrawal benefit for an empty account.

    Parameters
    ----------
    rate : the chance of lapsing in a year; or one for each policy year, of which the last goes on. A month's chance is
        1 - (1 - rate)^(1/12).
    on_anniversaries : whether a year's lapses all fall on its last day, before that day's fee.
    """

    rate: float | tuple[float, ...]
    on_anniversaries: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
        if np.ndim(self.rate) > 1 or not np.size(self.rate):
            raise ValueError(f"the lapse rate must be a number, or one for each policy year, got {self.rate!r}")
        if np.ndim(self.rate):
            object.__setattr__(self, "rate", tuple(check_range("the lapse rate", self.rate).tolist()))
        for rate in self.by_year:
            check_rate("the lapse rate", rate, suspect=np.inf, at_least=0, at_most=1)

    @property
    def by_year(self) -> tuple[float, ...]:
        """The rates of the first policy years."""
        return self.rate if isinstance(self.rate, tuple) else (self.rate,)


@dataclass(frozen=True, kw_only=True)
class DynamicLapses(Lapses):
    """The yearly `rate` times a multiplier that depends on the guarantee's moneyness, and at most 1.

    The multiplier is linear between the points (`ratios`, `multipliers`) and flat beyond them. The ratio is that which
    `moneyness` names, with the greatest base of the policy's riders.
    """

    ratios: tuple[float, ...]
    multipliers: tuple[float, ...]
    moneyness: Moneyness = "base_over_account"

    def __post_init__(self) -> None:
        super().__post_init__()
        ratios = check_increasing("ratios", self.ratios)
        multipliers = check_range("multipliers", self.multipliers, at_least=0)
        if multipliers.shape != ratios.shape:
            raise ValueError(f"got {multipliers.size} multipliers for {ratios.size} ratios")
        check_choice("moneyness", self.moneyness, get_args(Moneyness))
        object.__setattr__(self, "ratios", tuple(ratios.tolist()))
        object.__setattr__(self, "multipliers", tuple(multipliers.tolist()))

    @classmethod
    def c3_phase_2(cls, rate: float | tuple[float, ...]) -> Self:
        """The rule of C3 Phase II and VM-21: min(1, max(0.5, 1 - 1.25 (G / A - 1.1))), for a base G and account A."""
        return cls(rate=rate, ratios=(1.1, 1.5), multipliers=(1.0, 0.5))

    @classmethod
    def proportional(cls, rate: float | tuple[float, ...] = tuple(n / 100 for n in range(10, 1, -1))) -> Self:
        """The surrender value over the base, as in lifelib's savings model, whose rates fall from 10% to 2%."""
        return cls(rate=rate, ratios=(0.0, 1e6), multipliers=(0.0, 1e6), moneyness="surrender_value_over_base")


@dataclass(frozen=True, kw_only=True)
class OptimalLapses:
    """The holder surrenders when that makes the policy worth most, on one of `dates_per_year` dates after today."""

    dates_per_year: int = 1

    def __post_init__(self) -> None:
        check_count("dates_per_year", self.dates_per_year)
        check_range("dates_per_year", self.dates_per_year, at_most=366)
