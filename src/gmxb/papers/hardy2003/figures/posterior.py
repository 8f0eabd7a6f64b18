"""Figures 5.1 to 5.6: the chains, the posterior and the predictive law."""

from itertools import combinations

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gmxb.plotting import COLOURS, GREY, Frames, draw_lines, footnote, panels, percent_axis

NEEDS = ("ar1_chain", "posterior")
_LABELS = {
    "mu1": r"$\mu_1$",
    "sigma1": r"$\sigma_1$",
    "p12": "$p_{12}$",
    "mu2": r"$\mu_2$",
    "sigma2": r"$\sigma_2$",
    "p21": "$p_{21}$",
}


def figure_5_1(data: Frames) -> Figure:
    figure, grid = panels("Figure 5.1. Chains for the mean of an AR(1) model", 3, sharex=True, sharey=True)
    figure.set_figheight(6.5)
    chains = data["ar1_chains"]
    for axes, (_, chain) in zip(grid, chains.groupby((chains["sweep"] == 1).cumsum()), strict=True):
        axes.plot(chain["sweep"], chain["mu"], linewidth=0.8)
        axes.set(title=f"Candidate standard deviation {chain['step'].iloc[0]:g}", ylabel=r"$\mu$, a month")
    grid[-1].set(xlabel="Iteration")
    footnote(figure, "The likelihood is that of the TSE 300 estimates quoted in chapter 4.")
    return figure


def figure_5_2(data: Frames) -> Figure:
    frame = data["posterior_marginals"]
    figure, grid = panels("Figure 5.2. Marginal posterior densities of the RSLN-2 parameters", 2, 3)
    figure.set_figheight(5.6)
    for axes, (name, lines) in zip(grid, frame.groupby("parameter", sort=False), strict=True):
        for series, line in lines.groupby("series", sort=False):
            axes.plot(line["value"], line["density"], label=series)
        axes.set(xlabel=f"{_LABELS[name]}, a month", ylabel="Density")
    grid[2].legend()
    return _noting_tse(figure, frame["series"].iloc[0])


def figure_5_3(data: Frames) -> Figure:
    draws = data["posterior_draws"]
    series = draws["series"].iloc[0]
    figure, grid = panels(f"Figure 5.3. Joint posterior draws of the monthly parameters, {series}", 3, 5)
    figure.set_figheight(6.8)
    for axes, (one, other) in zip(grid, combinations(_LABELS, 2), strict=True):
        axes.plot(draws[one], draws[other], ".", markersize=2, alpha=0.4)
        axes.set(xlabel=_LABELS[one], ylabel=_LABELS[other], title=f"Correlation {draws[one].corr(draws[other]):z.2f}")
        axes.xaxis.set_major_locator(MaxNLocator(3))
    return _noting_tse(figure, series)


def figure_5_4(data: Frames) -> Figure:
    trace, series = data["posterior_trace"], data["posterior_draws"]["series"].iloc[0]
    figure, grid = panels(f"Figure 5.4. The first sweeps after the burn-in, {series}", 2, 3, sharex=True)
    figure.set_figheight(5.6)
    for axes, (name, label) in zip(grid, _LABELS.items(), strict=True):
        axes.plot(trace["sweep"], trace[name], linewidth=0.6)
        axes.set(xlabel="Sweep", ylabel=f"{label}, a month")
    return _noting_tse(figure, series)


def figure_5_5(data: Frames) -> Figure:
    points = data["likelihood_points"]
    figure, grid = panels(f"Figure 5.5. Fall in log-likelihood from its maximum, {points['series'].iloc[0]}", 2, 2)
    for axes, (pair, cells) in zip(grid, data["likelihood_contours"].groupby("pair", sort=False), strict=True):
        one, other = pair.split()
        surface = cells.pivot_table(index="y", columns="x", values="fall")
        lines = axes.contour(surface.columns, surface.index, surface, (0.5, 1, 2, 4, 8), colors=GREY, linewidths=0.9)
        axes.clabel(lines, fmt="%g", fontsize=7)
        for (_, point), marker, colour in zip(points.iterrows(), "oX", COLOURS, strict=False):
            axes.plot(point[one], point[other], marker, color=colour, label=point["point"])
        axes.set(xlabel=f"{_LABELS[one]}, a month", ylabel=f"{_LABELS[other]}, a month")
    grid[0].legend(loc="upper right")
    footnote(figure, "In each panel the other four parameters stay at the maximum.")
    return figure


def figure_5_6(data: Frames) -> Figure:
    frame = data["predictive_densities"]
    series, label = frame["series"].iloc[0], f"Value of 1 after {frame['term'].iloc[0]} years"
    figure, (density, tail) = panels(f"Figure 5.6. Accumulation with and without parameter uncertainty, {series}", 1, 2)
    draw_lines(density, frame, x="factor", y="density", by="model")
    density.set(xlabel=label, ylabel="Density")
    draw_lines(tail, frame[frame["below"] < 0.1], x="factor", y="below", by="model")
    tail.set(xlabel=label, ylabel="Probability of less", title="The left tail")
    percent_axis(tail.yaxis)
    return _noting_tse(figure, series)


def _noting_tse(figure: Figure, series: str) -> Figure:
    if not series.startswith("TSE"):
        footnote(figure, "The book shows the TSE 300, which cannot ship; fill the slot data.tse300 to draw it.")
    return figure
