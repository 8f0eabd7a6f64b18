"""Ours: the guarantee on later yield curves."""

from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, GREY, Frames, footnote, panels

NEEDS = ("later_values",)


def ours_later_values(data: Frames) -> Figure:
    values = data["ours_later_values"]
    years, level = values["year_end"], values["value_at_the_money_per_100"]
    figure, (axes,) = panels("The guarantee of a new contract on each year-end Treasury curve")
    axes.plot(years, level, marker="o", markersize=3, label="Income reset to each year's curve")
    low, high = values["fall_at_negative_correlations_per_100"], values["rise_at_positive_correlations_per_100"]
    label = "The same, with correlations from -0.5 to 0.5"
    axes.fill_between(years, level - low, level + high, color=COLOURS[0], alpha=0.15, linewidth=0, label=label)
    axes.plot(years, values["value_with_income_of_2005_per_100"], marker="s", markersize=3, label="Income as in 2005")
    axes.plot(years, values["value_of_fees_per_100"], color=GREY, linewidth=1, label="All ten years' fees")
    axes.set(xlabel="Year end", ylabel="Value (per 100 of premium)", ylim=(0, None))
    axes.legend(loc="lower right")
    footnote(figure, "Exact on the paper's lattice, with its volatilities. Treasury curves stand in for swap curves.")
    return figure
