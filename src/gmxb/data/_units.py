"""Tells levels from returns and percent from decimals, or asks."""

import re

import numpy as np

from gmxb._types import Array
from gmxb.data._numbers import has_percent_sign
from gmxb.data._table import Column, Table, words

SCALES = {"percent": 100.0, "decimal": 1.0, "basis points": 1e4, "per mille": 1e3, "per 100,000": 1e5}


def declared_unit(table: Table, column: Column, values: Array) -> str | None:
    """The unit that percent signs, the user or the heading give, in that order."""
    signed = np.array([has_percent_sign(text) for text in column.texts])
    if signed.any():
        if (bare := np.flatnonzero(~signed & (np.nan_to_num(values) != 0))).size and table.file.unit != "percent":
            cause = f"{column.texts[bare[0]]!r} has no % sign, unlike others in its column; if all are in percent, "
            raise table.file.error(cause + "give --unit percent", at=table.places[bare[0]])
        if table.file.unit == "decimal":
            raise table.file.error(
                "the unit is given as decimal, but there are % signs", at=table.places[signed.argmax()]
            )
        return "percent"
    heading = set(words(column.heading).split())
    named = "percent" if heading & {"%", "pct", "percent", "percentage", "pourcentage", "prozent"} else None
    named = "basis points" if re.search(r"\b(bps?|basis points?)\b", words(column.name)) else named
    return table.file.unit or named or ("decimal" if "decimal" in heading else None)


def rate_unit(table: Table, columns: list[Column], values: Array) -> str:
    """The one unit of the interest rates `values`, of shape (rows, columns)."""
    if np.isnan(values).all():
        raise table.file.error("no rate has a value", at=table.places[0])
    declared = [declared_unit(table, column, own) for column, own in zip(columns, values.T, strict=True)]
    row, position = np.unravel_index(np.nanargmax(np.abs(values)), values.shape)
    largest, text = abs(values[row, position]), columns[position].texts[row]
    unit = next(filter(None, declared), "percent" if largest > 1 else None)
    # Rates near zero, quoted in percent to two places, look like decimals, but move in steps of a whole point.
    coarse = len(values) > 24 and np.allclose(np.nan_to_num(values), np.nan_to_num(values).round(2), atol=1e-12, rtol=0)
    if unit is None and (largest > 0.2 or coarse):
        raise table.file.error(
            f"the largest rate, {text}, may be in percent or decimal", at=table.places[row], option="unit"
        )
    if largest > SCALES[unit or "decimal"]:
        raise table.file.error(f"{text} is over 100% as a rate in {unit}", at=table.places[row], option="unit")
    return unit or "decimal"


def series_kind(table: Table, column: Column, values: Array, place: str) -> str:
    """Whether `values`, oldest first, are "levels", simple "returns" or "log-returns"."""
    if table.file.kind:
        return table.file.kind
    heading = words(column.heading)
    returns = "log-returns" if re.search(r"\b(log|ln|continuous)", heading) else "returns"
    if np.mean(values < 0) > 0.05 or (any(map(has_percent_sign, column.texts)) and np.any(values < 0)):
        return returns
    changes = np.diff(np.log(values[values > 0]))
    # Levels wander from where they were. Returns, and factors such as 1.01, forget it.
    wanders = changes.size > 0 and np.median(np.abs(changes)) < 0.3
    forgets = values.size > 20 and np.var(changes) > np.var(np.log(values[values > 0])) > 0
    is_rate = re.search(r"%|\b(pct|percent|yield|rate)\b", heading) or any(map(has_percent_sign, column.texts))
    # Returns that are never negative, such as those of bills, wander too, but stay small.
    if wanders and not is_rate and np.median(values) > (2 if forgets else 0.2):
        return "levels"
    raise table.file.error(f"{column.name!r} may hold index levels or returns", at=place, option="kind")


def return_unit(table: Table, column: Column, values: Array, periods_per_year: int) -> str:
    """The unit of returns. As decimals, those in percent would have a volatility of several hundred percent."""
    if unit := declared_unit(table, column, values):
        return unit
    volatility, drift = np.nanstd(values) * np.sqrt(periods_per_year), np.nanmean(values) * periods_per_year
    if volatility < 0.6 and abs(drift) < 0.6:
        return "decimal"
    if volatility > 2:
        return "percent"
    row = int(np.nanargmax(np.abs(values)))
    cause = f"the largest return, {column.texts[row]}, may be in percent or decimal"
    raise table.file.error(cause, at=table.places[row], option="unit")
