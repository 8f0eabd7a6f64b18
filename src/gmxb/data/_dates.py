"""Dates in their usual spellings."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from gmxb.data.source_file import DataFile

# How the months begin in English, French, German and Spanish, without accents.
_MONTH_STEMS = "jan ene|feb fev|mar mrz|apr avr abr|may mai|jun juin|jul juil|aug aou ago|sep|oct okt|nov|dec dez dic"
_MONTHS = {stem: month for month, stems in enumerate(_MONTH_STEMS.split("|"), start=1) for stem in stems.split()}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_TIME = re.compile(r"(t|,? )\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?([-+]\d\d:?\d\d)?$")
_YEAR = r"(?P<year>(1[6-9]|2[01])\d\d)"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAME = r"(?P<name>[a-z]{3,10})"
_DAY = r"(?P<day>\d\d?)(st|nd|rd|th|er)?"
_GAP = r"[-/., ]*"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}([-/. ]|m|:)(?P<month>\d\d?)([-/. ]{_DAY})?",
        rf"{_YEAR},(?P<month>\d\d?)",
        rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>\d\d)?",
        rf"{_YEAR}(?:[- :]?q(?P<quarter>[1-4]))?",
        rf"q(?P<quarter>[1-4])[-/ ]?{_YEAR}",
        rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}",
        rf"(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"{_NAME}{_GAP}'?{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}({_GAP}{_DAY})?",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]+{_ANY_YEAR}",
    )
]
_POINTED = re.compile(r"((?:1[6-9]|2[01])\d\d)[.,](\d\d?)")


class _Parts(NamedTuple):
    year: int
    month: int
    day: int
    may_swap: bool = False
    short_year: bool = False


def is_date(text: str) -> bool:
    """Whether a cell is spelled like a date. It may still name a day that does not exist."""
    return _parts(text) is not None


def from_serial(text: str, epoch: date) -> str:
    """A spreadsheet's day number as an ISO date; any other text unchanged."""
    serial = re.fullmatch(r"(\d{5})([.,]\d+)?", text)
    return str(epoch + timedelta(days=int(serial[1]))) if serial else text


def parse_dates(file: DataFile, places: Sequence[str], texts: Sequence[str]) -> tuple[list[date], list[str]]:
    """The dates of cells that pass `is_date`, and notes on what was inferred. A month or year gives its first day."""
    spelled, notes = _unpointed(texts)
    parts = [part for part in map(_parts, spelled) if part]
    notes += ["two-digit years taken as the latest that are not in the future"] * any(part.short_year for part in parts)
    order: str | None = file.date_order
    if order is None and (swappable := [i for i, part in enumerate(parts) if part.may_swap and part.month != part.day]):
        order = _date_order(parts)
        if order is None:
            cause = f"{texts[swappable[0]]!r} may be day first or month first"
            raise file.error(cause, at=places[swappable[0]], option="date_order")
        notes.append(f"dates are {order}")
    dates = []
    for place, text, part in zip(places, texts, parts, strict=True):
        try:
            dates.append(_date(part, order))
        except ValueError:
            how = f" when read {order}" if part.may_swap and order else ""
            raise file.error(f"{text!r} is no date{how}", at=place, option="date_order" if how else None) from None
    return dates, notes


def parse_unordered_dates(file: DataFile, texts: Sequence[str], epoch: date) -> tuple[dict[str, date | str], list[str]]:
    """The date of each text, or why it has none, and notes. They form no series, and may lie in the future."""
    parts = {text: _parts(text) for text in texts}
    swappable = {text: part for text, part in parts.items() if part and part.may_swap and part.month != part.day}
    order: str | None = file.date_order
    notes = []
    if order is None and swappable:
        first, second = [part.month for part in swappable.values()], [part.day for part in swappable.values()]
        # A number above 12 is a day; failing that, so is a 1 that stands beside several others.
        lead = sum(each > 12 for each in first) - sum(each > 12 for each in second)
        lead = lead or (set(first) == {1} and len(set(second)) > 2) - (set(second) == {1} and len(set(first)) > 2)
        if not lead:
            raise file.error(f"{next(iter(swappable))!r} may be day first or month first", option="date_order")
        order = "day-first" if lead > 0 else "month-first"
        notes.append(f"dates are read {order}")

    def read(text: str, part: _Parts | None) -> date | str:
        if re.fullmatch(_YEAR, text):
            return f"{text!r} is a year, not a date"
        if serial := re.fullmatch(r"(\d{4,5})([.,]\d+)?", text):
            return epoch + timedelta(days=int(serial[1]))
        if part and part.short_year:
            return f"{text!r} does not say its century; write the year in full"
        try:
            return _date(part, order) if part else f"{text[:40]!r} is not a date"
        except ValueError:
            return f"{text!r} is not a date" + f" when read {order}" * (text in swappable)

    return {text: read(text, part) for text, part in parts.items()}, notes


def _unpointed(texts: Sequence[str]) -> tuple[Sequence[str], list[str]]:
    """Dates stored as numbers: 1871.1 is October beside 1871.09, and a quarter where none passes 1871.4."""
    found = [match for text in texts if (match := _POINTED.fullmatch(unicodedata.normalize("NFKC", text)))]
    if len(found) < len(texts):
        return texts, []
    years, ends = [match[1] for match in found], [match[2] for match in found]
    if set(ends) == set("1234") and len(set(years)) > 1:
        return [f"{year}q{end}" for year, end in zip(years, ends, strict=True)], ["dates like 2001.4 are quarters"]
    padded = any(end.startswith("0") for end in ends)
    octobers = {
        row
        for row, end in enumerate(ends)
        if end == "1" and "10" not in ends and (padded or {"9", "11"} & set(ends[max(row - 1, 0) : row + 2]))
    }
    spelled = [f"{years[row]}-10" if row in octobers else text for row, text in enumerate(texts)]
    return spelled, [f"{texts[min(octobers)]} is October"] if octobers else []


def _date_order(parts: list[_Parts]) -> str | None:
    day_first = sum(part.may_swap and part.month > 12 for part in parts)
    month_first = sum(part.may_swap and part.day > 12 for part in parts)
    if day_first or month_first:
        return "day-first" if day_first > month_first else "month-first"
    # Over a turn of the year, monthly dates read the wrong way round leap from January to January.
    even = [order for order in ("day-first", "month-first") if _is_evenly_spaced(parts, order)]
    return even[0] if len(even) == 1 else None


def _is_evenly_spaced(parts: list[_Parts], order: str) -> bool:
    try:
        dates = sorted({_date(part, order) for part in parts})
    except ValueError:
        return False
    steps = [(later - earlier).days for earlier, later in pairwise(dates)]
    return bool(steps) and max(steps) <= 5 * min(steps)


def _date(part: _Parts, order: str | None) -> date:
    swap = part.may_swap and order == "day-first"
    return date(part.year, part.day, part.month) if swap else date(part.year, part.month, part.day)


def _parts(text: str) -> _Parts | None:
    if len(text) > 50:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.replace("\u2013", "-")).encode("ascii", "ignore").decode()
    text = _TIME.sub("", _WEEKDAY.sub("", text.strip().lower()))
    found = next((match.groupdict() for pattern in _SPELLINGS if (match := pattern.fullmatch(text))), None)
    if found is None:
        return None
    year, short_year = int(found["year"]), len(found["year"]) == 2
    if short_year:
        year = date.today().year - (date.today().year - year) % 100
    if found.get("first"):
        return _Parts(year, int(found["first"]), int(found["second"]), True, short_year)
    month = int(found.get("month") or 3 * int(found.get("quarter") or 1) - 2)
    if name := found.get("name"):
        month = _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0)
    return _Parts(year, month, int(found.get("day") or 1), False, short_year) if 1 <= month <= 12 else None
