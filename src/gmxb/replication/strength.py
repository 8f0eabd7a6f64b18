"""How strong the evidence of each table is: results/exhibits.csv."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from gmxb.papers.recipe import Result
from gmxb.replication.grading import OUTCOMES, grade, tolerance
from gmxb.replication.guide import caption
from gmxb.replication.ledger import Line
from gmxb.replication.tables import csv_text, printed_errors


def exhibits_text(lines: Sequence[Line]) -> str:
    """The contents of results/exhibits.csv."""
    rows = [strength(list(group)) for _, group in groupby(lines, key=lambda line: line[:2])]
    cells = ([f"{cell:.2f}" if isinstance(cell, float) else cell for cell in row.values()] for row in rows)
    return csv_text(list(rows[0]), cells)


def strength(lines: Sequence[Line]) -> dict[str, Any]:
    """One exhibit's line; a measure that does not apply to it is None."""
    source, exhibit = lines[0][:2]
    named, counts = caption(source, exhibit), Counter(line.outcome for line in lines)
    printed = printed_errors(source, exhibit)
    ratios = [
        line.result.source_error / printed[line.row, line.column]
        for line in lines
        if line.result and line.result.source_error and printed.get((line.row, line.column))
    ]
    return {
        "source": source,
        "exhibit": exhibit,
        "title": named.title,
        "page": named.page,
        "page_of": named.page_of if named.page else None,
        "section": named.section,
        "numbers": len(lines),
        **{outcome: counts[outcome] for outcome in OUTCOMES},
        "rms_z": _rms_z(lines),
        "placebo_rate": _placebo_rate(lines),
        "printed_errors": len(printed),
        "error_ratio": statistics.median(ratios) if ratios else None,
    }


def _rms_z(lines: Sequence[Line]) -> float | None:
    """Over the cells whose sampling error outweighs rounding, whether they match or not."""
    scores = []
    for line in lines:
        if line.result and line.basis != "fitted":
            error = math.hypot(line.result.std_error or 0, line.result.source_error or 0)
            if error > tolerance(line.published, Result(None)):
                scores.append((float(line.computed) - float(line.published)) / error)
    return math.sqrt(statistics.fmean(z * z for z in scores)) if scores else None


def _placebo_rate(lines: Sequence[Line]) -> float | None:
    """Each cell, with its own tolerance, against our value a row down; the last row looks a row up."""
    columns: dict[str, list[tuple[str, Result]]] = {}
    for line in lines:
        if line.result:
            columns.setdefault(line.column, []).append((line.published, line.result))
    matched = [
        grade(column, printed, result._replace(value=neighbour.value)) == "match"
        for column, cells in columns.items()
        if len(cells) > 1
        for (printed, result), (_, neighbour) in zip(cells, [*cells[1:], cells[-2]], strict=True)
    ]
    return statistics.fmean(matched) if matched else None
