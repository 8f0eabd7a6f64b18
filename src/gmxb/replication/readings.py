"""Keeps what each rule read from users' files, and what it warned of, so that the run can say so."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path

from gmxb.replication.catalogue import STATE, Job, jobs
from gmxb.replication.ledger import is_current
from gmxb.replication.settings import Settings


@contextmanager
def noting_readings() -> Iterator[list[str]]:
    """Yield a list that, at the end, describes every file read and every doubt about an input inside this context."""
    logger, handler = logging.getLogger("gmxb.data"), BufferingHandler(capacity=10**6)
    level, notes, show = logger.level, list[str](), warnings.showwarning
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)

    def note(message: Warning | str, category: type[Warning], *details: object) -> None:
        if issubclass(category, UserWarning) and category.__module__.startswith("gmxb"):
            notes.append(f"Warning: {message}")
        show(message, category, *details)  # type: ignore[arg-type]

    warnings.showwarning = note  # type: ignore[assignment]
    try:
        yield notes
    finally:
        warnings.showwarning = show
        logger.removeHandler(handler)
        logger.setLevel(level)
    notes[:] = dict.fromkeys([*(record.getMessage() for record in handler.buffer), *notes])


def readings(out: Path, settings: Settings) -> list[str]:
    """How the current results in `out` read each user's file, and the warnings about the user's inputs."""
    files = [notes_file(job, out) for job in jobs() if notes_file(job, out).exists() and is_current(job, out, settings)]
    texts = sorted({line for file in files for line in file.read_text(encoding="utf-8").splitlines()})
    texts = [text for text in texts if settings.overrides or not text.startswith("Warning: ")]
    return [text for text in texts if not any(other != text and other.startswith(text) for other in texts)]


def notes_file(job: Job, out: Path) -> Path:
    """Where a job keeps its notes."""
    return out / STATE / "readings" / job.name


def verb_for(note: str) -> str:
    """What goes before a note to make it a sentence."""
    return "" if note.startswith("Warning: ") else "Read "
