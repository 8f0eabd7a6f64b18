"""Figures 6.1 to 8.4: the liability, the binomial tree and the hedge."""

from matplotlib.figure import Figure

from gmxb.papers.hardy2003.common.liability_drawing import NPV, draw_paths
from gmxb.plotting import COLOURS, GREY, Frames, draw_lines, footnote, panels, percent_axis, reference_line

NEEDS = ("liability_formulas", "liability_simulation")
_FLOW = "% of the starting fund"


def figure_6_1(data: Frames) -> Figure:
    frame = data["gmab_npv_densities"].query("sample == 'all'")
    figure, (axes,) = panels("Figure 6.1. Distribution function of the 22-year GMAB's net liability")
    axes.plot(frame["npv"], frame["below"])
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlabel=NPV, ylabel="Probability of less")
    percent_axis(axes.yaxis)
    return figure


def figure_6_2(data: Frames) -> Figure:
    figure, grid = panels("Figure 6.2. Density of the 22-year GMAB's net liability", 1, 2, sharex=True, sharey=True)
    titles = ("From the book's number of scenarios", "Smoothed by many more scenarios")
    for axes, title, (_, line) in zip(
        grid, titles, data["gmab_npv_densities"].groupby("sample", sort=False), strict=True
    ):
        axes.plot(line["npv"], line["density"])
        axes.set(title=title, xlabel=NPV, ylabel="Density")
    return figure


def figure_6_3(data: Frames) -> Figure:
    figure, grid = panels("Figure 6.3. Monthly cash flows of the GMAB on 40 scenarios", 1, 3)
    groups = [*data["gmab_income_paths"].groupby("group"), *data["gmab_claim_paths"].groupby("group")]
    for axes, (name, paths) in zip(grid, groups, strict=True):
        draw_paths(axes, paths)
        axes.set(title=name, ylabel=_FLOW)
    grid[1].sharey(grid[0])
    return figure


def figure_6_4(data: Frames) -> Figure:
    figure, grid = panels("Figure 6.4. Index paths, by when the GMAB pays", 2, 2, sharey=True)
    for axes, (name, paths) in zip(grid, data["gmab_index_paths"].groupby("group", sort=False), strict=False):
        draw_paths(axes, paths)
        for year in (2, 12, 22):
            axes.axvline(year, color=GREY, linewidth=0.8, linestyle=":")
        axes.set(title=name, ylabel="Log of the index")
    return figure


def figure_6_5(data: Frames) -> Figure:
    figure, grid = panels("Figure 6.5. Net outgo on 50 scenarios, without and with resets", 1, 2, sharey=True)
    for axes, (name, paths) in zip(grid, data["reset_flow_paths"].groupby("group", sort=False), strict=True):
        draw_paths(axes, paths, per_year=1)
        axes.set(title=name, ylabel=f"Outgo in the year, {_FLOW}")
    return figure


def _tree(data: Frames, steps: int, title: str) -> Figure:
    nodes = data["binomial_trees"].query(f"steps == {steps}")
    figure, grid = panels(title, 1, 2)
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": COLOURS[0]}
    for axes, column, name in zip(
        grid, ("stock", "put"), ("Stock price", "Value of the put struck at 100"), strict=True
    ):
        for step, falls, value in nodes[["step", "falls", column]].to_numpy():
            height = step - 2 * falls
            for move in (1, -1) if step < steps else ():
                axes.plot([step, step + 1], [height, height + move], color=GREY, linestyle="-", linewidth=1)
            axes.text(step, height, f"{value:z.2f}", ha="center", va="center", bbox=box)
        axes.set(title=name, xlabel="Time, steps", ylabel="Rises less falls")
        axes.set(xticks=range(steps + 1), yticks=range(-steps, steps + 1))
        axes.margins(0.15)
        axes.grid(visible=False)
    return figure


def figure_7_1(data: Frames) -> Figure:
    return _tree(data, 1, "Figure 7.1. The one-period binomial model")


def figure_7_2(data: Frames) -> Figure:
    return _tree(data, 2, "Figure 7.2. The two-period binomial model")


def _hedged_density(data: Frames, contract: str, title: str, note: str) -> Figure:
    frame = data["hedged_npv_densities"].query(f"contract == '{contract}'")
    figure, (axes,) = panels(title)
    axes.plot(frame["npv"], frame["density"])
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlabel=NPV, ylabel="Density")
    footnote(figure, note)
    return figure


def figure_8_1(data: Frames) -> Figure:
    title = "Figure 8.1. Net outgo of a hedged ten-year death and maturity guarantee"
    return _hedged_density(data, "joint", title, "The initial hedge is included.")


def figure_8_2(data: Frames) -> Figure:
    paths = data["hedging_error_paths"]
    figure, grid = panels("Figure 8.2. Monthly hedging errors on five scenarios", 5, sharex=True, sharey=True)
    figure.set_figheight(6.5)
    for row, axes in enumerate(grid):
        draw_paths(axes, paths.iloc[[row]], linewidth=1, alpha=1)
        reference_line(axes, 0)
        axes.label_outer()
    figure.supylabel("Hedging error, % of the premium", fontsize=9)
    return figure


def figure_8_3(data: Frames) -> Figure:
    note = "The initial hedge is already held. The book states no margin offset here; we take that of chapter 6."
    return _hedged_density(data, "gmab", "Figure 8.3. Net outgo of the hedged 22-year GMAB", note)


def figure_8_4(data: Frames) -> Figure:
    paths = data["hedge_stock_paths"]
    figure, (axes,) = panels("Figure 8.4. The stock part of the GMAB's hedge")
    draw_paths(axes, paths.query("group == 'Sample'"), label="40 scenarios", alpha=0.4)
    draw_paths(axes, paths.query("group == 'Median'"), label="Median", color="black", linewidth=2, alpha=1)
    axes.set(ylabel=f"Stock held, {_FLOW}")
    axes.legend(loc="lower right")
    return figure


def ours_rebalancing(data: Frames) -> Figure:
    frame = data["ours_rebalancing"]
    figure, (axes,) = panels("Time-based and move-based rebalancing of a ten-year guarantee")
    draw_lines(axes, frame, x="mean_transaction_costs", y="hedging_error_std", by="kind", marker="o")
    for _, rule in frame.iterrows():
        above = rule["kind"] == "Time-based"
        label = rule["rule"].removeprefix("On a move of ")
        point = (rule["mean_transaction_costs"], rule["hedging_error_std"])
        offset, side = ((5, 5), "left") if above else ((-5, -10), "right")
        axes.annotate(label, point, xytext=offset, textcoords="offset points", ha=side, fontsize=8)
    axes.margins(0.1)
    axes.set(xlabel="Mean transaction costs, % of the premium", ylabel="Standard deviation of the hedging error, %")
    footnote(figure, "Both are present values; moves are seen only at month-ends.")
    return figure
