"""Establishes which function of a life table a column holds, and turns it into death probabilities."""

import re

import numpy as np

from gmxb._types import Array
from gmxb.data._table import Column, Table, listed, words
from gmxb.data._units import SCALES, declared_unit

# In order of preference, where a table has several.
MEANINGS = {
    "qx": "death probabilities",
    "lx": "survivors",
    "px": "survival probabilities",
    "mx": "central death rates",
    "dx": "deaths",
    "ex": "life expectancies",
}
_SYMBOL = re.compile(r"(?<![^\W\d_])n?([qlpmdeta]) ?(?:x|t|age)\b|^(?:\d+ ?)?([qlpmde])$")
_OTHER = (
    r"improve|\bscale\b|reduction|lapse|persisten|exposure|person years|years lived|\bforce\b|\bmu ?x?\b|μ|margin of"
)
_PHRASES = {
    "mx": r"central",
    "ex": r"expectan|expectation|espérance|lebenserwartung",
    "px": r"probabilit\w+ (of|de) surv|survival (probabilit|rate)|überlebenswahr",
    "qx": r"probabilit\w+ (of|de) (d[eyé])|(death|mortality) prob|sterbewahr|quotient|deaths per|mortality rate",
    "lx": r"survivors|surviving|survivants|\blives\b|überlebende",
    "dx": r"\bdeaths\b|number dying",
}
# What a title must say to settle a column that is headed only by its population.
_TITLES = {
    "qx": r"\bq ?x\b",
    "px": r"\bp ?x\b|survival probabilit",
    "mx": r"\bm ?x\b|central (death|mortality)|death rates (period|cohort)|deathrate",
    "ex": r"life expectanc|lifexp",
}


def chosen_function(table: Table) -> Column:
    """The best function of the one population that the table has, or that the user's `column` picks out."""
    file = table.file
    fitting = table.columns if file.column is None else table.fitting(file.column)
    for wanted in (file.quantity, *MEANINGS) if len(fitting) > 1 else ():
        if wanted and (found := [column for column in fitting if _named_function(column, table) == wanted]):
            fitting = found
            break
    if len(fitting) > 1:
        raise file.error(f"several columns hold numbers: {listed(fitting)}", at=table.places[0], option="column")
    return fitting[0]


def death_probabilities(
    table: Table, column: Column, numbers: Array, rows: np.ndarray, ages: np.ndarray
) -> tuple[Array, str]:
    """q(x) at the `ages` of these `rows`, perhaps without the last, and words for what the column held."""
    file, values = table.file, numbers[rows]
    named = _named_function(column, table)
    if named == "other" and file.quantity is None:
        raise file.error(f"{column.name!r} is none of the functions that give mortality: {', '.join(MEANINGS)}")
    function = file.quantity or named or _evident_function(table, column, values)
    if function == "px" and file.quantity is None and values[0] == 1 and np.all(np.diff(values) <= 0):
        function = "lx"  # the chance of surviving from the first age
    what, fault, at = MEANINGS[function], "is more than the survivors of the age before, or negative", rows[1:]
    if function == "lx":
        alive = values[: np.count_nonzero(values)]
        # Without a final zero, the last age has no next one to give its rate.
        rates = 1 - values[1 : alive.size + 1] / np.where(alive == 0, np.nan, alive)[: values.size - 1]
    elif function == "dx":
        rates, fault, at = _from_deaths(table, column, values), "is no number of deaths", rows
    elif function == "ex":
        curtate = "curtate" in words(column.heading)
        rates = 1 - (values[:-1] - 0.5 * (not curtate)) / (values[1:] + (1 if curtate else 0.5))
        what, fault = f"{'curtate' if curtate else 'complete'} {what}", "is too far below the expectancy before it"
    else:
        unit = _unit(table, column, numbers)
        rates, what, at = values / SCALES.get(unit, 1), f"{what} in {unit}", rows
        rates = {"qx": rates, "px": 1 - rates, "mx": np.minimum(rates / (1 + np.abs(rates) / 2), 1)}[function]
        fault = f"is no probability in {unit}; for percent give --unit percent, and head rates per 1000 as such"
        if function == "qx" and 1 < rates.max() < 10 and ages[rates > 1].min() > 95:
            fault = "is no probability; if the column holds central death rates, give --quantity mx"
        if function == "mx" and np.median(values / SCALES[unit]) > 1:
            raise file.error(f"{column.name!r} is too large for death rates in {unit}; head rates per 1000 as such")
    if (odd := np.flatnonzero(~((rates >= 0) & (rates <= 1)))).size:
        raise file.error(f"{column.texts[at[odd[0]]]} {fault}", at=table.places[at[odd[0]]])
    if rates.size == 0:
        raise file.error("there are too few ages for a death probability", at=table.places[0])
    if file.quantity is None and (doubt := doubt_about(ages[: rates.size], rates, stated=bool(named))):
        raise file.error(
            f"{column.name!r}, read as {what}, is no life table: {doubt}. An improvement scale or a lapse rate cannot "
            "serve; if the column is another function of a life table, head it qx, px, mx, lx, dx or ex"
        )
    if rates.size > 5 and np.ptp(rates[:-1]) == 0:
        table.notes.append("the rate is the same at every age")
    return rates, what + ("" if function == "qx" else ", turned into death probabilities")


def doubt_about(ages: np.ndarray, rates: Array, *, stated: bool) -> str | None:
    """Why these are not human mortality. Less is asked of rates `stated` to be so; a constant force passes."""
    adult = (ages >= 35) & (ages <= 100) & (rates < 1)
    if adult.sum() >= 6 and np.ptp(rates[adult]) > 0:
        young, *_, old = (part.mean() for part in np.array_split(rates[adult], 3))
        # Human mortality rises by about a tenth with each year of age; a quarter of that is asked for.
        if old < young * (0.9 if stated else np.exp(0.025 * 2 / 3 * min(adult.sum(), 40))):
            return "its rates do not rise with age as mortality does"
    if rates.size > 10 and np.ptp(rates[:-1]) > 0:
        most, least = np.interp(ages, [1, 5, 60, 85, 86], [1, 0.3, 0.3, 0.6, 1]), 0.01 * ((ages >= 90) & (ages <= 100))
        if (odd := np.flatnonzero(((rates > most) | (rates < least))[:-1])).size:
            return f"{rates[odd[0]]:.2%} would die in a year at age {ages[odd[0]]}, so check its unit"
    return None


def _named_function(column: Column, table: Table) -> str | None:
    """The function that the header names, "other" for one that gives no mortality, or None if it does not say."""
    if re.search(r"\bL ?\(?x", column.name) and any(re.search(r"\bl ?\(?x", each.name) for each in table.columns):
        return "other"  # years lived
    for text in (words(column.name), words(column.heading)):
        if text == words(column.name) and re.search(_OTHER, text):
            return "other"
        if len(letters := {symbol[1] or symbol[2] for symbol in _SYMBOL.finditer(text)}) == 1:
            return f"{letter}x" if (letter := letters.pop()) not in "ta" else "other"
        if phrase := next((name for name, pattern in _PHRASES.items() if re.search(pattern, text)), None):
            return phrase
    return None


def _evident_function(table: Table, column: Column, values: Array) -> str:
    title = words(" ".join(table.titles))
    titled = [name for name, pattern in _TITLES.items() if re.search(pattern, title)]
    if re.search(r"improvement (scale|rates?|factors?)|projection scale", title) and values.max() < 0.1:
        raise table.file.error("the title names an improvement scale, which is no life table")
    if len(titled) == 1 and (titled[0] in ("px", "ex")) == (values[-1] < values[0] > 0.5):
        return titled[0]
    if values[0] > 0.5 and values[-1] < values[0]:
        if values[0] >= 1000 or (values[0] in (1, 100) and np.all(np.diff(values) <= 0)):
            return "lx"
        if np.mean(np.diff(values) <= 0) > 0.6:
            cause = f"{column.name!r} falls with age, so it may hold survival probabilities, survivors or expectancies"
            raise table.file.error(f"{cause}; head it px, lx or ex, or give --quantity", at=table.places[0])
    return "qx"


def _unit(table: Table, column: Column, numbers: Array) -> str:
    if table.file.unit is None and not any("%" in text for text in column.texts):
        for text in (words(column.heading), words(" ".join(table.titles))):
            if re.search(r"per 100 ?000\b", text) and np.nanmax(numbers) > 1:
                return "per 100,000"
            if re.search(r"‰|mille|thousand|\b1 ?000(?! ?\d)", text) and (
                np.nanmax(numbers) > 1 or text in words(column.heading)
            ):
                return "per mille"
    return declared_unit(table, column, numbers) or "decimal"


def _from_deaths(table: Table, column: Column, deaths: Array) -> Array:
    total = deaths.sum()
    if table.file.quantity is None and not (total > 0 and abs(np.log10(total) - round(np.log10(total))) < 5e-4):
        raise table.file.error(
            f"the deaths in {column.name!r} add up to {total:,.6g}, not to a radix such as 100,000, so they are not "
            "those of one whole cohort; give qx or lx"
        )
    alive = np.cumsum(deaths[::-1])[::-1]
    return deaths[alive > 0] / alive[alive > 0]
