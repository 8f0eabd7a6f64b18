"""Runs every benchmark, each in a process of its own, and writes docs/benchmarks.md."""

import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from gmxb._files import write_whole
from gmxb.replication.process import SINGLE_THREADED

HERE = Path(__file__).parent
PAGE = """# Benchmarks

`make bench` writes this page. Both sides of a row run in one process on one thread, after compilation, and the run
fails unless their answers agree. Times are CPU seconds. The ratio is the other side over ours.

{hardware}

| Task | Against | Ours | Other | Ratio | Target | Agreement |
| --- | --- | --- | --- | --- | --- | --- |
{rows}
"""


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    processor = named[1] if named else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}, {packages}."


def main() -> None:
    rows = []
    for script in sorted(HERE.glob("bench_*.py")):
        done = subprocess.run(
            [sys.executable, script], env=os.environ | SINGLE_THREADED, stdout=subprocess.PIPE, text=True
        )
        print(done.stdout, end="", flush=True)
        if done.returncode:
            raise SystemExit(f"{script.name} failed, so the page is unchanged")
        rows += [line for line in done.stdout.splitlines() if line.startswith("| ")]
    write_whole({HERE.parent / "docs" / "benchmarks.md": PAGE.format(hardware=hardware(), rows="\n".join(rows))})


if __name__ == "__main__":
    main()
