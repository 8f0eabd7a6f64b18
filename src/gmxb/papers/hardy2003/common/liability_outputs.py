"""How the simulations of chapters 6 to 11 become recorded numbers and small frames."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.numerics.measures import cte_curve, quantile
from gmxb.papers.hardy2003.common.samples import binned_density, sampled_cte
from gmxb.papers.recipe import Run
from gmxb.papers.sampling_error import Sampled

LEVELS = np.arange(100) / 100


@dataclass(frozen=True)
class Recorder:
    """Records estimates from `paths` scenarios, with the error that they would have from the book's `source_paths`."""

    run: Run
    paths: int
    source_paths: int
    corrected: bool = False

    def record(self, exhibit: str, row: str, column: str, number: Estimate | Sampled) -> None:
        """One number. A `Sampled` one brings the book's error with it."""
        if not isinstance(number, Sampled):
            number = Sampled(number, number.std_error * math.sqrt(self.paths / self.source_paths))
        self.run.record(
            exhibit, row, column, number.estimate, source_error=number.source_error, corrected=self.corrected
        )

    def measures(self, exhibit: str, row: str, losses: Array, columns: Iterable[str]) -> None:
        """The risk measures that `columns` name."""
        for column in columns:
            self.record(exhibit, row, column, self.measure(losses, column))

    def measure(self, losses: Array, column: str) -> Estimate:
        """The measure that a column such as "quantile_90" or "cte_95" names."""
        name, percent = column.split("_")
        level = int(percent) / 100
        return sampled_cte(losses, level, self.source_paths).estimate if name == "cte" else quantile(losses, level)


def density_frame(losses: Array, *, bins: int = 100, **labels: str) -> pd.DataFrame:
    """The distribution function at the middle of even bins, and the density by its differences (chapter 6)."""
    middles, density = binned_density(losses, bins)
    below = np.searchsorted(np.sort(losses), middles) / losses.size
    return pd.DataFrame({**labels, "npv": middles, "density": density, "below": below})


def level_frame(losses: Array, **labels: str) -> pd.DataFrame:
    """The quantile and the CTE at every level."""
    tails = cte_curve(losses, LEVELS)
    return pd.DataFrame({**labels, "level": LEVELS, "quantile": np.quantile(losses, LEVELS), "cte": tails})


def path_frame(groups: dict[str, Array], *, digits: int, every: int = 1) -> pd.DataFrame:
    """A row for each path, under its group's name, and a column for every `every`-th date."""
    frames = [
        pd.DataFrame(paths.round(digits) + 0.0).iloc[:, ::every].rename(columns=str).assign(group=name)
        for name, paths in groups.items()
    ]
    return pd.concat(frames)
