"""Figure 2.11, and the projections and residuals of our refit of the Wilkie model."""

from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, GREY, Frames, footnote, panels, percent_axis

NEEDS = ("wilkie",)
_LABELS = {
    "inflation": "Force of inflation",
    "dividend_yield": "Dividend yield",
    "dividend_growth": "Force of dividend growth",
    "log_return": "Total log return on shares",
    "long_yield": "Long-term yield",
    "short_rate": "Short-term rate",
}
_STAND_IN = "Stand-in US series: average CPI, the CRSP market, Moody's Aaa yield and the 3-month Treasury yield."


def figure_2_11(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 2.11. The cascade of the Wilkie model")
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_axis_off()
    places = {
        "Inflation": (0.5, 0.92),
        "Dividend yield": (0.5, 0.64),
        "Dividend index": (0.17, 0.38),
        "Long-term yield": (0.83, 0.38),
        "Share price": (0.36, 0.08),
        "Short-term rate": (0.83, 0.08),
    }
    box = {"boxstyle": "round,pad=0.7", "facecolor": "white", "edgecolor": COLOURS[0], "linewidth": 1.6}
    boxes = {
        name: axes.text(*at, name, ha="center", va="center", bbox=box).get_bbox_patch() for name, at in places.items()
    }
    feeds = {
        "Inflation": ("Dividend yield", "Dividend index", "Long-term yield"),
        "Dividend yield": ("Dividend index", "Long-term yield", "Share price"),
        "Dividend index": ("Share price",),
        "Long-term yield": ("Short-term rate",),
    }
    for source, targets in feeds.items():
        for target in targets:
            arrow = {"arrowstyle": "-|>", "color": GREY, "patchA": boxes[source], "patchB": boxes[target]}
            axes.annotate("", places[target], places[source], arrowprops=arrow)
    footnote(figure, "Drawn from the equations. Every series but the share price also has a shock of its own.")
    return figure


def ours_wilkie_fans(data: Frames) -> Figure:
    figure, grid = panels("The refitted Wilkie model, projected from the end of its sample", 3, 2, sharex=True)
    figure.set_figheight(7.5)
    history = data["wilkie_history"]
    for axes, (name, fan) in zip(grid, data["wilkie_fans"].groupby("variable", sort=False), strict=False):
        for low, high, label, alpha in (("q05", "q95", "5% to 95%", 0.2), ("q25", "q75", "25% to 75%", 0.4)):
            axes.fill_between(fan["year"], fan[low], fan[high], color=COLOURS[0], alpha=alpha, linewidth=0, label=label)
        axes.plot(fan["year"], fan["median"], color=COLOURS[0], linestyle="--", label="Median")
        axes.plot(history["year"], history[name], color="black", linestyle="-", linewidth=1, label="Observed")
        axes.set(ylabel=f"{_LABELS[name]}, a year")
        percent_axis(axes.yaxis)
    for axes in grid[-2:]:
        axes.set(xlabel="Year")
    grid[4].legend(loc="upper left")
    footnote(figure, _STAND_IN)
    return figure


def ours_wilkie_residuals(data: Frames) -> Figure:
    frame = data["wilkie_residuals"].set_index("year")
    figure, grid = panels("Residuals of the refitted Wilkie model", frame.shape[1], sharex=True, sharey=True)
    figure.set_figheight(7.5)
    for axes, (name, residuals) in zip(grid, frame.items(), strict=True):
        axes.axhspan(-1.96, 1.96, color=GREY, alpha=0.12, linewidth=0)
        axes.bar(residuals.index, residuals, color=COLOURS[0])
        axes.set(title=_LABELS[name], ylabel="Std. deviations")
    grid[-1].set(xlabel="Year")
    footnote(figure, f"The band should hold 95% of them.\n{_STAND_IN}")
    return figure
