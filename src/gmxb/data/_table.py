"""Finds the table among a file's rows: its key column, header and body, between titles and footers."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.data._blocks import chosen_block
from gmxb.data._cells import Cells, Row
from gmxb.data._numbers import decimal_mark, is_missing, is_missing_code, is_number, parse_numbers
from gmxb.data.source_file import DataFile


@dataclass(frozen=True, kw_only=True)
class Column:
    """A column of numbers. `heading` is all the text above it, in which a unit may be named."""

    name: str
    heading: str
    texts: list[str]


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows keyed by date, maturity or age. `notes` tell the user what was skipped or inferred.

    `labels` are the columns of text, and `titles` the text around the table that heads no one column.
    """

    file: DataFile
    key_name: str
    keys: list[str]
    places: list[str]
    columns: list[Column]
    labels: list[Column]
    titles: list[str]
    usual_decimal: str | None
    notes: list[str]

    def column(self, name: str) -> Column:
        """The one column that `name` fits."""
        if len(found := self.fitting(name)) > 1:
            raise self.file.error(f"{name!r} fits several columns: {listed(found)}", option="column")
        return found[0]

    def fitting(self, name: str) -> list[Column]:
        """The columns with this header, in this case or any; failing that, those whose heading has its words."""
        asked = words(name)
        tests: tuple[Callable[[Column], bool], ...] = (
            lambda column: column.name == name,
            lambda column: words(column.name) == asked,
            lambda column: f" {asked} " in f" {words(column.name)} ",
            lambda column: f" {asked} " in f" {words(column.heading)} ",
            lambda column: set(asked.split()) <= set(words(column.heading).split()),
            lambda column: {f"{asked}s", asked.removesuffix("s")} & set(words(column.name).split()) != set(),
        )
        for fits in tests:
            if found := list(filter(fits, self.columns)):
                return found
        nearest = difflib.get_close_matches(name, [column.name for column in self.columns], n=1, cutoff=0)[0]
        cause = f"no column of numbers is headed {name!r}; the nearest is {nearest!r} (found: {listed(self.columns)})"
        raise self.file.error(cause)

    def chosen_column(self, preferred: Sequence[str] = ()) -> Column:
        """The column that the user named, the only one, or the only one that fits a `preferred` pattern."""
        if self.file.column is not None:
            return self.column(self.file.column)
        for pattern in (".*", *preferred):
            if len(found := [column for column in self.columns if re.fullmatch(pattern, words(column.name))]) == 1:
                return found[0]
        raise self.file.error(
            f"several columns hold numbers: {listed(self.columns)}", at=self.places[0], option="column"
        )

    def numbers(self, texts: Sequence[str]) -> Array:
        """A column's numbers as written, with NaN where there is none."""
        others = (text for column in self.columns for text in column.texts[:500])
        mark = decimal_mark(self.file, self.places, texts, others, self.usual_decimal)
        if codes := sorted(set(filter(is_missing_code, texts))):
            texts = ["" if text in codes else text for text in texts]
            if (note := f"{' and '.join(codes)} taken to mean no value") not in self.notes:
                self.notes.append(note)
        return parse_numbers(self.file, self.places, texts, mark)

    def with_rows(self, rows: Sequence[int]) -> "Table":
        """The table of these rows alone."""
        columns, labels = (
            [replace(column, texts=[column.texts[row] for row in rows]) for column in group]
            for group in (self.columns, self.labels)
        )
        keys, places = [self.keys[row] for row in rows], [self.places[row] for row in rows]
        return replace(self, keys=keys, places=places, columns=columns, labels=labels)

    def widened(self) -> "Table | None":
        """If keys repeat because labels tell several series apart, the table with columns for each series."""
        if 1.5 * len(set(self.keys)) > len(self.keys):
            return None
        varying = [label for label in self.labels if 1 < len(set(label.texts)) <= min(len(set(self.keys)) * 500, 2000)]
        varying.sort(key=lambda label: max(map(len, label.texts)))
        options = [label.texts for label in varying]
        options += [[" ".join(row) for row in zip(*options, strict=True)]] if len(options) > 1 else []
        names = next((each for each in options if len(set(zip(self.keys, each, strict=True))) == len(each)), None)
        if names is None or len(set(names)) * len(set(self.keys)) > 20 * len(names):
            return None
        values = [column for column in self.columns if re.fullmatch("(obs )?value", words(column.name))] or self.columns
        places = dict(zip(self.keys[::-1], self.places[::-1], strict=True))
        keys, rows = (
            list(dict.fromkeys(self.keys)),
            {pair: row for row, pair in enumerate(zip(self.keys, names, strict=True))},
        )
        columns = [
            Column(
                name=name if len(values) == 1 else f"{name} {column.name}",
                heading=" ".join([*(label.texts[names.index(name)] for label in self.labels), column.heading]),
                texts=[column.texts[rows[key, name]] if (key, name) in rows else "" for key in keys],
            )
            for name in dict.fromkeys(names)
            for column in values
        ]
        return replace(self, keys=keys, places=[places[key] for key in keys], columns=columns, labels=[])

    def duplicate_error(self, again: int, first: int, what: str) -> ValueError:
        """The error for a repeated key. Choosing the first or last is no remedy where whole series repeat."""
        cause = f"{self.keys[again]!r} is a duplicate {what}: it repeats {self.places[first]}"
        lines = set(zip(self.keys, *(column.texts for column in self.columns), strict=True))
        if len(lines) - len(set(self.keys)) > 2:
            cause += ", and others repeat with other values too, as if the file held several series; keep only one"
            return self.file.error(cause, at=self.places[again])
        return self.file.error(cause, at=self.places[again], option="duplicates")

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
                    raise self.duplicate_error(row, rows[key], what)
                repeats.append(self.places[row if self.file.duplicates == "first" else rows[key]])
            if key not in rows or self.file.duplicates == "last":
                rows[key] = row
        if not rows:
            raise self.file.error("no row has a value", at=self.places[0])
        self.notes.extend(
            f"{why} {some_of(at)}" for why, at in (("no value at", empty), ("repeats left out:", repeats)) if at
        )
        return np.array([rows[key] for key in sorted(rows)])


def words(text: str) -> str:
    """A header in lower case, with punctuation as single spaces."""
    return " ".join(re.findall(r"[^\W_]+|[%‰]", text.casefold()))


def find_table(
    file: DataFile, cells: Cells, is_key: Callable[[str], bool], key_words: str, what: str, *, first_block: bool = False
) -> Table | None:
    """The table whose keys, each a `what`, pass `is_key`; a header that fits `key_words` marks their column.

    Keys may run down a column or along a row. None if there are no such keys. Of several tables, one under another,
    the user must choose, unless the `first_block` will do.
    """
    rows = cells.rows
    key = _key_column(rows, is_key, key_words)
    around: list[Row] = []
    along = max(range(min(len(rows), 40)), key=lambda index: sum(map(is_key, rows[index].cells)))
    if _runs_along(rows, along, key, is_key):
        around = [*rows[:along], *(row for row in rows[along + 1 :] if not any(map(is_number, row.cells[1:])))]
        rows, key = _transposed(rows[along:]), 0
    if key is None:
        return None
    rows, block_notes = chosen_block(file, rows, key, is_key, first=first_block)
    keyed = [index for index, row in enumerate(rows) if is_key(row.cell(key)) and _has_values(row, key)]
    if not keyed:
        return None
    # A spoilt first row must be reported, and not pass for the header.
    while keyed[0] and is_key(rows[keyed[0] - 1].cell(key)):
        keyed.insert(0, keyed[0] - 1)
    above = rows[: keyed[0]]
    if len(above) > 1 and _is_data_under_header(above[-2], above[-1], key, key_words):
        raise file.error(f"{above[-1].cell(key)[:40]!r} is not {what}", at=above[-1].place)
    header = _header(above, rows[keyed[0] : keyed[0] + 50], key, key_words)
    body, skipped = [], []
    for index, row in enumerate(rows):
        if index >= keyed[0] and is_key(row.cell(key)) and (index <= keyed[-1] or not _is_footnote(row, key)):
            body.append(row)
        elif row is not header:
            inside = keyed[0] < index < keyed[-1]
            if _is_broken_data(row, key, inside) and not (header and row.cells == header.cells):
                raise file.error(f"{row.cell(key)[:40]!r} is not {what}", at=row.place)
            skipped.append(row.place)
            # A row of several cells that joins the header heads columns; any other speaks of the whole table.
            joins = header and index < keyed[0] and header.number - row.number <= above.index(header) - index
            if not joins or len(list(filter(None, row.cells))) <= 2:
                around.append(row)
    columns, labels = _columns(file, above, header, body, key)
    constant = [label.texts[0] for label in labels if len(set(label.texts)) == 1]
    return Table(
        file=file,
        key_name=header.cell(key) if header else "",
        keys=[row.cell(key) for row in body],
        places=[row.place for row in body],
        columns=columns,
        labels=labels,
        titles=[cells.sheet, *(" ".join(row.cells) for row in around[:40]), *constant],
        usual_decimal=cells.decimal,
        notes=cells.notes + block_notes + [f"skipped as titles or notes: {some_of(skipped)}"] * bool(skipped),
    )


def some_of(items: Sequence[str], most: int = 4) -> str:
    """The first few of `items`, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def listed(columns: Sequence[Column]) -> str:
    """The columns' names, for a message."""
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


def _header(above: list[Row], body: list[Row], key: int, key_words: str) -> Row | None:
    """The row above the body that names the most of its columns; of equals, the nearest."""
    filled = {index for row in body for index, cell in enumerate(row.cells) if cell}
    candidates = [
        row
        for row in reversed(above[-12:])
        if any(map(row.cell, filled - {key})) and not (row.cell(key) and _is_broken_data(row, key, inside=False))
    ]
    # Prose with commas in it, set off by a blank line, is no header if there is another.
    start = max((row.number for before, row in pairwise(above) if row.number > before.number + 1), default=0)
    near = [row for row in candidates if row.number >= start or re.fullmatch(key_words, words(row.cell(key)))]

    def names(row: Row) -> int:
        return len({row.cell(index) for index in filled if words(row.cell(index)) not in ("", "%")})

    return max(near if any(map(names, near)) else candidates, key=names, default=None)


def _columns(
    file: DataFile, above: list[Row], header: Row | None, body: list[Row], key: int
) -> tuple[list[Column], list[Column]]:
    lengths = [len(row.cells) for row in body]
    width = max(len(header.cells), key + 1) if header else max(set(lengths), key=lengths.count)
    for row in body:
        if len(row.cells) > width and any(map(is_number, row.cells[width:])):
            cause = f"there are {len(row.cells)} cells for {width} columns; put numbers that hold commas in quotes"
            raise file.error(cause, at=row.place)
    columns, labels = [], []
    for index, name in enumerate(_names(above, header, width)):
        texts = [row.cell(index) for row in body]
        filled = [text for text in texts if not is_missing(text)][:200]
        if index == key or (index < key and filled[:3] in (["0", "1", "2"], ["1", "2", "3"])):
            continue
        # The Bank of Canada describes each series in a list above the table.
        described = [" ".join(row.cells) for row in above if name and row.cells[0] == name and row is not header]
        parts = described or [row.cell(index) for row in above[-12:]]
        heading = " ".join(parts if name in parts else [*parts, name])
        column = Column(name=name or f"column {index + 1}", heading=heading, texts=texts)
        if filled and 2 * sum(map(is_number, filled)) >= len(filled):
            columns.append(column)
        elif filled or {"f", "m"} & {text.casefold() for text in texts}:
            labels.append(column)
    if not columns:
        raise file.error("no column holds numbers", at=body[0].place)
    return columns, labels


def _names(above: list[Row], header: Row | None, width: int) -> list[str]:
    """The headers. Those that repeat are told apart by a row above, whose cells span the columns to their right."""
    names = [header.cell(index) if header else "" for index in range(width)]
    counts = Counter(filter(None, names))
    if header is None or max(counts.values(), default=0) < 2:
        return names
    for row in reversed(above[max(above.index(header) - 3, 0) : above.index(header)]):
        groups = [next(filter(None, row.cells[: index + 1][::-1]), "") for index in range(width)]
        joined = [f"{group} {name}".strip() if name else "" for group, name in zip(groups, names, strict=True)]
        if len(set(filter(None, joined))) == counts.total():
            return joined
    return names
