"""Reads a long table of records by named columns, and collects every cell that cannot be read.

Text is read in batches, so that a million rows are never held as strings.
"""

import codecs
import csv
import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.data import _cells, _dates
from gmxb.data._numbers import decimal_mark, has_percent_sign, is_missing, parse_numbers
from gmxb.data.source_file import DataFile, DataFileError, as_data_file

Kind = Literal["text", "number", "date"]
# From a file's headers, the key and kind of each column to read; None if they are not the headers.
Schema = Callable[[Sequence[str]], dict[int, tuple[str, Kind]] | None]
_BATCH = 2000
_TITLE_LINES = 40
_EPOCH = datetime.date(1899, 12, 30)


class Fault(NamedTuple):
    """What is wrong with a cell. `row` counts the records from 0."""

    row: int
    column: str
    cause: str


@dataclass
class Records:
    """Columns by key. A blank or faulty number or date is NaN or NaT. `lines` are the rows' in the file."""

    name: str
    headers: dict[str, str]
    lines: NDArray[np.int64]
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Batch(NamedTuple):
    lines: Sequence[int]
    columns: Sequence[Any]
    ragged: dict[int, str]


class _Source(NamedTuple):
    header: Sequence[str]
    batches: Iterator[_Batch]
    decimal: str | None = "."
    epoch: datetime.date = _EPOCH


def read_records(source: pd.DataFrame | DataFile | Path | str, schema: Schema, *, most: int, wanted: str) -> Records:
    """At `most` so many records of a DataFrame, or of a CSV, xlsx or Parquet file. `wanted` describes the header."""
    file = DataFile(path=Path("the DataFrame")) if isinstance(source, pd.DataFrame) else as_data_file(source)
    opened = _frame(file, source, most) if isinstance(source, pd.DataFrame) else _open(file, schema, most)
    if opened is None or (fields := schema(opened.header)) is None:
        raise file.error(f"there is no header with {wanted}")
    keys = [key for key, _ in fields.values()]
    if repeated := [opened.header[at] for at, (key, _) in fields.items() if keys.count(key) > 1]:
        raise file.error(f"the columns {' and '.join(map(repr, repeated))} give the same thing; keep one")
    records = Records(file.path.name, {key: opened.header[at] for at, (key, _) in fields.items()}, np.zeros(0, int))
    if unread := [name for at, name in enumerate(opened.header) if name and at not in fields]:
        records.notes.append(f"these columns were not read: {', '.join(unread)}")
    parts: dict[str, list[NDArray[Any]]] = {key: [] for key in keys}
    lines, mark = list[int](), None
    for batch in opened.batches:
        mark = mark or _mark(file, batch, [at for at, (_, kind) in fields.items() if kind == "number"], opened.decimal)
        records.faults += [Fault(len(lines) + row, "", cause) for row, cause in batch.ragged.items()]
        for at, (key, kind) in fields.items():
            if kind == "number":
                values, causes = _numbers(file, batch.columns[at], mark, percent="%" in opened.header[at])
                records.faults += [Fault(len(lines) + row, opened.header[at], why) for row, why in causes.items()]
            parts[key].append(values if kind == "number" else _texts(batch.columns[at]))
        lines += batch.lines
    if not lines:
        raise file.error("there are no rows under the header")
    records.lines, records.columns = np.array(lines), {key: np.concatenate(parts.pop(key)) for key in keys}
    _read_dates(file, records, [key for key, kind in fields.values() if kind == "date"], opened.epoch)
    return records


def _check_size(file: DataFile, rows: int, most: int) -> None:
    if rows > most:
        raise file.error(f"it has more than the limit of {most:,} rows; split it")


def _open(file: DataFile, schema: Schema, most: int) -> _Source | None:
    try:
        with file.path.open("rb") as stream:
            head = stream.read(1 << 20)
    except OSError as error:
        raise file.error(f"cannot open {file.path}: {error.strerror}") from None
    if head.startswith(b"PAR1"):
        import pyarrow.parquet as parquet

        try:
            rows = parquet.read_metadata(file.path).num_rows
            frame = pd.read_parquet(file.path) if rows <= most else pd.DataFrame()
        except (ValueError, OSError) as error:
            raise file.error(f"the Parquet file is damaged ({error})") from None
        _check_size(file, rows, most)
        return _frame(file, frame, most)
    if not head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _text(file, head, schema, most)
    cells = _cells.read_cells(file)
    for at, row in enumerate(cells.rows[:_TITLE_LINES]):
        if schema(row.cells):
            body = ((each.number, each.cells) for each in cells.rows[at + 1 :])
            return _Source(row.cells, _batches(body, row.cells, padded=True), epoch=cells.epoch)
    return None


def _frame(file: DataFile, frame: pd.DataFrame, most: int) -> _Source:
    _check_size(file, len(frame), most)
    frame = frame.reset_index() if any(name and name not in frame for name in frame.index.names) else frame
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    return _Source([str(name) for name in frame], iter([_Batch(range(1, len(frame) + 1), columns, {})]))


def _text(file: DataFile, head: bytes, schema: Schema, most: int) -> _Source | None:
    encoding = _cells.declared_encoding(file, head) or ("utf-8" if _is_utf8(file.path) else "cp1252")

    def lines() -> Iterator[str]:
        try:
            with file.path.open(encoding=encoding, errors="replace" if encoding == "cp1252" else "strict") as stream:
                yield from (line if line.isascii() else line.translate(_cells.INVISIBLE) for line in stream)
        except (LookupError, UnicodeError) as error:
            raise file.error(f"the text is not {encoding} ({error})", option="encoding") from None

    def rows(separator: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(islice(lines(), skipped, None), delimiter=separator, skipinitialspace=True, strict=False)
        line = skipped + 1
        try:
            for cells in reader:
                if skipped + reader.line_num > line and any(
                    cell.count(separator) > 3 for cell in cells if "\n" in cell
                ):
                    raise file.error("a quotation mark is never closed", at=f"line {line}")
                yield line, cells
                line = skipped + reader.line_num + 1
        except csv.Error as error:
            raise file.error(f"not readable as CSV ({error})", at=f"line {line}") from None

    for at, line in enumerate(islice(lines(), _TITLE_LINES)):
        for separator in "\t;|,":
            header = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
            if schema(header := [cell.strip() for cell in header]):
                _check_size(file, sum(1 for _ in islice(lines(), at + 1, at + most + 2)), most)
                return _Source(header, _batches(rows(separator, at + 1), header), None if separator == ";" else ".")
    return None


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as stream:
        try:
            while block := stream.read(1 << 20):
                decoder.decode(block)
        except UnicodeError:
            return False
    return True


def _batches(rows: Iterator[tuple[int, list[str]]], header: Sequence[str], *, padded: bool = False) -> Iterator[_Batch]:
    width = max(at for at, name in enumerate(header) if name) + 1
    filled = ((line, cells) for line, cells in rows if "".join(cells).strip(" \t\x1a"))
    while batch := list(islice(filled, _BATCH)):
        ragged = {}
        for row, (_, cells) in enumerate(batch):
            if len(cells) != width:
                if "".join(cells[len(header) :]).strip() or (len(cells) < width and not padded):
                    ragged[row] = f"there are {len(cells)} cells for {width} columns"
                cells[:] = (cells + [""] * width)[:width]
        yield _Batch([line for line, _ in batch], list(zip(*(cells for _, cells in batch), strict=True)), ragged)


def _texts(cells: Any) -> NDArray[Any]:
    """Trimmed text, with one string for each distinct value."""
    codes, distinct = pd.factorize(cells if isinstance(cells, pd.Series) else np.array(cells, dtype=object))
    texts = [str(int(each) if isinstance(each, float) and each.is_integer() else each).strip() for each in distinct]
    texts = [text[2:-1] if text[:2] + text[-1:] == '=""' else text for text in texts]  # a spreadsheet's guard
    return np.array([*texts, ""], dtype=object)[codes]


def _is_numeric(cells: Any) -> bool:
    return isinstance(cells, pd.Series) and cells.dtype.kind in "iuf"


def _mark(file: DataFile, batch: _Batch, numeric: Sequence[int], usual: str | None) -> str:
    written = [_texts(batch.columns[at][:300]) for at in numeric if not _is_numeric(batch.columns[at])]
    places = [f"line {line}" for column in written for line in batch.lines[: len(column)]]
    return decimal_mark(file, places, [text for column in written for text in column], (), usual)


def _numbers(file: DataFile, cells: Any, mark: str, *, percent: bool) -> tuple[Array, dict[int, str]]:
    """The numbers, and the causes of the faults by row."""
    scale = 100 if percent else 1
    if _is_numeric(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan) / scale, {}
    texts = _texts(cells) if isinstance(cells, pd.Series) else cells
    if not "".join(texts).encode().translate(None, f"-+0123456789eE {mark}".encode()):
        try:
            return np.array(texts if mark == "." else [each.replace(",", ".") for each in texts], float) / scale, {}
        except ValueError:
            pass  # the slower way finds which cell it is
    codes, distinct = pd.factorize(_texts(texts))
    values, causes = np.full(len(distinct), np.nan), {}
    for code, text in enumerate(distinct):
        try:
            values[code] = parse_numbers(file, [""], [text.strip("'")], mark)[0]
            values[code] /= 100 if has_percent_sign(text) else scale
        except DataFileError as error:
            causes[code] = _cause(error)
    return values[codes], {row: causes[codes[row]] for row in np.flatnonzero(np.isin(codes, list(causes))).tolist()}


def _cause(error: DataFileError) -> str:
    return str(error).split(": ", 1)[1].split(" (`")[0]


def _read_dates(file: DataFile, records: Records, keys: Sequence[str], epoch: datetime.date) -> None:
    coded = {key: pd.factorize(records.columns[key]) for key in keys}
    texts = list(dict.fromkeys(text for _, distinct in coded.values() for text in distinct if not is_missing(text)))
    read, notes = _dates.parse_unordered_dates(file, texts, epoch)
    records.notes += notes
    for key, (codes, distinct) in coded.items():
        found = [read.get(text) for text in distinct]
        days = [each if isinstance(each, datetime.date) else None for each in found]
        records.columns[key] = np.array(days, dtype="datetime64[D]")[codes]
        for row in np.flatnonzero(np.array([isinstance(each, str) for each in found])[codes]).tolist():
            records.faults.append(Fault(row, records.headers[key], str(found[codes[row]])))
