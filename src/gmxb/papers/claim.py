"""How a work's conclusion becomes a test. Each module of `papers/<source>/claims/` declares some `Claim`s::

    DEAR = Claim(id="fair-fee-high", section="5.1", statement="The fair fee is above the 1% that insurers charge.")

    @DEAR.test("fair fee at a payout rate of 6.5%, in percent", above=1)
    def _(results: Results) -> Estimate:
        return results.cell("table_2_2", "g=0.065", "fair_fee_pct")

The criterion follows from the work's wording, never from our result, and is committed before the result is.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from gmxb.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd

VERDICTS = ("holds", "fails", "inconclusive", "untestable")
# A verdict needs the measure this many standard errors to one side of the criterion.
DECISIVE = 2.0


class UntestableError(Exception):
    """Raised by a measure, with the reason that the results cannot decide."""


class Results(Protocol):
    """A work's computed results, in one setting. What is absent raises `UntestableError`."""

    corrected: bool

    def cell(self, exhibit: str, row: str, column: str) -> Estimate:
        """One number with our own sampling error, and corrected if that is the setting."""
        ...

    def cells(self, exhibit: str, rows: str = "*", columns: str = "*") -> dict[tuple[str, str], Estimate]:
        """The numbers whose keys fit these shell patterns, in the table's order."""
        ...

    def frame(self, name: str) -> "pd.DataFrame":
        """A saved frame."""
        ...


Measured = Estimate | float | Iterable[Estimate | float]


@dataclass(frozen=True, kw_only=True)
class Test:
    """One measure of a claim, and where it must lie."""

    setting: str
    measure: str
    above: float | None
    below: float | None
    finding: str
    compute: Callable[[Results], Measured]

    @property
    def criterion(self) -> str:
        """In words."""
        bounds = [
            f"{word} {bound:g}" for word, bound in (("above", self.above), ("below", self.below)) if bound is not None
        ]
        return " and ".join(bounds)

    def judge(self, results: Results) -> tuple[Estimate, str]:
        """The deciding number and the verdict. Of several numbers all must pass, so the least favourable decides."""
        found = self.compute(results)
        numbers = [_estimate(each) for each in (found if isinstance(found, Iterable) else [found])]
        if not numbers or not all(math.isfinite(each.value) for each in numbers):
            raise ValueError(f"the measure {self.measure!r} gave {numbers}")
        worst = min(numbers, key=lambda each: (self._score(each), self._margin(each)))
        score = self._score(worst)
        return worst, "holds" if score > DECISIVE else "fails" if score < -DECISIVE else "inconclusive"

    def _margin(self, number: Estimate) -> float:
        low, high = -math.inf if self.above is None else self.above, math.inf if self.below is None else self.below
        return min(number.value - low, high - number.value)

    def _score(self, number: Estimate) -> float:
        margin = self._margin(number)
        return margin / number.std_error if number.std_error else math.inf if margin > 0 else -math.inf


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A conclusion in our words. With `untestable`, the reason that the work's own setting allows no test of it."""

    id: str
    section: str
    statement: str
    untestable: str = ""
    tests: list[Test] = field(default_factory=list, compare=False, repr=False)

    def test(
        self,
        measure: str,
        *,
        above: float | None = None,
        below: float | None = None,
        setting: str = "as_run",
        finding: str = "",
    ) -> Callable[[Callable[[Results], Measured]], None]:
        """Add a test, by decorating its measure. `finding` names the register's entries that bear on it.

        The `setting` is "as_run", "corrected", "later_data" or the name of a richer model. A test as run that reads a
        table with a corrected version is repeated on that, unless the claim has a "corrected" test of its own.
        """
        if above is None and below is None:
            raise ValueError(f"the test of {self.id} needs a criterion: above, below or both")

        def add(compute: Callable[[Results], Measured]) -> None:
            self.tests.append(
                Test(setting=setting, measure=measure, above=above, below=below, finding=finding, compute=compute)
            )

        return add


def difference(first: Estimate, second: Estimate) -> Estimate:
    """first - second, taken as independent, which overstates the error of runs that share their draws."""
    return Estimate(first.value - second.value, math.hypot(first.std_error, second.std_error))


def ratio(first: Estimate, second: Estimate) -> Estimate:
    """first / second, taken as independent."""
    value = first.value / second.value
    return Estimate(value, math.hypot(first.std_error, value * second.std_error) / abs(second.value))


def estimates(frame: "pd.DataFrame", values: str, errors: str) -> list[Estimate]:
    """A frame's column, with the standard errors of another."""
    return [Estimate(float(value), float(error)) for value, error in zip(frame[values], frame[errors], strict=True)]


def _estimate(number: Estimate | float) -> Estimate:
    return number if isinstance(number, Estimate) else Estimate(float(number), 0.0)
