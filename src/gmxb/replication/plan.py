"""The Python side of the Snakemake rules: where a run writes, and what each rule reads."""

import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from gmxb._files import write_if_changed
from gmxb.replication.catalogue import PACKAGE, PAPERS, STATE, Job, is_checkout, jobs, needed_by, works
from gmxb.replication.config import settings_from
from gmxb.replication.fingerprint import code_digests, digest, import_closure, module_path, remembered_outlines
from gmxb.replication.job import LEDGER_FILES, write_ledger
from gmxb.replication.process import collect_rarely
from gmxb.replication.readings import readings
from gmxb.replication.settings import Settings
from gmxb.replication.summary import run_label
from gmxb.replication.what_if import WHAT_IF_FILES, what_if_digest


def check_destination(out: Path, settings: Settings) -> None:
    """Refuse to put anything but the baseline over a checkout's committed results."""
    if not settings.is_baseline and is_checkout(out):
        raise ValueError(f"{out.resolve()} holds the committed results; send a quick or what-if run to another folder")


class Plan:
    """One run of the workflow.

    Each rule's first input is a fingerprint of its code and settings, rewritten only when they change. Fingerprints
    are not committed, so in a fresh clone they are newer than the committed results, and everything reruns.
    """

    def __init__(self, config: Mapping[str, Any], config_files: Sequence[Any] = ()) -> None:
        collect_rarely()
        try:
            self.settings = settings_from(config, folder=Path(config_files[-1]).parent if config_files else Path())
            aside = "build/what-if" if self.settings.overrides or self.settings.is_what_if else "build/quick"
            self.out = Path(str(config.get("out", "." if self.settings.is_baseline else aside)))
            check_destination(self.out, self.settings)
        except ValueError as error:
            raise SystemExit(f"gmxb: {error}") from None
        self.sources = list(works())
        self.jobs = jobs(shards=self.settings.shards)
        self.python = shlex.quote(sys.executable)
        options = shlex.join(["--out", str(self.out), "--settings", self.state("settings.json")])
        self.command = f"{self.python} -m gmxb.replication.job {options}"
        self.ledger_files = self.paths(LEDGER_FILES)
        self._lock: IO[str] | None = None
        with remembered_outlines(Path(self.state("outlines.json"))):
            import_closure([*filter(None, (module_path(job.module) for job in self.jobs)), Path(__file__)])

    def paths(self, files: Iterable[str]) -> list[str]:
        """The files' places in this run's folder."""
        return [(self.out / file).as_posix() for file in files]

    def state(self, name: str) -> str:
        """A file among the run's untracked state."""
        return (self.out / STATE / name).as_posix()

    def fingerprint(self, name: str, code: Iterable[Path | None], *facts: str) -> str:
        """Bring a rule's fingerprint up to date, and return its path."""
        path = self.state(f"fingerprints/{name}")
        write_if_changed(Path(path), "\n".join([*facts, *code_digests(import_closure(filter(None, code))), ""]))
        return path

    def inputs(self, job: Job) -> list[str]:
        """A job's fingerprint and the outputs of the studies that it needs."""
        if job.figures:
            facts = [run_label(self.settings)]
            needed = [path for study in needed_by(job) for path in study.frames.values()]
        else:
            facts = [self.settings.signature(job), f"shards {job.study.shards}"]
            needed = [study.handover() for study in needed_by(job)]
        # The runner shapes every output, but what it imports for drawing must not rerun a study.
        facts += code_digests(PACKAGE / "replication" / name for name in ("runner.py", "tables.py"))
        return [self.fingerprint(job.name, [module_path(job.module)], *facts), *self.paths(needed)]

    def priority(self, job: Job) -> int:
        """What the shards wait for comes first, then the shards, at 3, and figures last.

        The other studies of a sharded work come late, so as not to compile the same kernels at the same time.
        """
        sharded = [other for other in self.jobs if other.study.shards and other.source == job.source]
        if any(job in needed_by(other) for other in sharded):
            return 4
        return 0 if job.figures else 1 if sharded else 2

    def outputs(self, job: Job) -> list[str]:
        """All that a job writes."""
        return self.paths(job.files if job.figures else [*job.files, job.handover()])

    def shard_file(self, job: Job, index: object) -> str:
        """What one shard writes."""
        return self.paths([job.handover(f"{job.stem}.{index}")])[0]

    def shard_files(self, job: Job) -> list[str]:
        """What a study's shards write."""
        return [self.shard_file(job, index) for index in range(job.study.shards)]

    def files(self, source: str | None = None) -> list[str]:
        """The results and figures of one work, or of all."""
        chosen = [job for job in self.jobs if source in (None, job.source)]
        return self.paths(file for job in chosen for file in job.files)

    def notebook_inputs(self, script: Path) -> list[str]:
        """A notebook's fingerprint, and the results of the work whose key begins its name."""
        sources = [source for source in self.sources if script.name.startswith(source)]
        texts = [script, *(path for source in sources for path in sorted((PAPERS / source).glob("findings/*.toml")))]
        prose = digest(b"".join(path.read_bytes() for path in texts))
        fingerprint = self.fingerprint(f"notebook_{script.stem}", [script], prose)
        # A study writes its handover with its tables, and one file a study keeps the graph small.
        studies = [job for job in self.jobs if job.source in sources and not job.figures]
        return [fingerprint, *self.paths(job.handover() for job in studies)]

    @cached_property
    def grading_fingerprint(self) -> str:
        """The fingerprint of the grading code, the print and the findings."""
        files = sorted([*PAPERS.glob("*/findings/*.toml"), *PAPERS.glob("*/published/*.csv")])
        facts = (self.settings.to_json(), digest(b"".join(file.read_bytes() for file in files)))
        grading = [PACKAGE / "replication" / name for name in ("summary.py", "ledger.py")]
        return self.fingerprint("ledger", grading, *facts)

    def start(self) -> None:
        """Claim the folder and hand the settings to the jobs. Unlike Snakemake's lock, this one dies with the run."""
        if sys.platform != "win32":
            import fcntl

            self._lock = Path(self.state("lock")).open("w")  # noqa: SIM115 (held until the process ends)
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SystemExit(f"another run is writing to {self.out.resolve()}") from None
        write_if_changed(Path(self.state("settings.json")), self.settings.to_json())

    def finish(self) -> None:
        """Keep the ledger true to the folder, whichever targets were asked for."""
        compared = write_ledger(self.out, self.settings)
        for text in readings(self.out, self.settings):
            print(f"Read {text}")
        if self.settings.is_what_if:
            print(what_if_digest(compared))
            print(f"All are in {self.out.resolve() / WHAT_IF_FILES[1]}")
