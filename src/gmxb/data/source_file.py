"""A user's file, with the answers to whatever it leaves ambiguous."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

__all__ = ["DataFile"]


@dataclass(frozen=True, kw_only=True)
class DataFile:
    """A CSV or xlsx file and how to read it. An option left at None is detected, or asked for if it is ambiguous.

    Parameters
    ----------
    column : the header of the series to read, when there are several.
    kind : whether a series holds index "levels", simple "returns" or "log-returns".
    unit : whether rates and returns are in "percent" or "decimal".
    date_order : "day-first" or "month-first", for dates such as 01/02/2024.
    decimal : the decimal mark, for numbers such as 1,234.
    encoding : a Python codec name, for text that is not Unicode.
    sheet : the worksheet of an xlsx file.
    gaps : "error", or "skip" to read past missing periods.
    duplicates : "error", or whether the "first" or "last" line of a repeated date counts.
    """

    path: Path
    column: str | None = None
    kind: Literal["levels", "returns", "log-returns"] | None = None
    unit: Literal["percent", "decimal"] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    gaps: Literal["error", "skip"] = "error"
    duplicates: Literal["error", "first", "last"] = "error"
