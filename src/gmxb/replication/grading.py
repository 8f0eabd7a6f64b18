"""The mechanical rule that grades a computed number against the print."""

import math
from decimal import Decimal

from gmxb.papers.recipe import Result

GRADES = ("match", "close", "differs", "missing")
# What a number counts as: a match by its evidence, and a fitted number never as reproduced.
OUTCOMES = ("sharp", "loose", *GRADES[1:], "fitted")
BASES = ("stated", "recovered", "as_run", "stand_in", "fitted")


def decimals(printed: str) -> int:
    """The number of printed decimals."""
    return -int(Decimal(printed).as_tuple().exponent)


def tolerance(printed: str, result: Result) -> float:
    """max(one unit of the last printed digit, 1e-5 |printed|) + 3 sqrt(std_error^2 + source_error^2)."""
    rounding = max(10.0 ** -decimals(printed), 1e-5 * abs(float(printed)))
    return rounding + 3 * math.hypot(result.std_error or 0, result.source_error or 0)


def evidence(printed: str, result: Result, target: float | None = None) -> str:
    """How much a match says: "sharp" if its tolerance is at most a tenth of the print, and otherwise "loose"."""
    target = float(printed) if target is None else target
    return "sharp" if tolerance(printed, result) <= 0.1 * abs(target) * (1 + 1e-9) else "loose"


def grade(column: str, printed: str, result: Result | None, target: float | None = None) -> str:
    """One of `GRADES`. A `target` takes the place of the print, which still gives the digits."""
    if result is None or result.value is None:
        return "missing"
    target = float(printed) if target is None else target
    if column.endswith("_upper_bound"):
        return "match" if result.value <= target else "close" if result.value <= 2 * target else "differs"
    gap, allowed = abs(result.value - target), tolerance(printed, result) * (1 + 1e-9)
    return "match" if gap <= allowed else "close" if gap <= max(2 * allowed, 0.02 * abs(target)) else "differs"
