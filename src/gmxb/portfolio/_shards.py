"""Spreads a job over Snakemake's executors. Each shard is ``python -m gmxb.portfolio._shards JOB SHARD SHARDS OUT``."""

import pickle
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from gmxb._files import write_whole
from gmxb.portfolio._run import Job, Tally, add_units, load, save

_SNAKEFILE = Path(__file__).with_name("Snakefile")


def run_sharded(job: Job, *, folder: Path, shards: int, cores: int, options: Sequence[str]) -> Tally:
    """Run the shards that `folder` lacks, and add them up. Every node must see `folder`; `options` are Snakemake's."""
    work = folder.resolve() / f"shards-{job.fingerprint}-{shards}"
    write_whole({work / "job.pickle": pickle.dumps(job)})
    command = [sys.executable, "-m", "snakemake", f"--snakefile={_SNAKEFILE}", f"--directory={work}"]
    command += ["--nolock", "--rerun-incomplete", "--scheduler=greedy", f"--cores={cores}", f"--jobs={shards}"]
    command += ["--show-failed-logs", "--config", f"shards={shards}", "--rerun-triggers=mtime", *options]
    if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
        raise ValueError("Snakemake failed, as it says above; the same command runs only the shards that are missing")
    total = job.empty_tally()
    for shard in range(shards):
        if (tally := load(file := work / f"{shard}.npz", job.fingerprint)) is None:
            file.unlink(missing_ok=True)
            raise ValueError(f"shard {shard} is missing or damaged; the same command runs it again")
        # Each policy is in one shard, and is zero in the others.
        total["moments"] += tally.pop("moments")
        for name, units in tally.items():
            add_units(total[name], units)
    shutil.rmtree(work, ignore_errors=True)
    return total


def _run_shard(job_file: str, shard: str, shards: str, out: str) -> None:
    job: Job = pickle.loads(Path(job_file).read_bytes())
    tally = job.run(cores=1, checkpoint=Path(f"{out}.part"), shard=int(shard), shards=int(shards))
    save(Path(out), tally, job.fingerprint)


if __name__ == "__main__":
    _run_shard(*sys.argv[1:])
