"""The reader of a yield curve in a user's file."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_choice
from gmxb._types import Array
from gmxb.data._cells import Cells, read_cells
from gmxb.data._dated import MATURITY_WORDS, find_dated_table
from gmxb.data._dates import parse_dates
from gmxb.data._maturities import is_band, maturity_of
from gmxb.data._numbers import is_number
from gmxb.data._quotes import Meaning, Quoting, meaning_of, zero_curve
from gmxb.data._table import Column, Table, find_table, some_of, words
from gmxb.data._units import SCALES, rate_unit
from gmxb.data.readers import column_maturity, maturity_columns
from gmxb.data.reading import Reading
from gmxb.data.source_file import DataFile, DataFileError, as_data_file
from gmxb.markets.curves import YieldCurve

__all__ = ["read_curve"]

_LONGEST_MATURITY = 200
_RATE_WORDS = r"%|\b(yields?|yld|rates?|zero|spot|par|swap|forward|zins|taux|bid|ask|mid|price|discount)\b"
# Of several curves in one file, the first of these kinds is read.
_PREFERENCE = ("zero", "par", "", "bill", "forward", "period forward", "real")


class _Quotes(NamedTuple):
    table: Table
    maturities: Array
    rates: Array
    meanings: list[Meaning]
    what: str


@checked
def read_curve(
    file: DataFile | Path | str, *, compounding: Quoting | None = None, par: bool | None = None
) -> Reading[YieldCurve]:
    """A curve from maturities beside yields, or from the latest date of a yield history.

    The headers and titles say whether the quotes are zero rates, par yields, instantaneous forwards, bills on a
    discount basis or discount factors, and how they compound. If they are silent, the quotes are continuously
    compounded zero rates. `compounding` declares zero rates, and `par` par yields, whatever the file says.
    """
    file = as_data_file(file)
    check_choice("compounding", compounding, (None, *get_args(Quoting)))
    if par and compounding:
        raise file.error("par yields compound with their two coupons a year, so give par or compounding, not both")
    table, maturities, rates, meanings, what = _quotes(file, read_cells(file))
    if meanings[0].kind == "discount factor":
        compounding, par = None, False
    try:
        curve, how = zero_curve(table, maturities, rates, meanings, compounding, par)
    except DataFileError:
        raise
    except ValueError as error:
        raise file.error(f"these quotes are no curve: {error}") from None
    _check_forwards(file, curve, maturities)
    span = f"{len(maturities)} maturities from {maturities[0]:.3g} to {maturities[-1]:.3g} years"
    return Reading(
        values=curve, description="; ".join([f"{file.path.name}, {what}, read as {how}, {span}", *table.notes])
    )


def _quotes(file: DataFile, cells: Cells) -> _Quotes:
    history = find_dated_table(file, cells, tenors=True)
    if history and sum(column_maturity(column, history) is not None for column in history.columns) > 1:
        return _latest_quotes(history)
    if history and (bands := [repr(column.name) for column in history.columns if is_band(column.name)]):
        raise file.error(f"{some_of(bands)} name bands of maturities, and a curve needs yields at single maturities")
    listed = find_table(file, cells, _is_maturity, MATURITY_WORDS, "a maturity")
    if listed and _has_maturities(listed, dated=history is not None):
        return _listed_quotes(listed)
    if history:
        found = some_of([repr(column.name) for column in history.columns])
        raise file.error(f"a curve by date needs two or more headers that name maturities, like 10Y (found: {found})")
    if listed:
        cause = f"cannot tell that {listed.key_name or listed.keys[0]!r} holds the maturities; head their column"
        raise file.error(f"{cause} 'maturity', and give them as years or like 6M", at=listed.places[0])
    raise file.error("found no table of maturities and yields", at=cells.rows[0].place)


def _is_maturity(text: str) -> bool:
    return (is_number(text) and "%" not in text) or (
        len(text) < 30 and (maturity_of(text) is not None or is_band(text))
    )


def _has_maturities(table: Table, *, dated: bool) -> bool:
    """Whether the keys are maturities by their units, their header or, failing those, their round values."""
    name = words(table.key_name)
    if not all(map(is_number, table.keys)):
        return True
    if maturity_of(table.key_name) is not None or (
        re.search(_RATE_WORDS, name) and not re.search(r"(?<!yield to )matur|tenor|term", name)
    ):
        return False
    if re.search(MATURITY_WORDS, name):
        return True
    keys = table.numbers(table.keys)
    is_round = np.allclose(12 * keys, np.round(12 * keys), atol=0.05) or np.allclose(2 * keys[keys > 1] % 1, 0)
    steps = np.diff(keys)
    return not dated and is_round and keys.max() >= 1 and bool(np.all(steps >= 0) or np.all(steps <= 0))


def _latest_quotes(table: Table) -> _Quotes:
    file = table.file
    by_maturity = maturity_columns(replace(table, columns=_one_curve(table)), option="column")
    if len(by_maturity) < 2:
        raise file.error(f"{file.column!r} is one maturity, and a curve needs several; leave out --column")
    columns = list(by_maturity.values())
    numbers = np.column_stack([table.numbers(column.texts) for column in columns])
    unit = rate_unit(table, columns, numbers)
    dates, _ = parse_dates(file, table.places, table.keys)
    filled = np.flatnonzero(~np.isnan(numbers).all(axis=1))
    latest = max(dates[index] for index in filled)
    rows = [index for index in filled if dates[index] == latest]
    if file.duplicates == "error" and not np.allclose(numbers[rows], numbers[rows[0]], equal_nan=True):
        cause = f"{table.keys[rows[1]]!r} is a duplicate date: it repeats {table.places[rows[0]]}"
        raise file.error(cause, at=table.places[rows[1]], option="duplicates")
    row = rows[-1 if file.duplicates == "last" else 0]
    quoted = ~np.isnan(numbers[row])
    if not quoted.all():
        table.notes.append(f"no value for {some_of([columns[index].name for index in np.flatnonzero(~quoted)])}")
    meanings = [meaning_of(table, columns[index]) for index in np.flatnonzero(quoted)]
    what = f"{table.places[row]}, the latest date ({latest}): yields in {unit}"
    return _Quotes(table, np.array(list(by_maturity))[quoted], numbers[row, quoted] / SCALES[unit], meanings, what)


def _one_curve(table: Table) -> list[Column]:
    """The columns that the user's `column` fits. If they hold curves of several kinds, those of the best."""
    columns = table.columns if table.file.column is None else table.fitting(table.file.column)
    kinds = {
        column.name: meaning_of(table, column).kind for column in columns if column_maturity(column, table) is not None
    }
    if not kinds:
        return columns
    best = min(kinds.values(), key=_PREFERENCE.index)
    taken = [column_maturity(column, table) for column in columns if kinds.get(column.name) == best]
    clash = any(column_maturity(column, table) in taken for column in columns if kinds.get(column.name, best) != best)
    left = [name for name, kind in kinds.items() if kind != best and (clash or kind not in ("", "bill"))]
    if left:
        table.notes.append(f"rates of other kinds left out: {some_of([repr(name) for name in left])}")
    return [column for column in columns if column.name not in left]


def _listed_quotes(table: Table) -> _Quotes:
    table = table.widened() or table
    file, column = table.file, table.chosen_column((r"(.* )?(zero|spot)( .*)?",))
    if (row := next((row for row, key in enumerate(table.keys) if is_band(key)), None)) is not None:
        raise file.error(f"{table.keys[row]!r} is a band, and a curve needs single maturities", at=table.places[row])
    units = (("month", 12), ("mois", 12), ("monat", 12), ("week", 52), ("day", 365))
    per_year = next((count for word, count in units if word in words(table.key_name)), 1)
    labelled = [maturity_of(key) for key in table.keys]
    plain = table.numbers(["" if label is not None else key for key, label in zip(table.keys, labelled, strict=True)])
    maturities = np.where(np.isnan(plain), np.array(labelled, dtype=float), plain / per_year)
    if (odd := np.flatnonzero(~((maturities >= 0) & (maturities <= _LONGEST_MATURITY)))).size:
        cause = f"{table.keys[odd[0]]} is not a maturity from 0 to {_LONGEST_MATURITY} years; head months as 'months'"
        raise file.error(cause, at=table.places[odd[0]])
    numbers = table.numbers(column.texts)
    rows = table.distinct_rows(maturities, numbers, "maturity")
    falls_from_one = rows.size > 1 and 0.85 < numbers[rows[0]] <= 1.05 and np.all(np.diff(numbers[rows]) < 0)
    name = words(column.name)
    if re.search(r"\b(discount factors?|df|price)\b", name) or (falls_from_one and re.search("discount|^p ", name)):
        rows = rows[maturities[rows] > 0]
        if (odd := rows[(numbers[rows] <= 0) | (numbers[rows] > 2)]).size:
            raise file.error(f"{column.texts[odd[0]]} is not the price of a payment of 1", at=table.places[odd[0]])
        rates, meaning = -np.log(numbers[rows]) / maturities[rows], Meaning("discount factor", "continuous")
        return _Quotes(
            table, maturities[rows], rates, [meaning] * rows.size, f"column {column.name!r}: discount factors"
        )
    if falls_from_one and file.unit is None and not re.search(_RATE_WORDS, name) and "%" not in column.texts[rows[0]]:
        raise file.error(f"{column.name!r} falls from about 1; head it 'discount factor', or 'yield (%)'")
    unit = rate_unit(table, [column], numbers[:, None])
    what = f"column {column.name!r}: yields in {unit}"
    return _Quotes(table, maturities[rows], numbers[rows] / SCALES[unit], [meaning_of(table, column)] * rows.size, what)


def _check_forwards(file: DataFile, curve: YieldCurve, maturities: Array) -> None:
    """A slipped decimal point, or a mix of units, shows as a forward rate that no market has had."""
    starts, ends = maturities[:-1], maturities[1:]
    forwards = curve.forward_rate(starts, ends)
    if (odd := np.flatnonzero(((forwards < -0.25) | (forwards > 1.5)) & (ends - starts >= 0.25))).size:
        raise file.error(
            f"these quotes are no curve: they imply a forward rate of {forwards[odd[0]]:.0%} from {starts[odd[0]]:g} "
            f"to {ends[odd[0]]:g} years"
        )
