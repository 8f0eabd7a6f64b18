"""Figures 3.1 to 3.16."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gmxb.plotting import (
    COLOURS,
    GREY,
    Frames,
    draw_lines,
    footnote,
    legend_beside,
    panels,
    percent_axis,
    reference_line,
)

NEEDS = ("static_hedges", "backtest")
_LEGS = (("Lookback", "d"), ("Roll-up", "x"), ("Account", "+"))
_STOCK = "Stock at maturity ($)"
_LOSS = "Hedging loss ($)"


def figure_3_1(data: Frames) -> Figure:
    figure, (density, values, losses) = panels("Figure 3.1. Hedging with the stock only", 3, 1)
    points = data["static_scatter"]
    _density(density, data, "stock")
    _by_leg(values, points.stock_price, points.liability, points.stock_leg)
    ordered = points.sort_values("stock_price", kind="stable")
    values.plot(ordered.stock_price, ordered.liability - ordered.stock, color=GREY, linewidth=1, label="Hedge")
    values.set(xlabel=_STOCK, ylabel="Value at maturity ($)")
    values.legend()
    _losses(losses, data, "stock", points.stock_price, _STOCK)
    return _noted(figure, data)


def figure_3_2(data: Frames) -> Figure:
    return _portfolio("Figure 3.2. Portfolio C1: stock and bond, least CTE", data, "c1")


def figure_3_3(data: Frames) -> Figure:
    return _portfolio("Figure 3.3. Portfolio C2: with a put, least CTE", data, "c2")


def figure_3_4(data: Frames) -> Figure:
    return _portfolio("Figure 3.4. Portfolio C3: with a put and a long bond, least CTE", data, "c3")


def figure_3_5(data: Frames) -> Figure:
    return _portfolio("Figure 3.5. Portfolio C4A: with lookback options, least CTE", data, "c4a")


def figure_3_6(data: Frames) -> Figure:
    return _portfolio("Figure 3.6. Portfolio C4B: with lookback options, least CTE at a mean loss of zero", data, "c4b")


def figure_3_7(data: Frames) -> Figure:
    return _portfolio("Figure 3.7. Portfolio M1: put, stock and bonds, least mean square", data, "m1")


def figure_3_8(data: Frames) -> Figure:
    return _portfolio("Figure 3.8. Portfolio M2A: with lookback options, least mean square", data, "m2a")


def figure_3_9(data: Frames) -> Figure:
    return _portfolio("Figure 3.9. Portfolio M2B: as M2A, at a mean loss of zero", data, "m2b")


def figure_3_10(data: Frames) -> Figure:
    figure, axes = panels("Figure 3.10. Hedging losses against the short rate at maturity", 1, 2)
    for panel, name in zip(axes, ("c3", "c4b"), strict=True):
        _losses(panel, data, name, data["static_scatter"].short_rate_bp / 100, "Short rate at maturity (% a year)")
        panel.set_title(f"Portfolio {name.upper()}", pad=24)
    return _noted(figure, data)


def figure_3_11(data: Frames) -> Figure:
    return _portfolio("Figure 3.11. Portfolio E1: a contract with no roll-up", data, "e1")


def figure_3_12(data: Frames) -> Figure:
    return _portfolio("Figure 3.12. Portfolio E2: a contract with no lookback", data, "e2")


def figure_3_13(data: Frames) -> Figure:
    return _portfolio("Figure 3.13. Portfolio F1: put, stock and bonds, at the fair fee", data, "f1")


def figure_3_14(data: Frames) -> Figure:
    return _portfolio("Figure 3.14. Portfolio F2: with lookback options, at the fair fee", data, "f2")


def figure_3_15(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 3.15. US zero-coupon yields at the start of selected years")
    curves = data["backtest_curves"]
    years = curves.year.unique()
    shown = years[sorted({round(share * (len(years) - 1)) for share in (0, 0.2, 0.45, 0.7, 0.85, 1)})]
    draw_lines(axes, curves[curves.year.isin(shown)], x="maturity", y="annual_yield", by="year")
    axes.set(xlabel="Maturity (years)", ylabel="Zero yield, compounded annually")
    legend_beside(axes)
    percent_axis(axes.yaxis)
    if curves.stand_in.all():
        footnote(figure, "Stand-in: bootstrapped Treasury par yields. The thesis does not name its curves.")
    return figure


def figure_3_16(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 3.16. The S&P 500 with dividends, on each issue date")
    index = data["backtest_index"]
    axes.plot(index.year, index.level, marker="o")
    axes.set(xlabel="1 January", ylabel=f"Total return index ({index.year.iloc[0]} = 1)", xticks=index.year[::2])
    if index.stand_in.all():
        footnote(figure, "Stand-in: a reconstructed index to 2001, then the yearly returns that Table 3.16 implies.")
    return figure


def _portfolio(title: str, data: Frames, name: str) -> Figure:
    figure, (density, losses) = panels(title, 1, 2)
    if name not in data["static_scatter"]:
        footnote(figure, "With these inputs the portfolio has no optimum.")
        return figure
    _density(density, data, name)
    _losses(losses, data, name, data["static_scatter"].stock_price, _STOCK)
    return _noted(figure, data)


def _density(axes: Axes, data: Frames, name: str) -> None:
    bins = data["static_densities"][data["static_densities"].portfolio == name]
    edges = [*bins.loss, 2 * bins.loss.iloc[-1] - bins.loss.iloc[-2]]
    axes.stairs(bins.density, edges, fill=True, color=COLOURS[0], alpha=0.6)
    for column, label, dashes in (("mean", "Mean", "--"), ("var_99", "99% quantile", ":")):
        axes.axvline(bins[column].iloc[0], color="black", linewidth=1, linestyle=dashes, label=label)
    axes.set(xlabel=_LOSS, ylabel="Density (per $)", ylim=(0, None))
    _legend_above(axes)


def _losses(axes: Axes, data: Frames, name: str, against: pd.Series, label: str) -> None:
    points, bins = data["static_scatter"], data["static_densities"]
    if name not in points:
        return
    _by_leg(axes, against, points[name], points[f"{name}_leg"])
    tail = points[name] > bins.var_99[bins.portfolio == name].iloc[0]
    axes.scatter(
        against[tail], points[name][tail], s=55, c="none", edgecolors="black", linewidths=0.6, label="Worst 1%"
    )
    reference_line(axes, 0)
    axes.set(xlabel=label, ylabel=_LOSS)
    _legend_above(axes)


def _by_leg(axes: Axes, x: pd.Series, y: pd.Series, legs: pd.Series) -> None:
    for index, (label, marker) in enumerate(_LEGS):
        if (taken := legs == index).any():
            axes.scatter(x[taken], y[taken], s=12, marker=marker, color=COLOURS[index], linewidths=0.7, label=label)


def _legend_above(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, handletextpad=0.3, columnspacing=0.8)


def _noted(figure: Figure, data: Frames) -> Figure:
    footnote(figure, f"Markers show the leg that is paid, on the first {len(data['static_scatter']):,} scenarios.")
    return figure
