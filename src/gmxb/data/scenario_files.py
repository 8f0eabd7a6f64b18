"""The reader of a user's own scenarios."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from gmxb._arguments import check_kind
from gmxb._checks import check_choice
from gmxb._types import Array
from gmxb.data._scenario_grids import Grids, plain, read_grids
from gmxb.data.source_file import DataFile, as_data_file
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.scenario_set import ScenarioSet

__all__ = ["read_scenarios"]

Kind = Literal["levels", "returns", "log-returns", "growth-factors"]

_PERCENT = re.compile(r"[\W_]*(%|(?<![a-z])(pct|percent))\W*$", re.IGNORECASE)
_DISCOUNT = r"(discount( factor)?|deflator|df)s?"
_SHORT_RATE = r"(short )?rates?|r"
_ENDINGS: dict[Kind, str] = {
    "log-returns": r"log[\W_]?returns?",
    "returns": r"(?<!total.)returns?",
    "growth-factors": r"(growth|accumulation)[\W_]?factors?",
    "levels": r"levels?",
}


def read_scenarios(
    file: DataFile | Path | str,
    *,
    kind: Kind | None = None,
    rates: YieldCurve | float | None = None,
    indices: Sequence[str] | None = None,
) -> ScenarioSet:
    """Scenarios from a CSV, xlsx, Parquet or npz file. The result's `description` says how it was read.

    The long layout has the columns scenario, month (or time, in years), one for each total return index, and discount
    or short_rate. A wide one has one index, with a row or a column for each scenario. An npz file may instead hold a
    vector of dates beside arrays of shape (scenarios, dates), under the same names.

    Parameters
    ----------
    kind : what the indices' columns hold, if their headers do not end in level, return, log_return or growth_factor.
        Returns and factors are over the step that ends on their date.
    rates : a curve or a constant force of interest. It discounts a file that has no rates; with one that has, it is
        today's curve for the martingale test.
    indices : the indices to read; by default every other column is one.
    """
    file = as_data_file(file)
    check_choice("kind", kind, (None, *get_args(Kind)))
    check_kind("rates", rates, YieldCurve, float, int, type(None))
    curve = YieldCurve.flat(rates) if isinstance(rates, float | int) else rates
    grids = read_grids(file)
    if not grids.times.any():
        raise file.error("there is no date after today")
    times, notes = np.union1d(0.0, grids.times), [f"{file.path.name}, {grids.layout}"]
    steps = np.diff(times)
    if (skipped := _skipped(steps)) is not None and file.gaps == "error":
        raise file.error(
            f"dates are missing between years {times[skipped]:g} and {times[skipped + 1]:g}", option="gaps"
        )
    notes.append(f"{len(grids.scenarios):,} scenarios of {steps.size} steps to year {times[-1]:g}")

    discount, rate_headers = _discount(file, grids, steps, notes)
    if discount is None:
        if curve is None:
            raise file.error("there is no column named discount or short_rate, so give the interest `rates`")
        discount = curve.discount(times)
        notes.append("discounted at the given rates")
    levels = {}
    for name, (header, said) in _index_columns(file, grids, rate_headers, indices, notes).items():
        if (given := kind or file.kind) and said and given != said:
            raise file.error(f"the header {header!r} says {said}, but kind is {given}")
        levels[name] = _levels(file, grids, header, given or said, steps, notes)
    logging.getLogger("gmxb.data").info("%s", description := "; ".join(notes))
    try:
        return ScenarioSet(times=times, levels=levels, discount=discount, curve=curve, description=description)
    except ValueError as error:
        raise file.error(str(error)) from None


def _skipped(steps: Array) -> int | None:
    """A step much longer than the next. Steps may lengthen for good, as from months to years, and end on a stub."""
    longer = steps[:-2] > 1.5 * np.maximum(steps[1:-1], steps[2:])
    return int(longer.argmax()) if longer.any() else None


def _index_columns(
    file: DataFile, grids: Grids, rate_headers: list[str], wanted: Sequence[str] | None, notes: list[str]
) -> dict[str, tuple[str, Kind | None]]:
    """For each index, its header and the kind that the header names."""
    found: dict[str, tuple[str, Kind | None]] = {}
    for header in (each for each in grids.series if each not in rate_headers):
        name, said = _PERCENT.sub("", header), None
        for kind, ending in _ENDINGS.items():
            if match := re.search(rf"(^|[\W_]+){ending}\W*$", name, re.IGNORECASE):
                name, said = name[: match.start()] or "equity", kind
                break
        if name in found:
            raise file.error(f"both {found[name][0]!r} and {header!r} give the index {name!r}; keep one")
        found[name] = header, said
    if not found:
        raise file.error("there is no column for an index")
    if wanted is None:
        return found
    wanted = [wanted] if isinstance(wanted, str) else wanted
    if absent := [name for name in wanted if name not in found]:
        raise file.error(f"there is no index {absent[0]!r}, only {', '.join(found)}")
    if unused := [name for name in found if name not in wanted]:
        notes.append(f"not used: {', '.join(unused)}")
    return {name: found[name] for name in wanted}


def _discount(file: DataFile, grids: Grids, steps: Array, notes: list[str]) -> tuple[Array | None, list[str]]:
    """The discount factors, if the file gives them, and the headers of all its columns of rates."""
    factors, rates = (
        [header for header in grids.series if re.fullmatch(pattern, plain(_PERCENT.sub("", header)))]
        for pattern in (_DISCOUNT, _SHORT_RATE)
    )
    if len(used := factors or rates) > 1:
        raise file.error(f"both {used[0]!r} and {used[1]!r} could give the discounting; keep one")
    if not used:
        return None, []
    header, from_today = used[0], grids.times[0] == 0
    if factors:
        values = _checked(file, grids, header, slice(None), above=0)
        notes.append(f"{header} read as discount factors from today" + "".join(f"; not used: {each}" for each in rates))
        return (values if from_today else np.insert(values, 0, 1.0, axis=1)), factors + rates
    values = _checked(file, grids, header, slice(-1 if from_today else None))
    scale, unit = _scale(file, grids, header, plausible=np.abs(values).mean() < 0.2)
    step = "starts" if from_today else "ends"
    notes.append(f"{header} read as a force of interest a year, in {unit}, over the step that {step} on its date")
    return _compounded(-scale * values * steps), rates


def _levels(file: DataFile, grids: Grids, header: str, kind: Kind | None, steps: Array, notes: list[str]) -> Array:
    from_today = grids.times[0] == 0
    if kind is None and not (from_today and _wanders(grids.series[header])):
        raise file.error(
            f"{header!r} may hold levels, returns, log-returns or growth-factors, and does not look like levels from a "
            "common start; say which with `kind`, or end the header in level, return, log_return or growth_factor"
        )
    if kind in (None, "levels"):
        if not from_today:
            raise file.error(f"levels need their start, at time 0, but the first date is year {grids.times[0]:.4g}")
        notes.append(f"{header} read as levels" + ", since its paths spread from a common start" * (kind is None))
        return _checked(file, grids, header, slice(None), above=0)
    later, start = slice(int(from_today), None), grids.series[header][:, 0]
    if from_today and not (np.isnan(start) | (start == (kind == "growth-factors"))).all():
        raise file.error(f"{header!r} has a return at time 0, but a return must be dated at the end of its step")
    if kind == "growth-factors":
        notes.append(f"{header} read as growth factors over each step")
        return _compounded(np.log(_checked(file, grids, header, later, above=0)))
    values = _checked(file, grids, header, later)
    plausible = abs(np.mean(values / steps)) < 0.5 and np.std(values / np.sqrt(steps)) < 1
    scale, unit = _scale(file, grids, header, plausible=bool(plausible))
    notes.append(f"{header} read as {kind} over each step, in {unit}")
    if kind == "log-returns":
        return _compounded(scale * values)
    return _compounded(np.log1p(scale * _checked(file, grids, header, later, above=-1 / scale)))


def _wanders(values: Array) -> bool:
    """Whether these move as levels do. Growth factors also start at 1, but each forgets the last."""
    if not np.all(values[~np.isnan(values)] > 0) or np.nanmax(np.append(np.abs(values[:, 0] - values[0, 0]), 0)) > 0:
        return False
    logs = np.nan_to_num(np.log(values / values[:, :1]))
    steady = logs.shape[1] > 2 and logs.any() and np.ptp(logs[:, 1:]) == 0
    return not steady and bool(np.square(np.diff(logs)).sum() <= np.square(logs).sum())


def _scale(file: DataFile, grids: Grids, header: str, *, plausible: bool) -> tuple[float, str]:
    if header in grids.percents or _PERCENT.search(header) or file.unit == "percent":
        return 0.01, "percent"
    if not plausible and file.unit is None:
        raise file.error(f"the values of {header!r} are too large for decimals, and may be percents", option="unit")
    return 1.0, "decimals"


def _checked(file: DataFile, grids: Grids, header: str, dates: slice, *, above: float = -np.inf) -> Array:
    values = grids.series[header][:, dates]
    if not (sound := np.isfinite(values) & (values > above)).all():
        row, column = np.argwhere(~sound)[0]
        value, at = values[row, column], f"scenario {grids.scenarios[row]}, year {grids.times[dates][column]:.4g}"
        cause = "is missing" if np.isnan(value) else f"must be finite and above {above:g}, got {value:g}"
        raise file.error(f"{header!r} {cause}", at=at)
    return values


def _compounded(logs: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(np.insert(np.cumsum(logs, axis=1), 0, 0.0, axis=1))
