"""Figures of chapter 2 that plot against the fee rate."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, Frames, draw_lines, footnote, legend_beside, panels, percent_axis, reference_line

NEEDS = ("fee_curves", "sensitivities", "estimators")
_LEGS = {"lookback": "Lookback", "rollup": "Roll-up", "account": "Account"}


def figure_2_1(data: Frames) -> Figure:
    return _by_payout("Figure 2.1. GMIB price against the fee; a fair fee meets the premium", data, "nothing")


def figure_2_2(data: Frames) -> Figure:
    parts = data["price_parts"].assign(hedge=lambda frame: frame.guarantee - frame.fees)
    lines = {"guarantee": "Guarantee $G$", "fees": "Fees $F$", "hedge": "Cost of hedging $H = G - F$"}
    return _parts("Figure 2.2. The guarantee, the fees and their difference", parts, lines)


def figure_2_8(data: Frames) -> Figure:
    figure = _cases("Figure 2.8. GMIB price on each yield curve of Figure 2.7", _varied(data, "curve"))
    footnote(figure, "The convex and inverse curves are stand-ins: the thesis describes only their shapes.")
    return figure


def figure_2_9(data: Frames) -> Figure:
    return _cases("Figure 2.9. GMIB price at constant, continuously compounded rates", data["flat_rate_curves"])


def figure_2_10(data: Frames) -> Figure:
    return _cases("Figure 2.10. GMIB price by correlation of the stock with rates", _varied(data, "correlation"))


def figure_2_12(data: Frames) -> Figure:
    return _cases("Figure 2.12. GMIB price by term", _varied(data, "term"))


def figure_2_13(data: Frames) -> Figure:
    lines = {f"{leg}_taken": f"{label}, $y_{k}$" for k, (leg, label) in enumerate(_LEGS.items(), start=1)}
    return _parts("Figure 2.13. What each leg contributes to the price", data["price_parts"], lines)


def figure_2_14(data: Frames) -> Figure:
    lines = {f"{leg}_alone": label for leg, label in _LEGS.items()}
    return _parts("Figure 2.14. Each leg valued alone", data["price_parts"], lines)


def figure_2_15(data: Frames) -> Figure:
    return _cases("Figure 2.15. GMIBs with one guarantee only", _varied(data, "guarantees"))


def figure_2_16(data: Frames) -> Figure:
    return _cases("Figure 2.16. GMIB price by yearly lapse probability", _varied(data, "lapse_rate"))


def figure_2_17(data: Frames) -> Figure:
    figure, (price, split) = panels("Figure 2.17. Yearly fees on the base (solid) and continuous fees (dashed)", 1, 2)
    parts = data["price_parts"]
    for basis, dash in (("benefit_base", "-"), ("continuous", "--")):
        hidden = "_" * (basis == "continuous")
        for colour, g in zip(COLOURS, (0.055, 0.065, 0.075), strict=False):
            line = parts[(parts.fee_basis == basis) & (parts.payout_rate == g)]
            price.plot(line.fee, line.value, color=colour, linestyle=dash, label=f"{hidden}g = {g:.1%}")
            split.plot(line.fee, line.guarantee, color=colour, linestyle=dash, label=f"{hidden}$G$, g = {g:.1%}")
        split.plot(line.fee, line.fees, color="black", linestyle=dash, label=f"{hidden}$F$")
    reference_line(price, parts.premium.iloc[0])
    _finish(price, "Price ($)")
    _finish(split, "Present value of guarantee and fees ($)")
    return figure


def figure_2_18(data: Frames) -> Figure:
    charges = _varied(data, "other_charges").case.iloc[0]
    return _by_payout(f"Figure 2.18. GMIB price with other charges of {charges} a year", data, "other_charges")


def figure_2_19(data: Frames) -> Figure:
    figure, axes = panels("Figure 2.19. Standard errors of three estimators, at the thesis's sample size", 1, 2)
    for panel, (g, lines) in zip(axes, data["estimator_errors"].groupby("payout_rate"), strict=True):
        for name, label in (("plain", "Plain"), ("control", "Control variate"), ("regression", "Fitted coefficient")):
            panel.plot(lines.fee, lines[name], label=label)
        panel.set(title=f"g = {g:.1%}", ylim=(0, None))
        _finish(panel, "Standard error ($)")
    return figure


def _varied(data: Frames, varied: str) -> pd.DataFrame:
    return data["fee_curves"][data["fee_curves"].varied == varied]


def _by_payout(title: str, data: Frames, varied: str) -> Figure:
    figure, (axes,) = panels(title)
    curves = _varied(data, varied)
    draw_lines(axes, curves, x="fee", y="value", by="payout_rate", label="g = {:.1%}")
    reference_line(axes, curves.premium.iloc[0])
    _finish(axes, "Price ($)", beside=True)
    return figure


def _cases(title: str, curves: pd.DataFrame) -> Figure:
    figure, axes = panels(title, 1, 2, sharey=True)
    for panel, (g, lines) in zip(axes, curves.groupby("payout_rate"), strict=True):
        draw_lines(panel, lines, x="fee", y="value", by="case")
        reference_line(panel, curves.premium.iloc[0])
        panel.set_title(f"g = {g:.1%}")
        _finish(panel, "Price ($)", beside=True)
    axes[0].get_legend().remove()  # type: ignore[union-attr]
    return figure


def _parts(title: str, parts: pd.DataFrame, lines: dict[str, str]) -> Figure:
    figure, axes = panels(title, 2, 2, sharey=True)
    for panel, (g, group) in zip(axes, parts[parts.fee_basis == "benefit_base"].groupby("payout_rate"), strict=True):
        for column, label in lines.items():
            panel.plot(group.fee, group[column], label=label)
        panel.set_title(f"g = {g:.1%}")
        _finish(panel, "Present value ($)")
    return figure


def _finish(axes: Axes, label: str, *, beside: bool = False) -> None:
    axes.set(xlabel="Fee rate c (a year)", ylabel=label)
    percent_axis(axes.xaxis)
    if beside:
        legend_beside(axes)
    else:
        axes.legend()
