"""Runs one study, one shard or one module of figures, and returns the files that it makes."""

import importlib
import pickle
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gmxb._files import Files
from gmxb.papers.recipe import Run
from gmxb.replication.catalogue import Job, needed_by
from gmxb.replication.settings import Settings
from gmxb.replication.tables import frame_text, results_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run_study(job: Job, out: Path, settings: Settings) -> Files:
    """Compute a study for the folder `out`."""
    run = _new_run(job, out, settings)
    returned = importlib.import_module(job.module).compute(run)
    absent = [path for key, path in job.tables.items() if key not in run.tables]
    if absent := absent + [path for name, path in job.frames.items() if name not in run.frames]:
        raise ValueError(f"{job.name} declares, but did not produce, {', '.join(absent)}")
    files: Files = {out / path: results_text(run.tables[key]) for key, path in job.tables.items()}
    for name, path in job.frames.items():
        files[out / path] = frame_text(run.frames[name])
    return files | {out / job.handover(): pickle.dumps(returned)}


def run_shard(job: Job, index: int, out: Path, settings: Settings) -> Files:
    """Compute one shard of a study."""
    returned = importlib.import_module(job.module).shard(_new_run(job, out, settings), index, job.study.shards)
    return {out / job.handover(f"{job.stem}.{index}"): pickle.dumps(returned)}


def draw_figures(job: Job, out: Path, label: str) -> Files:
    """Draw a module's figures from saved data; `label` marks a run that is not the baseline."""
    from gmxb.plotting import house_style, png_bytes

    figures = drawn_figures(job, out / "results", label, names=job.figures)
    with house_style():
        return {out / path: png_bytes(figures.pop(name)) for name, path in job.pictures.items()}


def drawn_figures(job: Job, results: Path, label: str, *, names: Sequence[str]) -> dict[str, "Figure"]:
    """Some of a module's figures, from the data in the folder `results`."""
    import pandas as pd

    from gmxb.plotting import footnote, house_style

    files = {name: path.removeprefix("results/") for study in needed_by(job) for name, path in study.frames.items()}
    data, module = (
        {name: pd.read_csv(results / path) for name, path in files.items()},
        importlib.import_module(job.module),
    )
    with house_style():
        figures = {name: getattr(module, name)(data) for name in names}
        for name, figure in figures.items():
            if note := f"{'Our own figure: the work has none.' * name.startswith('ours_')} {label}".strip():
                footnote(figure, note)
    return figures


def _new_run(job: Job, out: Path, settings: Settings) -> Run:
    return Run(
        name=f"{job.source}/{job.stem}",
        study=job.study,
        seed=settings.seed,
        quick=settings.quick,
        overrides=settings.overrides.get(job.source, {}),
        load=partial(_load, job, out),
    )


def _load(job: Job, out: Path, name: str) -> Any:
    return pickle.loads((out / job.handover(name)).read_bytes())
