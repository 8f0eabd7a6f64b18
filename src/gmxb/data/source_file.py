"""A user's file, with the answers to whatever it leaves ambiguous."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

__all__ = ["DataFile", "DataFileError"]

CHOICES: dict[str, tuple[str, ...]] = {
    "kind": ("levels", "returns", "log-returns"),
    "unit": ("percent", "decimal"),
    "date_order": ("day-first", "month-first"),
    "decimal": (".", ","),
    "gaps": ("error", "skip"),
    "duplicates": ("error", "first", "last"),
    "quantity": ("qx", "px", "mx", "lx", "dx", "ex"),
}


class DataFileError(ValueError):
    """A user's file cannot be read as it stands. The message names the place, the cause and the remedy."""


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
    periods_per_year : the frequency of a series without dates, which is then read oldest first.
    block : which of several tables, one under another, to read: a word of its title, or its place from 1.
    quantity : the function of a life table that the column holds, whatever its header says.
    year : the calendar year of a life table that has several.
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
    periods_per_year: int | None = None
    block: str | int | None = None
    quantity: Literal["qx", "px", "mx", "lx", "dx", "ex"] | None = None
    year: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path))
        for option, choices in CHOICES.items():
            if (given := getattr(self, option)) is not None and given not in choices:
                raise ValueError(f"{option} must be one of {', '.join(map(repr, choices))}, got {given!r}")
        if self.periods_per_year is not None and not 1 <= self.periods_per_year <= 366:
            raise ValueError(f"periods_per_year must be from 1 to 366, got {self.periods_per_year!r}")

    def error(self, cause: str, *, at: str | None = None, option: str | None = None) -> DataFileError:
        """The error for a fault `at` a place in this file, which `option` settles."""
        remedy = ""
        if option:
            choices = [repr(each) if len(each) == 1 else each for each in CHOICES.get(option, ()) if each != "error"]
            flag = f"--{option.replace('_', '-')}"
            flags = " or ".join(f"{flag} {choice}" for choice in choices) or flag
            remedy = f". Settle it with {flags} (`{option}` in a config or DataFile)"
        return DataFileError(f"{self.path.name}{f', {at}' if at else ''}: {cause}{remedy}")


def as_data_file(file: DataFile | Path | str) -> DataFile:
    """A bare path stands for the file with everything left to detection."""
    if not isinstance(file, DataFile | str | PathLike):
        raise ValueError(f"file must be a path or a DataFile, got a {type(file).__name__}")
    return file if isinstance(file, DataFile) else DataFile(path=Path(file))
