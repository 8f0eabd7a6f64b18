"""Scenarios that were made elsewhere, and the test of whether they can price."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from gmxb._arguments import check_fields, check_kind
from gmxb._checks import check_count, check_range, warn_of_input
from gmxb._types import Array
from gmxb.markets.curves import YieldCurve
from gmxb.markets.rates.hull_white import HullWhite, check_times
from gmxb.markets.scenarios import Scenarios, block_sizes

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["MartingaleTest", "ScenarioSet"]

# Files round their times, so dates within about an hour are one.
_SAME_DATE = 1e-4


@dataclass(frozen=True, kw_only=True, eq=False)
class MartingaleTest:
    """Whether scenarios give back the prices of what they hold.

    `table` has a row for each asset and time, with its `price` today, the `mean` of its deflated value, the `std_error`
    and `z`. The test is `passed` if no z is beyond `critical`.
    """

    table: "pd.DataFrame"
    critical: float

    @property
    def passed(self) -> bool:
        """Whether sampling error can explain every gap."""
        return bool(self.table["z"].abs().max() <= self.critical)

    @property
    def verdict(self) -> str:
        """The outcome in words, with the worst row."""
        worst = self.table.iloc[int(self.table["z"].abs().argmax())]
        outcome = "Passed" if self.passed else "Failed, so these scenarios do not give market-consistent values"
        return (
            f"{outcome}. The worst of {len(self.table)} checks is {worst['asset']} at year {worst['time']:g}: "
            f"{worst['mean']:.4f} ± {worst['std_error']:.4f} against {worst['price']:.4f}, so z is {worst['z']:.2f}, "
            f"where the limit is {self.critical:.2f}."
        )

    def __repr__(self) -> str:
        return f"{self.table.to_string(index=False, float_format='{:.4f}'.format)}\n{self.verdict}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScenarioSet:
    """A fixed set of equally likely scenarios, risk-neutral or real-world, that policies can be walked through.

    Between its dates the logs of levels and discount factors are interpolated.

    Parameters
    ----------
    times : years from today, starting at 0.
    levels : each total return index by name, of shape (paths, dates). They are stored rescaled to start at 1.
    discount : the deflator, which starts at 1, of shape (paths, dates) or (dates,).
    curve : today's, if known. The martingale test then checks bonds, and certain rates then run past the last date.
    description : where they came from.
    """

    times: Array
    levels: Mapping[str, Array]
    discount: Array
    curve: YieldCurve | None = None
    description: str = ""

    def __post_init__(self) -> None:
        check_fields(self)
        check_kind("levels", self.levels, Mapping)
        check_count("the number of indices", len(self.levels))
        times = check_times(self.times)
        levels = {name: np.atleast_2d(check_range(name, each, above=0)) for name, each in self.levels.items()}
        shape = (len(next(iter(levels.values()))), times.size)
        check_count("the number of scenarios", shape[0])
        for name, each in levels.items():
            if each.shape != shape:
                raise ValueError(f"{name} must have shape (paths, dates) = {shape}, got {each.shape}")
        discount = np.atleast_2d(check_range("discount", self.discount, above=0))
        if discount.shape not in (shape, (1, times.size)):
            raise ValueError(f"discount must have shape {shape} or ({times.size},), got {np.shape(self.discount)}")
        if (wrong := discount[np.abs(discount[:, 0] - 1) > 1e-9, 0]).size:
            raise ValueError(f"discount factors must start at 1, got {wrong[0]:g}")
        object.__setattr__(self, "times", times.copy())
        object.__setattr__(self, "levels", {name: each / each[:, :1] for name, each in levels.items()})
        object.__setattr__(self, "discount", (discount[:1] if (discount == discount[0]).all() else discount).copy())

    def __repr__(self) -> str:
        return f"ScenarioSet({self.paths:,} paths of {', '.join(self.levels)} to year {self.times[-1]:g})"

    @property
    def paths(self) -> int:
        """How many scenarios there are."""
        return len(next(iter(self.levels.values())))

    def index_names(self) -> tuple[str, ...]:
        """The names of the indices, in order."""
        return tuple(self.levels)

    def bond_terms(self, time: float, maturities: Array) -> tuple[Array, Array]:
        """As `ScenarioSource` asks. Random rates tell only today's prices: the curve's, or else the mean deflator."""
        random = len(self.discount) > 1
        if random and time > 0:
            raise ValueError(
                "the scenarios' rates are random and they hold no bond prices, so they cannot price an annuity at a "
                "later date; use a Market with Hull-White rates"
            )
        if self.curve is not None and (
            random or np.allclose(self.curve.discount(self.times), self.discount[0], atol=1e-4)
        ):
            return HullWhite(curve=self.curve).bond_terms(time, maturities)
        self._check_reach(float(np.max(maturities)), "the annuity")
        logs = np.interp(np.append(maturities, time), self.times, np.log(self.discount.mean(axis=0)))
        return logs[:-1] - logs[-1], np.zeros(len(maturities))

    def scenarios(self, times: Array, *, paths: int, rng: np.random.Generator | None = None) -> Iterator[Scenarios]:
        """The first `paths` scenarios, in blocks. Nothing is drawn, so every call gives the same ones."""
        times = check_times(times)
        check_count("paths", paths)
        if paths > self.paths:
            raise ValueError(f"paths is {paths:,}, but there are only {self.paths:,} scenarios")
        self._check_reach(times[-1], "the projection")
        before = np.minimum(np.searchsorted(self.times, times + _SAME_DATE) - 1, self.times.size - 1)
        after, past = np.minimum(before + 1, self.times.size - 1), times - self.times[before]
        between = np.flatnonzero(past > _SAME_DATE)
        gaps = (self.times[after] - self.times[before])[between]
        if gaps.max(initial=0) > 1.1 / 12:
            warn_of_input(
                f"the scenarios' dates are up to {12 * gaps.max():.3g} months apart; those between are interpolated, "
                "which understates the moves within a period",
                even_if_derived=True,
            )

        def on_dates(values: Array) -> Array:
            found = values.T[before]
            found[between] *= (values.T[after[between]] / found[between]) ** (past[between] / gaps)[:, None]
            return found

        first, state = 0, np.zeros((times.size, 1))
        for size in block_sizes(paths, times.size - 1):
            rows, first = slice(first, first + size), first + size
            levels = np.stack([on_dates(each[rows]) for each in self.levels.values()], axis=1)
            discount = on_dates(self.discount[rows] if len(self.discount) > 1 else self.discount)
            yield Scenarios(times=times, levels=levels, discount=discount, rate_state=state)

    def martingale_test(
        self, curve: YieldCurve | None = None, *, times: ArrayLike | None = None, significance: float = 0.01
    ) -> MartingaleTest:
        """Test that each deflated index has mean 1 and, given a curve, that each discount factor has the curve's.

        By default the `times` are the first date, the whole years and the last date. Sound, independent scenarios fail
        with a chance of about `significance` at most, by Bonferroni's bound over all rows; more often if they are few
        and very skewed. Each z allows for rounding of 1e-4 beside the standard error. A pass shows no more than the
        standard errors allow, and nothing about volatility.
        """
        import pandas as pd  # slow to import

        check_kind("curve", curve, YieldCurve, type(None))
        check_range("significance", significance, above=0, below=1)
        check_count("the number of scenarios in a test", self.paths, at_least=2)
        curve, dates = curve or self.curve, self._tested_dates(times)
        discount = np.broadcast_to(self.discount[:, dates], (self.paths, len(dates)))
        assets = [(name, discount * each[:, dates], np.ones(len(dates))) for name, each in self.levels.items()]
        if curve is not None:
            assets.append(("zero-coupon bond", discount, curve.discount(self.times[dates])))
        parts = []
        for name, values, price in assets:
            mean, error = values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(self.paths)
            columns = {"time": self.times[dates], "price": price, "mean": mean, "std_error": error}
            parts.append(pd.DataFrame({"asset": name, **columns, "z": (mean - price) / np.hypot(error, 1e-4)}))
        table = pd.concat(parts, ignore_index=True)
        return MartingaleTest(table=table, critical=float(-stdtrit(self.paths - 1, significance / 2 / len(table))))

    def _tested_dates(self, times: ArrayLike | None) -> list[int]:
        if times is None:
            years = np.flatnonzero(np.abs(self.times - self.times.round()) < _SAME_DATE)[1:]
            return sorted({1, *years.tolist(), self.times.size - 1})
        wanted = check_range("times", times, above=0).ravel()
        check_count("the number of times", wanted.size)
        nearest = np.abs(self.times - wanted[:, None]).argmin(axis=1)
        if (absent := wanted[np.abs(self.times[nearest] - wanted) > _SAME_DATE]).size:
            raise ValueError(f"the scenarios have no date at year {absent[0]:g}")
        return list(nearest)

    def _check_reach(self, time: float, what: str) -> None:
        if time > self.times[-1] + _SAME_DATE:
            raise ValueError(f"the scenarios end at year {self.times[-1]:g}, but {what} runs to year {time:g}")
