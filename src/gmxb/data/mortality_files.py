"""The reader of a mortality table in a user's file."""

import re
from pathlib import Path

import numpy as np

from gmxb.data._cells import read_cells
from gmxb.data._table import find_table, words
from gmxb.data._units import SCALES, declared_unit
from gmxb.data.reading import Reading
from gmxb.data.source_file import DataFile, as_data_file
from gmxb.lives.mortality import LifeTable

__all__ = ["read_life_table"]

_AGE = re.compile(r"(1[0-4]\d|\d?\d)([.,]0+)? ?(\+|years?( and over)?)?")


def read_life_table(file: DataFile | Path | str) -> Reading[LifeTable]:
    """A life table from consecutive whole ages beside death probabilities q(x) or survivors l(x)."""
    file = as_data_file(file)
    cells = read_cells(file)
    table = find_table(
        file, cells, lambda text: bool(_AGE.fullmatch(text)), r"\b(age|âge|alter|edad|x)\b", "a whole age"
    )
    if table is None:
        raise file.error("found no table of ages and death probabilities", at=cells.rows[0].place)
    column = table.chosen_column((r"(.* )?q ?x?", r"(.* )?l ?x"))
    all_ages = np.array([float(re.split(r"\D", key)[0]) for key in table.keys])
    numbers = table.numbers(column.texts)
    rows = table.distinct_rows(all_ages, numbers, "age")
    ages, values = all_ages[rows].astype(int), numbers[rows]
    if (jumps := np.flatnonzero(np.diff(ages) != 1)).size:
        cause = f"age {ages[jumps[0]] + 1} has no value, and a life table needs every age"
        raise file.error(cause, at=table.places[rows[jumps[0] + 1]])
    heading = words(column.heading)
    if re.search(r"\b(l ?x|survivors|lives)\b", heading) or (
        values[0] >= 1 and values[-1] < values[0] and np.all(np.diff(values) <= 0)
    ):
        what, alive = "survivors", values[: np.count_nonzero(values)]
        # Without a final zero, the last age has no next one to give its rate.
        rates, rows = 1 - values[1 : alive.size + 1] / alive[: values.size - 1], rows[1:]
        fault = "is more than the survivors of the age before, or negative"
    else:
        per_mille = file.unit is None and re.search(r"‰|mille|thousand|1 ?000", heading)
        unit = "per mille" if per_mille else declared_unit(table, column, numbers) or "decimal"
        what, rates = f"death probabilities in {unit}", values / SCALES.get(unit, 1000)
        fault = f"is no probability in {unit}; for percent give --unit percent, and head rates per 1000 as such"
    if (odd := np.flatnonzero((rates < 0) | (rates > 1))).size:
        raise file.error(f"{column.texts[rows[odd[0]]]} {fault}", at=table.places[rows[odd[0]]])
    if rates.size == 0:
        raise file.error("there are too few ages for a death probability", at=table.places[0])
    life_table = LifeTable(first_age=int(ages[0]), death_probabilities=tuple(rates), name=file.path.name)
    read = f"{file.path.name}, column {column.name!r}: {what}, ages {life_table.first_age} to {life_table.last_age}"
    return Reading(values=life_table, description="; ".join([read, *table.notes]))
