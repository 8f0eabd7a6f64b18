"""Readers of time series in users' files: index levels or returns, rates, and yield histories."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.data._cells import read_cells
from gmxb.data._dated import FREQUENCIES, Timeline, find_dated_table, numbered_table, timeline, undated_timeline
from gmxb.data._maturities import maturity_of
from gmxb.data._table import Column, Table, some_of, words
from gmxb.data._units import SCALES, rate_unit, return_unit, series_kind
from gmxb.data.reading import SeriesReading
from gmxb.data.source_file import DataFile, as_data_file

__all__ = ["read_columns", "read_rates", "read_returns", "read_yield_history"]

_KINDS = {"levels": "index levels", "returns": "simple returns", "log-returns": "log returns"}


def read_returns(file: DataFile | Path | str) -> SeriesReading:
    """Log returns, by the date on which each period ends, from a file of index levels or returns.

    Of Yahoo Finance's columns it takes the adjusted close. No return is formed across a skipped gap.
    """
    table, dated = _series_table(as_data_file(file))
    prices = {"open", "high", "low"} <= {column.name.casefold() for column in table.columns}
    column = table.chosen_column(("adj(usted)? ?close.*", "close.*", "price") if prices else ("adj(usted)? ?close",))
    numbers = table.numbers(column.texts)
    line = _timeline(table, dated, numbers[:, None])
    values = numbers[line.rows]
    kind = series_kind(table, column, values, table.places[line.rows[0]])
    _require(table, column, line, ~_stray_codes(column, line, values, kind), "looks like a code for no value; empty it")
    if kind == "levels":
        _require(table, column, line, values > 0, "is not positive, so it is no index level")
        returns = pd.Series(np.diff(np.log(values)), line.index[1:])[~line.after_gap[1:]]
        what = _KINDS[kind]
    else:
        unit = return_unit(table, column, numbers, line.periods_per_year)
        values = values / SCALES[unit]
        if kind == "returns":
            _require(table, column, line, values > -1, f"is a loss of 100% or more, as a simple return in {unit}")
            values = np.log1p(values)
        returns, what = pd.Series(values, line.index), f"{_KINDS[kind]} in {unit}"
    if returns.empty:
        raise table.file.error("there are too few values for even one return")
    description = _description(table, [column], line, what)
    return SeriesReading(values=returns, description=description, periods_per_year=line.periods_per_year, additive=True)


def read_rates(file: DataFile | Path | str) -> SeriesReading:
    """One series of interest rates, as decimals by date, in the file's own compounding."""
    table, dated = _series_table(as_data_file(file))
    column = table.chosen_column()
    numbers = table.numbers(column.texts)[:, None]
    line = _timeline(table, dated, numbers)
    unit = rate_unit(table, [column], numbers)
    rates = pd.Series(numbers[line.rows, 0] / SCALES[unit], line.index)
    description = _description(table, [column], line, f"rates in {unit}")
    return SeriesReading(values=rates, description=description, periods_per_year=line.periods_per_year)


def read_yield_history(file: DataFile | Path | str) -> SeriesReading:
    """Yields as decimals, by date and by maturity in years, from columns headed like 3M, 10Y or DGS10.

    A date counts only if every maturity has a value; others are holidays or gaps.
    """
    table, dated = _series_table(as_data_file(file))
    by_maturity = maturity_columns(table)
    columns = list(by_maturity.values())
    numbers = np.column_stack([table.numbers(column.texts) for column in columns])
    line = _timeline(table, dated, numbers)
    unit = rate_unit(table, columns, numbers)
    yields = pd.DataFrame(numbers[line.rows] / SCALES[unit], line.index, list(by_maturity))
    description = _description(table, columns, line, f"yields in {unit}")
    return SeriesReading(values=yields, description=description, periods_per_year=line.periods_per_year)


def read_columns(
    file: DataFile | Path | str, names: Sequence[str], *, optional: Sequence[str] = (), rates: Sequence[str] = ()
) -> SeriesReading:
    """The columns with these `names`, by date. Those among `rates` become decimals; the rest are as written.

    An `optional` column is read if the file has it, and is NaN wherever it has no value.
    """
    table, dated = _series_table(as_data_file(file))
    headers = {words(column.name) for column in table.columns}
    columns = {name: table.column(name) for name in (*names, *(name for name in optional if words(name) in headers))}
    numbers = np.column_stack([table.numbers(column.texts) for column in columns.values()])
    line = _timeline(table, dated, numbers[:, : len(set(names))])
    units = []
    for position, (name, column) in enumerate(columns.items()):
        if name in rates or any("%" in text for text in column.texts):
            unit = rate_unit(table, [column], numbers[:, [position]])
            numbers[:, position] /= SCALES[unit]
            units.append(f"{name} in {unit}")
    frame = pd.DataFrame(numbers[line.rows], line.index, list(columns))
    description = _description(table, list(columns.values()), line, ", ".join(units) or "values as written")
    return SeriesReading(values=frame, description=description, periods_per_year=line.periods_per_year)


def column_maturity(column: Column, table: Table) -> float | None:
    """The maturity in years that a column's name gives, or else the rest of its heading."""
    if re.fullmatch(r"\d+([.,]\d+)?", column.name):
        return float(column.name.replace(",", ".")) / (12 if words(table.key_name) == "months" else 1)
    named = maturity_of(column.name)
    is_code = re.fullmatch(r"[A-Za-z]+\d{4,}", column.name)
    return maturity_of(column.heading) if named is None and is_code else named


def maturity_columns(table: Table, *, option: str | None = None) -> dict[float, Column]:
    """The columns whose headers name a maturity, shortest first. `option` is the user's way to settle a clash."""
    columns: dict[float, Column] = {}
    for column in table.columns:
        maturity = column_maturity(column, table)
        if maturity in columns:
            raise table.file.error(
                f"{columns[maturity].name!r} and {column.name!r} name the same maturity", option=option
            )
        if maturity is None:
            table.notes.append(f"{column.name!r} names no maturity and is left out")
        else:
            columns[maturity] = column
    if not columns:
        found = some_of([repr(column.name) for column in table.columns])
        raise table.file.error(f"no header names a maturity, such as 3M, 10Y or DGS10 (found: {found})")
    return dict(sorted(columns.items()))


def _series_table(file: DataFile) -> tuple[Table, bool]:
    cells = read_cells(file)
    if table := find_dated_table(file, cells):
        return table, True
    if (table := numbered_table(file, cells)) is None:
        raise file.error("found no table of dates and numbers", at=cells.rows[0].place)
    if file.periods_per_year is None:
        cause = "no column holds dates in a known spelling, such as 2024-01-31, so the frequency is unknown"
        raise file.error(cause, at=table.places[0], option="periods_per_year")
    return table, False


def _timeline(table: Table, dated: bool, numbers: Array) -> Timeline:
    present = ~np.isnan(numbers.sum(axis=1))
    if not present.any():
        raise table.file.error("no row has a value in every column that is needed", at=table.places[0])
    given = table.file.periods_per_year
    line = timeline(table, present) if dated else undated_timeline(table, present, given or 1)
    if given not in (None, line.periods_per_year) and min(given or 0, line.periods_per_year) < 200:
        raise table.file.error(f"the dates are {FREQUENCIES[line.periods_per_year]}, not {given} a year")
    return line


def _stray_codes(column: Column, line: Timeline, values: Array, kind: str) -> np.ndarray:
    """Which values are written like 9999 or -66, and out of all proportion to the rest."""
    repeated = np.array([bool(re.fullmatch(r"-?(\d)\1+([.,][09]+)?", column.texts[row])) for row in line.rows])
    sizes = np.pad(np.abs(values), 1, mode="reflect")
    if kind == "levels":
        return repeated & (np.abs(values) > 3 * np.minimum(sizes[:-2], sizes[2:])) & (values >= 999)
    return repeated & (np.abs(values) > 10 * np.abs(values[~repeated]).max(initial=0)) & (not repeated.all())


def _require(table: Table, column: Column, line: Timeline, holds: np.ndarray, cause: str) -> None:
    if not holds.all():
        row = line.rows[np.argmin(holds)]
        raise table.file.error(f"{column.texts[row]} {cause}", at=table.places[row])


def _description(table: Table, columns: Sequence[Column], line: Timeline, what: str) -> str:
    names = some_of([repr(column.name) for column in columns], most=12)
    frequency = FREQUENCIES.get(line.periods_per_year, f"{line.periods_per_year} a year")
    period = ""
    if isinstance(line.index, pd.DatetimeIndex):
        spelling = "%Y" if line.periods_per_year == 1 else "%Y-%m" if line.periods_per_year <= 12 else "%Y-%m-%d"
        period = f", {line.index[0]:{spelling}} to {line.index[-1]:{spelling}}"
    read = f"column{'s' * (len(columns) > 1)} {names}: {what}, {frequency}{period}, {len(line.rows):,} rows"
    return "; ".join([f"{table.file.path.name}, {read}", *table.notes, *line.notes])
