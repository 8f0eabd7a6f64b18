"""The command behind every rule: ``python -m gmxb.replication.job RULE...``, where a rule may also be `ledger`.

Called by hand, it runs just those rules, in order, whether or not they are current.
"""

import argparse
import gc
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gmxb._files import write_if_changed, write_whole
from gmxb.replication.catalogue import STATE, Job, is_checkout, jobs, works
from gmxb.replication.ledger import ledger_lines, ledger_text, signature_file
from gmxb.replication.process import prepare_job
from gmxb.replication.readings import noting_readings
from gmxb.replication.runner import draw_figures, run_shard, run_study
from gmxb.replication.settings import Settings
from gmxb.replication.summary import findings_page, results_page, run_label, with_scoreboard
from gmxb.replication.what_if import WHAT_IF_FILES, Change, changes, what_if_csv, what_if_page

LEDGER_FILES = ("results/ledger.csv", "results/README.md", "results/findings.md")
FAILURES = Path(STATE) / "failures"


def run_job(job: Job, out: Path, settings: Settings, *, with_shards: bool = True) -> None:
    """Run a study or a module of figures, once the studies that it needs have run."""
    if job.figures:
        draw_figures(job, out, run_label(settings))
        return
    for index in range(job.study.shards if with_shards else 0):
        run_shard(job, index, out, settings)
    with noting_readings(job, out):
        run_study(job, out, settings)
    write_if_changed(signature_file(job, out), settings.signature(job))


def write_ledger(out: Path, settings: Settings) -> list[Change]:
    """Grade what `out` holds, and write the ledger and its pages. A what-if run returns its comparison."""
    lines = [line for source in works() for line in ledger_lines(source, out, settings)]
    texts = (ledger_text(lines), results_page(lines, out, settings), findings_page(lines))
    for path, text in zip(LEDGER_FILES, texts, strict=True):
        write_if_changed(out / path, text)
    compared = list(changes(out, settings)) if settings.is_what_if else []
    if settings.is_what_if:
        for path, text in zip(WHAT_IF_FILES, (what_if_csv(compared), what_if_page(compared, settings)), strict=True):
            write_if_changed(out / path, text)
    else:
        for path in WHAT_IF_FILES:
            (out / path).unlink(missing_ok=True)
    if is_checkout(out) and (readme := out / "README.md").exists():
        write_if_changed(readme, with_scoreboard(readme.read_text(encoding="utf-8"), lines))
    return compared


def main() -> None:
    """Run the rules named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="+")
    parser.add_argument("--out", type=Path, default=Path())
    parser.add_argument("--settings", type=Path, help="the workflow's settings file; the baseline by default")
    parser.add_argument("--shard", type=int, help="run only this shard")
    parser.add_argument("--merge", action="store_true", help="the shards have run")
    args = parser.parse_args()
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
                    run_shard(found[0], args.shard, args.out, settings)
                else:
                    run_job(found[0], args.out, settings, with_shards=not args.merge)
        print(f"{rule}: {time.perf_counter() - started:.1f} s")
    gc.freeze()  # spares the interpreter a last collection as it exits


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
        message = f"{rule} cannot run on these inputs: {' '.join(cause.split())}"
        write_whole({trace: traceback.format_exc(), out / FAILURES / rule: message})
        raise SystemExit(message) from None


if __name__ == "__main__":
    main()
