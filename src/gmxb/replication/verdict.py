"""What a rebuild says at its end: the scoreboard and whether the results are the committed ones, or why it failed."""

import os
import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from gmxb._text import aligned
from gmxb.replication.catalogue import STATE, Job, baseline_folder, is_checkout, jobs, works
from gmxb.replication.claims import CLAIMS_HEADER, Verdict, claims_rows
from gmxb.replication.ledger import Line
from gmxb.replication.readings import readings, verb_for
from gmxb.replication.settings import Settings
from gmxb.replication.stamps import original
from gmxb.replication.summary import SCOREBOARD_HEADER, run_label, scoreboard_rows
from gmxb.replication.tables import parse_results, read_results
from gmxb.replication.what_if import WHAT_IF_FILES, changes, what_if_digest

_MOST_LINES = 12


def verdict(
    lines: Sequence[Line], judged: Sequence[Verdict], made: Sequence[Job], out: Path, settings: Settings
) -> str:
    """On the jobs `made`, whose files in `out` are now current."""
    exhibits = {(job.source, name) for job in made for name in job.study.exhibits}
    rows = scoreboard_rows([line for line in lines if line[:2] in exhibits])
    parts = [run_label(settings), "\n".join(f"{verb_for(text)}{text}" for text in readings(out, settings))]
    if rows:
        parts.append(aligned([SCOREBOARD_HEADER, *(rows if len(rows) > 2 else rows[:1])], right=True))
        parts.append("A sharp match has a tolerance within 10% of the print; a loose one only fails to contradict it.")
    whole = [
        source
        for source in works()
        if {job.name for job in jobs(source) if not job.figures} <= {job.name for job in made}
    ]
    if rows := claims_rows([line for line in judged if line.source in whole]):
        parts.append(aligned([CLAIMS_HEADER, *(rows if len(rows) > 2 else rows[:1])], right=True))
    start = "results/README.md"
    if settings.is_what_if:
        parts.append(what_if_digest(list(changes(out, settings))))
        start = WHAT_IF_FILES[1]
    elif settings.overrides:
        parts.append("With other data, the results are not compared with the committed ones.")
    else:
        parts.append(_agreement(made, out, settings))
    places = [out / "notebooks/README.md"] * is_checkout(out) + [out / start]
    parts.append(f"Start reading at {' or '.join(map(_place, places))}")
    return "\n\n".join(filter(None, parts))


def failure(log: str, out: Path) -> str:
    """The cause and the log of each rule that Snakemake's `log` reports as failed."""
    found = []
    for rule, path in dict(re.findall(r"Error in rule (\S+):.*?\n\s+log: (.+?\.log) \(", log, re.DOTALL)).items():
        printed = Path(path).read_text(errors="replace").strip().splitlines() if Path(path).exists() else []
        cause = re.sub(r"\x1b\[[\d;]*m", "", printed[-1]) if printed else "it stopped with no message, as when killed"
        found.append(f"{cause if cause.startswith(rule.removesuffix('_shard')) else f'{rule} failed: {cause}'}")
        found.append(f"Its log is {_place(Path(path))}")
    found = found or [f"The run stopped early; each rule's log is in {_place(out / STATE / 'logs')}"]
    return "\n".join([*found, "The last good files are in place, and the same command resumes."])


def _agreement(made: Sequence[Job], out: Path, settings: Settings) -> str:
    if is_checkout(out):
        moved = list(_replaced(out))
        agreed = "The results agree with the committed ones: no file moved by more than round-off."
    else:
        from gmxb.replication.regression import compare

        compared = [compare(job, out / "results", baseline_folder(), quick=settings.quick) for job in made]
        moved = [str(difference) for each in compared for difference in each.differences]
        agreed = (
            f"The results agree with the committed ones, in all {sum(each.numbers for each in compared):,} numbers."
        )
    if not moved:
        return agreed
    more = [f"and {len(moved) - _MOST_LINES:,} more"] * (len(moved) > _MOST_LINES)
    return "\n  ".join(["The results DIFFER from the committed ones:", *moved[:_MOST_LINES], *more])


def _replaced(out: Path) -> Iterator[str]:
    """The files of a checkout that are not the committed ones, tables first, each with a cell that moved."""
    if (out / ".git").exists():
        patterns = ("results/*/*", "figures", "notebooks/*.ipynb")
        files = [
            line[3:] for line in _git(out, "status", "--porcelain", "-uall", "--no-renames", *patterns).splitlines()
        ]
        committed = {file: _git(out, "show", f"HEAD:{file}") if file.endswith(".csv") else "" for file in files}
    else:
        kept = {path.relative_to(original(out, out)).as_posix(): path for path in original(out, out).rglob("*.*")}
        committed = {
            file: path.read_text(errors="replace")
            for file, path in kept.items()
            if not (out / file).exists() or path.read_bytes() != (out / file).read_bytes()
        }
    for file in sorted(committed, key=lambda file: (not file.endswith(".csv"), "/data/" in file, file)):
        if committed[file].startswith("row,column,value,std_error,source_error"):
            old, new = parse_results(committed[file]), read_results(out / file)
            if keys := [key for key in old | new if old.get(key) != new.get(key)]:
                before, after = (side[keys[0]].value if keys[0] in side else "absent" for side in (old, new))
                change = f"from {before} to {after}" if before != after else "in its errors"
                yield f"{file}: {len(keys)} of {len(new)} numbers, such as {' '.join(keys[0])} {change}"
                continue
        yield file


def _git(folder: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(["git", "-C", str(folder), *arguments], capture_output=True, encoding="utf-8")
    except FileNotFoundError:
        return "?? git is not installed, so nothing could be compared" * (arguments[0] == "status")
    return (
        f"?? git failed: {done.stderr.splitlines()[0]}" if done.returncode and arguments[0] == "status" else done.stdout
    )


def _place(path: Path) -> str:
    """As seen from the user's shell, since Snakemake may work in another folder."""
    path, here = path.resolve(), Path(os.environ.get("PWD", "/nowhere")).resolve()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
