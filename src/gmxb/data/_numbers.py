"""Numbers as people write them: decimal commas, thousands separators, signs of percent and currency."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from gmxb._types import Array
from gmxb.data.source_file import DataFile

# FRED writes ".", Yahoo "null", the Federal Reserve "ND", and Statistics Canada "..", "...", "x" and "F".
_MISSING = frozenset(
    [
        "",
        ".",
        "..",
        "...",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "x",
        "f",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "nan",
        "nd",
        "null",
        "none",
    ]
)
_CURRENCY = r"(?:US|CA|C|A)?[$€£¥]|USD|CAD|EUR|GBP"
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?:{_CURRENCY})? ?(?P<late_sign>[-+])?"
    r"(?P<digits>\d+(?:[.,]\d+|[ '\u2019]\d{3}(?!\d))*\.?|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?"
    rf"(?P<trailing_sign>-)? ?(?P<percent>%)? ?(?:{_CURRENCY})?(?(open)\))(?P<late_percent>%)?"
)
_WELL_FORMED = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}


# What libraries such as Kenneth French's write in place of a number.
_MISSING_CODE = re.compile(r"[-\u2212](9{2,}([.,](9+0*|0+))?|0[.,]99990*) ?%?")


def is_missing_code(text: str) -> bool:
    """Whether a number such as -99.99 or -999 stands for no value."""
    return bool(_MISSING_CODE.fullmatch(text))


def is_missing(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return text.casefold() in _MISSING


def is_number(text: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(_marks(text))


def has_percent_sign(text: str) -> bool:
    """Whether a number is written as a percentage."""
    return "%" in unicodedata.normalize("NFKC", text)


def decimal_mark(
    file: DataFile, places: Sequence[str], texts: Sequence[str], others: Iterable[str], usual: str | None
) -> str:
    """The decimal mark of `texts`. If they leave it open, the file's `others` cells decide, then its `usual` mark."""
    if file.decimal:
        return file.decimal
    marks = [_marks(text) for text in texts]
    if telling := [mark for mark in marks if len(mark) == 1]:
        return max(".,", key=telling.count)
    open_cases = [
        (place, text) for place, text, mark in zip(places, texts, marks, strict=True) if mark and set(text) & set(".,")
    ]
    if not open_cases:
        return "."
    if len(elsewhere := {mark for mark in map(_marks, others) if len(mark) == 1}) == 1:
        return elsewhere.pop()
    if usual and all(usual in text for _, text in open_cases):
        return usual
    place, text = open_cases[0]
    raise file.error(f"the mark in {text!r} may be decimal or separate thousands", at=place, option="decimal")


def parse_numbers(file: DataFile, places: Sequence[str], texts: Sequence[str], mark: str) -> Array:
    """The numbers as written (5% gives 5), with NaN where a cell says that there is none."""
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        if is_missing(text):
            continue
        parts = _parts(text)
        if parts is None or not _marks(text):
            raise file.error(f"{text[:40]!r} is not a number", at=places[index])
        if mark not in _marks(text):
            raise file.error(
                f"{text!r} is not a number with the decimal mark {mark!r}", at=places[index], option="decimal"
            )
        digits = re.sub(rf"[^\d{mark}]", "", parts["digits"]).replace(",", ".")
        negative = parts["open"] or "-" in (parts["sign"], parts["late_sign"], parts["trailing_sign"])
        values[index] = float(digits + (parts["exponent"] or "")) * (-1 if negative else 1)
        if not math.isfinite(values[index]):
            raise file.error(f"{text[:40]!r} is too large", at=places[index])
    return values


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > 60:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    return _NUMBER.fullmatch(text)


def _marks(text: str) -> str:
    """The decimal marks under which a cell is a number."""
    if (parts := _parts(text)) is None:
        return ""
    digits = re.sub(r"[ '\u2019]", "", parts["digits"])
    return "".join(mark for mark, pattern in _WELL_FORMED.items() if pattern.fullmatch(digits))
