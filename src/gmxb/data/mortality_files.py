"""The reader of a mortality table in a user's file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gmxb.data._cells import Cells, Row, read_cells, read_xml
from gmxb.data._life_columns import chosen_function, death_probabilities, doubt_about
from gmxb.data._numbers import decimal_mark, is_number, parse_numbers
from gmxb.data._table import Table, find_table, words
from gmxb.data.reading import Reading
from gmxb.data.source_file import DataFile, DataFileError, as_data_file
from gmxb.lives._soa import Block, SOATable, parse_xtbml
from gmxb.lives.mortality import LifeTable

__all__ = ["read_life_table"]

_AGE = re.compile(
    r"(?:age |y(?P<from>_ge)?)?(?P<age>1[0-4]\d|\d?\d)(?:[.,]0+)? ?(?:(?:[-\u2013\u2014]|to) ?(?P<end>\d{1,3}))?"
    r" ?(?:years?|ans?|jahre?)?"
    r" ?(?P<open>\+|(?:and|or|&) (?:over|older|above|more|up)|et plus)?|(?:<|under|less than|y_lt) ?1(?: year)?",
    re.IGNORECASE,
)
_AGE_WORDS = r"\b(ages?|âge|alter|edad)\b|^x$"
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d(?: ?[-\u2013/] ?\d{2,4})?")
_DURATION = re.compile(r"(?:dur(?:ation)?|year|select)? ?(\d\d?)|q ?x(?: (\d\d?))?")


def read_life_table(
    file: DataFile | Path | str,
    *,
    population: str | None = None,
    birth_year: int | None = None,
    selection_age: int | None = None,
) -> Reading[LifeTable]:
    """A life table from consecutive whole ages beside qx, lx, px, mx, dx or ex, or from mort.soa.org's CSV or XTbML.

    Of several calendar years the latest is read, unless the file's `year` names one or `birth_year` a cohort. The other
    arguments are those of `LifeTable.from_pymort`; in a plain table, `population` is the file's `column`.
    """
    file = as_data_file(file)
    try:
        if (xml := read_xml(file)) is not None:
            published = parse_xtbml(xml, label=file.path.name)
        elif (found := _soa_csv(file, cells := read_cells(file))) is not None:
            published = found
        else:
            if population is not None:
                file = replace(file, column=f"{population} {file.column or ''}".strip())
            table = find_table(file, cells, lambda text: bool(_AGE.fullmatch(text)), _AGE_WORDS, "a whole age")
            if table is None:
                raise file.error("found no table of ages and death probabilities", at=cells.rows[0].place)
            if (found := _select_grid(table)) is None:
                if selection_age is not None:
                    raise file.error("it has no select rates, so leave out --years-since-selection (`selection_age`)")
                return _plain_reading(table, birth_year)
            published = found
        first, rates, notes = published.rates(population=population, birth_year=birth_year, selection_age=selection_age)
        life_table = LifeTable(first_age=first, death_probabilities=tuple(rates), name=file.path.name)
    except DataFileError:
        raise
    except ValueError as error:
        raise DataFileError(str(error) if file.path.name in str(error) else f"{file.path.name}: {error}") from None
    if doubt := doubt_about(first + np.arange(len(rates)), np.array(rates), stated=bool(published.content)):
        raise file.error(f"this is no life table: {doubt}")
    return _reading(life_table, f"{published.name}: death probabilities", notes)


def _reading(table: LifeTable, read: str, notes: list[str]) -> Reading[LifeTable]:
    if (last := table.death_probabilities[-1]) < 1:
        notes = [*notes, f"it ends with q = {last:.4g}, below 1"]
    return Reading(values=table, description="; ".join([f"{read}, ages {table.first_age} to {table.last_age}", *notes]))


def _plain_reading(table: Table, birth_year: int | None) -> Reading[LifeTable]:
    table = _one_year(table, birth_year)
    table = table.widened() or table
    file, column = table.file, chosen_function(table)
    all_ages, numbers = _ages(table), table.numbers(column.texts)
    rows = table.distinct_rows(all_ages, numbers, "age")
    ages = all_ages[rows].astype(int)
    if (jumps := np.flatnonzero(np.diff(ages) != 1)).size:
        cause = f"age {ages[jumps[0]] + 1} has no value, and a life table needs every age"
        raise file.error(cause, at=table.places[rows[jumps[0] + 1]])
    rates, what = death_probabilities(table, column, numbers, rows, ages)
    oldest = _AGE.fullmatch(table.keys[rows[-1]])
    if oldest and (oldest["open"] or oldest["from"]) and rates[-1] < 1 and not what.startswith("death probabilities"):
        rates = np.append(rates[: ages.size - 1], 1)
        table.notes.append(f"q is 1 in the open age group {oldest[0]!r}")
    life_table = LifeTable(first_age=int(ages[0]), death_probabilities=tuple(rates), name=file.path.name)
    return _reading(life_table, f"{file.path.name}, column {column.name!r}: {what}", table.notes)


def _ages(table: Table) -> np.ndarray:
    matches = [match for key in table.keys if (match := _AGE.fullmatch(key))]
    ages = np.array([float(match["age"] or 0) for match in matches])
    for match, age, place in zip(matches, ages, table.places, strict=True):
        if match["end"] and int(match["end"]) - age not in (0, 1):
            cause = f"{match[0]!r} spans several years; an abridged table cannot serve, so give the one by single ages"
            raise table.file.error(cause, at=place)
    return ages


def _one_year(table: Table, birth_year: int | None) -> Table:
    """The rows, or the column, of one calendar year or one cohort, if the table has years."""
    file = table.file
    across = [column for column in table.columns if _YEAR.fullmatch(column.name)]
    if len(across) > 1 and file.column is None:
        years = [column.name for column in across for _ in table.keys]
        stacked = replace(across[0], name="values", texts=[text for column in across for text in column.texts])
        table = replace(table, keys=table.keys * len(across), places=table.places * len(across), labels=[])
        table = replace(table, columns=[stacked])
    else:
        beside = (each for each in (*table.columns, *table.labels) if all(map(_YEAR.fullmatch, each.texts)))
        down = next((each for each in beside if len(set(each.texts)) <= max(len(each.texts) / 2, 1)), None)
        if down is None:
            return table
        years = down.texts
        table = replace(table, columns=[each for each in table.columns if each is not down])
        table = replace(table, labels=[each for each in table.labels if each is not down])
        if not table.columns:
            raise file.error("no column but that of the years holds numbers", at=table.places[0])
    starts, label = np.array([int(year[:4]) for year in years]), {int(year[:4]): year for year in years}
    span = f"{starts.min()} to {starts.max()}"
    if birth_year is not None and file.year is None and len(label) > 1:
        of_birth = len(across) < 2 and down is not None and re.search(r"birth|cohort|born", words(down.name))
        kept = (
            starts if of_birth or "cohort" in words(" ".join(table.titles)) else starts - _ages(table)
        ) == birth_year
        which = f"the cohort born in {birth_year}"
    else:
        year = file.year or starts.max()
        kept, which = starts == year, f"the year {label.get(year, year)}"
        which += f", the latest of {span}" * (file.year is None and len(label) > 1)
    if not kept.any():
        raise file.error(f"there are no rates for {which}; the years run from {span}")
    table.notes.append(which)
    return table.with_rows(np.flatnonzero(kept).tolist())


def _select_grid(table: Table) -> SOATable | None:
    """A plain table of ages at selection, with a column for each duration and a last one of ultimate rates."""
    columns = [column for column in table.columns if not re.search(r"\bage\b|^x", words(column.name))]
    durations = [_DURATION.fullmatch(words(column.name)) for column in columns[:-1]]
    if table.file.column is not None or not (durations and all(durations) and "ult" in words(columns[-1].name)):
        return None
    ages, grid = _ages(table).astype(int).tolist(), [table.numbers(column.texts) for column in columns]
    attained = [column for column in table.columns if column not in columns]
    if not attained and not re.search(r"issue|select|entry|\[x\]", table.key_name.casefold()):
        raise table.file.error(f"{table.key_name!r} may be the attained age; head an age at selection 'issue age'")
    select = {age: {k: own[row] for k, own in enumerate(grid[:-1]) if own[row] >= 0} for row, age in enumerate(ages)}
    ultimate = {age + len(durations): {0: rate} for age, rate in zip(ages, grid[-1], strict=True) if rate >= 0}
    blocks = (Block("select", {age: row for age, row in select.items() if row}), Block("ultimate", ultimate))
    return SOATable(name=table.file.path.name, content="", blocks=blocks)


def _soa_csv(file: DataFile, cells: Cells) -> SOATable | None:
    """mort.soa.org's CSV: labelled facts, and a grid under each "Row\\Column"."""
    if not any(words(row.cells[0]) == "row column" for row in cells.rows):
        return None
    facts: dict[str, str] = {}
    blocks: list[Block] = []
    keys: list[str] = []
    for row in cells.rows:
        label = words(row.cells[0])
        if label == "row column":
            keys = [re.sub(r"[.,]0+$", "", cell) for cell in row.cells[1:]]
            blocks.append(Block(facts.pop("table description", ""), {}))
        elif keys and (age := re.fullmatch(r"(\d+)( 0+)?", label)):
            if int(age[1]) in blocks[-1].cells:
                raise file.error(f"age {age[1]} is given twice", at=row.place)
            if rates := _grid_row(file, row, keys, cells.decimal):
                blocks[-1].cells[int(age[1])] = rates
        elif label == "scaling factor" and row.cell(1) not in ("", "0"):
            raise file.error("a scaling factor is not supported; give plain probabilities", at=row.place)
        elif keys and label != "table" and not row.cells[0].endswith(":") and is_number(row.cell(1)):
            raise file.error(f"{row.cells[0]!r} is not a whole age", at=row.place)
        else:
            facts[label] = row.cell(1)
    name = f"{file.path.name} ({facts['table name']})" if facts.get("table name") else file.path.name
    return SOATable(name=name, content=facts.get("content type", ""), blocks=tuple(blocks))


def _grid_row(file: DataFile, row: Row, keys: list[str], usual: str | None) -> dict[int, float]:
    texts, places = row.cells[1:], [row.place] * len(row.cells[1:])
    if len(texts) > len(keys) or not all(key.isdecimal() for key in keys):
        raise file.error(
            f"the rates need a whole duration or year above each, but have {', '.join(keys)}", at=row.place
        )
    rates = parse_numbers(file, places, texts, decimal_mark(file, places, texts, (), usual))
    return {int(key): float(rate) for key, rate in zip(keys, rates, strict=False) if not np.isnan(rate)}
