"""The command behind every rule: ``python -m gmxb.replication.job RULE...``, where a rule may also be `ledger`.

Called by hand, it runs just those rules, in order, whether or not they are current.
"""

import argparse
import gc
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gmxb._files import write_if_changed, write_whole
from gmxb.replication.catalogue import STATE, Job, is_checkout, jobs, works
from gmxb.replication.claims import Verdict, claims_text, verdicts
from gmxb.replication.ledger import LEDGER_FILES, Line, ledger_lines, ledger_text, signature_file
from gmxb.replication.process import prepare_job
from gmxb.replication.readings import notes_file, noting_readings
from gmxb.replication.runner import draw_figures, run_shard, run_study
from gmxb.replication.settings import Settings
from gmxb.replication.stamps import deliver
from gmxb.replication.strength import exhibits_text
from gmxb.replication.summary import findings_page, results_page, run_label, with_scoreboard
from gmxb.replication.what_if import WHAT_IF_FILES, changes, what_if_csv, what_if_page

# How a rule's log ends when the fault probably lies in the user's inputs.
BAD_INPUTS = "cannot run on these inputs"


def run_job(job: Job, out: Path, settings: Settings, *, with_shards: bool = True, stamp: Path | None = None) -> None:
    """Run a study or a module of figures, once the studies that it needs have run."""
    if job.figures:
        deliver(draw_figures(job, out, run_label(settings)), out, job.name, stamp)
        return
    for index in range(job.study.shards if with_shards else 0):
        _run_shard(job, index, out, settings, None)
    with noting_readings() as notes:
        files = run_study(job, out, settings)
    files |= {notes_file(job, out): "\n".join(notes), signature_file(job, out): settings.signature(job)}
    deliver(files, out, job.name, stamp)


def write_ledger(out: Path, settings: Settings) -> tuple[list[Line], list[Verdict]]:
    """Grade what `out` holds, judge the claims on it, and write the ledger and its pages."""
    lines = [line for source in works() for line in ledger_lines(source, out, settings)]
    judged = verdicts(out / "results", settings)
    texts = (
        ledger_text(lines),
        exhibits_text(lines),
        claims_text(judged),
        results_page(lines, judged, out, settings),
        findings_page(lines),
    )
    for path, text in zip(LEDGER_FILES, texts, strict=True):
        write_if_changed(out / path, text)
    if settings.is_what_if:
        compared = list(changes(out, settings))
        for path, text in zip(WHAT_IF_FILES, (what_if_csv(compared), what_if_page(compared, settings)), strict=True):
            write_if_changed(out / path, text)
    else:
        for path in WHAT_IF_FILES:
            (out / path).unlink(missing_ok=True)
    if is_checkout(out) and (readme := out / "README.md").exists():
        write_if_changed(readme, with_scoreboard(readme.read_text(encoding="utf-8"), lines, judged))
    return lines, judged


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the rules named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="+")
    parser.add_argument("--out", type=Path, default=Path())
    parser.add_argument("--settings", type=Path, help="the workflow's settings file; the baseline by default")
    parser.add_argument("--stamp", type=Path, help="the file that marks the rule's files as current")
    parser.add_argument("--shard", type=int, help="run only this shard")
    parser.add_argument("--merge", action="store_true", help="the shards have run")
    args = parser.parse_args(arguments)
    prepare_job()
    settings = Settings.read(args.settings) if args.settings else Settings()
    for rule in args.rules:
        started = time.perf_counter()
        sources = [source for source in works() if rule.startswith(source)]
        found = [job for source in sources for job in jobs(source, shards=settings.shards) if job.name == rule]
        if rule == "ledger":
            write_ledger(args.out, settings)
        elif not found:
            parser.error(f"there is no rule {rule}")
        else:
            with _plain_failure(rule, args.out, settings):
                if args.shard is not None:
                    _run_shard(found[0], args.shard, args.out, settings, args.stamp)
                else:
                    run_job(found[0], args.out, settings, with_shards=not args.merge, stamp=args.stamp)
        print(f"{rule}: {time.perf_counter() - started:.1f} s")
    gc.freeze()  # spares the interpreter a last collection as it exits


def _run_shard(job: Job, index: int, out: Path, settings: Settings, stamp: Path | None) -> None:
    deliver(run_shard(job, index, out, settings), out, f"{job.name}.{index}", stamp)


@contextmanager
def _plain_failure(rule: str, out: Path, settings: Settings) -> Iterator[None]:
    """A failure under a user's inputs probably lies in them, so it gets one line; the traceback goes to a file."""
    try:
        yield
    except Exception as error:
        if not settings.overrides:
            raise
        trace = out.resolve() / STATE / "logs" / f"{rule}.trace"
        cause = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error} (see {trace})"
        write_whole({trace: traceback.format_exc()})
        raise SystemExit(f"{rule} {BAD_INPUTS}: {' '.join(cause.split())}") from None


if __name__ == "__main__":
    main()
