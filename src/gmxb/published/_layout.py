"""Lays out printed beside computed, in the work's shape and digits."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from gmxb.papers.recipe import Result
from gmxb.published.table import Cell, Panel, Table
from gmxb.replication.grading import decimals
from gmxb.replication.guide import Caption
from gmxb.replication.ledger import Line
from gmxb.replication.tables import Key


def comparison_table(
    title: str, caption: Caption, lines: Sequence[Line], corrected: Mapping[Key, Result], rows: str, columns: str
) -> Table:
    """The cells whose keys fit the shell patterns `rows` and `columns`; "|" parts alternatives."""
    chosen = [line for line in lines if fits(line.row, rows) and fits(line.column, columns)]
    if not chosen:
        raise ValueError(f"{lines[0].exhibit} has no cell in rows {rows!r} and columns {columns!r}")
    if all(len({cell.text for cell in _versions(line, corrected)[1:]}) == 1 for line in chosen):
        corrected = {}  # no slip shows in these cells
    panels, listed = [], []
    for block in _blocks(chosen):
        counts = [len({line[part] for line in block}) for part in (2, 3)]
        if min(counts) == 1 or len(block) < 0.4 * counts[0] * counts[1]:
            listed += block
        else:
            panels.append(_grid(block, caption, corrected))
    if listed:
        panels.insert(0 if listed[0] is chosen[0] else len(panels), _listing(listed, caption, corrected))
    notes = [
        caption.unit,
        "Computed follows the work where it slipped; corrected is the model as stated." * bool(corrected),
    ]
    return Table(title=title, panels=tuple(panels), notes=tuple(filter(None, notes)))


def digits_of(value: float | None, printed: str) -> str:
    """A number in the digits of the print."""
    if value is None:
        return "none"
    return format(value, ".2e" if "e" in printed.lower() else f"z.{max(decimals(printed), 0)}f")


def fits(key: str, patterns: str) -> bool:
    """Whether `key` fits one of the shell patterns, which "|" parts."""
    return any(fnmatchcase(key, pattern) for pattern in patterns.split("|"))


def _blocks(lines: Sequence[Line]) -> list[list[Line]]:
    """A printed table often stacks parts with different columns. Rows that share a column are one part."""
    columns: dict[str, set[str]] = {}
    for line in lines:
        columns.setdefault(line.row, set()).add(line.column)
    parts: list[set[str]] = []
    for own in columns.values():
        joined = [part for part in parts if part & own]
        place = parts.index(joined[0]) if joined else len(parts)
        parts = [part for part in parts if not part & own]
        parts.insert(place, own.union(*joined))
    return [[line for line in lines if line.column in part] for part in parts]


def _versions(line: Line, corrected: Mapping[Key, Result]) -> list[Cell]:
    computed = digits_of(line.result.value, line.published) if line.result else ""
    cells = [Cell(line.published), Cell(computed, line.outcome)]
    if corrected:
        value = corrected[line.row, line.column].value
        cells.append(Cell(digits_of(value, line.published) if line.result or value is not None else ""))
    return cells


def _grid(lines: Sequence[Line], caption: Caption, corrected: Mapping[Key, Result]) -> Panel:
    cells = {(line.row, line.column): _versions(line, corrected) for line in lines}
    rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
    moved = {row for (row, _), versions in cells.items() if versions[-1].text != versions[1].text}
    body = [
        [
            Cell("" if index else caption.label(row)),
            Cell(version),
            *(cells[row, column][index] if (row, column) in cells else Cell("") for column in columns),
        ]
        for row in rows
        for index, version in enumerate(("printed", "computed", "corrected")[: 2 + (row in moved)])
    ]
    return Panel(["", "", *map(caption.label, columns)], body, labels=2)


def _listing(lines: Sequence[Line], caption: Caption, corrected: Mapping[Key, Result]) -> Panel:
    """A line for each number. A row or column that all share heads the labels."""
    one_row, one_column = (len({line[part] for line in lines}) == 1 for part in (2, 3))
    body = []
    for before, line in zip([None, *lines], lines, strict=False):
        row, column = caption.label(line.row), caption.label(line.column)
        labels = (
            [column] if one_row else [row] if one_column else [row * (not before or before.row != line.row), column]
        )
        body.append([*map(Cell, labels), *_versions(line, corrected)])
    heads = [caption.label(lines[0].row)] if one_row else [caption.label(lines[0].column)] if one_column else ["", ""]
    return Panel([*heads, "Printed", "Computed", *["Corrected"] * bool(corrected)], body, labels=len(heads))
