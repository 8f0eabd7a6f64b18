"""What a study declares, and what it is handed when it runs.

A study is a module of `papers/<source>/studies/` with a literal ``STUDY = Study(...)`` and a ``compute(run)``.
"""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from gmxb.estimate import Estimate

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from gmxb.papers.inputs import Inputs

Group = TypeVar("Group", bound="Inputs")


@dataclass(frozen=True, kw_only=True)
class Study:
    """A study's outputs and needs. The workflow reads it without importing the module, so arguments are literals.

    Parameters
    ----------
    exhibits : the tables and text numbers that it writes to results/<source>/.
    corrected : those that it also writes to corrected/, with the stated model's values.
    data : the frames that it saves to data/, for figures and for tables of our own.
    needs : studies of the same work whose `compute` returns something that this one reads with `Run.result_of`.
    shards : if positive, ``shard(run, index, count)`` runs as that many jobs, and `compute` merges `Run.shards`.
    memory_mb : what a cluster should reserve for one job.
    early : run it first, since it is short and compiles a kernel that other studies would wait for.
    """

    exhibits: tuple[str, ...] = ()
    corrected: tuple[str, ...] = ()
    data: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    shards: int = 0
    memory_mb: int = 1000
    early: bool = False


class Result(NamedTuple):
    """One computed number. A `value` of None says that the question has no answer."""

    value: float | None
    std_error: float | None = None
    source_error: float | None = None


@dataclass(kw_only=True)
class Run:
    """A study's inputs and random streams, and the collector of its outputs."""

    name: str
    study: Study
    seed: int
    quick: bool
    overrides: Mapping[str, Mapping[str, Any]]
    load: Callable[[str], Any]
    tables: dict[tuple[str, bool], dict[tuple[str, str], Result]] = field(default_factory=dict)
    frames: dict[str, "pd.DataFrame"] = field(default_factory=dict)

    def inputs(self, group: type[Group]) -> Group:
        """The work's values for `group`, with quick sizes and the user's overrides applied."""
        extras = {name: info.json_schema_extra for name, info in group.model_fields.items()}
        sizes = {name: extra["quick"] for name, extra in extras.items() if isinstance(extra, dict) and "quick" in extra}
        return group(**{**(sizes if self.quick else {}), **self.overrides.get(group.__module__.split(".")[-1], {})})

    def rng(self, *labels: object) -> "np.random.Generator":
        """A fresh generator that depends only on the root seed, the study's name and `labels`."""
        import numpy as np  # the Snakefile imports this module and must stay light

        digest = hashlib.sha256("/".join(map(str, (self.name, *labels))).encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16], "little")])

    def record(
        self,
        exhibit: str,
        row: str,
        column: str,
        value: float | Estimate | None,
        *,
        source_error: float | None = None,
        corrected: bool = False,
    ) -> None:
        """Record a number under its published key; an `Estimate` brings its standard error."""
        where = f"{self.name}: {exhibit} {row} {column}"
        if exhibit not in (self.study.corrected if corrected else self.study.exhibits):
            raise ValueError(f"{where}: the exhibit is not among STUDY's {'corrected' if corrected else 'exhibits'}")
        numbers = (value, value.std_error if isinstance(value, Estimate) else None, source_error)
        result = Result(*(None if number is None else float(number) for number in numbers))
        if not all(math.isfinite(number) for number in result if number is not None):
            raise ValueError(f"{where} is not finite: {result}")
        table = self.tables.setdefault((exhibit, corrected), {})
        if (row, column) in table:
            raise ValueError(f"{where} is recorded twice")
        table[row, column] = result

    def save(self, name: str, frame: "pd.DataFrame") -> None:
        """Save a frame's columns (not its index). It is committed, so bin or thin large samples first."""
        if name not in self.study.data:
            raise ValueError(f"{self.name}: {name} is not among STUDY's data")
        self.frames[name] = frame

    def result_of(self, study: str) -> Any:
        """What the `compute` of a needed study returned."""
        if study not in self.study.needs:
            raise ValueError(f"{self.name}: {study} is not among STUDY's needs")
        return self.load(study)

    def shards(self) -> Iterator[Any]:
        """What each shard returned, in order."""
        return (self.load(f"{self.name.split('/')[-1]}.{index}") for index in range(self.study.shards))
