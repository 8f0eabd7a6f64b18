"""Starts the workflow from an installed package."""

import difflib
import json
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gmxb._files import write_if_changed
from gmxb.replication.catalogue import STATE, jobs, works
from gmxb.replication.config import settings_from
from gmxb.replication.job import FAILURES, LEDGER_FILES
from gmxb.replication.plan import check_destination

MAX_CONFIG_BYTES = 1_000_000
_SNAKEFILE = Path(__file__).parent / "workflow" / "Snakefile"
# The same choices as profiles/default/config.yaml makes for a checkout.
_OPTIONS = ("--nolock", "--rerun-incomplete", "--show-failed-logs", "--scheduler=greedy")


def read_config(path: Path) -> dict[str, Any]:
    """A YAML or JSON config file."""
    import yaml

    class Loader(yaml.SafeLoader):
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            # YAML would keep the last of two equal keys, and lose the overrides under the first.
            keys = [str(key.value) for key, _ in node.value]
            for index, (key, _) in enumerate(node.value):
                if keys[index] in keys[:index]:
                    raise ValueError(f"{path}, line {key.start_mark.line + 1}: the key {key.value!r} is given twice")
            return super().construct_mapping(node, deep)

    if path.stat().st_size > MAX_CONFIG_BYTES:
        raise ValueError(f"{path} is larger than the limit of {MAX_CONFIG_BYTES // 10**6} MB for a config")
    try:
        config = yaml.load(path.read_bytes(), Loader)
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(config, dict | None):
        raise ValueError(f"{path} must hold keys and values, got {config!r}")
    return config or {}


def rebuild(
    targets: Sequence[str] = (),
    *,
    out: Path,
    quick: bool = False,
    cores: int = 2,
    config: Mapping[str, Any] | None = None,
    config_folder: Path = Path(),
    dry_run: bool = False,
) -> int:
    """Rebuild works, rules or files (everything by default) into `out`, and return Snakemake's exit status."""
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
    write_if_changed(config_file := out.resolve() / STATE / "config.json", json.dumps(resolved))
    command = [sys.executable, "-m", "snakemake", *targets, f"--snakefile={_SNAKEFILE}", f"--directory={out}"]
    command += [f"--cores={cores}", "--workflow-profile=none", *_OPTIONS, "--configfile", str(config_file)]
    shutil.rmtree(out / FAILURES, ignore_errors=True)
    status = subprocess.run([*command, *(["--dry-run"] if dry_run else ["--quiet", "rules", "host"])]).returncode
    if failures := sorted((out / FAILURES).glob("*")):
        raise ValueError(failures[0].read_text(encoding="utf-8"))
    return status
