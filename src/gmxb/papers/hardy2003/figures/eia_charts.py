"""Figure 13.1, and what each indexed design costs."""

from matplotlib.figure import Figure

from gmxb.plotting import GREY, Frames, footnote, legend_beside, panels, percent_axis

NEEDS = ("eia_hedging", "eia_break_even")
_DESIGNS = {
    "hwm as run": "High water mark,\nas Table 13.6 prices it",
    "car/cap=none": "Compound ratchet",
    "sar/cap=none": "Simple ratchet",
    "hwm": "High water mark",
    "ptp": "Point to point",
}


def figure_13_1(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 13.1. The costs of hedging a point-to-point annuity, beyond the first hedge")
    axes.plot(data["eia_hedge_density"]["cost"], data["eia_hedge_density"]["density"])
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(
        xlabel="Present value of errors and trading costs (in the premium's unit)", ylabel="Density", ylim=(0, None)
    )
    footnote(figure, "The book reports far less spread, about a mean near zero: see the finding ptp-hedging-costs.")
    return figure


def ours_eia_option_values(data: Frames) -> Figure:
    frame = data["eia_option_values"]
    figure, (axes,) = panels(f"The cost of each design's option, at a volatility of {frame['volatility'].iloc[0]:.0%}")
    capped = {name: f"Compound ratchet, cap {name[8:]}" for name in frame if name.startswith("car/cap=0")}
    for name, label in (_DESIGNS | capped).items():
        axes.plot(frame["participation"], frame[name], label=label)
    budget = frame["budget"].iloc[0]
    axes.axhline(budget, color=GREY, linewidth=0.8, label="The budget")
    axes.set(
        xlabel="Participation rate", ylabel="Option value (in the premium's unit)", ylim=(0, 2.5 * abs(budget) + 1)
    )
    percent_axis(axes.xaxis)
    legend_beside(axes)
    footnote(figure, "A design breaks even where its line meets the budget.")
    return figure
