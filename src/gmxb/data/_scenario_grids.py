"""Turns a scenario file, in any format and layout, into a grid of scenarios by dates for each series."""

import codecs
import csv
import re
import zipfile
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.data._cells import read_cells
from gmxb.data._numbers import decimal_mark, has_percent_sign, parse_numbers
from gmxb.data.source_file import DataFile

_SCENARIO = r"scenario|scen|scn|path|trial|simulation|sim"
# Steps a year; None where the header does not say.
_CLOCKS = {"month": 12, "quarter": 4, "year": 1, "time": 1, "step": None, "period": None, "t": None}
_SHORT_CLOCKS = {"m": "month", "q": "quarter", "y": "year", "": "step", "time": "step"}
_LAYOUTS = (
    "give the columns scenario, month (or time, in years) and one for each index; or a row for each scenario under "
    "headers such as month 0, month 1; or a month column beside scenario 1, scenario 2"
)


class Grids(NamedTuple):
    """Each series by its header, of shape (scenarios, dates). Those in `percents` were written with the sign."""

    times: Array
    scenarios: Sequence[Any]
    series: dict[str, Array]
    percents: set[str]
    layout: str


class _Table(NamedTuple):
    columns: dict[str, Any]
    place: Callable[[int], str]


def plain(header: str) -> str:
    """A header's words in lower case, with single spaces."""
    return " ".join(re.findall(r"[^\W_]+", header.casefold()))


def read_grids(file: DataFile) -> Grids:
    """The file's series, with dates in increasing order."""
    try:
        with file.path.open("rb") as stream:
            head = stream.read(4)
    except OSError as error:
        raise file.error(f"cannot open {file.path}: {error.strerror}") from None
    if file.path.suffix.lower() == ".npz":
        table = _archive(file)
        if any(values.ndim != 1 for values in table.columns.values()):
            return _from_arrays(file, table.columns)
    elif head == b"PAR1":
        table = _parquet(file)
    else:
        table = _workbook(file) if head in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0") else _text(file, head)
    if len(lengths := {len(values) for values in table.columns.values()}) > 1:
        raise file.error(f"the columns differ in length: {sorted(lengths)}")
    if not any(lengths):
        raise file.error("there are no rows under the header")
    scenario = _one(file, table.columns, rf"({_SCENARIO})s?( (id|no|number))?", "scenarios")
    clock = _clock(file, table.columns)
    if scenario and clock:
        return _from_long(file, table, scenario, clock)
    return _from_columns(file, table, clock) if clock else _from_rows(file, table, scenario)


def _archive(file: DataFile) -> _Table:
    try:
        with np.load(file.path, allow_pickle=False) as archive:
            return _Table(dict(archive), lambda row: f"row {row + 1}")
    except (ValueError, OSError, EOFError, TypeError, zipfile.BadZipFile):
        raise file.error("this is not an npz archive of numeric arrays") from None


def _parquet(file: DataFile) -> _Table:
    try:
        frame = pd.read_parquet(file.path, engine="pyarrow")
    except (ValueError, OSError) as error:
        raise file.error(f"the Parquet file is damaged ({error})") from None
    frame = frame.reset_index() if any(frame.index.names) else frame
    return _named(file, list(frame), [frame[name].to_numpy() for name in frame], lambda row: f"row {row + 1}")


def _workbook(file: DataFile) -> _Table:
    header, *rows = read_cells(file).rows
    width = max(len(row.cells) for row in (header, *rows))
    columns = [np.array([row.cell(k) for row in rows], dtype=object) for k in range(width)]
    return _named(file, header.cells, columns, lambda row: rows[row].place)


def _text(file: DataFile, head: bytes) -> _Table:
    """By pandas, since a scenario file may have millions of rows."""
    encoding = file.encoding or ("utf-16" if head[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    try:
        with file.path.open(encoding=encoding, errors="replace") as stream:
            line = stream.readline()
            separator = max("\t;|,", key=line.count)
            options: dict[str, Any] = {"skipinitialspace": True, "skip_blank_lines": False, "low_memory": False}
            frame = pd.read_csv(stream, sep=separator, header=None, decimal=file.decimal or ".", **options)
    except LookupError:
        raise file.error(f"{encoding!r} is not a text encoding; try utf-8 or cp1252", option="encoding") from None
    except pd.errors.EmptyDataError:
        raise file.error("there are no rows straight under the header") from None
    except pd.errors.ParserError as error:
        cause = re.sub(r"(?<=line )\d+", lambda number: str(int(number[0]) + 1), str(error).strip())
        raise file.error(f"not readable as CSV ({cause})") from None
    frame = frame.dropna(how="all")
    header = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return _named(file, header, [frame[k].to_numpy() for k in frame], lambda row: f"line {frame.index[row] + 2}")


def _named(file: DataFile, header: list[Any], columns: list[Any], place: Callable[[int], str]) -> _Table:
    names, named = [str(name).strip() for name in header], {}
    if len(names) > len(columns) and any(names[len(columns) :]):
        raise file.error(f"the header names {len(names)} columns, but the first row has {len(columns)}")
    for k, values in enumerate(columns):
        if k >= len(names) or not names[k]:
            if not pd.isna(values).all():
                raise file.error(f"column {k + 1} has no header")
        elif names[k] in named:
            raise file.error(f"two columns are named {names[k]!r}; {_LAYOUTS}")
        else:
            named[names[k]] = values
    return _Table(named, place)


def _one(file: DataFile, names: Any, pattern: str, what: str) -> str | None:
    found = [name for name in names if re.fullmatch(pattern, plain(name))]
    if len(found) > 1:
        raise file.error(f"both {found[0]!r} and {found[1]!r} could give the {what}; keep one")
    return found[0] if found else None


def _clock(file: DataFile, names: Any) -> str | None:
    return _one(file, names, rf"({'|'.join(_CLOCKS)})s?", "dates")


def _years(file: DataFile, counts: Array, clock: str) -> Array:
    per_year = file.periods_per_year or _CLOCKS[plain(clock).removesuffix("s")]
    if per_year is None:
        raise file.error("the headers do not say whether the dates are months or years", option="periods_per_year")
    if not np.isfinite(counts).all() or counts.min() < 0 or counts.max() / per_year > 150:
        span = f"{counts.min() / per_year:g} to {counts.max() / per_year:g}"
        raise file.error(f"dates must be 0 to 150 years from today, but run from {span}", option="periods_per_year")
    if plain(clock) in ("time", "times") and not file.periods_per_year and counts.max() > 1 and not (counts % 1).any():
        raise file.error("whole numbers under `time` may be months or years", option="periods_per_year")
    return counts / per_year


def _numbers(file: DataFile, table: _Table, name: str, percents: set[str]) -> Array:
    values = table.columns[name]
    if values.dtype.kind in "iuf":
        return np.asarray(values, dtype=float)
    texts = ["" if pd.isna(value) else str(value).strip() for value in values]
    places = [f"{table.place(row)}, column {name!r}" for row in range(len(texts))]
    numbers = parse_numbers(file, places, texts, decimal_mark(file, places, texts, (), "."))
    signed = np.array([has_percent_sign(text) for text in texts])
    if signed.any():
        if (bare := np.flatnonzero(~signed & (np.abs(numbers) > 0))).size:
            raise file.error(f"{texts[bare[0]]!r} lacks the percent sign that others have", at=places[bare[0]])
        percents.add(name)
    return numbers


def _from_long(file: DataFile, table: _Table, scenario: str, clock: str) -> Grids:
    percents: set[str] = set()
    rows, labels = pd.factorize(table.columns[scenario])
    labels = [str(label).removesuffix(".0") for label in labels]  # a blank line turns whole numbers into floats
    counts = _numbers(file, table, clock, set())
    if (blank := np.flatnonzero((rows < 0) | np.isnan(counts) | (table.columns[scenario] == ""))).size:
        raise file.error(f"the {scenario} or the {clock} is missing", at=table.place(int(blank[0])))
    dates, columns = np.unique(counts, return_inverse=True)
    cells = rows * dates.size + columns
    if (again := np.flatnonzero(pd.Index(cells).duplicated())).size:
        row = int(again[0])
        raise file.error(f"{scenario} {labels[rows[row]]} has {clock} {counts[row]:g} twice", at=table.place(row))
    if cells.size < len(labels) * dates.size:
        short = int(np.argmin(np.bincount(rows)))
        absent = np.setdiff1d(dates, counts[rows == short])[0]
        raise file.error(f"{scenario} {labels[short]} has no row for {clock} {absent:g}, which others have")
    order = np.argsort(cells)
    series = {
        name: _numbers(file, table, name, percents)[order].reshape(len(labels), dates.size)
        for name in table.columns
        if name not in (scenario, clock)
    }
    return Grids(_years(file, dates, clock), labels, series, percents, "a row for each scenario and date")


def _from_rows(file: DataFile, table: _Table, scenario: str | None) -> Grids:
    names = [name for name in table.columns if name != scenario]
    pattern = rf"({'|'.join([*_CLOCKS, *_SHORT_CLOCKS])})[ _]?(\d+\.?\d*)"
    found = [match for name in names if (match := re.fullmatch(pattern, name.casefold()))]
    if len(found) < max(len(names), 1) or len({match[1] for match in found}) > 1:
        raise file.error(f"the headers {', '.join(list(table.columns)[:6])} fit no layout: {_LAYOUTS}")
    counts = np.array([float(match[2]) for match in found])
    if not found[0][1] and scenario is None and (counts % 1).any():
        raise file.error(f"the first line is numbers, not a header: {_LAYOUTS}")
    values, percents = _stacked(file, table, names)
    labels = list(table.columns[scenario]) if scenario else range(1, values.shape[1] + 1)
    times = _years(file, counts, _SHORT_CLOCKS.get(found[0][1], found[0][1]))
    return _in_order(file, Grids(times, labels, {"equity": values.T}, percents, "a row for each scenario"))


def _from_columns(file: DataFile, table: _Table, clock: str) -> Grids:
    names = [name for name in table.columns if name != clock]
    if not names or not all(re.fullmatch(rf"({_SCENARIO}|s)? ?\d+", plain(name)) for name in names):
        raise file.error(f"there is no scenario column: {_LAYOUTS}")
    values, percents = _stacked(file, table, names)
    times = _years(file, _numbers(file, table, clock, set()), clock)
    return _in_order(file, Grids(times, names, {"equity": values}, percents, "a column for each scenario"))


def _stacked(file: DataFile, table: _Table, names: list[str]) -> tuple[Array, set[str]]:
    signed: set[str] = set()
    values = np.array([_numbers(file, table, name, signed) for name in names])
    bare = [name for name, row in zip(names, values, strict=True) if name not in signed and (np.abs(row) > 0).any()]
    if signed and bare:
        raise file.error(f"column {bare[0]!r} lacks the percent signs that others have")
    return values, {"equity"} if signed else set()


def _from_arrays(file: DataFile, arrays: dict[str, Any]) -> Grids:
    if (clock := _clock(file, arrays)) is None or arrays[clock].ndim != 1 or not arrays[clock].size:
        raise file.error("the archive needs a vector named month or time, beside arrays of shape (scenarios, dates)")
    shape = (next((len(each) for each in arrays.values() if each.ndim == 2), 1), arrays[clock].size)
    for name, values in arrays.items():
        if values.dtype.kind not in "iuf" or values.shape not in (shape, shape[1:]):
            raise file.error(
                f"{name!r} must be numbers of shape (scenarios, dates) = {shape}, got {values.dtype} {values.shape}"
            )
    series = {name: np.broadcast_to(each, shape).astype(float) for name, each in arrays.items() if name != clock}
    times = _years(file, arrays[clock].astype(float), clock)
    return _in_order(file, Grids(times, range(1, shape[0] + 1), series, set(), "arrays of scenarios by dates"))


def _in_order(file: DataFile, grids: Grids) -> Grids:
    times, order = np.unique(grids.times, return_index=True)
    if times.size < grids.times.size:
        raise file.error(f"year {np.delete(grids.times, order)[0]:g} is given twice")
    return grids._replace(times=times, series={name: each[:, order] for name, each in grids.series.items()})
