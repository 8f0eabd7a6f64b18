"""What each study gives at its quick size.

A quick run has too few draws to notice much by its sampling errors alone, and the data behind figures have no errors at
all. But it repeats its own draws, so a record of it makes the check as strict as that of a full run. The record,
`papers/<source>/quick/<study>.csv`, leaves out the files that a quick run makes just as the full one does.
"""

import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from gmxb._files import write_if_changed
from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import PAPERS, Job, baseline_folder
from gmxb.replication.round_off import settled
from gmxb.replication.tables import Key, csv_text, number_text, read_results, read_rows

# A frame with more cells than this is recorded by a few sums over each column.
SHORT_FRAME = 600
_WAVES = 4


def read_record(job: Job) -> dict[str, dict[Key, Result]]:
    """A study's recorded numbers, by file."""
    record: dict[str, dict[Key, Result]] = {}
    for line in read_rows(_record_file(job)) if _record_file(job).exists() else ():
        numbers = Result(*(float(line[name]) if line[name] else None for name in Result._fields))
        record.setdefault(f"results/{job.source}/{line['file']}.csv", {})[line["row"], line["column"]] = numbers
    return record


def frame_numbers(frame: pd.DataFrame) -> dict[Key, Result]:
    """The numbers that stand for a frame, each with the size against which a change in it is judged."""
    numbers = {("length", ""): Result(len(frame))}
    text = frame.select_dtypes(exclude="number").to_csv(index=False, lineterminator="\n")
    numbers["checksum of its text", ""] = Result(zlib.crc32(text.encode()) % 10**6)
    columns = frame.select_dtypes("number").astype(float)
    if frame.size > SHORT_FRAME and columns.shape[1] > 30:  # paths, with a column for each date
        columns = pd.DataFrame({"all": columns.to_numpy().ravel()})
    for name, column in columns.items():
        values = np.nan_to_num(column.to_numpy(), posinf=0, neginf=0)
        size = float(np.abs(values).mean()) if len(values) else 0.0
        if frame.size <= SHORT_FRAME:
            for line, cell in enumerate(column, start=2):
                found = Result(cell, abs(cell) + size / 1000) if np.isfinite(cell) else Result(None)
                numbers[f"line {line}", str(name)] = found
            continue
        numbers["mean size", str(name)] = Result(size, size)
        for wave in range(_WAVES):
            weights = np.cos(np.pi * wave * np.linspace(0, 1, len(values)))
            numbers[f"cosine {wave}" if wave else "mean", str(name)] = Result(float(np.mean(weights * values)), size)
    return numbers


def write_record(job: Job, quick: Path) -> None:
    """Record a study from the results/ of a quick run."""
    rows = []
    for file in (*job.tables.values(), *job.frames.values()):
        new, old = (root / file.removeprefix("results/") for root in (quick, baseline_folder()))
        if not settled(new, old.read_bytes(), new.read_bytes()):
            numbers = frame_numbers(pd.read_csv(new)) if file in job.frames.values() else read_results(new)
            name = file.removeprefix(f"results/{job.source}/").removesuffix(".csv")
            for key, result in numbers.items():
                rows.append((name, *key, number_text(result.value), *(number_text(error, 4) for error in result[1:])))
    if rows:
        write_if_changed(_record_file(job), csv_text(("file", "row", "column", *Result._fields), rows))
    else:
        _record_file(job).unlink(missing_ok=True)


def _record_file(job: Job) -> Path:
    return PAPERS / job.source / "quick" / f"{job.stem}.csv"
