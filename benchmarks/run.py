"""Runs every benchmark, each in a process of its own, and writes docs/benchmarks.md."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from harness import ROWS_FILE, Ratio, table_line

from gmxb._files import write_whole
from gmxb.replication.process import SINGLE_THREADED

HERE = Path(__file__).parent
PAGE = """# Benchmarks

`make bench` writes this page. Both sides of a row run in one process on one thread, after compilation, and the run
fails unless their answers agree. Times are CPU seconds. The ratio is the other side over ours.

{hardware}

## Headlines

{headlines}

## Against other tools and methods

{comparisons}

## Scaling

These rows compare with a budget, with the random numbers alone, or with gmxb itself at another size or date.

{scaling}
"""
COLUMNS = ("Task", "Against", "Ours", "Other", "Ratio", "Target", "Agreement")


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    processor = named[1] if named else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}, {packages}."


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(map(table_line, [columns, ["---"] * len(columns), *rows]))


def tables(rows: Sequence[Ratio]) -> dict[str, str]:
    headlines = [[row.headline, row.against, *row.cells()[4:6]] for row in rows if row.headline]
    return {
        "headlines": table(("Task", "Against", "Times as fast", "Target"), headlines),
        "comparisons": table(COLUMNS, (row.cells() for row in rows if not row.scaling)),
        "scaling": table(COLUMNS, (row.cells() for row in rows if row.scaling)),
    }


def measured(scripts: Sequence[Path]) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "rows.jsonl")
        environment = os.environ | SINGLE_THREADED | {ROWS_FILE: str(file)}
        for script in scripts:
            print(f"Running {script.name}", file=sys.stderr, flush=True)
            done = subprocess.run([sys.executable, script], env=environment, stdout=subprocess.PIPE, text=True)
            if done.returncode:
                raise SystemExit(f"{done.stdout}{script.name} failed, so the page is unchanged")
        return [Ratio(**json.loads(line)) for line in file.read_text(encoding="utf-8").splitlines()]


def main() -> None:
    page = PAGE.format(hardware=hardware(), **tables(measured(sorted(HERE.glob("bench_*.py")))))
    write_whole({HERE.parent / "docs" / "benchmarks.md": page})
    print(page, end="")


if __name__ == "__main__":
    main()
