"""Figures 9.1 to 10.8: risk measures, capital and emerging costs."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gmxb.papers.hardy2003.common.liability_drawing import GUARANTEES, STRATEGIES, draw_paths, named
from gmxb.plotting import COLOURS, GREY, Frames, draw_lines, footnote, panels, percent_axis, reference_line

NEEDS = ("liability_risk", "liability_capital", "liability_emerging_cost")
_MEASURES = {"quantile": "Quantile", "cte": "CTE"}
_NPVFL = "Net present value of future loss, % of the premium"
_STATED = "Every duration is simulated, with the holder's age as stated."


def _level_axes(axes: Axes, name: str) -> None:
    reference_line(axes, 0)
    axes.set(xlabel="Level", ylabel=f"{name}, % of the fund")
    percent_axis(axes.xaxis)


def figure_9_1(data: Frames) -> Figure:
    frame = data["risk_by_level"].query("contract == 'gmab' and strategy == 'actuarial'")
    figure, (axes,) = panels("Figure 9.1. Risk measures of the unhedged, once-renewable GMAB")
    axes.plot(frame["level"], frame["cte"], label="CTE")
    axes.plot(frame["level"].iloc[1:], frame["quantile"].iloc[1:], label="Quantile")
    _level_axes(axes, "Risk measure")
    axes.legend()
    return figure


def figure_9_2(data: Frames) -> Figure:
    frame = named(data["risk_by_level"]).query("contract == 'gmab' and level > 0")
    figure, grid = panels("Figure 9.2. Risk measures of the GMAB, unhedged and hedged", 1, 2, sharey=True)
    for axes, (column, name) in zip(grid, _MEASURES.items(), strict=True):
        draw_lines(axes, frame, x="level", y=column, by="strategy")
        _level_axes(axes, name)
    return figure


def figure_9_3(data: Frames) -> Figure:
    frame = named(data["risk_by_level"]).query("level > 0")
    figure, grid = panels("Figure 9.3. Risk measures of 30-year death benefits", 2, 2, sharey="row")
    for row, (key, title) in enumerate(GUARANTEES.items()):
        for axes, (column, name) in zip(grid[2 * row :], _MEASURES.items(), strict=False):
            draw_lines(axes, frame[frame["contract"] == key], x="level", y=column, by="strategy")
            _level_axes(axes, name)
            axes.set(title=title)
    return figure


def figure_10_1(data: Frames) -> Figure:
    frame = data["capital_factors"].query("table == 'two rollovers'")
    period = frame["duration"].nunique() // 3
    figure, grid = panels("Figure 10.1. Capital for a GMAB with two rollovers, by years since the last", 2, 2)
    for axes, (ratio, cells) in zip(grid, frame.groupby("ratio"), strict=True):
        for index, name in enumerate(("Two rollovers left", "One rollover left", "None left")):
            line = cells[cells["duration"] // period == index]
            axes.plot(line["duration"] % period, line["cte"], label=name, linewidth=2.6 if index == 2 else 1.2)
        axes.set(title=f"F/G = {ratio:g}", xlabel="Years since the last rollover", ylabel="CTE, % of the fund")
    grid[0].legend()
    return figure


def figure_10_2(data: Frames) -> Figure:
    frame = data["capital_factors"].query("table == 'actuarial' and ratio == 1")
    figure, (plain, relative) = panels("Figure 10.2. The CTE's standard error at the book's sample size, F/G = 1", 1, 2)
    plain.plot(frame["duration"], frame["source_error"], marker="o")
    plain.set(ylabel="Standard error, % of the fund")
    relative.plot(frame["duration"], 100 * frame["source_error"] / frame["cte"], marker="o")
    relative.set(ylabel="Standard error, % of the CTE")
    for axes in (plain, relative):
        axes.set(xlabel="Duration, years", ylim=(0, 1.1 * axes.get_ylim()[1]))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def figure_10_3(data: Frames) -> Figure:
    frame = named(data["capital_factors"].rename(columns={"table": "strategy"})).dropna()
    figure, grid = panels("Figure 10.3. Total capital for the GMAB, unhedged and hedged", 2, 3, sharey=True)
    for axes, ratio in zip(grid, (0.8, 1.0, 1.2, 1.4, 1.6, 2.0), strict=True):
        draw_lines(axes, frame[frame["ratio"] == ratio], x="duration", y="cte", by="strategy")
        axes.set(title=f"F/G = {ratio:g}", xlabel="Duration, years", ylabel="CTE, % of the fund")
        axes.legend().set_visible(ratio == 1.2)
    footnote(figure, _STATED)
    return figure


def figure_10_4(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 10.4. Mean loss to shareholders, with the cost of capital")
    draw_lines(axes, named(data["npvfl_means"]), x="risk_rate", y="mean", by="strategy")
    reference_line(axes, 0)
    axes.set(xlabel="Risk discount rate, a year", ylabel=_NPVFL)
    percent_axis(axes.xaxis)
    return figure


def _risk_rate(data: Frames) -> str:
    return f"{100 * data['npvfl_densities']['risk_rate'].iloc[0]:g}%"


def figure_10_5(data: Frames) -> Figure:
    figure, (axes,) = panels(f"Figure 10.5. Density of the loss to shareholders, discounted at {_risk_rate(data)}")
    draw_lines(axes, named(data["npvfl_densities"]), x="npv", y="density", by="strategy")
    axes.set(xlabel=_NPVFL, ylabel="Density")
    return figure


def figure_10_6(data: Frames) -> Figure:
    pairs = data["npvfl_pairs"]
    figure, (axes,) = panels(f"Figure 10.6. The two strategies' losses on the same scenarios, at {_risk_rate(data)}")
    axes.plot(pairs["actuarial"], pairs["hedging"], ".", markersize=3, alpha=0.6)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8, linestyle="--", label="Equal losses")
    axes.set(xlabel="Actuarial, % of the premium", ylabel="Dynamic hedging, % of the premium")
    axes.legend()
    return figure


def figure_10_7(data: Frames) -> Figure:
    paths = data["emerging_paths"]
    figure, grid = panels("Figure 10.7. Yearly outgo, capital included, on five scenarios", 2, 3, sharey=True)
    for row, axes in enumerate(grid[:5]):
        for (key, name), colour, dashes in zip(STRATEGIES.items(), COLOURS, ("-", "--"), strict=False):
            line = paths[paths["group"] == key].iloc[row : row + 1]
            draw_paths(axes, line, per_year=1, label=name, color=colour, linestyle=dashes, linewidth=1.4, alpha=1)
        axes.set(ylabel="Outgo, % of the premium")
    grid[5].legend(*grid[0].get_legend_handles_labels(), loc="center")
    grid[5].set_axis_off()
    return figure


def figure_10_8(data: Frames) -> Figure:
    figure, grid = panels("Figure 10.8. Percentiles of the yearly outgo, capital included", 1, 2, sharey=True)
    for axes, (key, name) in zip(grid, STRATEGIES.items(), strict=True):
        bands = data["emerging_percentiles"].query(f"group == '{key}'").drop(columns="group").to_numpy()
        years = range(bands.shape[1])
        for edge, label, alpha in ((0, "5th to 95th", 0.2), (1, "25th to 75th", 0.45)):
            axes.fill_between(years, bands[edge], bands[-1 - edge], color=COLOURS[0], alpha=alpha, lw=0, label=label)
        axes.plot(years, bands[2], color="black", label="Median")
        axes.set(title=name, xlabel="Years", ylabel="Outgo, % of the premium")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    grid[1].legend()
    return figure
