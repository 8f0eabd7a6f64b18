"""Our figures for what the paper describes without numbers."""

import numpy as np
from matplotlib.figure import Figure

from gmxb.plotting import Frames, draw_lines, footnote, panels, percent_axis

NEEDS = ("extensions",)


def ours_exercise_and_funds(data: Frames) -> Figure:
    figure, (left, right) = panels("Reluctant holders and bond funds both make the guarantee cheaper", columns=2)
    left.plot(
        data["ours_exercise_costs"].exercise_cost, data["ours_exercise_costs"].guarantee, marker="o", markersize=3
    )
    left.set(xlabel="Cost of exercising (% of premium)", ylabel="GMIB value ($)", ylim=(0, None))
    draw_lines(right, data["ours_funds"], x="equity_share", y="value", by="bond_term", label="Rest in {}-year bonds")
    right.set(xlabel="Share of the fund in stock", ylabel="GMIB value ($)", ylim=(0, None))
    percent_axis(right.xaxis)
    footnote(figure, "For section E. Exact on the left, simulated on the right.")
    return figure


def ours_behaviour(data: Frames) -> Figure:
    figure, (axes,) = panels("Holders' random behaviour is a risk that options cannot hedge")
    cases = data["ours_behaviour"]
    rows = np.arange(len(cases))
    bars = {"value": "GMIB value", "sd_unhedged": "Deviation, unhedged", "sd_hedged": "Deviation, static hedge"}
    for offset, (column, label) in enumerate(bars.items(), start=-1):
        axes.barh(rows + 0.27 * offset, cases[column], height=0.27, label=label)
    axes.set_yticks(rows, cases.behaviour.str.capitalize())
    axes.invert_yaxis()
    axes.set(xlabel="Mean and standard deviation of pathwise values ($)")
    axes.legend(loc="lower right")
    footnote(figure, "For section D.3, on our own model of behaviour.")
    return figure


def ours_hedging_programmes(data: Frames) -> Figure:
    figure, (left, right) = panels("Pathwise cost of the guarantee before and after hedging", columns=2)
    values, programmes = data["ours_hedged_values"], data["ours_programmes"]
    slowest = values.months.max()
    draw_lines(left, values[values.months.isin([0, slowest])], x="level", y="value", by="programme")
    left.set(xlabel=f"Quantile (rebalancing every {slowest} months)", ylabel="Pathwise cost ($)")
    percent_axis(left.xaxis)
    draw_lines(right, programmes, x="turnover", y="sd", by="programme", marker="o", markersize=4)
    for row in programmes[programmes.months > 0].itertuples():
        offset = (2, 4) if row.programme == "dynamic" else (-24, -7)
        right.annotate(f"{row.months} mo", (row.turnover, row.sd), offset, textcoords="offset points", fontsize=7)
    right.set(
        xlabel="Mean present value of all trades ($)", ylabel="Standard deviation of the cost ($)", ylim=(0, None)
    )
    footnote(figure, "For section D.3. Static positions are fitted on other scenarios than those shown.")
    return figure
