"""Our figures for the open problems of section 5.3."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gmxb.plotting import COLOURS, Frames, draw_lines, footnote, panels, percent_axis, reference_line

NEEDS = ("early_exercise", "volatility_hedges", "lapse_hedges", "glwb_hedges", "longevity")

_CHOICES = {
    "income": ("Take the income", COLOURS[0]),
    "wait": ("Wait", "#DDDDDD"),
    "account": ("Take the account", COLOURS[4]),
}
_BARS = "Whiskers are two standard errors, given the fitted hedge."


def ours_early_exercise(data: Frames) -> Figure:
    years = data["exercise_frontier"].groupby("year")
    figure, all_axes = panels("When to exercise the income guarantee", columns=len(years), sharey=True)
    for axes, (year, runs) in zip(all_axes, years, strict=True):
        height, colours = np.diff(runs.short_rate.unique()).mean(), [_CHOICES[each][1] for each in runs.choice]
        axes.barh(
            runs.short_rate,
            runs.account_to - runs.account_from,
            height,
            runs.account_from,
            color=colours,
            antialiased=False,
        )
        axes.set(title=f"Year {year}", xlabel="Account over benefit base")
        axes.margins(0)
        percent_axis(axes.yaxis)
    all_axes[0].set(ylabel="Short rate")
    all_axes[0].legend(
        handles=[Patch(color=colour, label=label) for label, colour in _CHOICES.values()], loc="lower left"
    )
    footnote(
        figure, "The fitted rule for the benchmark contract at its one-date fair fee, with the base on its roll-up."
    )
    return figure


def ours_stochastic_volatility(data: Frames) -> Figure:
    figure, (left, right) = panels("The thesis's hedges when volatility is stochastic", columns=2, sharey=True)
    table = data["ours_stochastic_volatility"]
    _bars(left, table, "hedge", "model", "std_dev", "Standard deviation of the loss at the term ($)")
    _bars(right, table, "hedge", "model", "cte_95", "95% CTE of the loss at the term ($)")
    right.legend(title="Stock")
    footnote(figure, _BARS)
    return figure


def ours_lapse_hedges(data: Frames) -> Figure:
    figure, all_axes = panels("Hedging with the right and the wrong lapses", columns=2, sharex=True, sharey=True)
    table = data["ours_lapse_hedges"]
    for axes, hedge in zip(all_axes, ("static, lookbacks", "yearly, options"), strict=True):
        _bars(
            axes,
            table[table.hedge == hedge],
            "actual_lapses",
            "assumed_lapses",
            "cte_95",
            "95% CTE of the loss at the term ($)",
        )
        axes.set(title=hedge.capitalize())
    all_axes[0].set(ylabel="Actual lapses")
    all_axes[1].legend(title="Assumed lapses", loc="lower right")
    footnote(figure, _BARS)
    return figure


def ours_glwb_hedges(data: Frames) -> Figure:
    figure, (left, right) = panels("Semi-static hedges of a lifetime withdrawal guarantee", columns=2)
    losses = data["glwb_loss_quantiles"]
    for axes, title in ((left, "All"), (right, "The hedged losses, closer")):
        draw_lines(axes, losses, x="level", y="loss", by="hedge")
        axes.set(title=title, xlabel="Quantile", ylabel="Present value of the loss ($)")
        percent_axis(axes.xaxis)
        reference_line(axes, 0)
    hedged = losses.loss[losses.hedge != "none"]
    right.set(ylim=(hedged.min() - 5, hedged.max() + 5))
    right.legend().remove()
    return figure


def ours_longevity(data: Frames) -> Figure:
    figure, (left, right) = panels("Longevity risk under Lee-Carter", columns=2)
    for sex, fan in data["lee_carter_index"].groupby("sex"):
        (line,) = left.plot(fan.year, fan["index"], label=sex)
        left.fill_between(fan.year, fan.low, fan.high, color=line.get_color(), alpha=0.15, linewidth=0)
    left.set(title="US mortality, and its 95% forecast", xlabel="Year", ylabel="Mortality index k")
    left.legend()
    values = data["longevity_quantiles"]
    values = values.assign(case=values.contract + ", " + values.sex, change=values.value_over_mean - 1)
    draw_lines(right, values, x="level", y="change", by="case")
    right.set(title="The guarantee across mortality futures", xlabel="Quantile", ylabel="Value against its mean")
    percent_axis(right.xaxis)
    percent_axis(right.yaxis)
    return figure


def _bars(axes: Axes, table: pd.DataFrame, rows: str, by: str, statistic: str, label: str) -> None:
    """A bar for each value of `by`, in a group for each of `rows`."""
    names, groups = list(table[rows].unique()), table.groupby(by, sort=False)
    height = 0.8 / len(groups)
    for k, (name, group) in enumerate(groups):
        places = np.array([names.index(each) for each in group[rows]]) + height * (k + 0.5) - 0.4
        errors = 2 * group[f"{statistic}_error_dollars"]
        axes.barh(places, group[f"{statistic}_dollars"], height, xerr=errors, label=name, error_kw={"linewidth": 0.8})
    axes.set_yticks(range(len(names)), [each.capitalize() for each in names])
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
