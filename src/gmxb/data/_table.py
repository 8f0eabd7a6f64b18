"""Finds the table among a file's rows: its key column, header and body, between titles and footers."""

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.data._cells import Cells, Row
from gmxb.data._numbers import decimal_mark, is_missing, is_number, parse_numbers
from gmxb.data.source_file import DataFile


@dataclass(frozen=True, kw_only=True)
class Column:
    """A column of numbers. `heading` is all the text above it, in which a unit may be named."""

    name: str
    heading: str
    texts: list[str]


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows keyed by date, maturity or age. `notes` tell the user what was skipped or inferred."""

    file: DataFile
    key_name: str
    keys: list[str]
    places: list[str]
    columns: list[Column]
    usual_decimal: str | None
    notes: list[str]

    def column(self, name: str) -> Column:
        """The column with this header, in any case, or the only one whose heading holds `name`."""
        found = [column for column in self.columns if words(column.name) == words(name)]
        found = found or [column for column in self.columns if f" {words(name)} " in f" {words(column.heading)} "]
        if len(found) == 1:
            return found[0]
        if found:
            raise self.file.error(f"{name!r} fits several columns: {_listed(found)}", option="column")
        nearest = difflib.get_close_matches(name, [column.name for column in self.columns], n=1, cutoff=0)[0]
        cause = f"no column of numbers is headed {name!r}; the nearest is {nearest!r} (found: {_listed(self.columns)})"
        raise self.file.error(cause)

    def chosen_column(self, preferred: Sequence[str] = ()) -> Column:
        """The column that the user named, the only one, or the only one that fits a `preferred` pattern."""
        if self.file.column is not None:
            return self.column(self.file.column)
        for pattern in (".*", *preferred):
            if len(found := [column for column in self.columns if re.fullmatch(pattern, words(column.name))]) == 1:
                return found[0]
        raise self.file.error(
            f"several columns hold numbers: {_listed(self.columns)}", at=self.places[0], option="column"
        )

    def numbers(self, texts: Sequence[str]) -> Array:
        """A column's numbers as written, with NaN where there is none."""
        others = (text for column in self.columns for text in column.texts[:500])
        mark = decimal_mark(self.file, self.places, texts, others, self.usual_decimal)
        return parse_numbers(self.file, self.places, texts, mark)

    def distinct_rows(self, keys: Array, values: Array, what: str) -> NDArray[np.intp]:
        """The rows that have a value, one for each key, in the order of `keys`."""
        rows: dict[float, int] = {}
        empty, repeats = [], []
        for row, key in enumerate(keys):
            if np.isnan(values[row]):
                empty.append(self.places[row])
                continue
            if key in rows:
                if self.file.duplicates == "error":
                    cause = f"{self.keys[row]!r} is a duplicate {what}: it repeats {self.places[rows[key]]}"
                    raise self.file.error(cause, at=self.places[row], option="duplicates")
                repeats.append(self.places[row if self.file.duplicates == "first" else rows[key]])
            if key not in rows or self.file.duplicates == "last":
                rows[key] = row
        self.notes.extend(
            f"{why} {some_of(at)}" for why, at in (("no value at", empty), ("repeats left out:", repeats)) if at
        )
        return np.array([rows[key] for key in sorted(rows)])


def words(text: str) -> str:
    """A header in lower case, with punctuation as single spaces."""
    return " ".join(re.findall(r"[^\W_]+|[%‰]", text.casefold()))


def find_table(file: DataFile, cells: Cells, is_key: Callable[[str], bool], key_words: str, what: str) -> Table | None:
    """The table whose keys, each a `what`, pass `is_key`; a header that fits `key_words` marks their column.

    Keys may run down a column or along a row. None if there are no such keys.
    """
    rows = cells.rows
    key = _key_column(rows, is_key, key_words)
    along = max(range(min(len(rows), 40)), key=lambda index: sum(map(is_key, rows[index].cells)))
    if _runs_along(rows, along, key, is_key):
        rows, key = _transposed(rows[along:]), 0
    if key is None:
        return None
    keyed = [index for index, row in enumerate(rows) if is_key(row.cell(key)) and _has_values(row, key)]
    if not keyed:
        return None
    # A spoilt first row must be reported, and not pass for the header.
    while keyed[0] and is_key(rows[keyed[0] - 1].cell(key)):
        keyed.insert(0, keyed[0] - 1)
    above = rows[: keyed[0]]
    if len(above) > 1 and _is_data_under_header(above[-2], above[-1], key, key_words):
        raise file.error(f"{above[-1].cell(key)[:40]!r} is not {what}", at=above[-1].place)
    header = _header(above, rows[keyed[0] : keyed[0] + 50], key)
    body, skipped = [], []
    for index, row in enumerate(rows):
        if index >= keyed[0] and is_key(row.cell(key)) and (index <= keyed[-1] or not _is_footnote(row, key)):
            body.append(row)
        elif row is not header:
            inside = keyed[0] < index < keyed[-1]
            if _is_broken_data(row, key, inside) and not (header and row.cells == header.cells):
                raise file.error(f"{row.cell(key)[:40]!r} is not {what}", at=row.place)
            skipped.append(row.place)
    return Table(
        file=file,
        key_name=header.cell(key) if header else "",
        keys=[row.cell(key) for row in body],
        places=[row.place for row in body],
        columns=_columns(file, above, header, body, key),
        usual_decimal=cells.decimal,
        notes=cells.notes + [f"skipped as titles or notes: {some_of(skipped)}"] * bool(skipped),
    )


def some_of(items: Sequence[str], most: int = 4) -> str:
    """The first few of `items`, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def _listed(columns: Sequence[Column]) -> str:
    return some_of([repr(column.name) for column in columns], most=30)


def _key_column(rows: list[Row], is_key: Callable[[str], bool], key_words: str) -> int | None:
    sample = rows[:300]
    counts = [
        sum(is_key(row.cell(column)) for row in sample)
        for column in range(min(30, max(len(row.cells) for row in sample)))
    ]
    data_rows = sum(any(map(is_number, row.cells)) for row in sample)
    named = [
        column
        for column, count in enumerate(counts)
        if count and any(re.search(key_words, words(row.cell(column))) for row in sample[:40] if len(row.cells) > 1)
    ]
    candidates = named + [column for column, count in enumerate(counts) if count > data_rows / 2]
    return next((column for column in candidates if counts[column] >= max(counts) / 2), None)


def _runs_along(rows: list[Row], along: int, key: int | None, is_key: Callable[[str], bool]) -> bool:
    keys = [cell for cell in rows[along].cells if is_key(cell)]
    down = 0 if key is None else sum(is_key(row.cell(key)) for row in rows[:1000])
    if down and along and len(rows[along - 1].cells) == len(rows[along].cells):
        return False  # a wide row under its header
    return len(keys) > max(down, 2) and len(keys) >= len(rows[along].cells) - 2 and along + 1 < len(rows)


def _transposed(rows: list[Row]) -> list[Row]:
    rows = [rows[0], *(row for row in rows[1:] if any(map(is_number, row.cells[1:])))]
    return [Row(f"column {index + 1}", [row.cell(index) for row in rows]) for index in range(len(rows[0].cells))]


def _has_values(row: Row, key: int) -> bool:
    return any(
        is_number(cell) or (cell != "" and is_missing(cell)) for index, cell in enumerate(row.cells) if index != key
    )


def _is_footnote(row: Row, key: int) -> bool:
    return not _has_values(row, key) and any(
        len(cell.split()) > 2 for index, cell in enumerate(row.cells) if index != key
    )


def _is_broken_data(row: Row, key: int, inside: bool) -> bool:
    """Whether a row without a good key looks like data, so that skipping it could lose a number."""
    if row.cells[0].startswith("#") and not row.cells[0].startswith(("##", "#VALUE", "#REF", "#N/A")):
        return False
    label = row.cell(key)
    if any(is_number(cell) for index, cell in enumerate(row.cells) if index != key):
        return inside or is_missing(label) or label.startswith("#") or sum(map(str.isdigit, label)) > len(label) / 4
    return inside and any(map(str.isdigit, label))


def _is_data_under_header(header: Row, row: Row, key: int, key_words: str) -> bool:
    all_text = len(header.cells) >= len(row.cells) and all(header.cells) and not _has_values(header, key)
    has_number = any(is_number(cell) for index, cell in enumerate(row.cells) if index != key)
    return all_text and has_number and not re.search(rf"{key_words}|^row", words(row.cell(key)))


def _header(above: list[Row], body: list[Row], key: int) -> Row | None:
    """The row above the body that names the most of its columns; of equals, the nearest."""
    filled = {index for row in body for index, cell in enumerate(row.cells) if cell}
    candidates = [
        row
        for row in reversed(above[-12:])
        if any(map(row.cell, filled - {key})) and not (row.cell(key) and _is_broken_data(row, key, inside=False))
    ]
    return max(candidates, key=lambda row: len({words(row.cell(index)) for index in filled} - {"", "%"}), default=None)


def _columns(file: DataFile, above: list[Row], header: Row | None, body: list[Row], key: int) -> list[Column]:
    lengths = [len(row.cells) for row in body]
    width = len(header.cells) if header else max(set(lengths), key=lengths.count)
    for row in body:
        if len(row.cells) > width and any(map(is_number, row.cells[width:])):
            cause = f"there are {len(row.cells)} cells for {width} columns; put numbers that hold commas in quotes"
            raise file.error(cause, at=row.place)
    columns = []
    for index in set(range(width)) - {key}:
        texts = [row.cell(index) for row in body]
        filled = [text for text in texts if not is_missing(text)][:200]
        name = header.cell(index) if header else ""
        counts_rows = index < key and filled[:3] in (["0", "1", "2"], ["1", "2", "3"])
        if filled and 2 * sum(map(is_number, filled)) >= len(filled) and not counts_rows:
            heading = " ".join(row.cell(index) for row in above[-12:])
            columns.append((index, Column(name=name or f"column {index + 1}", heading=heading, texts=texts)))
    if not columns:
        raise file.error("no column holds numbers", at=body[0].place)
    return [column for _, column in sorted(columns, key=lambda pair: pair[0])]
