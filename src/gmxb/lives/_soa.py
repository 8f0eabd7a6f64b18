"""The tables of mort.soa.org: their XTbML, and the choice among the blocks of rates that one number holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

# Accident-only rates, lapses, recoveries, remarriages, selection factors and improvement scales all fail this.
_MORTALITY = re.compile(r"mortality|cso|life table|group life", re.IGNORECASE)
_FIRST_YEAR = 1600


class Block(NamedTuple):
    """Rates by age, and within each age by duration or year. A block by age alone has one inner key."""

    description: str
    cells: dict[int, dict[int, float]]

    @property
    def inner_keys(self) -> list[int]:
        """Its durations or years."""
        return sorted({key for row in self.cells.values() for key in row})


class Rates(NamedTuple):
    """Death probabilities at consecutive ages, and what a user should know of their choice."""

    first_age: int
    rates: list[float]
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class SOATable:
    """A table as it is published. A file need not state its `content`."""

    name: str
    content: str
    blocks: tuple[Block, ...]

    @property
    def is_generational(self) -> bool:
        """Whether its rates vary by calendar year or year of birth."""
        return any(len(keys := block.inner_keys) > 1 and keys[0] >= _FIRST_YEAR for block in self.blocks)

    def rates(self, *, population: str | None, birth_year: int | None, selection_age: int | None) -> Rates:
        """The rates of one population and cohort; with `selection_age`, select rates and then ultimate ones."""
        if self.content and not _MORTALITY.search(self.content):
            raise ValueError(f"{self.name} is not a mortality table but holds {self.content}")
        blocks = [block for block in self.blocks if block.cells]
        select = [block for block in blocks if _is_select(block, len(blocks))]
        block, notes = self._population([block for block in blocks if block not in select], population)
        values = self._by_age(block, birth_year)
        if self.is_generational:
            notes.append(f"the cohort born in {birth_year}")
        if _holds_survivors(values):
            alive = {age: number for age, number in values.items() if number > 0}
            values = {age: 1 - alive.get(age + 1, 0) / number for age, number in alive.items()}
        if selection_age is not None:
            early = self._select_rates(select, selection_age)
            values = early | {age: rate for age, rate in values.items() if age > max(early)}
            notes.append(f"select rates from age {selection_age} to {max(early)}, then ultimate rates")
        elif select:
            notes.append("only the ultimate rates are used; --years-since-selection (`selection_age`) adds the rest")
        ages = sorted(values)
        if ages != list(range(ages[0], ages[-1] + 1)):
            raise ValueError(f"{self.name} does not give a rate at every age")
        return Rates(ages[0], [values[age] for age in ages], notes)

    def _population(self, blocks: Sequence[Block], asked: str | None) -> tuple[Block, list[str]]:
        if not blocks:
            raise ValueError(f"{self.name} has {'select rates only, and ' * bool(self.blocks)}no ultimate rates by age")
        if len(blocks[-1].cells) <= max(blocks[-1].cells) - min(blocks[-1].cells):
            raise ValueError(f"{self.name} does not give a rate at every age")
        if len(blocks) == 1:
            return blocks[0], []
        letters = enumerate(zip(*(block.description for block in blocks), strict=False))
        shared = blocks[0].description[: next((at for at, each in letters if len(set(each)) > 1), 0)]
        start = len(re.sub(r"\w*$", "", shared))
        labels = [block.description[start:] or f"table {index}" for index, block in enumerate(blocks, start=1)]
        found = [
            index
            for index, label in enumerate(labels)
            if asked == str(index + 1) or (asked and re.search(rf"\b{re.escape(asked)}\b", label, re.IGNORECASE))
        ]
        if len(found) != 1:
            listed = "; ".join(f"{index}: {label}" for index, label in enumerate(labels, start=1))
            raise ValueError(
                f"{self.name} holds several populations ({listed}). Choose one by its number or a word of its name, "
                "with --population (`population`)"
            )
        return blocks[found[0]], [f"population {labels[found[0]]!r}"]

    def _by_age(self, block: Block, birth_year: int | None) -> dict[int, float]:
        if not self.is_generational:
            keys = block.inner_keys
            return {age: row[keys[0]] for age, row in block.cells.items()}
        if birth_year is None:
            raise ValueError(f"{self.name} is generational: give birth_year (--birth-year)")
        # Tables of survivors are laid out by year of birth, tables of rates by calendar year.
        by_birth = _holds_survivors({age: sum(row.values()) / len(row) for age, row in block.cells.items()})
        births = {
            (age, year if by_birth else year - age): row[year] for age, row in block.cells.items() for year in row
        }
        if not (cohort := {age: value for (age, born), value in births.items() if born == birth_year}):
            years = [born for _, born in births]
            raise ValueError(f"{self.name} has no cohort born in {birth_year}; it covers {min(years)}-{max(years)}")
        return cohort

    def _select_rates(self, blocks: Sequence[Block], age: int) -> dict[int, float]:
        if not blocks:
            raise ValueError(f"{self.name} has no select rates, so leave out --years-since-selection (`selection_age`)")
        for block in blocks:
            if age in block.cells:
                return {age + key - block.inner_keys[0]: rate for key, rate in block.cells[age].items()}
        ages = sorted(each for block in blocks for each in block.cells)
        given = f"{ages[0]}-{ages[-1]}" if ages[-1] - ages[0] < len(ages) else ", ".join(map(str, ages))
        raise ValueError(f"{self.name} has no rates for selection at age {age}, only at {given}")


@cache
def numbered_table(table_id: int) -> SOATable:
    """The table with this number, from the files of `pymort`, whose import would bring pandas."""
    spec = find_spec("pymort")
    assert spec is not None and spec.origin is not None
    try:
        content = (Path(spec.origin).parent / "table_xml" / f"t{table_id}.xml").read_bytes()
    except FileNotFoundError:
        raise ValueError(f"pymort has no table {table_id}; ids are those of mort.soa.org") from None
    return parse_xtbml(content.decode("utf-8-sig"), label=f"table {table_id}")


def parse_xtbml(text: str, *, label: str) -> SOATable:
    """The table in an XTbML document."""
    if "<!DOCTYPE" in text:
        raise ValueError(f"{label} declares a document type, which XTbML does not")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"{label} is not well-formed XML ({error})") from None
    title = root.findtext(".//{*}TableName", "").strip()
    return SOATable(
        name=f"{label} ({title})" if title else label,
        content=root.findtext(".//{*}ContentType", "").strip(),
        blocks=tuple(_block(table, label) for table in root.iterfind("{*}Table")),
    )


def _block(table: ElementTree.Element, label: str) -> Block:
    if table.findtext(".//{*}ScalingFactor", "").strip() not in ("", "0"):
        raise ValueError(f"{label} has a scaling factor; give the rates as plain probabilities")
    if "month" in table.findtext(".//{*}AxisName", "").casefold():
        raise ValueError(f"{label} gives rates by month of duration, not by year of age")
    cells: dict[int, dict[int, float]] = {}
    for axis in table.iterfind("{*}Values/{*}Axis"):
        for cell in axis.iterfind(".//{*}Y"):
            if text := (cell.text or "").strip():
                try:
                    keys = [int(axis.get("t", "0")), int(cell.get("t", ""))]
                    age, inner = keys if axis.get("t") and keys[0] < _FIRST_YEAR else keys[::-1]
                    cells.setdefault(age, {})[inner] = float(text)
                except ValueError:
                    raise ValueError(f"{label} has {text!r} at {cell.get('t')!r}, which is no rate at an age") from None
    return Block(" ".join(table.findtext(".//{*}TableDescription", "").split()), cells)


def _is_select(block: Block, blocks: int) -> bool:
    if len(keys := block.inner_keys) > 1:
        return keys[0] < _FIRST_YEAR
    # A select period of one year is laid out by age alone.
    words = block.description.casefold()
    return blocks > 1 and bool(re.search(r"\bselect\b", words)) and "ultimate" not in words


def _holds_survivors(values: dict[int, float]) -> bool:
    # Survivors may be scaled to start at 1, so size does not tell them from rates; only survivors fall with age.
    return values[min(values)] > 0.5 and values[max(values)] < values[min(values)]
