"""Runs Snakemake behind one progress bar: ``python -m gmxb.replication.watch [SNAKEMAKE'S ARGUMENTS]``."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gmxb.replication.tables import read_rows

# Names the folder in which the workflow leaves its agenda and its verdict.
WATCHER = "GMXB_WATCHER"
BROAD = "GMXB_BROAD"
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"


class Outcome(NamedTuple):
    """Snakemake's exit status, and what to tell the user."""

    status: int
    message: str


def usual_seconds(rule: str, *, quick: bool) -> float:
    """Roughly how long a rule or a shard takes, which only steers the progress bar."""
    times = _usual_times().get(rule.split(".")[0], {})
    return float(times.get("quick" if quick else "full") or 2)


def watch(arguments: Sequence[str], *, broad: bool = False) -> Outcome:
    """Run Snakemake, and keep what it prints in `.gmxb/logs/workflow.log` of the folder that it writes to.

    `broad` says that the targets span many rules.
    """
    with tempfile.TemporaryDirectory(prefix="gmxb-") as name:
        folder = Path(name)
        with (folder / "log").open("wb") as log:
            command = [sys.executable, "-m", "snakemake", *arguments]
            told = {WATCHER: name, BROAD: "1" * broad}
            process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | told)
            try:
                _follow(process, folder)
            finally:
                process.wait()  # an interrupt reaches Snakemake too, which then stops its jobs
                kept = _keep_log(folder)
        if (folder / "verdict").exists():
            message = (folder / "verdict").read_text(encoding="utf-8")
            return Outcome(process.returncode, message + f"\nThe full log is {kept}" * bool(kept))
        return Outcome(process.returncode, "\n".join((folder / "log").read_text(errors="replace").splitlines()[-30:]))


def _follow(process: "subprocess.Popen[bytes]", folder: Path) -> None:
    from tqdm import tqdm

    while process.poll() is None and not (folder / "agenda").exists():
        time.sleep(0.05)
    if not (agenda := _agenda(folder)):
        return
    total, started, quarter = sum(agenda.values()), time.time(), 0
    on_terminal = sys.stderr.isatty()
    if not on_terminal:
        print(f"Running {len(agenda)} job{'s' * (len(agenda) > 1)}", file=sys.stderr, flush=True)
    with tqdm(total=total, bar_format=_BAR, disable=not on_terminal, leave=False, smoothing=0) as bar:
        while process.poll() is None:
            done = [seconds for stamp, seconds in agenda.items() if _is_newer(stamp, folder / "agenda")]
            share = sum(done) / total
            bar.n = sum(done)
            bar.set_description_str(f"{len(done)} of {len(agenda)} jobs")
            if not on_terminal and quarter < int(4 * share) < 4:
                quarter, left = int(4 * share), (time.time() - started) * (1 - share) / share
                print(f"{share:.0%} done, about {left:.0f} s left", file=sys.stderr, flush=True)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)


def _is_newer(stamp: str, start: Path) -> bool:
    """A forced rule has its stamp from the start."""
    with suppress(OSError):
        return Path(stamp).stat().st_mtime >= start.stat().st_mtime
    return False


def _agenda(folder: Path) -> dict[str, float]:
    return json.loads((folder / "agenda").read_bytes()) if (folder / "agenda").exists() else {}


def _keep_log(folder: Path) -> Path | None:
    """A run that was refused, or had nothing to do, leaves the last log alone."""
    if stamp := next(iter(_agenda(folder)), None):
        (logs := Path(stamp).parents[2] / "logs").mkdir(exist_ok=True)
        return Path(os.path.relpath(shutil.copy(folder / "log", logs / "workflow.log")))
    return None


@cache
def _usual_times() -> dict[str, dict[str, str]]:
    return {row["rule"]: row for row in read_rows(Path(__file__).with_name("usual_seconds.csv"))}


if __name__ == "__main__":
    try:
        outcome = watch(sys.argv[1:], broad=all(word.startswith("-") for word in sys.argv[1:2]))
    except KeyboardInterrupt:
        outcome = Outcome(130, "Interrupted; the same command resumes.")
    print(outcome.message, file=sys.stderr if outcome.status else sys.stdout)
    sys.exit(outcome.status)
