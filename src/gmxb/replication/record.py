"""Records quick runs: ``python -m gmxb.replication.record [RULE or WORK...]``. See `quick_record`."""

import os
import sys
import tempfile
from pathlib import Path

from gmxb.replication.catalogue import jobs
from gmxb.replication.launch import rebuild
from gmxb.replication.quick_record import write_record


def main(names: list[str]) -> int:
    """Record the studies or works named, or all. Run it after the full rebuild that a change to a study calls for."""
    chosen = [job for job in jobs() if not job.figures and (not names or {job.name, job.source} & set(names))]
    if unknown := set(names) - {name for job in chosen for name in (job.name, job.source)}:
        raise SystemExit(f"there is no study or work {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory(prefix="gmxb-") as out:
        outcome = rebuild([job.name for job in chosen], out=Path(out), quick=True, cores=os.cpu_count() or 1)
        if outcome.status:
            raise SystemExit(outcome.message)
        for job in chosen:
            write_record(job, Path(out, "results"))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
