"""Turns a CSV or xlsx file into rows of text cells, whatever its encoding and separator."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any, NamedTuple

from gmxb.data._dates import is_date
from gmxb.data._numbers import is_missing, is_number
from gmxb.data.source_file import DataFile

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 500_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference: a comma may be a decimal mark, and a space may lie inside a date.
_SEPARATORS = ("\t", ";", "|", ",", " ")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


class Row(NamedTuple):
    """The trimmed cells of a row that is not blank, and its place for messages."""

    place: str
    cells: list[str]

    def cell(self, column: int) -> str:
        """The text in a column; short rows end in blanks."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def number(self) -> int:
        """Its number in the file, or 0 if it was made up."""
        return int(last) if (last := self.place.rpartition(" ")[2]).isdecimal() else 0


class Cells(NamedTuple):
    """A file's rows. `decimal` is the mark that its format implies for a number such as 1.234, if any.

    `epoch` is day 0 of a spreadsheet's day numbers.
    """

    rows: list[Row]
    decimal: str | None
    notes: list[str]
    sheet: str = ""
    epoch: datetime.date = datetime.date(1899, 12, 30)


def read_cells(file: DataFile) -> Cells:
    """Every row that holds something."""
    content = _content(file)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise file.error("this is an xls or password-protected workbook; save it as plain xlsx or CSV")
    cells = _workbook_cells(file, content) if content.startswith(b"PK\x03\x04") else _text_cells(file, content)
    if not cells.rows:
        raise file.error("the file is empty")
    return cells


def read_xml(file: DataFile) -> str | None:
    """The file's text, if it is XML."""
    content = _content(file)
    if not re.match(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<\x00?[?X!]", content):
        return None
    return _decode(file, content)[0].translate(INVISIBLE)


def _content(file: DataFile) -> bytes:
    try:
        with file.path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise file.error(f"cannot open {file.path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise file.error(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return content


def _text_cells(file: DataFile, content: bytes) -> Cells:
    text, notes = _decode(file, content)
    if "\x00" in text:
        raise file.error("this is neither text nor an xlsx workbook")
    lines = io.StringIO(text.translate(INVISIBLE), newline=None).readlines()
    _check_rows(file, len(lines))
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        separator, lines[0] = declared[1], "\n"
    else:
        sample = lines[:200] + lines[200:][-100:]
        scores = {each: _data_rows(sample, each) for each in _SEPARATORS}
        separator = max(scores, key=scores.__getitem__)
        if _is_one_column(sample, separator):
            separator = ";"
    reader = _split(lines, separator)
    rows, start = [], 1
    try:
        for cells in reader:
            if reader.line_num > start and any(
                is_date(line.split(separator)[0]) for line in lines[start : reader.line_num]
            ):
                raise file.error("a quotation mark is never closed", at=f"line {start}")
            rows.append(_row(f"line {start}", cells))
            start = reader.line_num + 1
    except csv.Error as error:
        raise file.error(f"not readable as CSV ({error})", at=f"line {start}") from None
    return Cells([row for row in rows if row.cells], "." if separator != ";" else None, notes)


def declared_encoding(file: DataFile, content: bytes) -> str | None:
    """The encoding that the user or the first bytes give, if any."""
    encoding = file.encoding or next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and content[:2000].count(0) > len(content[:2000]) / 3:
        encoding = "utf-16-le" if content[1:2000:2].count(0) > content[:2000:2].count(0) else "utf-16-be"
    return encoding


def _decode(file: DataFile, content: bytes) -> tuple[str, list[str]]:
    encoding = declared_encoding(file, content)
    try:
        return content.decode(encoding or "utf-8"), []
    except LookupError:
        raise file.error(f"{encoding!r} is not a text encoding; try utf-8 or cp1252", option="encoding") from None
    except UnicodeError as error:
        if encoding:
            raise file.error(f"the text is not {encoding} ({error})", option="encoding") from None
    # Digits are the same in every Windows code page, so a wrong guess can only garble a header.
    return content.decode("cp1252", errors="replace"), ["not Unicode, so read as Windows-1252"]


def _split(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _data_rows(lines: list[str], separator: str) -> int:
    """How many lines this separator splits into a label and at least one value."""
    if separator == " " and sum("\t" in line.strip() for line in lines) > len(lines) / 2:
        return 0
    try:
        rows = [_row("", cells).cells for cells in _split(lines, separator)]
    except csv.Error:
        return 0
    if separator == " ":  # spaces that only pad another separator
        rows = [row for row in rows if not any(cell.endswith((",", ";", "|")) for cell in row[:-1])]
    return sum(
        any(is_number(cell) or is_date(cell) or (cell != "" and is_missing(cell)) for cell in row[1:]) for row in rows
    )


def _is_one_column(lines: list[str], separator: str) -> bool:
    """Whether the commas are the decimal marks of a lone column under a lone header."""
    filled = [line.strip() for line in lines if line.strip()]
    return separator == "," and "," not in filled[0] and all(is_number(line) and "." not in line for line in filled[1:])


def _row(place: str, cells: Iterable[str]) -> Row:
    trimmed = [" ".join(cell.split()) for cell in cells]
    # Spreadsheets guard text as ="..." or with a leading apostrophe.
    trimmed = [cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'") for cell in trimmed]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(place, trimmed)


def _workbook_cells(file: DataFile, content: bytes) -> Cells:
    import openpyxl  # slow to import

    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except zipfile.BadZipFile:
        raise file.error("the workbook is damaged or cut short") from None
    if not any(member.filename.startswith("xl/") for member in members):
        raise file.error("this is an archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise file.error(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: _sheet_rows(sheet) for sheet in book.worksheets}
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise file.error(f"the workbook is damaged ({error})") from None
    name = _chosen_sheet(file, sheets)
    _check_rows(file, len(sheets[name]))
    return Cells(sheets[name], ".", [f"sheet {name!r}"] if len(sheets) > 1 else [], name, book.epoch.date())


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some writers record a wrong extent, which would cut rows off
    rows = (_row(f"row {number}", map(_cell_text, cells)) for number, cells in enumerate(sheet.iter_rows(), start=1))
    return [row for row in rows if row.cells]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return (
            f"{100 * value:.15g}%"
            if "%" in re.sub(r'".*?"|\\.', "", cell.number_format or "")
            else repr(value).removesuffix(".0")
        )
    return "" if value is None else str(value)


def _chosen_sheet(file: DataFile, sheets: dict[str, list[Row]]) -> str:
    if file.sheet is not None:
        names = [name for name in sheets if name.casefold() == file.sheet.casefold()]
        if not names:
            raise file.error(f"there is no sheet {file.sheet!r}, only {', '.join(map(repr, sheets))}", option="sheet")
        return names[0]
    names = [name for name, rows in sheets.items() if sum(any(map(is_number, row.cells)) for row in rows[:200]) > 1]
    if len(names) > 1:
        raise file.error(f"several sheets hold numbers: {', '.join(map(repr, names))}", option="sheet")
    return names[0] if names else max(sheets, key=lambda name: len(sheets[name]))


def _check_rows(file: DataFile, rows: int) -> None:
    if rows > MAX_ROWS:
        raise file.error(f"the file has {rows:,} rows, more than the limit of {MAX_ROWS:,}")
