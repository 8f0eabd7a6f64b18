"""The package's one figure style."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import matplotlib as mpl
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from gmxb._raster import png_bytes as png_bytes

# The saved data that a figure is drawn from, by name.
Frames: TypeAlias = Mapping[str, pd.DataFrame]

# Okabe and Ito's colour-blind safe palette, without its yellow. Dashes repeat the distinction for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (6, 2)), (0, (1, 2)))
GREY = "#666666"

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "font.size": 9,
    "text.hinting": "no_hinting",
    "figure.titlesize": 11,
    "figure.dpi": 110,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.6,
    "image.cmap": "viridis",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save figures inside this context, whatever the user's matplotlibrc says."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(STYLE)
        yield


def panels(title: str, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, list[Axes]]:
    """A titled figure and its panels in reading order; `options` go to `Figure.subplots`."""
    size = (7.2, 4.4) if rows == columns == 1 else (max(7.2, min(4.6 * columns, 11.0)), 0.9 + 2.9 * rows)
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(title, wrap=True)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def draw_lines(axes: Axes, data: pd.DataFrame, *, x: str, y: str, by: str, label: str = "{}", **style: Any) -> None:
    """One line of `y` against `x` for each value of the column `by`, with a legend formatted by `label`."""
    for key, line in data.groupby(by, sort=False):
        axes.plot(line[x], line[y], label=label.format(key), **style)
    axes.legend()


def legend_beside(axes: Axes, **options: Any) -> None:
    """A legend to the right of a panel that has no room for one."""
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), **options)


def percent_axis(axis: Axis) -> None:
    """Label an axis of decimals in percent."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(100 * value, 8):g}%"))


def reference_line(axes: Axes, level: float) -> None:
    """A thin horizontal line, such as the premium or zero."""
    axes.axhline(level, color=GREY, linewidth=0.8, linestyle=":")


def footnote(figure: Figure, text: str) -> None:
    """A line under the panels, for what the reader must know: stand-in data, an assumed input, a figure of ours."""
    earlier = figure.get_supxlabel()
    figure.supxlabel(f"{earlier}\n{text}" if earlier else text, fontsize=8, color=GREY, style="italic", wrap=True)
