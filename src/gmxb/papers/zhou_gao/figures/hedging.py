"""Figures 6 to 10, the last four of which the paper captions 1 to 4, and the option's price by term."""

from matplotlib.figure import Figure

from gmxb.plotting import GREY, Frames, footnote, panels

NEEDS = ("hedging", "values")


def figure_6(data: Frames) -> Figure:
    return _scatter(6, data)


def figure_7(data: Frames) -> Figure:
    return _scatter(7, data)


def figure_8(data: Frames) -> Figure:
    return _scatter(8, data)


def figure_9(data: Frames) -> Figure:
    return _scatter(9, data)


def figure_10(data: Frames) -> Figure:
    return _scatter(10, data)


def ours_prices(data: Frames) -> Figure:
    figure, both = panels("The option's price under two meanings of an independent fund", columns=2, sharey=True)
    labels = {"forward": "Independent forward price, as in the paper", "spot": "Independent Brownian motions"}
    for axes, (key, name) in zip(both, (("vasicek", "Vasicek"), ("cir", "CIR")), strict=True):
        for kind, rows in data["ours_prices"][data["ours_prices"]["model"] == key].groupby("independence"):
            axes.plot(rows["term"], rows["value"], marker="o", markersize=3, label=labels[str(kind)])
        axes.set(title=name, xlabel="Years to vesting", ylabel="Price (in the premium's unit)")
        axes.legend(loc="lower left")
    both[0].set_ylim(bottom=0)
    return figure


def _scatter(number: int, data: Frames) -> Figure:
    points, case = data[f"hedge_{number}"], data["ours_hedge_surplus"].set_index("figure").loc[number]
    title = f"Figure {number}. Hedging {case['rebalancing']}, with a fund volatility of {case['volatility']:.0%}"
    figure, (whole, part) = panels(title, columns=2)
    for axes, name in ((whole, "(a) The whole range"), (part, "(b) Partial view")):
        axes.plot(points["payoff"], points["proceeds"], ".", markersize=2, alpha=0.6)
        axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        axes.set(title=name, xlabel="The option's payoff V(T)", ylabel="The hedge's proceeds G(T)")
    edge = max(points["payoff"].max() / 10, 1e-6)
    part.set(xlim=(-edge / 20, edge), ylim=(-edge / 5, 1.3 * edge))
    shown = f"{len(points):,} of {case['paths']:,} paths, in the premium's unit"
    footnote(figure, f"{shown}. The paper does not print the term; we take {case['term']} years.")
    return figure
