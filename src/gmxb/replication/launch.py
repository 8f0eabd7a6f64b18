"""Starts the workflow from an installed package."""

import difflib
import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gmxb._yaml import read_yaml as read_config
from gmxb.replication.catalogue import jobs, works
from gmxb.replication.config import settings_from
from gmxb.replication.job import BAD_INPUTS
from gmxb.replication.ledger import LEDGER_FILES
from gmxb.replication.lock import check_free
from gmxb.replication.plan import WORTH_WARMING, check_destination
from gmxb.replication.watch import Outcome, watch

__all__ = ["read_config", "rebuild"]

_SNAKEFILE = Path(__file__).parent / "workflow" / "Snakefile"
# The same choices as profiles/default/config.yaml makes for a checkout.
_OPTIONS = ("--nolock", "--rerun-incomplete", "--show-failed-logs", "--scheduler=greedy")


def rebuild(
    targets: Sequence[str] = (),
    *,
    out: Path,
    quick: bool = False,
    cores: int = 2,
    config: Mapping[str, Any] | None = None,
    config_folder: Path = Path(),
    dry_run: bool = False,
) -> Outcome:
    """Rebuild works, rules or files (everything by default) into `out`."""
    known = ["all", "ledger", *works(), *LEDGER_FILES, *(name for job in jobs() for name in (job.name, *job.files))]
    targets = [Path(target).as_posix() for target in targets]
    for target in targets:
        if target not in known:
            nearest = difflib.get_close_matches(target, known, n=1, cutoff=0)[0]
            raise ValueError(f"there is no target {target!r}; the nearest is {nearest!r}")
    if cores < 1:
        raise ValueError(f"cores must be at least 1, got {cores}")
    settings = settings_from({**(config or {}), **({"quick": True} if quick else {})}, folder=config_folder)
    check_destination(out, settings)
    shards = {"shards": settings.shards} if settings.shards else {}
    resolved = {"out": ".", "quick": settings.quick, "seed": settings.seed, **shards, **settings.overrides}
    with tempfile.TemporaryDirectory(prefix="gmxb-") as scratch:
        config_file = Path(scratch, "config.json")
        options = [f"--snakefile={_SNAKEFILE}", f"--cores={cores}", "--workflow-profile=none", *_OPTIONS]
        options.append(f"--configfile={config_file}")
        if dry_run:  # Snakemake makes folders where it works, so it looks at `out` from elsewhere
            config_file.write_text(json.dumps(resolved | {"out": str(out.resolve())}))
            targets = [str(out.resolve() / target) if "/" in target else target for target in targets]
            command = [sys.executable, "-m", "snakemake", *targets, *options, f"--directory={scratch}", "--dry-run"]
            return Outcome(subprocess.run([*command, "--quiet", "rules", "host"]).returncode, "")
        check_free(out)
        config_file.write_text(json.dumps(resolved))
        broad = not 0 < len(targets) < WORTH_WARMING or bool({"all", "ledger", *works()} & set(targets))
        outcome = watch([*targets, *options, f"--directory={out}"], broad=broad)
    if outcome.status and BAD_INPUTS in outcome.message:
        raise ValueError(outcome.message.splitlines()[0])
    return outcome
