"""What the figures of chapters 6 to 11 share."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from gmxb.plotting import COLOURS

NPV = "Net present value of the liability, % of the fund"
STRATEGIES = {"actuarial": "Actuarial", "hedging": "Dynamic hedging"}
GUARANTEES = {"fixed": "Fixed guarantee", "increasing": "Increasing guarantee"}


def draw_paths(axes: Axes, paths: pd.DataFrame, *, per_year: int = 12, label: str | None = None, **style: Any) -> None:
    """A thin line for each row of a `path_frame`, against time in years."""
    values = paths.drop(columns="group")
    style = {"color": COLOURS[0], "linestyle": "-", "linewidth": 0.6, "alpha": 0.6, **style}
    lines = axes.plot(values.columns.astype(int) / per_year, values.to_numpy().T, **style)
    if lines and label:
        lines[0].set_label(label)
    axes.set(xlabel="Years")


def named(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its strategies as a legend shows them."""
    return frame.assign(strategy=frame["strategy"].map(STRATEGIES))
