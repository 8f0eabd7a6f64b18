"""The Python side of the Snakemake rules: where a run writes, and what each rule reads."""

import atexit
import json
import os
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from gmxb._files import write_if_changed, write_whole
from gmxb.replication.catalogue import PACKAGE, PAPERS, STATE, Job, is_checkout, jobs, needed_by, works
from gmxb.replication.config import merged_config, settings_from
from gmxb.replication.fingerprint import (
    code_digests,
    digest,
    import_closure,
    keep_outlines,
    module_path,
    recall_outlines,
)
from gmxb.replication.job import write_ledger
from gmxb.replication.ledger import LEDGER_FILES
from gmxb.replication.lock import check_free, claim
from gmxb.replication.process import collect_rarely
from gmxb.replication.settings import Settings
from gmxb.replication.stamps import planned_stamp, stamp_folder
from gmxb.replication.summary import run_label
from gmxb.replication.verdict import failure, verdict
from gmxb.replication.warm import CLIENT, warm_process
from gmxb.replication.watch import BROAD, WATCHER, usual_seconds

# With fewer jobs, each imports only what it needs sooner than one process imports everything.
WORTH_WARMING = 8


def check_destination(out: Path, settings: Settings) -> None:
    """Refuse to put anything but the baseline over a checkout's committed results."""
    if not settings.is_baseline and is_checkout(out):
        raise ValueError(f"{out.resolve()} holds the committed results; send a quick or what-if run to another folder")


class Plan:
    """One run of the workflow. Nothing is written before `start`.

    Each rule's output is a stamp (see `stamps`). Stamps are not committed, so a fresh clone reruns everything.
    """

    def __init__(self, workflow: Any, *, notebooks: Path | None = None) -> None:
        collect_rarely()
        self._workflow = workflow
        with _one_line_refusal():
            files = [Path(file) for file in workflow.configfiles]
            config = merged_config(files, workflow.config_settings.config or {})
            self.settings = settings_from(config, folder=files[-1].parent if files else Path())
            aside = "build/what-if" if self.settings.overrides or self.settings.is_what_if else "build/quick"
            self.out = Path(str(config.get("out", "." if self.settings.is_baseline else aside)))
            check_destination(self.out, self.settings)
            if workflow.is_main_process and not workflow.output_settings.dryrun:
                check_free(self.out)
        self.sources = list(works())
        # Notebooks explain the committed results, so a run into another folder leaves them alone.
        self.scripts = sorted(notebooks.glob("*.py")) if notebooks and self.out == Path() else []
        self._held: ExitStack | None = None
        # A first run of a broad target has many jobs, so their imports need not wait for the plan.
        if os.environ.get(BROAD) and not Path(self.state("stamps")).exists():
            self._warm(figures=True, notebooks=bool(self.scripts))
        self.jobs = jobs(shards=self.settings.shards)
        self.python = shlex.quote(sys.executable)
        options = shlex.join(["--out", str(self.out), "--settings", self.state("settings.json")])
        self.run, self.times = f"{self.python} -S {shlex.quote(str(CLIENT))}", self.state("times")
        self.job = f"gmxb.replication.job {options}"
        recall_outlines(Path(self.state("outlines.json")))
        self._stamps: dict[str, str] = {}
        self._present: set[Path] = set()

    def state(self, name: str) -> str:
        """A file among the run's untracked state."""
        return (self.out / STATE / name).as_posix()

    def stamp(self, job: Job) -> str:
        """A job's output. Its name changes with the code and settings of the job, and of all that it needs."""
        if job.name not in self._stamps:
            facts = [run_label(self.settings)] if job.figures else [self.settings.signature(job), str(job.study.shards)]
            # The runner shapes every output, but what it imports for drawing must not rerun a study.
            facts += code_digests(PACKAGE / "replication" / name for name in ("runner.py", "tables.py"))
            self._plan(job.name, [module_path(job.module)], facts, self.inputs(job))
        return self._stamps[job.name]

    def inputs(self, job: Job) -> list[str]:
        """The stamps of the studies that a job needs."""
        return [self.stamp(study) for study in needed_by(job)]

    def shard_stamp(self, job: Job, index: object) -> str:
        """The output of one shard."""
        return (stamp_folder(self.out, f"{job.name}.{index}") / Path(self.stamp(job)).name).as_posix()

    def shard_stamps(self, job: Job) -> list[str]:
        """The outputs of a study's shards."""
        return [self.shard_stamp(job, index) for index in range(job.study.shards)]

    def priority(self, job: Job) -> int:
        """What compiles for others comes first, then the shards, at 3, and figures last.

        The other studies of a sharded work come late, so as not to compile the same kernels at the same time.
        """
        sharded = [other for other in self.jobs if other.study.shards and other.source == job.source]
        if job.study.early or any(job in needed_by(other) for other in sharded):
            return 4
        return 0 if job.figures else 1 if sharded else 2

    def notebook_inputs(self, script: Path) -> list[str]:
        """The studies of the work whose key begins the notebook's name; one of no single work needs them all."""
        sources = [source for source in self.sources if script.name.startswith(source)] or self.sources
        return [self.stamp(job) for job in self.jobs if job.source in sources and not job.figures]

    def notebook_stamp(self, script: Path) -> str:
        """A notebook's output."""
        if (rule := f"notebook_{script.stem}") not in self._stamps:
            facts = [digest(script.read_bytes()), self._prose]
            self._plan(rule, [script], facts, self.notebook_inputs(script))
        return self._stamps[rule]

    def everything(self, source: str = "") -> list[str]:
        """The stamps of one work, or of all."""
        made = [self.stamp(job) for job in self.jobs if source in ("", job.source)]
        return made + [self.notebook_stamp(script) for script in self.scripts if script.name.startswith(source)]

    def targets(self) -> dict[str, list[str]]:
        """The stamps behind each work, the ledger, and each file that the command line names."""
        results = [self.stamp(job) for job in self.jobs]
        files = {self.out / file: [self.stamp(job)] for job in self.jobs for file in job.files}
        files |= {self.out / file: results for file in LEDGER_FILES}
        files |= {each.parent.with_name(f"{each.stem}.ipynb"): [self.notebook_stamp(each)] for each in self.scripts}
        by_place = {os.path.abspath(path): stamps for path, stamps in files.items()}  # noqa: PTH100 (no disk access)
        named = {word: by_place[place] for word in sys.argv[1:] if (place := os.path.abspath(word)) in by_place}  # noqa: PTH100
        return {source: self.everything(source) for source in self.sources} | {"ledger": results} | named

    def start(self) -> None:
        """Claim the folder, hand the settings to the jobs, and tell whoever watches what will run."""
        with _one_line_refusal():
            self._lock = claim(self.out)
            if not all(stamp.exists() for stamp in self._present):
                raise ValueError(f"another run has just changed {self.out.resolve()}; start this one again")
        write_if_changed(Path(self.state("settings.json")), self.settings.to_json())
        keep_outlines(Path(self.state("outlines.json")))
        stamps = [Path(str(file)).resolve() for job in self._workflow.dag.needrun_jobs() for file in job.output]
        agenda = {str(stamp): usual_seconds(stamp.parent.name, quick=self.settings.quick) for stamp in stamps}
        self._tell("agenda", json.dumps(agenda))
        if self._workflow.local_exec and len(stamps) >= WORTH_WARMING:
            rules = " ".join(stamp.parent.name for stamp in stamps)
            self._warm(figures="_draw_" in rules, notebooks="notebook_" in rules)

    def finish(self) -> None:
        """Keep the ledger true to the folder, whichever targets were asked for, and give the verdict."""
        lines, judged = write_ledger(self.out, self.settings)
        asked = {job.rule.name for job in self._workflow.dag.jobs}
        made = [job for job in self.jobs if job.name in asked]
        self._conclude(verdict(lines, judged, made, self.out, self.settings))

    def fail(self, log: Any) -> None:
        """Say which rule failed, and why."""
        logs = [Path(path) for path in ([log] if isinstance(log, str) else log)]
        self._conclude(failure("".join(path.read_text(encoding="utf-8") for path in logs), self.out))

    @cached_property
    def _prose(self) -> str:
        """What notebooks show beside the results."""
        patterns = ("*/findings/*.toml", "*/exhibits.toml", "*/published/*.csv", "*/claims/*.py")
        return digest(b"".join(path.read_bytes() for pattern in patterns for path in sorted(PAPERS.glob(pattern))))

    def _warm(self, *, figures: bool, notebooks: bool) -> None:
        if self._held is None:
            self._held = ExitStack()
            self._held.enter_context(warm_process(figures=figures, notebooks=notebooks))
            atexit.register(self._held.close)

    def _plan(self, rule: str, code: Iterable[Path | None], facts: list[str], needs: list[str]) -> None:
        facts = [*facts, *(Path(stamp).stem for stamp in needs), *code_digests(import_closure(filter(None, code)))]
        stamp = planned_stamp(self.out, rule, digest("\n".join(facts).encode()))
        self._stamps[rule] = stamp.as_posix()
        if stamp.exists():
            self._present.add(stamp)

    def _conclude(self, text: str) -> None:
        if not self._tell("verdict", text):
            atexit.register(print, f"\n{text}")  # after Snakemake's own last lines

    def _tell(self, name: str, text: str) -> bool:
        if folder := os.environ.get(WATCHER):
            write_whole({Path(folder, name): text})
        return bool(folder)


@contextmanager
def _one_line_refusal() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise SystemExit(f"gmxb: {error}") from None
