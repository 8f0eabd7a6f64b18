"""Figures 12.1 to 12.5: the annuity option."""

import pandas as pd
from matplotlib.figure import Figure

from gmxb.plotting import GREY, Frames, draw_lines, footnote, panels, percent_axis

NEEDS = ("gao_history", "gao_capital", "gao_static")
_US_YIELDS = "Stand-in: US Treasury 20-year and 3-month yields. Fill gao_data.uk_consols for the book's UK series."
_US_STOCKS = "Stand-in: the S&P 500. Fill gao_data.ftse for the book's FTSE All-Share index."


def figure_12_1(data: Frames) -> Figure:
    frame = data["gao_yields"]
    figure, (axes,) = panels("Figure 12.1. The price of a life annuity at past yields, on modern mortality")
    axes.plot(frame["year"], frame["annuity"], label="Price at vesting", linewidth=1.2)
    axes.axhline(
        frame["threshold"].iloc[0], color=GREY, linestyle="--", linewidth=1, label="The option pays above this"
    )
    axes.set(xlabel="Year", ylabel="Price of an income of 1 a year")
    axes.legend()
    if frame["short"].isna().any():
        footnote(figure, "The curve is flat where gao_data.uk_short_yields gives no rate.")
    return _noted(figure, frame, _US_YIELDS)


def figure_12_2(data: Frames) -> Figure:
    frame = data["gao_yields"]
    figure, (axes,) = panels("Figure 12.2. Government bond yields")
    axes.plot(frame["year"], frame["long"], label="Long-term", linewidth=1.3)
    if frame["short"].notna().any():
        axes.plot(frame["year"], frame["short"], label="Three-month", linewidth=0.9)
    axes.set(xlabel="Year", ylabel="Yield (a year)", ylim=(0, None))
    percent_axis(axes.yaxis)
    axes.legend()
    return _noted(figure, frame, _US_YIELDS)


def figure_12_3(data: Frames) -> Figure:
    figure = _regimes("Figure 12.3. Regimes of the long-term yield", data["gao_yields"], "long", "Yield (a year)")
    return _noted(figure, data["gao_yields"], _US_YIELDS)


def figure_12_4(data: Frames) -> Figure:
    figure = _regimes("Figure 12.4. Regimes of stock returns", data["gao_stocks"], "log_return", "Log return (a month)")
    return _noted(figure, data["gao_stocks"], _US_STOCKS)


def figure_12_5(data: Frames) -> Figure:
    figure, both = panels("Figure 12.5. Capital for the annuity option, held in the fund", columns=2, sharey=True)
    for axes, (start, frame) in zip(both, data["gao_cte_curves"].groupby("start_yield"), strict=False):
        draw_lines(axes, frame, x="level", y="cte", by="method")
        axes.set(title=f"Starting yield {100 * start:g}%", xlabel="CTE level", ylabel="CTE (in the premium's unit)")
        percent_axis(axes.xaxis)
    return figure


def ours_gao_static(data: Frames) -> Figure:
    figure, grid = panels("Swaptions beside the dynamic hedge of the annuity option", rows=2, columns=2, sharex=True)
    for axes, ((start, benefit), frame) in zip(
        grid, data["gao_static_curves"].groupby(["start_yield", "benefit"]), strict=False
    ):
        draw_lines(axes, frame, x="level", y="cte", by="method")
        axes.set(title=f"{benefit}, starting yield {100 * start:g}%", xlabel="CTE level")
        axes.set(ylabel="CTE of all costs\n(in the premium's unit)")
        percent_axis(axes.xaxis)
        if axes is not grid[-1]:
            axes.legend().remove()
    footnote(
        figure,
        "Capital is held in the policy's own asset. Swaptions are priced by the book's formula, "
        "or by Black's at the volatility of its model of yields.",
    )
    return figure


def _regimes(title: str, frame: pd.DataFrame, column: str, label: str) -> Figure:
    figure, (series, chance) = panels(title, rows=2, sharex=True)
    series.plot(frame["year"], frame[column], linewidth=0.8)
    series.set(ylabel=label)
    percent_axis(series.yaxis)
    chance.fill_between(frame["year"], frame["volatile"], linewidth=0)
    chance.set(xlabel="Year", ylabel="Smoothed probability\nof the volatile regime", ylim=(0, 1))
    return figure


def _noted(figure: Figure, frame: pd.DataFrame, note: str) -> Figure:
    if frame["stand_in"].iloc[0]:
        footnote(figure, note)
    return figure
