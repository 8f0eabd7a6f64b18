"""Keeps what each rule read from users' files, so that the run can say so."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path

from gmxb._files import write_if_changed
from gmxb.replication.catalogue import STATE, Job, jobs
from gmxb.replication.ledger import is_current
from gmxb.replication.settings import Settings


@contextmanager
def noting_readings(job: Job, out: Path) -> Iterator[None]:
    """Note the description of every file that is read inside this context."""
    logger, handler = logging.getLogger("gmxb.data"), BufferingHandler(capacity=10**6)
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    write_if_changed(_notes(job, out), "\n".join(dict.fromkeys(record.getMessage() for record in handler.buffer)))


def readings(out: Path, settings: Settings) -> list[str]:
    """How the current results in `out` read each user's file."""
    files = [_notes(job, out) for job in jobs() if _notes(job, out).exists() and is_current(job, out, settings)]
    texts = sorted({line for file in files for line in file.read_text(encoding="utf-8").splitlines()})
    return [text for text in texts if not any(other != text and other.startswith(text) for other in texts)]


def _notes(job: Job, out: Path) -> Path:
    return out / STATE / "readings" / job.name
