"""Tail calibration: does a model make extreme accumulations likely enough, and what is the least change if not?"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb.estimate import Estimate
from gmxb.markets.equity.returns import ReturnModel, log_accumulations
from gmxb.numerics.measures import quantile, standard_deviation

__all__ = [
    "C3_PHASE_2_TABLE",
    "CANADIAN_TABLE",
    "CalibrationReport",
    "CalibrationTable",
    "calibrate_left_tail",
    "calibration_report",
]

Model = TypeVar("Model", bound=ReturnModel)
_ROUND_OFF = 1e-9  # lets a model that was solved to meet a criterion exactly pass it
_GREATEST_SCALE = 20.0
_ANY_MEAN = (0.0, math.inf)


@dataclass(frozen=True, kw_only=True)
class CalibrationTable:
    """Each of `points` is (years, level, factor): the quantile at `level` must be at least as extreme as `factor`.

    So below a level of 0.5, 1 must accumulate to less than `factor` with a chance of at least `level`; above 0.5, to
    more than `factor` with a chance of at least 1 - `level`. The one-year accumulation factor must also have a mean
    within `mean_range`, and a standard deviation of at least `least_std`. By default any will do.
    """

    points: tuple[tuple[float, float, float], ...]
    mean_range: tuple[float, float] = _ANY_MEAN
    least_std: float = 0.0

    def __post_init__(self) -> None:
        points = check_range("points", self.points, above=0)
        if points.ndim != 2 or points.shape[1] != 3:
            raise ValueError(f"points must be rows of (years, level, factor), got {self.points!r}")
        check_range("level", points[:, 1], below=1)
        if (points[:, 1] == 0.5).any():
            raise ValueError(
                "a level of 0.5 is in neither tail: give one below it for the left, or above for the right"
            )
        check_range("least_std", self.least_std, at_least=0)
        if np.array_equal(self.mean_range, _ANY_MEAN):
            return
        if check_range("mean_range", self.mean_range, above=0).shape != (2,) or np.diff(self.mean_range) < 0:
            raise ValueError(f"mean_range must be (lowest, highest), got {self.mean_range!r}")


# The Canadian Institute of Actuaries' Task Force on Segregated Funds (2000), as given in Hardy (2003), Table 4.1.
CANADIAN_TABLE = CalibrationTable(
    points=(
        *((1, 0.025, 0.76), (1, 0.05, 0.82), (1, 0.1, 0.90)),
        *((5, 0.025, 0.75), (5, 0.05, 0.85), (5, 0.1, 1.05)),
        *((10, 0.025, 0.85), (10, 0.05, 1.05), (10, 0.1, 1.35)),
    ),
    mean_range=(1.10, 1.12),
    least_std=0.175,
)

# The gross wealth ratios of the American Academy of Actuaries' C3 Phase II report (2005), for a US equity fund.
C3_PHASE_2_TABLE = CalibrationTable(
    points=(
        *((1, 0.025, 0.78), (1, 0.05, 0.84), (1, 0.1, 0.90), (1, 0.9, 1.28), (1, 0.95, 1.35), (1, 0.975, 1.42)),
        *((5, 0.025, 0.72), (5, 0.05, 0.81), (5, 0.1, 0.94), (5, 0.9, 2.17), (5, 0.95, 2.45), (5, 0.975, 2.72)),
        *((10, 0.025, 0.79), (10, 0.05, 0.94), (10, 0.1, 1.16), (10, 0.9, 3.63), (10, 0.95, 4.36), (10, 0.975, 5.12)),
        *((20, 0.05, 1.51), (20, 0.1, 2.10), (20, 0.9, 9.02), (20, 0.95, 11.70)),
    )
)


@dataclass(frozen=True, kw_only=True, eq=False)
class CalibrationReport:
    """A model against a calibration table.

    `points` has the columns years, level and factor of the table; the model's `probability` of falling beyond the
    factor (below it in the left tail, above it in the right), its `std_error` and `lower_bound`; and `passed`. `mean`
    and `std` are those of the one-year factor, and infinite if the model has none. `paths` is None if all is exact.
    """

    table: CalibrationTable
    points: pd.DataFrame
    mean: Estimate
    std: Estimate
    paths: int | None

    @property
    def mean_passed(self) -> bool:
        """Whether the mean is within the table's range."""
        return self.table.mean_range[0] - _ROUND_OFF <= self.mean.value <= self.table.mean_range[1] + _ROUND_OFF

    @property
    def std_passed(self) -> bool:
        """Whether the standard deviation is large enough."""
        return self.std.value >= self.table.least_std - _ROUND_OFF

    @property
    def passed(self) -> bool:
        """Whether every criterion is met."""
        return bool(self.points["passed"].all()) and self.mean_passed and self.std_passed

    def __str__(self) -> str:
        verdict = {True: "pass", False: "FAIL"}
        method = f"{self.paths:,} paths" if self.paths else "exact"
        right = self.points["level"] > 0.5
        tails = "Right-tail" if right.all() else "Two-tailed" if right.any() else "Left-tail"
        lines = [f"{tails} calibration ({method}): {verdict[self.passed]}"]
        for point in self.points.itertuples():
            bound = f" (at least {point.lower_bound:6.2%})" if self.paths else ""
            event = f"{point.years:4g}-year factor {'above' if point.level > 0.5 else 'below'} {point.factor:.2f}"
            needs = _tail_chance(point.level)
            lines.append(f"{event}: {point.probability:6.2%}{bound}, needs {needs:5.1%}  {verdict[point.passed]}")
        low, high = self.table.mean_range
        if (low, high) != _ANY_MEAN:
            lines.append(
                f"   1-year mean {self.mean.value:.4f}, needs {low:g} to {high:g}  {verdict[self.mean_passed]}"
            )
        if self.table.least_std:
            spread = f"standard deviation {self.std.value:.4f}, needs {self.table.least_std:g}"
            lines.append(f"   1-year {spread}  {verdict[self.std_passed]}")
        return "\n".join(lines)


@checked
def calibration_report(
    model: ReturnModel,
    table: CalibrationTable = CANADIAN_TABLE,
    *,
    rng: np.random.Generator | None = None,
    paths: int = 100_000,
    confidence: float = 0.95,
    simulate: bool = False,
) -> CalibrationReport:
    """Test any return model: by formula if it has an exact law, and otherwise, or if asked, on `paths` paths.

    A simulated point passes only if its one-sided lower bound does, at the given `confidence`: Hardy (2003), (4.25).
    """
    laws = _Laws.of(model, table, rng, paths, simulate)
    margin = _normal_quantile(confidence)
    points = pd.DataFrame(table.points, columns=["years", "level", "factor"])
    below = np.array([laws.probability(years, factor) for years, _, factor in table.points])
    chances = np.where(points["level"] > 0.5, 1 - below, below)
    errors = np.sqrt(chances * (1 - chances) / laws.paths) if laws.paths else np.zeros(len(chances))
    bounds = np.maximum(chances - margin * errors, 0)
    passed = bounds >= points["level"].map(_tail_chance) - _ROUND_OFF
    points = points.assign(probability=chances, std_error=errors, lower_bound=bounds, passed=passed)
    mean, std = laws.moments() if model.has_moments else (Estimate(math.inf, 0.0),) * 2
    return CalibrationReport(table=table, points=points, mean=mean, std=std, paths=laws.paths)


@checked
def calibrate_left_tail(
    model: Model,
    table: CalibrationTable = CANADIAN_TABLE,
    *,
    mean: float | None = None,
    rng: np.random.Generator | None = None,
    paths: int = 100_000,
    confidence: float = 0.95,
) -> Model:
    """Widen the log returns just enough to meet the table, and shift them to give the one-year factor this `mean`.

    Dependence is kept: in AR(1) only mu and sigma change, and in GARCH mu and alpha0. A model is never narrowed. By
    default the mean stays if the table allows it, and otherwise goes to the middle of the range. A simulated model
    gets enough margin for its binding point to pass a fresh report on as many paths, with the given `confidence`.
    The table's right tail, if it has one, is met too; a low `mean` can put that out of reach.
    """
    from scipy.optimize import brentq  # slow to import

    if not model.has_moments:
        raise ValueError("the model's accumulation factors have no mean, so no scaling of it can meet the table")
    laws, (low, high) = _Laws.of(model, table, rng, paths, False), table.mean_range
    if mean is None:
        own = laws.moments()[0]
        mean = own.value if low + 3 * own.std_error <= own.value <= high - 3 * own.std_error else (low + high) / 2
    target = float(check_range("mean", mean, at_least=low, at_most=high))
    # The report's own bound, and the gap between two independent samples.
    margin = _normal_quantile(confidence) * (1 + math.sqrt(2)) / math.sqrt(laws.paths or math.inf)
    sides = [1 if p < 0.5 else -1 for _, p, _ in table.points]
    tails = [
        laws.log_quantile(years, p + side * margin * math.sqrt(p * (1 - p)))
        for (years, p, _), side in zip(table.points, sides, strict=True)
    ]

    def yearly_shift(scale: float) -> float:
        return math.log(target / laws.moments(scale)[0].value)

    def slack(scale: float) -> float:
        shift, std = yearly_shift(scale), laws.moments(scale)[1]
        room = [
            side * (math.log(x) - years * shift - scale * tail)
            for (years, _, x), side, tail in zip(table.points, sides, tails, strict=True)
        ]
        return min(*room, math.exp(shift) * (std.value - 3 * std.std_error) - table.least_std)

    scale = 1.0
    while slack(scale) < 0:
        if (scale := 1.25 * scale) > _GREATEST_SCALE:
            hint = f"; a mean above {target:.4g} would help its right tail" if -1 in sides else ""
            raise ValueError(f"the model fails the table even with its returns widened {_GREATEST_SCALE:g} times{hint}")
    if scale > 1:
        scale = brentq(slack, scale / 1.25, scale, xtol=1e-13)
    return cast(Model, model.rescaled(shift=yearly_shift(scale) / model.periods_per_year, scale=scale))


class _Laws(NamedTuple):
    """Accumulations by years: exact laws if `paths` is None, and otherwise samples of their logarithms."""

    by_years: dict
    paths: int | None

    @classmethod
    def of(
        cls, model: ReturnModel, table: CalibrationTable, rng: np.random.Generator | None, paths: int, simulate: bool
    ) -> "_Laws":
        steps = {years: round(years * model.periods_per_year) for years in sorted({1, *(p[0] for p in table.points)})}
        if uneven := [years for years, count in steps.items() if abs(count - years * model.periods_per_year) > 1e-9]:
            raise ValueError(
                f"{uneven[0]:g} years is not a whole number of periods, at {model.periods_per_year} a year"
            )
        exact = getattr(model, "accumulation_law", None)
        if exact and not simulate and model.parameter_sets is None:
            try:
                return cls({years: exact(steps[years]) for years in reversed(steps)}, None)
            except ValueError:  # too many regimes and periods to enumerate
                if rng is None:
                    raise
        if rng is None:
            raise ValueError(f"this {type(model).__name__} has to be simulated, so pass a generator as rng")
        check_count("paths", paths, at_least=100)
        sums = log_accumulations(model, list(steps.values()), paths=paths, rng=rng)
        return cls(dict(zip(steps, sums, strict=True)), paths)

    def probability(self, years: float, factor: float) -> float:
        law = self.by_years[years]
        return float(np.mean(law < math.log(factor)) if self.paths else law.cdf(factor))

    def log_quantile(self, years: float, level: float) -> float:
        law = self.by_years[years]
        return quantile(law, level).value if self.paths else math.log(law.quantile(level))

    def moments(self, power: float = 1.0) -> tuple[Estimate, Estimate]:
        """The mean and standard deviation of the one-year factor raised to `power`."""
        law = self.by_years[1]
        if not self.paths:
            mean = law.moment(power)
            return Estimate(mean, 0.0), Estimate(math.sqrt(max(law.moment(2 * power) - mean**2, 0)), 0.0)
        factors = np.exp(power * law)
        std = standard_deviation(factors)
        return Estimate(float(factors.mean()), std.value / math.sqrt(self.paths)), std


def _tail_chance(level: float) -> float:
    return min(level, 1 - level)


def _normal_quantile(confidence: float) -> float:
    return float(ndtri(check_range("confidence", confidence, at_least=0.5, below=1)))
