"""Compares a rebuild with the committed results: ``python -m gmxb.replication.regression REBUILT COMMITTED``."""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from gmxb.papers.recipe import Result
from gmxb.replication.catalogue import Job, jobs
from gmxb.replication.grading import grade, tolerance
from gmxb.replication.job import LEDGER_FILES
from gmxb.replication.tables import published, read_results

# Errors estimated from small samples of heavy-tailed losses are rough, so a few cells may stray this far.
_STRAY_Z = 4.5
_STRAY_SHARE = 0.02
_GREATEST_RMS_Z = 2.0


def differences(job: Job, rebuilt: Path, committed: Path, *, quick: bool) -> list[str]:
    """How a job's rebuilt outputs depart from the committed ones; empty if they agree.

    An exact number must keep its value and its grade. A sampled one must stay within its errors. In a full rebuild,
    which repeats the committed draws, that means one error, and the frames behind figures must agree as well.
    """
    if absent := [root / file for file in job.files for root in (rebuilt, committed) if not (root / file).exists()]:
        return [f"{path} is absent" for path in absent]
    faults, strays, scores = [], [], []
    for (exhibit, corrected), file in job.tables.items():
        new, old = read_results(rebuilt / file), read_results(committed / file)
        faults += [f"{file} {' '.join(key)}: on one side only" for key in sorted(new.keys() ^ old.keys())]
        for key in (key for key in old if key in new):
            printed = published(job.source).get(exhibit, {}).get(key)
            change = f"{file} {' '.join(key)}: {new[key].value} against the committed {old[key].value}"
            score = _z_score(new[key], old[key], printed)
            if not (new[key].std_error or old[key].std_error):
                graded = printed is not None and not corrected and not old[key].source_error
                grades = {grade(key[1], str(printed), side[key]) for side in (new, old) if graded}
                if score > 1 or len(grades) > 1:
                    faults.append(change)
                continue
            scores.append(min(score, 2 * _STRAY_Z))
            if score > (_STRAY_Z if quick else 1):
                strays.append(f"{change} (z = {score:.1f})")
    if len(strays) > _STRAY_SHARE * len(scores):
        faults += strays
    if len(scores) >= 30 and (rms := math.sqrt(np.mean(np.square(scores)))) > _GREATEST_RMS_Z:
        faults.append(f"{job.name}: the sampled numbers have moved together, with rms z {rms:.1f}")
    for file in job.frames.values():
        faults += _frame_differences(rebuilt / file, committed / file, quick=quick)
    return faults


def _z_score(new: Result, old: Result, printed: str | None) -> float:
    """The gap in units of its error, to which round-off and a twentieth of a printed digit add a floor."""
    if new.value is None or old.value is None:
        return 0.0 if new.value == old.value else math.inf
    floor = 1e-9 + 1e-6 * abs(old.value) + (tolerance(printed, Result(0)) / 20 if printed else 0)
    return abs(new.value - old.value) / (floor + math.hypot(new.std_error or 0, old.std_error or 0))


def _frame_differences(rebuilt: Path, committed: Path, *, quick: bool) -> list[str]:
    new, old = pd.read_csv(rebuilt), pd.read_csv(committed)
    if list(new.columns) != list(old.columns) or not (quick or len(new) == len(old)):
        return [f"{committed}: the columns or the length differ"]
    faults = []
    for name in () if quick else old.select_dtypes("number").columns:
        # Another processor's round-off can move a draw across a bin's edge, so judge the column as a whole.
        gap, scale = np.nansum(np.abs(new[name] - old[name])), np.nansum(np.abs(old[name]))
        if gap > 1e-3 * scale + 1e-7 * len(old) or not new[name].isna().equals(old[name].isna()):
            faults.append(f"{committed}: column {name} differs")
    return faults


def main(rebuilt: Path, committed: Path) -> int:
    """Print the differences of a full rebuild, and files that no rule makes."""
    files = [*LEDGER_FILES, *(file for job in jobs() for file in job.files)]
    faults = [fault for job in jobs() for fault in differences(job, rebuilt, committed, quick=False)]
    held = [path for folder in ("results", "figures") for path in (committed / folder).rglob("*.*")]
    faults += [f"{path}: no rule makes it" for path in held if path.relative_to(committed).as_posix() not in files]
    pairs = [(rebuilt / file, committed / file) for file in files]
    same = sum(new.exists() and old.exists() and new.read_bytes() == old.read_bytes() for new, old in pairs)
    print(*faults, f"{same} of {len(files)} files are byte-identical; {len(faults)} differences", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))
