"""A what-if run beside the baseline, which is the committed results."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import baseline_folder, jobs, works
from gmxb.replication.ledger import is_current
from gmxb.replication.markdown import literal, markdown_table
from gmxb.replication.settings import Settings
from gmxb.replication.tables import csv_text, number_text, published, read_results, reading_order

WHAT_IF_FILES = ("results/what_if.csv", "results/what_if.md")


class Change(NamedTuple):
    """One number in both runs. A side is None if that run has no such number."""

    source: str
    exhibit: str
    row: str
    column: str
    baseline: Result | None
    new: Result | None

    @property
    def moved(self) -> bool:
        """Whether the two differ at the digits that are shown."""
        return _shown(self.baseline) != _shown(self.new)


def changes(out: Path, settings: Settings) -> Iterator[Change]:
    """Every number that this run has computed, beside the baseline's."""
    for source in works():
        tables = {
            key: path for job in jobs(source) if is_current(job, out, settings) for key, path in job.tables.items()
        }
        for name, corrected in sorted(tables, key=lambda key: (reading_order(key[0]), key[1])):
            if new := read_results(out / tables[name, corrected]):
                exhibit = "corrected/" * corrected + name
                old = read_results(baseline_folder() / source / f"{exhibit}.csv")
                yield from (Change(source, exhibit, *key, old.get(key), new.get(key)) for key in new | old)


def what_if_csv(lines: Sequence[Change]) -> str:
    """results/what_if.csv."""
    rows = []
    for line in lines:
        old, new = line.baseline or Result(None), line.new or Result(None)
        change = None if old.value is None or new.value is None else new.value - old.value
        printed = (
            published(line.source).get(line.exhibit.removeprefix("corrected/"), {}).get((line.row, line.column), "")
        )
        rows.append((*line[:4], printed, *map(number_text, (old.value, new.value, change, new.std_error))))
    return csv_text((*Change._fields[:4], "published", "baseline", "new", "change", "std_error"), rows)


def what_if_page(lines: Sequence[Change], settings: Settings) -> str:
    """results/what_if.md: what was changed, and each exhibit that moved."""
    inputs = [
        f"- {literal(f'{source}.{group}.{name} = {json.dumps(value, ensure_ascii=False)}')}"
        for source, groups in settings.overrides.items()
        for group, values in groups.items()
        for name, value in values.items()
    ]
    inputs += [f"- `seed = {settings.seed}`"] + ["- `quick = true`, so sampled numbers are noisier"] * settings.quick
    parts = [
        "# What-if run",
        "\n".join(inputs),
        'A cell that moved reads baseline → new; "none" says that there is no answer, and "…" that a run has no such '
        "number. [what_if.csv](what_if.csv) has every digit, with the standard errors.",
    ]
    unchanged = []
    for (source, exhibit), group in groupby(lines, key=lambda line: line[:2]):
        own = list(group)
        if any(line.moved for line in own):
            parts += [f"## {source}, {exhibit}", _table(own)]
        else:
            unchanged.append(f"{source} {exhibit}")
    return "\n\n".join(parts + [f"Unchanged: {', '.join(unchanged)}."] * bool(unchanged)) + "\n"


def what_if_digest(lines: Sequence[Change], *, most: int = 20) -> str:
    """The first numbers that moved, for a terminal."""
    moved = [line for line in lines if line.moved]
    labels = [" ".join(line[1:4]) for line in moved[:most]]
    width = max(map(len, labels), default=0)
    rows = [
        f"  {label:<{width}}  {_shown(line.baseline):>9} -> {_shown(line.new)}"
        for label, line in zip(labels, moved, strict=False)
    ]
    return "\n".join([f"{len(moved):,} of {len(lines):,} numbers moved from the baseline" + ":" * bool(moved), *rows])


def _table(lines: Sequence[Change]) -> str:
    cells = {line[2:4]: f"{_shown(line.baseline)} → " * line.moved + _shown(line.new) for line in lines}
    rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
    body = ([literal(row), *(cells.get((row, column), "") for column in columns)] for row in rows)
    return markdown_table(["", *map(literal, columns)], body)


def _shown(result: Result | None) -> str:
    if result is None or result.value is None:
        return "none" if result else "…"
    return f"{result.value:z.0f}" if abs(result.value) >= 1e4 else f"{round(result.value, 10):z.4g}"
