"""Compares a rebuild with the committed results: ``python -m gmxb.replication.regression REBUILT COMMITTED``.

A full run repeats the committed draws, so it is held to the committed files closely. A quick run is held as closely to
the record of a quick run (see `quick_record`), and within its sampling errors to the committed tables.
"""

import math
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import Job, jobs
from gmxb.replication.grading import grade, tolerance
from gmxb.replication.ledger import LEDGER_FILES
from gmxb.replication.quick_record import SHORT_FRAME, frame_numbers, read_record
from gmxb.replication.tables import Key, published, read_results

# Errors estimated from small samples of heavy-tailed losses are rough, so a few cells may stray this far.
_STRAY_Z = 4.5
_STRAY_SHARE = 0.02
_GREATEST_RMS_Z = 2.0
# On the same draws, a value may move by this many of its errors, and an error by this share of itself.
_SAME_DRAWS_Z = 0.25
_ERROR_SHARE = 0.2
_FRAME_SHARE = 1e-3


class Difference(NamedTuple):
    """A cell, or a whole column or file, that departs from the baseline."""

    file: str
    row: str
    column: str
    cause: str

    def __str__(self) -> str:
        return f"{' '.join(filter(None, self[:3]))}: {self.cause}"


class Comparison(NamedTuple):
    """How many numbers were compared, and which departed."""

    numbers: int
    differences: list[Difference]


def compare(job: Job, rebuilt: Path, committed: Path, *, quick: bool, exhibit: str | None = None) -> Comparison:
    """A study's files, or just an `exhibit`'s, in two results/ folders."""
    record = read_record(job) if quick else {}
    numbers, found, scores = 0, list[Difference](), list[tuple[float, Difference]]()
    for file in (*job.tables.values(), *job.frames.values()):
        new, old = (root / file.removeprefix("results/") for root in (rebuilt, committed))
        if exhibit not in (None, new.stem):
            continue
        if not (new.exists() and old.exists()):
            found.append(Difference(file, "", "", f"absent from the {'baseline' if new.exists() else 'rebuild'}"))
        elif file in job.frames.values():
            frame = pd.read_csv(new)
            numbers += frame.select_dtypes("number").size
            if file not in record and frame.size > SHORT_FRAME:
                found += _column_differences(file, frame, pd.read_csv(old))
            else:
                found += _frame_differences(
                    file, frame_numbers(frame), record.get(file) or frame_numbers(pd.read_csv(old))
                )
        else:
            prints = published(job.source).get(new.stem, {})
            results, full = read_results(new), read_results(old)
            numbers += len(results)
            found += table_differences(file, results, record.get(file, full), prints)
            if file in record:
                found += _against_full_sizes(file, results, full, prints, scores)
    strays = [difference for score, difference in scores if score > _STRAY_Z]
    if len(strays) > _STRAY_SHARE * len(scores):
        found += strays
    capped = [min(score, 2 * _STRAY_Z) for score, _ in scores]
    if len(scores) >= 30 and (rms := math.sqrt(np.mean(np.square(capped)))) > _GREATEST_RMS_Z:
        found.append(Difference(job.name, "", "", f"the sampled numbers have moved together, with rms z {rms:.1f}"))
    return Comparison(numbers, list({difference[:3]: difference for difference in reversed(found)}.values())[::-1])


def table_differences(
    file: str, new: Mapping[Key, Result], old: Mapping[Key, Result], prints: Mapping[Key, str]
) -> Iterator[Difference]:
    """Between two runs on the same draws: values, both errors, and the grades of exact numbers."""
    yield from _one_sided(file, new, old)
    for key in (key for key in old if key in new):
        after, before, printed = new[key], old[key], prints.get(key)
        sampled = after.std_error or before.std_error
        regraded = printed and not (sampled or before.source_error or "/corrected/" in file)
        if _z_score(after, before, printed, _SAME_DRAWS_Z) > 1 or (
            regraded and grade(key[1], str(printed), after) != grade(key[1], str(printed), before)
        ):
            yield Difference(file, *key, f"{after.value} against the baseline's {before.value}")
            continue
        for name, first, second in zip(Result._fields[1:], after[1:], before[1:], strict=True):
            if abs((first or 0) - (second or 0)) > _ERROR_SHARE * (second or 0) + _floor(before, printed) / 10:
                yield Difference(file, *key, f"{name} is {first} against the baseline's {second}")


def _against_full_sizes(
    file: str,
    quick: Mapping[Key, Result],
    full: Mapping[Key, Result],
    prints: Mapping[Key, str],
    scores: list[tuple[float, Difference]],
) -> Iterator[Difference]:
    """Exact numbers must agree. The z-scores of sampled ones join `scores`, to be judged together."""
    yield from _one_sided(file, quick, full)
    for key in (key for key in full if key in quick):
        score = _z_score(quick[key], full[key], prints.get(key), 1)
        change = f"{quick[key].value} against the committed {full[key].value}"
        if quick[key].std_error or full[key].std_error:
            scores.append((score, Difference(file, *key, f"{change} (z = {score:.1f})")))
        elif score > 1:
            yield Difference(file, *key, change)


def _one_sided(file: str, new: Mapping[Key, Result], old: Mapping[Key, Result]) -> Iterator[Difference]:
    for key in sorted(new.keys() ^ old.keys()):
        yield Difference(file, *key, f"only in the {'rebuild' if key in new else 'baseline'}")


def _floor(old: Result, printed: str | None) -> float:
    """Round-off, and a twentieth of a printed digit."""
    return 1e-9 + 1e-6 * abs(old.value or 0) + (tolerance(printed, Result(0)) / 20 if printed else 0)


def _z_score(new: Result, old: Result, printed: str | None, errors: float) -> float:
    """The gap in units of the floor plus so many joint `errors`."""
    if new.value is None or old.value is None:
        return 0.0 if new.value == old.value else math.inf
    return abs(new.value - old.value) / (
        _floor(old, printed) + errors * math.hypot(new.std_error or 0, old.std_error or 0)
    )


def _frame_differences(file: str, new: Mapping[Key, Result], old: Mapping[Key, Result]) -> Iterator[Difference]:
    """Between the `frame_numbers` of two frames, whose `std_error` is the scale of a value."""
    yield from _one_sided(file, new, old)
    for key in (key for key in old if key in new):
        after, before = new[key].value, old[key].value
        gap = 0 if after == before else math.inf if after is None or before is None else abs(after - before)
        if gap > _FRAME_SHARE * (old[key].std_error or 0) + 1e-7:
            yield Difference(file, *key, f"{after} against the baseline's {before}")


def _column_differences(file: str, new: pd.DataFrame, old: pd.DataFrame) -> Iterator[Difference]:
    if list(new.columns) != list(old.columns) or len(new) != len(old):
        yield Difference(file, "", "", "the columns or the length differ")
        return
    for name in old.columns:
        same = new[name].equals(old[name])
        if not same and all(pd.api.types.is_numeric_dtype(side[name]) for side in (new, old)):
            # Another processor's round-off can move a draw across a bin's edge, so judge the column as a whole.
            after, before = new[name].astype(float), old[name].astype(float)
            gap, scale = np.nansum(np.abs(after - before)), np.nansum(np.abs(before))
            same = gap <= _FRAME_SHARE * scale + 1e-7 * len(old) and after.isna().equals(before.isna())
        if not same:
            yield Difference(file, "", str(name), "the column differs")


def main(rebuilt: Path, committed: Path) -> int:
    """Print the differences of a full rebuild, files that are absent, and files that no rule makes."""
    files = [*LEDGER_FILES, *(file for job in jobs() for file in job.files)]
    results = (rebuilt / "results", committed / "results")
    faults = [str(fault) for job in jobs() for fault in compare(job, *results, quick=False).differences]
    pairs = [(rebuilt / file, committed / file) for file in files]
    faults += [f"{path}: absent" for pair in pairs for path in pair if not path.exists()]
    held = [path for folder in ("results", "figures") for path in (committed / folder).rglob("*.*")]
    faults += [f"{path}: no rule makes it" for path in held if path.relative_to(committed).as_posix() not in files]
    same = sum(new.exists() and old.exists() and new.read_bytes() == old.read_bytes() for new, old in pairs)
    print(*faults, f"{same} of {len(files)} files are byte-identical; {len(faults)} differences", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))
