"""Turns a book in either layout into one array of policies, and notes every fault."""

import difflib
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.data._records import Fault, Kind, Records, read_records
from gmxb.portfolio import _products as products
from gmxb.portfolio._limits import MAX_POLICIES, MAX_YEARS, OLDEST_AGE

Mask = NDArray[np.bool_]
MALE, FEMALE, UNKNOWN = 0, 1, -1
_SEXES = {"M": MALE, "MALE": MALE, "F": FEMALE, "FEMALE": FEMALE}
_MOST_MONEY, _MOST_FEE = 1e15, 0.2

# Each key's header in the layout of Gan and Valdez. In the short layout the key is the header.
_THEIRS = {
    **{"id": "recordID", "product": "productType", "sex": "gender", "count": "survivorShip", "base": "gbAmt"},
    **{"issued": "issueDate", "matures": "matDate", "born": "birthDate", "today": "currentDate"},
    **{"fee": "riderFee", "other_charges": "baseFee", "rollup": "rollUpRate", "balance": "gmwbBalance"},
    **{"withdrawal_rate": "wbWithdrawalRate", "fund": "fundNum", "account": "fundValue", "fund_charge": "fundFee"},
    **{"payout_rate": "payout_rate", "renewals": "renewals", "drawn": "withdrawal"},
}
_DATES = ("issued", "matures", "born", "today")
_OURS = {key: key for key in (*_THEIRS, "age", "term", "duration") if key not in (*_DATES, "drawn")}
# These may be numbered, for a policy with several funds.
_BY_FUND = ("fund", "account", "fund_charge")

# Times are in months. `last` is the end of the last renewal, and a `payout_rate` of NaN is the usual one.
_AMOUNTS = ("count", "base", "balance", "fee", "other_charges", "rollup", "withdrawal_rate", "payout_rate")
_COUNTS = ("product", "sex", "age", "duration", "term", "last")
TERMS = np.dtype([*((name, "i8") for name in _COUNTS), *((name, "f8") for name in _AMOUNTS)])


class Rows(NamedTuple):
    """A book in its file's order. `accounts`, `charges` and each of `funds` have a column for each holding."""

    checker: "Checker"
    ids: NDArray[Any]
    terms: NDArray[Any]
    accounts: Array
    charges: Array
    funds: dict[str, NDArray[Any]]


class Checker:
    """Takes columns from the records, and keeps the first fault of each cell."""

    def __init__(self, records: Records) -> None:
        self.records, self.size = records, len(records.lines)
        self.theirs = "matures" in records.columns or _plain(records.headers.get("product", "")) == "producttype"
        self._ragged = {fault.row for fault in records.faults if not fault.column}
        kept = (fault for fault in records.faults if not fault.column or fault.row not in self._ragged)
        self.faults = {(fault.row, fault.column): fault for fault in kept}

    def header(self, key: str) -> str:
        """The column that gives `key`."""
        key = {"age": "born", "term": "matures", "duration": "issued"}.get(key, key) if self.theirs else key
        return self.records.headers.get(key, _THEIRS.get(key, key) if self.theirs else key)

    def reject(self, rows: Mask, key: str, cause: str | Callable[[int], str]) -> None:
        """Note a fault in each of `rows`."""
        column = self.header(key)
        for row in np.flatnonzero(rows).tolist():
            if row not in self._ragged and (row, column) not in self.faults:
                self.faults[row, column] = Fault(row, column, cause if isinstance(cause, str) else cause(row))

    def require(self, *keys: str) -> None:
        """Refuse a book that lacks any of these columns."""
        if absent := [self.header(key) for key in keys if key not in self.records.columns]:
            raise ValueError(f"{self.records.name}: there is no column {', '.join(absent)}")

    def text(self, key: str, default: str = "") -> NDArray[Any]:
        """A column of text."""
        return self.records.columns[key] if key in self.records.columns else np.full(self.size, default, dtype=object)

    def number(self, key: str, most: float, default: Any = None, *, used: Any = True, blank: bool = False) -> Array:
        """A column of numbers from 0 to `most`, and 0 where not `used`. The `default` serves for an absent column, and
        for an empty cell only if that may be `blank`."""
        used, values = np.broadcast_to(used, self.size), self.records.columns.pop(key, None)
        if values is None and default is not None:
            return np.where(used, default, 0.0)
        cause = "there is no such column, and this product needs it" if values is None else "there is no value"
        values = np.full(self.size, np.nan) if values is None else values
        empty, outside = np.isnan(values), (values < 0) | (values > most)
        self.reject(used & empty & (not blank), key, cause)
        hint = ", as a decimal or with a % sign" * (most <= 1)
        self.reject(used & outside, key, lambda row: f"must be from 0 to {most:g}{hint}, got {values[row]:g}")
        return np.where(used & ~outside, np.where(empty, default if blank else 0.0, values), 0.0)


def read_rows(book: Any, *, renewals: int) -> Rows:
    """All the rows, good or bad."""
    wanted = "the columns id, product, term and account, or those of Gan and Valdez (recordID, productType, ...)"
    check = Checker(read_records(book, _schema, most=MAX_POLICIES, wanted=wanted))
    slots = [key.removeprefix("account") for key in check.records.columns if key.startswith("account")]
    slots.sort(key=lambda slot: int(slot or 0))
    check.require("id", "product", *(() if slots else ("account",)))
    check.require(*((*_DATES, "base", "fee") if check.theirs else ("term",)))
    for key, header in check.records.headers.items():
        if key.startswith("fund") and key[len(key.rstrip("0123456789")) :] not in slots:
            raise ValueError(f"{check.records.name}: the column {header} has no column of values with its number")
    ids, terms = _ids(check), np.zeros(check.size, TERMS)
    product, known = _products(check)
    terms["product"], terms["sex"] = product, _coded(check.text("sex"), _SEXES)
    terms["age"], terms["duration"], terms["term"] = _from_dates(check) if check.theirs else _from_years(check)

    accounts, charges = np.zeros((2, check.size, len(slots)))
    for at, slot in enumerate(slots):
        accounts[:, at] = check.number(f"account{slot}", _MOST_MONEY, 0.0, blank=at > 0 and not check.theirs)
        charges[:, at] = check.number(f"fund_charge{slot}", _MOST_FEE, 0.0, used=(accounts[:, at] > 0) | (at == 0))
    funds = {f"fund{slot}": check.text(f"fund{slot}", slot if check.theirs else "") for slot in slots}

    draws, income = known & products.WITHDRAWAL[product], known & products.INCOME[product]
    terms["count"] = check.number("count", 1e9, 1.0)
    terms["base"] = check.number("base", _MOST_MONEY, accounts.sum(axis=1))
    terms["balance"] = check.number("balance", _MOST_MONEY, terms["base"], used=draws, blank=not check.theirs)
    terms["fee"], terms["other_charges"] = (check.number(key, _MOST_FEE, 0.0) for key in ("fee", "other_charges"))
    terms["rollup"] = check.number("rollup", 0.25, used=known & products.ROLLS_UP[product])
    terms["withdrawal_rate"] = check.number("withdrawal_rate", 1.0, used=draws)
    terms["payout_rate"] = check.number("payout_rate", 1.0, np.nan, used=income, blank=True)
    again = check.number("renewals", MAX_YEARS, renewals, used=known & products.ACCUMULATION[product], blank=True)
    check.reject(again % 1 > 0, "renewals", lambda row: f"must be a whole number, got {again[row]:g}")
    terms["last"] = last = terms["term"] + again.astype(int) * (terms["duration"] + terms["term"])
    check.reject(
        (last > 12 * MAX_YEARS) | (terms["duration"] > 12 * MAX_YEARS),
        "term",
        f"the policy, with any renewals, runs more than the limit of {MAX_YEARS} years from today",
    )
    return Rows(check, ids, terms, accounts, charges, funds)


def _plain(header: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", header.casefold())


def _schema(header: Sequence[str]) -> dict[int, tuple[str, Kind]] | None:
    for layout in (_THEIRS, _OURS):
        keys = {_plain(name): key for key, name in layout.items()} | {"gender": "sex", "sex": "sex"}
        fields: dict[int, tuple[str, Kind]] = {}
        for at, name in enumerate(map(_plain, header)):
            stem = name.rstrip("0123456789")
            if (key := keys.get(stem)) and (stem == name or key in _BY_FUND):
                texts = ("id", "product", "sex", "fund", "drawn")
                kind: Kind = "date" if key in _DATES else "text" if key in texts else "number"
                fields[at] = (key + name.removeprefix(stem), kind)
        if len(fields) > 2 and {"id", "product"} & {key for key, _ in fields.values()}:
            return fields
    return None


def _ids(check: Checker) -> NDArray[Any]:
    ids = check.text("id")
    check.reject(ids == "", "id", "there is no value")
    codes, _ = pd.factorize(ids)
    repeated, lines = np.bincount(codes)[codes] > 1, dict[int, list[str]]()
    for row in np.flatnonzero(repeated):
        lines.setdefault(codes[row], []).append(str(check.records.lines[row]))

    def cause(row: int) -> str:
        found = lines[codes[row]]
        return f"the id is repeated, on lines {', '.join(found[:5])}{', ...' * (len(found) > 5)}"

    # Every copy is at fault, since to keep the first would make the value depend on the order of rows.
    check.reject(repeated, "id", cause)
    return ids


def _coded(texts: NDArray[Any], numbers: dict[str, int]) -> NDArray[np.int64]:
    codes, distinct = pd.factorize(texts)
    return np.array([numbers.get(text.upper(), UNKNOWN) for text in distinct])[codes]


def _products(check: Checker) -> tuple[NDArray[np.int64], Mask]:
    names = check.text("product")
    numbers = _coded(names, products.NUMBERS)

    def cause(row: int) -> str:
        nearest = difflib.get_close_matches(names[row].upper(), list(products.NUMBERS), n=1, cutoff=0)[0]
        return f"{names[row]!r} is not a product; the nearest is {nearest}" if names[row] else "there is no value"

    check.reject(numbers < 0, "product", cause)
    return np.maximum(numbers, 0), numbers >= 0


def _from_years(check: Checker) -> tuple[Array, Array, Array]:
    """The age, duration and term in whole months. An age that is not given is negative."""
    given = check.records.columns["term"]
    check.reject(given <= 0, "term", lambda row: f"the policy has matured: its term is {given[row]:g}")
    age = check.number("age", OLDEST_AGE, -1.0, blank=True)
    months = 12 * np.array([age, check.number("duration", MAX_YEARS, 0.0), check.number("term", MAX_YEARS)])
    if np.abs(months - months.round()).max() > 0.01:
        check.records.notes.append("ages, durations and terms were rounded to whole months")
    return months[0].round(), months[1].round(), np.maximum(months[2].round(), 1)


def _from_dates(check: Checker) -> tuple[Array, Array, Array]:
    issued, matures, born, today = (check.records.columns[key] for key in _DATES)
    for key in _DATES:
        check.reject(np.isnat(check.records.columns[key]), key, "there is no value")
    check.reject(matures <= today, "matures", lambda row: f"the policy has matured, on {matures[row]}")
    check.reject(issued > today, "issued", lambda row: f"{issued[row]} is after the current date, {today[row]}")
    check.reject(born > issued, "born", lambda row: f"{born[row]} is after the issue, on {issued[row]}")
    if (dates := np.unique(today[~np.isnat(today)])).size > 1:
        check.records.notes.append(f"the current dates run from {dates[0]} to {dates[-1]}; each is taken as today")

    def months(start: NDArray[Any], end: NDArray[Any], unknown: int) -> Array:
        return np.nan_to_num(np.round((end - start) / np.timedelta64(1, "D") * 12 / 365.25), nan=unknown)

    duration = np.maximum(months(issued, today, 0), 0)
    return months(born, today, -1), duration, np.maximum(months(issued, matures, 0) - duration, 1)
