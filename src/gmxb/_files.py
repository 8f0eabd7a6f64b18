"""Writes that leave a file whole or untouched."""

import os
from collections.abc import Mapping
from pathlib import Path

Files = dict[Path, str | bytes]


def write_whole(files: Mapping[Path, str | bytes]) -> None:
    """Stage every file beside its destination, then rename them all; a failure while staging changes nothing."""
    staged = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, temporary in staged.items():
            temporary.replace(path)
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)


def write_if_changed(path: Path, content: str) -> None:
    """Write `content` unless the file already holds it, so that its timestamp means something."""
    if not path.exists() or path.read_bytes() != content.encode():
        write_whole({path: content})
