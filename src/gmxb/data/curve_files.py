"""The reader of a yield curve in a user's file."""

import re
from pathlib import Path

import numpy as np

from gmxb._types import Array
from gmxb.data._cells import read_cells
from gmxb.data._dated import find_dated_table
from gmxb.data._dates import parse_dates
from gmxb.data._maturities import maturity_of
from gmxb.data._numbers import is_number
from gmxb.data._table import Table, find_table, some_of, words
from gmxb.data._units import SCALES, rate_unit
from gmxb.data.readers import maturity_columns
from gmxb.data.reading import Reading
from gmxb.data.source_file import DataFile, as_data_file
from gmxb.markets.curves import Compounding, YieldCurve

__all__ = ["read_curve"]

_MATURITY_WORDS = r"\b(maturity|maturities|tenor|term|years?|months?|t|échéance|laufzeit)\b"
# How FRED and the US Treasury head their par yields, and the words that others use.
_PAR_HEADINGS = r"\b(par|swap|cmt|d?gs\d+(mo)?|[dm]swp\d+|\d+ (mo|yr))\b"
_LONGEST_MATURITY = 200


def read_curve(
    file: DataFile | Path | str, *, compounding: Compounding | None = None, par: bool | None = None
) -> Reading[YieldCurve]:
    """A curve from maturities beside yields, or from the latest date of a yield history.

    Yields are continuously compounded zero rates, unless `compounding` says otherwise or they are `par` yields with
    two coupons a year. Left at None, both follow the header: "annual", "par", "swap", or the Treasury's own headings.
    """
    file = as_data_file(file)
    cells = read_cells(file)
    history = find_dated_table(file, cells)
    if history and sum(_is_maturity(column.name) for column in history.columns) > 1:
        table, (maturities, yields, heading, what) = history, _latest_quotes(history)
    elif listed := find_table(file, cells, _is_maturity, _MATURITY_WORDS, "a maturity"):
        table, (maturities, yields, heading, what) = listed, _listed_quotes(listed)
    else:
        raise file.error("found no table of maturities and yields", at=cells.rows[0].place)
    if par and compounding:
        raise file.error("par yields compound with their two coupons a year, so give par or compounding, not both")
    if par is None:
        par = not compounding and bool(re.search(_PAR_HEADINGS, heading)) and not re.search(r"\b(zero|spot)\b", heading)
    if par:
        curve, how = YieldCurve.from_par_yields(maturities=maturities, yields=yields), "par yields, two coupons a year"
    else:
        compounding = compounding or (
            "annual" if re.search(r"\b(annual|annually|effective)\b", heading) else "continuous"
        )
        curve = YieldCurve(maturities=tuple(maturities), yields=tuple(yields), compounding=compounding)
        how = f"zero rates with {compounding} compounding"
    span = f"{len(maturities)} maturities from {maturities[0]:.3g} to {maturities[-1]:.3g} years"
    return Reading(
        values=curve, description="; ".join([f"{file.path.name}, {what}, read as {how}, {span}", *table.notes])
    )


def _is_maturity(text: str) -> bool:
    return (is_number(text) and "%" not in text) or (len(text) < 20 and maturity_of(text) is not None)


def _latest_quotes(table: Table) -> tuple[Array, Array, str, str]:
    by_maturity = maturity_columns(table)
    columns = list(by_maturity.values())
    numbers = np.column_stack([table.numbers(column.texts) for column in columns])
    unit = rate_unit(table, columns, numbers)
    dates, _ = parse_dates(table.file, table.places, table.keys)
    row = max(np.flatnonzero(~np.isnan(numbers).all(axis=1)), key=lambda index: dates[index])
    quoted = ~np.isnan(numbers[row])
    if not quoted.all():
        table.notes.append(f"no value for {some_of([columns[index].name for index in np.flatnonzero(~quoted)])}")
    heading = words(" ".join(column.heading for column in columns))
    what = f"{table.places[row]}, the latest date ({dates[row]}): yields in {unit}"
    return np.array(list(by_maturity))[quoted], numbers[row, quoted] / SCALES[unit], heading, what


def _listed_quotes(table: Table) -> tuple[Array, Array, str, str]:
    file, column = table.file, table.chosen_column()
    per_year = next((count for word, count in (("month", 12), ("day", 365)) if word in words(table.key_name)), 1)
    labelled = [maturity_of(key) for key in table.keys]
    plain = table.numbers(["" if label is not None else key for key, label in zip(table.keys, labelled, strict=True)])
    maturities = np.where(np.isnan(plain), np.array(labelled, dtype=float), plain / per_year)
    if (odd := np.flatnonzero((maturities < 0) | (maturities > _LONGEST_MATURITY))).size:
        cause = f"{table.keys[odd[0]]} is not a maturity from 0 to {_LONGEST_MATURITY} years; head months as 'months'"
        raise file.error(cause, at=table.places[odd[0]])
    numbers = table.numbers(column.texts)
    rows = table.distinct_rows(maturities, numbers, "maturity")
    if re.search(r"\b(discount factors?|df|price)\b", words(column.name)):
        rows = rows[maturities[rows] > 0]
        if (odd := rows[(numbers[rows] <= 0) | (numbers[rows] > 2)]).size:
            raise file.error(f"{column.texts[odd[0]]} is not the price of a payment of 1", at=table.places[odd[0]])
        return (
            maturities[rows],
            -np.log(numbers[rows]) / maturities[rows],
            "",
            f"column {column.name!r}: discount factors",
        )
    unit = rate_unit(table, [column], numbers[:, None])
    return (
        maturities[rows],
        numbers[rows] / SCALES[unit],
        words(column.heading),
        f"column {column.name!r}: yields in {unit}",
    )
