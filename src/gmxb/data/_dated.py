"""A table keyed by date: the layouts of downloads, then order, frequency, duplicates and gaps."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gmxb.data._cells import Cells, Row
from gmxb.data._dates import from_serial, is_date, parse_dates
from gmxb.data._numbers import is_number
from gmxb.data._table import Table, find_table, some_of, words
from gmxb.data.source_file import DataFile

FREQUENCIES = {365: "daily", 252: "daily", 52: "weekly", 12: "monthly", 4: "quarterly", 2: "half-yearly", 1: "annual"}
_DAYS_APART = {252: (1, 4), 52: (5, 9), 12: (25, 35), 4: (85, 97), 2: (175, 190), 1: (355, 375)}
MATURITY_WORDS = r"\b((?<!yield to )maturity|maturities|tenor|term|years?|months?|weeks?|days|t|échéance|laufzeit)\b"
_DATE_WORDS = r"\b(date|datum|fecha|month|mois|year|period|time|day|quarter)\b"
# Markets have closed for a week, as in September 2001; a longer silence is a gap.
_LONGEST_HOLIDAY = 7


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """The rows of a table to use, oldest first. `after_gap` marks those that do not follow on from the one before."""

    rows: NDArray[np.intp]
    index: pd.Index
    periods_per_year: int
    after_gap: NDArray[np.bool_]
    notes: list[str]


def find_dated_table(file: DataFile, cells: Cells, *, tenors: bool = False) -> Table | None:
    """The table keyed by date, if there is one. With `tenors`, a column of maturities may tell its series apart."""
    for index, row in enumerate(cells.rows[:40]):
        names = [words(cell) for cell in row.cells]
        below = cells.rows[index + 1 :]
        if {"ref date", "value"} <= set(names):
            rows = _one_column_a_series(file, names, below)
        elif {"year", "month"} <= set(names) and "date" not in names:
            rows = _joined_dates(names, [row, *below])
        elif below and (column := _serial_column(names, below[0], cells)) is not None:
            rows = [_with_cell(each, column, from_serial(each.cell(column), cells.epoch)) for each in (row, *below)]
        else:
            continue
        cells = cells._replace(rows=cells.rows[:index] + rows)
        break
    if (table := find_table(file, cells, is_date, _DATE_WORDS, "a date", first_block=True)) is None:
        return None
    finer = [row for row, key in enumerate(table.keys) if not (len(key) == 4 and key.isdecimal())]
    if len(table.keys) / 2 < len(finer) < len(table.keys):
        yearly = sorted(set(range(len(table.keys))) - set(finer))
        table.notes.append(f"whole years skipped: {some_of([table.places[row] for row in yearly])}")
        table = table.with_rows(finer)
    return (_with_tenors_as_labels(table) if tenors else table).widened() or table


def _with_tenors_as_labels(table: Table) -> Table:
    tenor = next(
        (column for column in table.columns if re.fullmatch(rf"({MATURITY_WORDS}|in| )+", words(column.name))), None
    )
    if tenor is None or len(table.columns) == 1:
        return table
    unit = next((word for word in ("month", "week", "day") if word in words(tenor.name)), "year")
    label = replace(tenor, texts=[f"{text} {unit}s" for text in tenor.texts])
    return replace(table, columns=[each for each in table.columns if each is not tenor], labels=[label, *table.labels])


def numbered_table(file: DataFile, cells: Cells) -> Table | None:
    """A table without dates, keyed by the order of its rows."""
    rows = [Row(row.place, ["1" if any(map(is_number, row.cells)) else "", *row.cells]) for row in cells.rows]
    numbered = [index for index, row in enumerate(rows) if row.cells[0]]
    for row in rows[numbered[0] : numbered[-1]] if numbered else ():
        row.cells[0] = "1"
    return find_table(file, cells._replace(rows=rows), "1".__eq__, "$^", "a number")


def timeline(table: Table, present: NDArray[np.bool_]) -> Timeline:
    """Order the rows in which a value is `present`, after checking them for repeats and gaps."""
    file = table.file
    parsed, notes = parse_dates(file, table.places, table.keys)
    dates = pd.DatetimeIndex(np.array(parsed, dtype="datetime64[s]"), name="date")
    if not dates.is_monotonic_increasing:
        notes.append(
            "newest first, so reversed" if dates.is_monotonic_decreasing else "out of order, so sorted by date"
        )
    periods_per_year = _frequency(table, dates)
    periods = _periods(dates, periods_per_year)
    rows = np.flatnonzero(present)
    if rows.size < len(dates):
        notes.append(f"no value at {some_of([table.places[row] for row in np.flatnonzero(~present)])}")
    repeated = pd.Index(periods[rows]).duplicated(keep="last" if file.duplicates == "last" else "first")
    if repeated.any():
        again = rows[repeated][0]
        if file.duplicates == "error":
            first = rows[periods[rows] == periods[again]][0]
            raise table.duplicate_error(int(again), int(first), "date or period")
        notes.append(f"repeats left out: {some_of([table.places[row] for row in rows[repeated]])}")
    rows = rows[~repeated]
    rows = rows[np.argsort(periods[rows])]
    after_gap = np.append(False, np.diff(periods[rows]) > (_LONGEST_HOLIDAY if periods_per_year > 52 else 1))
    if after_gap.any():
        gap = int(np.argmax(after_gap))
        if file.gaps == "error":
            before, after = rows[gap - 1], rows[gap]
            empty = np.flatnonzero((periods > periods[before]) & (periods < periods[after]))
            cause = (
                f"the {FREQUENCIES[periods_per_year]} series has a gap from {table.keys[before]} to {table.keys[after]}"
            )
            raise file.error(cause, at=table.places[empty[0] if empty.size else after], option="gaps")
        notes.append(f"gaps skipped before {some_of([table.places[row] for row in rows[after_gap]])}")
    return Timeline(rows=rows, index=dates[rows], periods_per_year=periods_per_year, after_gap=after_gap, notes=notes)


def undated_timeline(table: Table, present: NDArray[np.bool_], periods_per_year: int) -> Timeline:
    """The rows in which a value is `present`, in the file's order."""
    rows = np.flatnonzero(present)
    after_gap = np.append(False, np.diff(rows) > 1)
    empty = [table.places[row] for row in np.flatnonzero(~present)]
    if empty and table.file.gaps == "error":
        raise table.file.error("the series has a gap", at=empty[0], option="gaps")
    notes = ["no dates, so taken as oldest first"] + [f"no value at {some_of(empty)}"] * bool(empty)
    return Timeline(
        rows=rows, index=pd.Index(rows + 1), periods_per_year=periods_per_year, after_gap=after_gap, notes=notes
    )


def _frequency(table: Table, dates: pd.DatetimeIndex) -> int:
    days = np.unique(dates.to_numpy().astype("datetime64[D]").astype(int))
    if days.size < 2:
        raise table.file.error("a series needs at least two dates", at=table.places[0])
    apart = float(np.quantile(np.diff(days), 0.4, method="lower"))
    for periods_per_year, (least, most) in _DAYS_APART.items():
        if least <= apart <= most:
            return 365 if periods_per_year == 252 and np.mean(dates.day_of_week >= 5) > 0.2 else periods_per_year
    cause = f"dates lie about {apart:g} days apart, which is none of {', '.join(dict.fromkeys(FREQUENCIES.values()))}"
    raise table.file.error(cause, at=table.places[1])


def _periods(dates: pd.DatetimeIndex, periods_per_year: int) -> NDArray[np.int64]:
    """The number of the day, week, month, quarter or year that holds each date."""
    if periods_per_year <= 12:
        return (12 * dates.year.to_numpy(dtype=np.int64) + dates.month.to_numpy() - 1) // (12 // periods_per_year)
    days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    # Weeks are centred on the usual weekday, so that a holiday does not move a date into the next one.
    return (days - np.bincount(days % 7).argmax() + 3) // 7 if periods_per_year == 52 else days


def _serial_column(names: list[str], first: Row, cells: Cells) -> int | None:
    """The column that is headed as dates and holds a spreadsheet's day numbers."""
    headed = (index for index, name in enumerate(names) if re.fullmatch(r"(\w+ )?(date|datum|fecha)|time period", name))
    return next((index for index in headed if from_serial(first.cell(index), cells.epoch) != first.cell(index)), None)


def _with_cell(row: Row, column: int, text: str) -> Row:
    return Row(row.place, [*row.cells[:column], text, *row.cells[column + 1 :]])


def _joined_dates(names: list[str], rows: list[Row]) -> list[Row]:
    parts = [names.index(name) for name in ("year", "month", "day") if name in names]
    dates = ["date", *("-".join(filter(None, map(row.cell, parts))) for row in rows[1:])]
    return [
        Row(row.place, [date, *(cell for index, cell in enumerate(row.cells) if index not in parts)])
        for date, row in zip(dates, rows, strict=True)
    ]


def _one_column_a_series(file: DataFile, names: list[str], rows: list[Row]) -> list[Row]:
    """Statistics Canada lists one value a row, and tells its series apart by the columns before the unit."""
    when, value = names.index("ref date"), names.index("value")
    unit = names.index("uom") if "uom" in names else value
    dimensions = [index for index in range(when + 1, unit) if names[index] != "dguid"]
    data = [row for row in rows if len(row.cells) > max(dimensions, default=when + 1)]
    varying = [index for index in dimensions if len({row.cell(index) for row in data}) > 1] or dimensions[-1:]
    series: dict[str, list[Row]] = {}
    for row in data:
        series.setdefault(", ".join(map(row.cell, varying)) or "VALUE", []).append(row)
    details = [names.index(name) for name in ("uom", "vector") if name in names]
    headings = {name: " ".join(map(own[0].cell, details)) for name, own in series.items()}
    if file.column is not None:
        # With one series left, messages name its own lines.
        asked = words(file.column)
        fitting = [name for name in series if asked == words(name)]
        fitting = fitting or [name for name in series if f" {asked} " in f" {words(f'{name} {headings[name]}')} "]
        series = {name: series[name] for name in fitting or series}
    wide: dict[tuple[str, int], Row] = {}
    for position, own in enumerate(series.values(), start=1):
        seen: dict[str, int] = {}
        for row in own:
            repeat = seen[row.cell(when)] = seen.get(row.cell(when), 0) + 1
            line = wide.setdefault((row.cell(when), repeat), Row(row.place, [row.cell(when), *["."] * len(series)]))
            line.cells[position] = row.cell(value)
    header = Row("the header", ["date", *series])
    return [Row("the units", ["", *(headings[name] for name in series)]), header, *wide.values()]
