"""The CSV files of printed and computed numbers."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import PAPERS

if TYPE_CHECKING:
    import pandas as pd

Key = tuple[str, str]
# A sign is harmless before numbers and plain words, as in "-0.5, 0" or "+10 bp".
_FORMULA = re.compile(r"\s*([=@]|[-+](?!\d[\w\s.,%+-]*$)(?=.))")


def read_rows(path: Path) -> list[dict[str, str]]:
    """The lines of a CSV file that we wrote or ship."""
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV text with Unix line ends."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(inert, row) for row in rows)
    return text.getvalue()


def inert(cell: object) -> object:
    """A cell that a spreadsheet will not run: text shaped like a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def reading_order(name: str) -> list[object]:
    """A sort key that puts table_2_9 before table_2_10, and a chapter's tables, text and figures together."""
    kind, *parts = name.split("_")
    keys = [part.zfill(4) if part.isdigit() else part for part in parts]
    return [keys[0] if len(keys) > 1 else "", ("table", "text", "figure", kind).index(kind), keys]


@cache
def published(source: str) -> dict[str, dict[Key, str]]:
    """Every printed number of a work, by exhibit and key, as text so that its last digit is known."""
    paths = sorted((PAPERS / source / "published").glob("*.csv"), key=lambda path: reading_order(path.stem))
    return {path.stem: {(r["row"], r["column"]): r["value"] for r in read_rows(path)} for path in paths}


def printed_errors(source: str, exhibit: str) -> dict[Key, float]:
    """The standard errors that a work prints, or that its 95% intervals imply."""
    rows = read_rows(PAPERS / source / "published" / f"{exhibit}.csv")
    return {
        (r["row"], r["column"]): float(r.get("std_error") or (float(r["high"]) - float(r["low"])) / (2 * 1.96))
        for r in rows
        if r.get("std_error") or (r.get("low") and r.get("high"))
    }


def published_figures(source: str) -> list[str]:
    """The figures of a work that the package redraws."""
    return [row["figure"] for row in read_rows(PAPERS / "figures.csv") if row["source"] == source]


def read_results(path: Path) -> dict[Key, Result]:
    """An exhibit's computed numbers; an absent file has none."""
    return parse_results(path.read_text(encoding="utf-8") if path.exists() else "")


def parse_results(text: str) -> dict[Key, Result]:
    """The numbers in the text of a result file."""
    rows = csv.DictReader(io.StringIO(text))
    return {(r["row"], r["column"]): Result(*(float(r[n]) if r[n] else None for n in Result._fields)) for r in rows}


def results_text(results: Mapping[Key, Result]) -> str:
    """The file that `read_results` reads."""
    rows = (
        (*key, number_text(result.value), *(number_text(error or None, 4) for error in result[1:]))
        for key, result in results.items()
    )
    return csv_text(("row", "column", *Result._fields), rows)


def frame_text(frame: "pd.DataFrame") -> str:
    """A study's saved data as CSV, to six significant digits."""
    frame = frame.rename(columns=inert)
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = frame[name].map(inert)
    return frame.to_csv(index=False, float_format="%.6g", lineterminator="\n")


def number_text(number: float | None, digits: int = 9) -> str:
    """A number to `digits` significant digits, with no negative zero; empty for None."""
    return "" if number is None else f"{number + 0.0:.{digits}g}"
