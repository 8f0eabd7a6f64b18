"""What a run may change: quick sizes, the root seed, the number of shards, and any work's inputs."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gmxb.replication.catalogue import Job
from gmxb.replication.fingerprint import digest, import_closure, module_path

ROOT_SEED = 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A validated config. `overrides` is keyed by work, group and input; `slots` names the filled data slots."""

    quick: bool = False
    seed: int = ROOT_SEED
    shards: int | None = None
    overrides: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    slots: list[str] = field(default_factory=list)

    @property
    def is_baseline(self) -> bool:
        """Whether the run gives the committed results."""
        return not self.quick and self.seed == ROOT_SEED and not self.overrides

    @property
    def is_what_if(self) -> bool:
        """Whether the seed or an input other than a data slot differs from the baseline."""
        groups = (group for work in self.overrides.values() for group in work.values())
        return self.seed != ROOT_SEED or any(name not in self.slots for group in groups for name in group)

    def signature(self, job: Job) -> str:
        """The part of these settings that can reach `job`, with the contents of the files that it names."""
        overrides = self.overrides.get(job.source, {})
        if overrides:
            overrides = {group: values for group, values in overrides.items() if group in groups_read_by(job)}
        contents = [digest(Path(text).read_bytes()) for text in _texts(overrides) if is_data_file(text)]
        return json.dumps([self.quick, self.seed, overrides, contents], sort_keys=True)

    def to_json(self) -> str:
        """The form in which the workflow hands these settings to its jobs."""
        return json.dumps(asdict(self), indent=2)

    @classmethod
    def read(cls, path: Path) -> "Settings":
        """The settings that `to_json` wrote."""
        return cls(**json.loads(path.read_text(encoding="utf-8")))


def groups_read_by(job: Job) -> set[str]:
    """The groups of inputs that a job's code imports."""
    files = import_closure(filter(None, [module_path(job.module)]))
    return {path.stem for path in files if path.parent.name == "inputs"}


def is_data_file(text: str) -> bool:
    """Whether a config's value names a user's file."""
    return text.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xml"))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        for item in value.values():
            yield from _texts(item)
