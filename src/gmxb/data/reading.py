"""What was read from a user's file."""

import logging
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

__all__ = ["Reading", "SeriesReading"]

Values = TypeVar("Values")


@dataclass(frozen=True, kw_only=True)
class Reading(Generic[Values]):
    """The `values` of a file, and a `description` of how it was read, with every row that was not used."""

    values: Values
    description: str

    def __post_init__(self) -> None:
        logging.getLogger("gmxb.data").info("%s", self.description)


@dataclass(frozen=True, kw_only=True)
class SeriesReading(Reading[Any]):
    """A pandas Series or DataFrame, oldest first. Values are `additive` over time if they are log returns."""

    periods_per_year: int
    additive: bool = False

    def monthly(self) -> "SeriesReading":
        """The series by calendar month: the sum of log returns over whole months, or else each month's last value."""
        if self.periods_per_year == 12:
            return self
        if self.periods_per_year < 12 or not hasattr(self.values.index, "to_period"):
            raise ValueError(f"monthly or more frequent dated values are needed, but this is {self.description}")
        dates = self.values.index
        months = self.values.groupby(dates.to_period("M"))
        values, how = months.last(), "; each month's last value is used"
        if self.additive:
            slack = 4 if self.periods_per_year > 52 else 7
            # The first month lacks the return to its first date, unless the series began in the month before.
            whole = slice(int(dates[0].day > 1), None if dates[-1].days_in_month - dates[-1].day < slack else -1)
            values, how = months.sum().iloc[whole], "; summed over whole calendar months"
        values.index = values.index.to_timestamp()
        return replace(self, values=values, periods_per_year=12, description=self.description + how)
