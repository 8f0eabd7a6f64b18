"""Reads someone's own values for an exhibit, in whichever form they hold them."""

import difflib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from gmxb.papers.recipe import Result
from gmxb.replication.tables import Key

Values: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, Any] | Path | str
# A row, a column, a value and its standard error, as given.
_Given = tuple[object, object, Any, Any]
_LONG = ("row", "column", "value")


def users_results(
    values: Values, std_errors: Values | None, keys: Sequence[Key], label: Callable[[str], str]
) -> dict[Key, Result]:
    """The given numbers under the exhibit's `keys`, which they may name by their labels."""
    results = _keyed(values, keys, label)
    if not results:
        raise ValueError("there are no values to grade")
    for key, error in ({} if std_errors is None else _keyed(std_errors, keys, label)).items():
        if key in results:
            results[key] = results[key]._replace(std_error=error.value)
    for key, result in results.items():
        if (result.std_error or 0) < 0:
            raise ValueError(f"{', '.join(key)}: a standard error cannot be negative, got {result.std_error:g}")
    return results


def _keyed(values: Values, keys: Sequence[Key], label: Callable[[str], str]) -> dict[Key, Result]:
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*keys, strict=True))
    spellings = [_spellings(names, label) for names in (rows, columns)]
    known, results = set(keys), {}
    for row, column, value, error in _cells(values, columns):
        key = _find("row", row, spellings[0]), _find("column", column, spellings[1])
        if hasattr(value, "std_error"):
            value, error = value.value, value.std_error
        result = Result(*(_number(key, each) for each in (value, error)))
        if key in results:
            raise ValueError(f"{', '.join(key)} is given twice")
        if key in known:
            results[key] = result
        elif result.value is not None:
            raise ValueError(f"the work prints no number in row {key[0]!r} and column {key[1]!r}")
    return results


def _cells(values: Values, columns: Sequence[str]) -> Iterator[_Given]:
    if isinstance(values, str | Path):
        values = _file_frame(Path(values))
    if isinstance(values, pd.DataFrame):
        long = values.rename(columns=lambda name: str(name).strip().lower())
        if set(_LONG) <= set(long.columns):
            yield from long.reindex(columns=[*_LONG, "std_error"]).itertuples(index=False, name=None)
        elif "column" in long.columns:
            raise ValueError(
                f"the values need the columns {', '.join(_LONG)}, got {', '.join(map(str, values.columns))}"
            )
        else:
            yield from ((row, name, cell, None) for name, column in values.items() for row, cell in column.items())
    elif isinstance(values, Mapping | pd.Series):
        only = getattr(values, "name", None) or (columns[0] if len(columns) == 1 else None)
        for key, value in values.items():
            if isinstance(key, tuple) and len(key) == 2:
                yield key[0], key[1], value, None
            elif isinstance(value, Mapping):
                yield from ((key, column, cell, None) for column, cell in value.items())
            elif only is None:
                raise ValueError(f"{key!r} names no cell: this exhibit has several columns, so use (row, column)")
            else:
                yield key, only, value, None
    else:
        raise TypeError(f"values must be a DataFrame, a mapping or a file's path, got {type(values).__name__}")


def _file_frame(path: Path) -> pd.DataFrame:
    """A long table under the header row,column,value; or else a wide one, with the rows named in its first column."""
    from gmxb.data._cells import read_cells
    from gmxb.data._numbers import decimal_mark, parse_numbers
    from gmxb.data.source_file import DataFile

    cells = read_cells(file := DataFile(path=path))
    rows = [row for row in cells.rows if any(row.cells)]
    headed = [index for index, row in enumerate(rows) if "column" in map(str.lower, row.cells)]
    header, *body = rows[headed[0] if headed else 0 :]
    names = [name.lower() if headed else name for name in header.cells]
    if len(names) < 2 or not body:
        raise file.error("there is no line with a number under a header such as row,column,value")
    if wide := [row for row in body if any(row.cells[len(names) :])]:
        raise file.error(f"there are more cells than the header's {len(names)}", at=wide[0].place)
    places, columns = [row.place for row in body], []
    for index, name in enumerate(names):
        texts: Any = [row.cell(index) for row in body]
        if name in ("value", "std_error") if headed else index:
            others = (cell for row in body for cell in row.cells[1:])
            mark = decimal_mark(file, places, texts, others, cells.decimal)
            texts = parse_numbers(file, places, texts, mark)
        columns.append(pd.Series(texts, name=name))
    frame = pd.concat(columns, axis=1)
    return frame if headed else frame.set_index(names[0])


def _spellings(keys: Sequence[str], label: Callable[[str], str]) -> dict[str, str]:
    """A key, its words, and the 0.05 of g=0.05; a spelling that would fit two keys fits neither."""
    others = [(name.casefold(), key) for key in keys for name in {label(key), key.partition("=")[2] or key}]
    names = [name for name, _ in others]
    return {name: key for name, key in others if names.count(name) == 1} | {key.casefold(): key for key in keys}


def _find(what: str, given: object, spellings: Mapping[str, str]) -> str:
    if (name := str(given).strip().casefold()) in spellings:
        return spellings[name]
    nearest = spellings[difflib.get_close_matches(name, spellings, n=1, cutoff=0)[0]]
    raise ValueError(f"the exhibit has no {what} {given!r}; the nearest is {nearest!r}")


def _number(key: Key, given: Any) -> float | None:
    if given is None or given is pd.NA:
        return None
    if isinstance(given, bool) or not isinstance(given, Real) or math.isinf(given):
        raise ValueError(f"{', '.join(key)}: {given!r} is not a finite number")
    return None if math.isnan(given) else float(given)
