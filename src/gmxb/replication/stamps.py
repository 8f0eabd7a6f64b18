"""What marks a rule's files as current.

Snakemake deletes a rule's outputs before it runs, and goes by timestamps. So a rule's only declared output is a stamp,
named after the fingerprint of its code and settings. The job writes the stamp together with its files, and lists their
digests in it. Planning a run therefore writes nothing, and a job that is killed leaves the last good files.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

from gmxb._files import Files, write_whole
from gmxb.replication.catalogue import STATE, is_checkout
from gmxb.replication.fingerprint import digest
from gmxb.replication.round_off import settled


def stamp_folder(out: Path, rule: str) -> Path:
    """Where a rule's stamp lies. It holds at most one."""
    return out / STATE / "stamps" / rule


def planned_stamp(out: Path, rule: str, fingerprint: str) -> Path:
    """The stamp to ask for. It exists only if the rule's files are those that this fingerprint made."""
    folder = stamp_folder(out, rule)
    names = [folder / fingerprint, folder / f"{fingerprint}.again"]
    return next((path for path in names if _vouches(path, out)), None) or names[names[0].exists()]


def deliver(files: Files, out: Path, rule: str, stamp: Path | None) -> None:
    """Write a job's files whole, and last its stamp. Committed files that differ only by round-off stay as they are."""
    contents = {path: text.encode() if isinstance(text, str) else text for path, text in files.items()}
    read = [path for path in contents if STATE not in path.relative_to(out).parts]
    changed: Files = dict(contents)
    for path in read if is_checkout(out) else ():
        if path.exists():
            if settled(path, old := path.read_bytes(), contents[path]):
                contents[path] = old
                del changed[path]
            elif not (out / ".git").exists() and not original(out, path).exists():
                changed[original(out, path)] = old
    listed = {path.relative_to(out).as_posix(): digest(contents[path]) if path in read else None for path in contents}
    for earlier in stamp_folder(out, rule).glob("[!.]*"):
        earlier.unlink()
    write_whole(changed | ({stamp: json.dumps(listed, indent=0)} if stamp else {}))


def original(out: Path, path: Path) -> Path:
    """Where a checkout without git keeps the committed version of a file that a rebuild has replaced."""
    return out / STATE / "committed" / os.path.relpath(path, out)


def _vouches(stamp: Path, out: Path) -> bool:
    with suppress(OSError, ValueError):
        listed = json.loads(stamp.read_bytes()).items()
        return all(
            digest((out / name).read_bytes()) == noted if noted else (out / name).exists() for name, noted in listed
        )
    return False
