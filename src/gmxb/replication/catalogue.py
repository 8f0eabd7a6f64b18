"""The works, and the jobs that rebuild them, found by reading the source without importing it."""

import ast
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from gmxb.papers.recipe import Study

PACKAGE = Path(__file__).resolve().parents[1]
PAPERS = PACKAGE / "papers"
# Untracked state of an output folder: fingerprints, logs, run times, and what jobs hand to each other.
STATE = ".gmxb"


@cache
def works() -> dict[str, str]:
    """Each work's key and citation, which is the docstring of its package."""
    packages = sorted(path.parent for path in PAPERS.glob("*/published"))
    return {path.name: str(ast.get_docstring(syntax_tree(path / "__init__.py"))).rstrip(".") for path in packages}


@dataclass(frozen=True, kw_only=True)
class Job:
    """A study, or a module of figures. Paths are relative to the output folder."""

    source: str
    stem: str
    study: Study
    figures: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The name of its rule."""
        return f"{self.source}_{'draw_' if self.figures else ''}{self.stem}"

    @property
    def module(self) -> str:
        """The module to import."""
        return f"gmxb.papers.{self.source}.{'figures' if self.figures else 'studies'}.{self.stem}"

    @property
    def tables(self) -> dict[tuple[str, bool], str]:
        """The file of each exhibit, keyed by its name and whether it is the corrected one."""
        plain = {(name, False): f"results/{self.source}/{name}.csv" for name in self.study.exhibits}
        return plain | {(name, True): f"results/{self.source}/corrected/{name}.csv" for name in self.study.corrected}

    @property
    def frames(self) -> dict[str, str]:
        """The file of each saved frame."""
        return {name: f"results/{self.source}/data/{name}.csv" for name in self.study.data}

    @property
    def pictures(self) -> dict[str, str]:
        """The file of each figure."""
        return {name: f"figures/{self.source}/{name}.png" for name in self.figures}

    @property
    def files(self) -> list[str]:
        """All that it writes for a reader."""
        return [*self.tables.values(), *self.frames.values(), *self.pictures.values()]

    def handover(self, name: str | None = None) -> str:
        """The file that holds what this study, or the study or shard `name` of the same work, returned."""
        return f"{STATE}/handover/{self.source}/{name or self.stem}.pickle"


def jobs(source: str | None = None, *, shards: int | None = None) -> list[Job]:
    """The studies and then the figure modules of one work, or of all; `shards` overrides the declared counts."""
    found = [job for key in ([source] if source else works()) for job in _jobs_of(key)]
    return [replace(j, study=replace(j.study, shards=shards)) if shards and j.study.shards else j for j in found]


def needed_by(job: Job) -> list[Job]:
    """The studies whose outputs `job` reads."""
    studies = {other.stem: other for other in _jobs_of(job.source) if not other.figures}
    if unknown := set(job.study.needs) - set(studies):
        raise ValueError(f"{job.module} needs {', '.join(sorted(unknown))}, but {job.source} has no such study")
    return [studies[stem] for stem in job.study.needs]


@cache
def syntax_tree(path: Path) -> ast.Module:
    """The parsed file."""
    return ast.parse(path.read_bytes(), filename=str(path))


def declared(path: Path, name: str) -> ast.expr | None:
    """The expression that the module assigns to `name` at its top level."""
    for node in syntax_tree(path).body:
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name) and node.targets[0].id == name:
            return node.value
    return None


@cache
def _jobs_of(source: str) -> list[Job]:
    found = []
    for path in sorted((PAPERS / source / "studies").glob("*.py")):
        if isinstance(call := declared(path, "STUDY"), ast.Call):
            study = Study(**{str(keyword.arg): _literal(path, keyword.value) for keyword in call.keywords})
            found.append(Job(source=source, stem=path.stem, study=study))
    for path in sorted((PAPERS / source / "figures").glob("*.py")):
        functions = [node.name for node in syntax_tree(path).body if isinstance(node, ast.FunctionDef)]
        if figures := tuple(name for name in functions if name.startswith(("figure_", "ours_"))):
            needs = declared(path, "NEEDS")
            study = Study(needs=_literal(path, needs) if needs else ())
            found.append(Job(source=source, stem=path.stem, study=study, figures=figures))
    return found


def _literal(path: Path, node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        raise ValueError(f"{path}, line {node.lineno}: {ast.unparse(node)} must be a literal") from None


def is_checkout(folder: Path) -> bool:
    """Whether `folder` is a copy of the repository, and so holds the committed results."""
    return (folder / "Snakefile").exists() and (folder / "src" / "gmxb").is_dir()


def baseline_folder() -> Path:
    """The committed results/: a wheel carries a copy, and a checkout has the original."""
    shipped = PACKAGE / "replication" / "baseline"
    return shipped if shipped.is_dir() else PACKAGE.parents[1] / "results"


def short_citation(source: str) -> str:
    """Authors and year."""
    return works()[source].split("),")[0] + ")"
