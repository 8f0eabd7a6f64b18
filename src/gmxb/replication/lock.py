"""One run at a time writes to a folder. Unlike Snakemake's lock, this one dies with the run."""

import sys
from pathlib import Path
from typing import IO

from gmxb.replication.catalogue import STATE


def claim(out: Path) -> IO[str]:
    """Lock `out` for as long as the returned file stays open."""
    (out / STATE).mkdir(parents=True, exist_ok=True)
    file = (out / STATE / "lock").open("a")
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise ValueError(f"another run is writing to {out.resolve()}") from None
    return file


def check_free(out: Path) -> None:
    """Refuse a folder that another run holds, and write nothing."""
    if (out / STATE / "lock").exists():
        claim(out).close()
