"""What every benchmark shares. A benchmark is a script `bench_<topic>.py` whose `measure()` yields `Ratio` rows.

Both sides of a row run in one process on one thread, and `measure` raises if their answers differ.
"""

import json
import os
import time
import tracemalloc
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

ROWS_FILE = "GMXB_BENCH_ROWS"


class Timed(NamedTuple):
    """What a call returned, and its least CPU time."""

    answer: Any
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Ratio:
    """One row of the table: `other` / `ours`, both in `unit`, which should reach `at_least` or stay under `at_most`.

    A `headline`, which names the row in a few words, also puts it in the first table. A row of `scaling` compares
    with a budget or with ourselves, not with another way to do the task.
    """

    task: str
    against: str
    ours: float
    other: float
    agreement: str
    unit: str = "s"
    at_least: float | None = None
    at_most: float | None = None
    headline: str = ""
    scaling: bool = False

    @property
    def ratio(self) -> float:
        """How many times larger the other side is."""
        return self.other / self.ours

    def cells(self) -> list[str]:
        """The row as text."""
        target = ""
        if self.at_least is not None:
            target = f"≥ {self.at_least:g}" + " **missed**" * (self.ratio < self.at_least)
        elif self.at_most is not None:
            target = f"≤ {self.at_most:g}" + " **missed**" * (self.ratio > self.at_most)
        sizes = (f"{float(f'{size:.3g}'):g} {self.unit}" for size in (self.ours, self.other))
        return [self.task, self.against, *sizes, f"{float(f'{self.ratio:.3g}'):g}", target, self.agreement]


def timed(call: Callable[[], Any], *, repeats: int = 3, warm_up: bool = True) -> Timed:
    """The best of `repeats` calls, after one that pays for imports and compilation."""
    if warm_up:
        call()
    times = []
    for _ in range(repeats):
        started = time.process_time()
        answer = call()
        times.append(time.process_time() - started)
    return Timed(answer, min(times))


def peak_megabytes(call: Callable[[], Any]) -> float:
    """The most memory that a call holds at once, numpy's and numba's arrays included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def agree(ours: ArrayLike, other: ArrayLike, *, within: float, unit: str = "") -> str:
    """The greatest gap between two answers, as text; an error if it exceeds `within`."""
    gap = float(np.max(np.abs(np.asarray(ours, dtype=float) - np.asarray(other, dtype=float))))
    if not gap <= within:
        raise AssertionError(f"the two sides differ by {gap:.3g}, more than {within:.3g}")
    return f"gap {gap:.2g} {unit}".strip()


def show(rows: Iterable[Ratio]) -> None:
    """Print rows as they are measured. `run.py` names a file in $GMXB_BENCH_ROWS to collect them."""
    for row in rows:
        print(table_line(row.cells()), flush=True)
        if name := os.environ.get(ROWS_FILE):
            with Path(name).open("a", encoding="utf-8") as file:
                print(json.dumps(asdict(row), default=float), file=file)


def table_line(cells: Iterable[str]) -> str:
    """A line of a Markdown table."""
    return f"| {' | '.join(cells)} |"
