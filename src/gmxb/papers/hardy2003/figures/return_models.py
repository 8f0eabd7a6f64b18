"""Figures 2.7 to 2.10 and 4.1: the laws that the return models give, and the regimes that RSLN finds."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, GREY, Frames, draw_lines, footnote, panels, percent_axis

NEEDS = ("return_densities", "return_fits", "calibration")


def figure_2_7(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 2.7. Lognormal densities of a year's accumulation, from Table 2.1")
    draw_lines(axes, data["annual_densities"], x="factor", y="density", by="model")
    axes.set(xlabel="Value of 1 after a year", ylabel="Density")
    return figure


def figure_2_8(data: Frames) -> Figure:
    frame = data["garch_densities"]
    figure, (axes,) = panels("Figure 2.8. Proceeds of 100 under lognormal, ARCH and GARCH returns")
    scaled = frame.assign(factor=100 * frame["factor"], density=frame["density"] / 100)
    draw_lines(axes, scaled, x="factor", y="density", by="model")
    axes.set(xlabel=f"Proceeds of 100 after {frame['term'].iloc[0]} years", ylabel="Density")
    footnote(figure, "TSE 300 parameters of Tables 3.1, 3.3 and 3.4. ARCH and GARCH are simulated.")
    return figure


def figure_2_9(data: Frames) -> Figure:
    p = data["printed_regimes"].iloc[0]
    figure, (axes,) = panels("Figure 2.9. The regime-switching lognormal model with two regimes")
    figure.set_figheight(3.2)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_axis_off()
    for regime, x, mood, move in ((1, 0.2, "calm", "p12"), (2, 0.8, "volatile", "p21")):
        lines = [
            f"Regime {regime}: {mood}",
            rf"$Y_t \sim N(\mu_{regime}, \sigma_{regime}^2)$",
            rf"$\mu_{regime} = {p[f'mu{regime}']:.4f}$, $\sigma_{regime} = {p[f'sigma{regime}']:.4f}$",
            f"stays with probability {1 - p[move]:.4f}",
        ]
        box = {"boxstyle": "round,pad=0.9", "facecolor": "white", "edgecolor": COLOURS[regime - 1], "linewidth": 2}
        axes.text(x, 0.5, "\n".join(lines), ha="center", va="center", bbox=box, linespacing=1.7)
    arrow = {"arrowstyle": "-|>", "color": GREY, "linewidth": 1.5, "connectionstyle": "arc3,rad=-0.3"}
    axes.annotate("", (0.62, 0.62), (0.38, 0.62), arrowprops=arrow)
    axes.annotate("", (0.38, 0.38), (0.62, 0.38), arrowprops=arrow)
    axes.text(0.5, 0.77, rf"$p_{{12}} = {p['p12']:.4f}$", ha="center")
    axes.text(0.5, 0.19, rf"$p_{{21}} = {p['p21']:.4f}$", ha="center")
    footnote(figure, "Monthly TSE 300 parameters of Table 3.5.")
    return figure


def figure_2_10(data: Frames) -> Figure:
    frame = data["rsln_densities"]
    figure, grid = panels("Figure 2.10. Accumulation under lognormal and RSLN returns, from Tables 3.1 and 3.5", 1, 2)
    for axes, (series, lines) in zip(grid, frame.groupby("series", sort=False), strict=True):
        _densities(axes, lines, series, frame["term"].iloc[0])
    return figure


def figure_4_1(data: Frames) -> Figure:
    frame = data["calibrated_densities"]
    figure, grid = panels("Figure 4.1. The lognormal model against RSLN, TSE 300 parameters", 2, sharey=True)
    cases = {"Maximum likelihood": "Lognormal", "After left-tail calibration": "Lognormal, calibrated"}
    for axes, (title, model) in zip(grid, cases.items(), strict=True):
        _densities(axes, frame[frame["model"].isin([model, "RSLN-2"])], title, 10)
    return figure


def ours_regime_probabilities(data: Frames) -> Figure:
    groups = data["smoothed_regimes"].groupby("series", sort=False)
    figure, grid = panels("When RSLN-2 places the market in its volatile regime", 2 * groups.ngroups, sharex=True)
    figure.set_figheight(0.9 + 3.8 * groups.ngroups)
    for returns, chances, (series, frame) in zip(grid[::2], grid[1::2], groups, strict=True):
        returns.vlines(frame["year"], 0, frame["log_return"], color=COLOURS[0], linewidth=0.7)
        returns.set(title=series, ylabel="Log return in the month")
        percent_axis(returns.yaxis)
        chances.fill_between(frame["year"], frame["wild"], color=COLOURS[1], linewidth=0)
        chances.set(ylabel="Smoothed probability", ylim=(0, 1))
    grid[-1].set(xlabel="Year")
    return figure


def _densities(axes: Axes, frame: pd.DataFrame, title: str, term: int) -> None:
    draw_lines(axes, frame, x="factor", y="density", by="model")
    axes.axvspan(0, 1, color=GREY, alpha=0.12, linewidth=0, label="Below the deposit")
    axes.set(title=title, xlabel=f"Value of 1 after {term} years", ylabel="Density")
    axes.legend()
