"""Recomputes studies into a temporary folder, and compares them with the shipped baseline."""

import tempfile
from pathlib import Path

from gmxb.replication.catalogue import baseline_folder, jobs
from gmxb.replication.launch import rebuild
from gmxb.replication.regression import Comparison, compare


class RebuildError(RuntimeError):
    """A study failed."""


def recheck(source: str | None, exhibit: str | None, *, quick: bool, cores: int) -> Comparison:
    """Every study, those of one work, or the one behind an exhibit."""
    chosen = [job for job in jobs(source) if job.tables or job.frames if exhibit in (None, *job.study.exhibits)]
    with tempfile.TemporaryDirectory(prefix="gmxb-") as out:
        status, message = rebuild([job.name for job in chosen], out=Path(out), quick=quick, cores=cores)
        if status:
            raise RebuildError(message.splitlines()[0] if " failed: " in message else message)
        compared = [
            compare(job, Path(out, "results"), baseline_folder(), quick=quick, exhibit=exhibit) for job in chosen
        ]
    return Comparison(sum(each.numbers for each in compared), [item for each in compared for item in each.differences])
