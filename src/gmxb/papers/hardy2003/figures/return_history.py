"""Figures 2.1 to 2.6: what the indices did."""

import pandas as pd
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, Frames, footnote, panels, percent_axis, reference_line

NEEDS = ("return_history",)
_NO_TSE = "The book shows the TSE 300, which cannot ship; fill the slot data.{} to draw it."
_REBUILT = "Stand-in: total returns rebuilt from public prices and dividends; the whole US market before 1950."


def figure_2_1(data: Frames) -> Figure:
    figure = _history("Figure 2.1. Yearly returns and rolling five-year volatility", data["annual_returns"], "year")
    if not data["annual_returns"]["series"].iloc[0].startswith("TSE"):
        footnote(figure, _NO_TSE.format("tse300_annual"))
    return figure


def figure_2_2(data: Frames) -> Figure:
    return _monthly("Figure 2.2", data, "us_long")


def figure_2_3(data: Frames) -> Figure:
    return _monthly("Figure 2.3", data, "tse300")


def figure_2_4(data: Frames) -> Figure:
    return _monthly("Figure 2.4", data, "sp500")


def figure_2_5(data: Frames) -> Figure:
    return _proceeds("Figure 2.5", data["deposit_proceeds"], "sp500")


def figure_2_6(data: Frames) -> Figure:
    return _proceeds("Figure 2.6", data["deposit_proceeds"], "tse300")


def _chosen(frame: pd.DataFrame, key: str) -> tuple[pd.DataFrame, bool]:
    """The rows of a series, or of the S&P 500 if it is absent, and whether it is."""
    absent = key not in set(frame["key"])
    return frame[frame["key"] == ("sp500" if absent else key)], absent


def _monthly(name: str, data: Frames, key: str) -> Figure:
    frame, absent = _chosen(data["monthly_returns"], key)
    figure = _history(f"{name}. Monthly returns and rolling 12-month volatility", frame, "month")
    if absent:
        footnote(figure, _NO_TSE.format("tse300"))
    return figure


def _history(title: str, frame: pd.DataFrame, period: str) -> Figure:
    series = frame["series"].iloc[0]
    figure, (returns, volatility) = panels(f"{title}, {series}", 2, sharex=True)
    figure.set_figheight(5.0)
    returns.vlines(frame["year"], 0, frame["log_return"], color=COLOURS[0], linewidth=4 if period == "year" else 0.7)
    volatility.plot(frame["year"], frame["volatility"], color=COLOURS[1], linewidth=1.2)
    returns.set(ylabel=f"Total log return in the {period}")
    volatility.set(xlabel="Year", ylabel="Volatility, a year", ylim=(0, None))
    for axes in (returns, volatility):
        percent_axis(axes.yaxis)
    if "stand-in" in series:
        footnote(figure, _REBUILT)
    return figure


def _proceeds(name: str, proceeds: pd.DataFrame, key: str) -> Figure:
    frame, absent = _chosen(proceeds, key)
    if frame.empty:
        return panels(f"{name}. The series is shorter than the term of the deposit")[0]
    series, term = frame["series"].iloc[0], frame["term"].iloc[0]
    figure, (axes,) = panels(f"{name}. Proceeds of 100 after {term} years and fees, {series}")
    axes.plot(frame["year"], frame["proceeds"], linewidth=1.2, label="Proceeds")
    short = frame[frame["proceeds"] < 100]
    axes.plot(short["year"], short["proceeds"], ".", color=COLOURS[1], markersize=4, label="Below the deposit")
    reference_line(axes, 100)
    axes.set(xlabel="Date of the deposit", ylabel="Proceeds per 100 deposited", ylim=(0, None))
    axes.legend(loc="upper left")
    if "stand-in" in series:
        footnote(figure, _REBUILT)
    if absent:
        footnote(figure, _NO_TSE.format("tse300"))
    return figure
