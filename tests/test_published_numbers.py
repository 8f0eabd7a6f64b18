"""Recomputes every study at its quick size, and compares it with the committed results and grades."""

import pytest

from gmxb.replication.catalogue import jobs, needed_by
from gmxb.replication.job import run_job
from gmxb.replication.regression import compare
from gmxb.replication.settings import Settings


@pytest.fixture(scope="module")
def recompute(tmp_path_factory):
    out, done = tmp_path_factory.mktemp("quick"), set()

    def run(job):
        if job.name not in done:
            for needed in needed_by(job):
                run(needed)
            run_job(job, out, Settings(quick=True))
            done.add(job.name)
        return out

    return run


# A study that writes nothing only prepares others, and is tested through them.
@pytest.mark.parametrize("job", [job for job in jobs() if job.tables or job.frames], ids=lambda job: job.name)
def test_study_gives_the_committed_numbers(job, recompute, root):
    numbers, differences = compare(job, recompute(job) / "results", root / "results", quick=True)
    assert list(map(str, differences)) == [], "if the change is meant, run `make` and then `make record`"
    assert numbers > 0
