"""Figures 4.1 to 4.7."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, Frames, footnote, legend_beside, panels, reference_line

NEEDS = ("semi_static", "semi_static_setup")
_STRATEGIES = {
    "strategy_1": "Strategy 1: stock and bond",
    "strategy_2": "Strategy 2: with one-year options",
    "strategy_3": "Strategy 3: with options to maturity",
}
_LOSS = "Hedging loss ($)"
_COLUMNS = 5


def figure_4_1(data: Frames) -> Figure:
    title = "Figure 4.1. Losses at maturity, with annual rebalancing and transaction costs"
    figure, axes = panels(title, 1, 3, sharex=True, sharey=True)
    losses = data["semi_static_losses"][list(_STRATEGIES)]
    edges = np.histogram_bin_edges(losses, bins=70)
    for panel, (name, label) in zip(axes, _STRATEGIES.items(), strict=True):
        panel.hist(losses[name], bins=edges.tolist(), color=COLOURS[0])
        panel.set(title=label, xlabel=_LOSS)
    axes[0].set_ylabel(f"Paths, out of {len(losses):,}")
    return figure


def figure_4_2(data: Frames) -> Figure:
    figure, axes = panels("Figure 4.2. Those losses against the stock's final and highest level", 3, 2, sharey=True)
    losses = data["semi_static_losses"]
    against = {"final_stock": "Stock at maturity ($)", "highest_stock": "Highest stock on an anniversary ($)"}
    for panel, (name, column) in zip(axes, ((name, x) for name in _STRATEGIES for x in against), strict=True):
        panel.scatter(losses[column], losses[name], s=5, color=COLOURS[0], alpha=0.6, linewidths=0)
        reference_line(panel, 0)
        panel.set(title=_STRATEGIES[name], xlabel=against[column], ylabel=_LOSS)
    return figure


def figure_4_3(data: Frames) -> Figure:
    return _evolution("Figure 4.3. Strategy 2 on a path that ends in the lookback leg", data["example_lookback"])


def figure_4_4(data: Frames) -> Figure:
    return _evolution("Figure 4.4. Strategy 2 on a path that ends in the roll-up leg", data["example_rollup"])


def figure_4_5(data: Frames) -> Figure:
    return _evolution("Figure 4.5. Strategy 2 on a path that ends in the account leg", data["example_account"])


def figure_4_6(data: Frames) -> Figure:
    return _evolution("Figure 4.6. Strategy 2 on one path, at a constant rate", data["example_flat_rate"], rates=False)


def figure_4_7(data: Frames) -> Figure:
    sizes = data["repeated_losses"].groupby("sub_scenarios")
    figure, axes = panels("Figure 4.7. Three runs of strategy 2 along the same paths", len(sizes), 1, sharey=True)
    for panel, (size, runs) in zip(axes, sizes, strict=True):
        for (number, run), marker in zip(runs.groupby("run"), "ox+", strict=True):
            panel.plot(run.path, run.loss, marker, fillstyle="none", label=f"Run {number}")
        reference_line(panel, 0)
        panel.set(title=f"{size} sub-scenarios", xlabel="Path", ylabel=_LOSS)
    legend_beside(axes[0])
    return figure


def _evolution(title: str, example: pd.DataFrame, *, rates: bool = True) -> Figure:
    """A panel for each horizon against the stock and then, if they move, against the rates."""
    horizons = example.assign(rate=example.short_rate_bp / 100).groupby("horizon")
    against = {"stock": "Stock ($)", "rate": "Short rate (%)"} if rates else {"stock": "Stock ($)"}
    rows = ceil(len(horizons) / _COLUMNS)
    height = 1.3 + 2.1 * rows * len(against)
    # Fixed margins, because fitting twenty panels automatically takes several seconds.
    grid = {
        "left": 0.07,
        "right": 0.98,
        "bottom": 0.8 / height,
        "top": 1 - 0.9 / height,
        "wspace": 0.32,
        "hspace": 0.55,
    }
    figure, axes = panels(title, rows * len(against), _COLUMNS, gridspec_kw=grid)
    figure.set_layout_engine("none")
    figure.set_figheight(height)
    for block, (column, label) in enumerate(against.items()):
        for panel, (horizon, points) in zip(axes[block * rows * _COLUMNS :], horizons, strict=False):
            drawn, realised = points.iloc[:-1].sort_values("stock", kind="stable"), points.iloc[-1]
            panel.plot(drawn[column], drawn.target, ".", color=COLOURS[0], markersize=3, label="Target")
            form = "-" if column == "stock" else "+"
            panel.plot(drawn[column], drawn.portfolio, form, color=COLOURS[1], markersize=3, label="Portfolio")
            panel.plot(realised[column], realised.target, "o", color="black", fillstyle="none", label="Realised target")
            panel.locator_params(nbins=3)
            panel.set_title(f"Year {horizon}", y=1)
            panel.set(xlabel=label, ylabel="" if (horizon - 1) % _COLUMNS else "Value ($)")
    for panel in axes:
        panel.set_visible(panel.has_data())
    figure.legend(*axes[0].get_legend_handles_labels(), loc="center", bbox_to_anchor=(0.5, 1 - 0.5 / height), ncols=3)
    loss = example.target.iloc[-1] - example.portfolio.iloc[-1]
    footnote(figure, f"A stand-in for the thesis's unprinted path. Points are sub-scenarios. The final loss is {loss}.")
    return figure
