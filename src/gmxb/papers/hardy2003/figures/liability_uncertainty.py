"""Figures 11.1 to 11.10: sampling error, variance reduction and parameter uncertainty."""

import pandas as pd
from matplotlib.figure import Figure

from gmxb.papers.hardy2003.common.liability_drawing import GUARANTEES, NPV, STRATEGIES, named
from gmxb.plotting import COLOURS, GREY, Frames, draw_lines, footnote, panels, percent_axis, reference_line

NEEDS = ("liability_sampling", "liability_uncertainty")


def _running(
    data: Frames, title: str, lines: dict[str, str], *, band: bool = False, relative: bool = False, most: int = 10_000
) -> Figure:
    """Estimates against the number of scenarios. The first line's band is its 95% confidence interval."""
    frame = data["convergence"]
    final, shown = frame.iloc[-1], frame.iloc[:-1].query(f"scenarios <= {most}")
    figure, (axes,) = panels(title)
    first = next(iter(lines))

    def values(column: str, measure: str) -> pd.Series:
        return shown[column] / final[measure] - 1 if relative else shown[column]

    if band:
        edges = (values(f"{first}_{side}", first) for side in ("low", "high"))
        axes.fill_between(
            shown["scenarios"], *edges, color=COLOURS[0], alpha=0.2, lw=0, label="95% confidence interval"
        )
    for column, label in lines.items():
        axes.plot(shown["scenarios"], values(column, column), label=label, linewidth=1.3)
    limit = f"From {final['scenarios']:,.0f} scenarios"
    axes.axhline(0 if relative else final[first], color=GREY, linewidth=0.8, linestyle=":", label=limit)
    axes.set(xlabel="Scenarios", ylabel="Relative error" if relative else "Estimate, % of the fund")
    if relative:
        percent_axis(axes.yaxis)
    axes.legend()
    footnote(figure, "One random stream for the unhedged GMAB, so the path is not the book's.")
    return figure


def figure_11_1(data: Frames) -> Figure:
    return _running(data, "Figure 11.1. The estimated mean liability", {"mean": "Mean"}, band=True)


def figure_11_2(data: Frames) -> Figure:
    return _running(data, "Figure 11.2. Relative error of the mean", {"mean": "Mean"}, relative=True)


def figure_11_3(data: Frames) -> Figure:
    return _running(data, "Figure 11.3. The estimated 95% quantile", {"quantile": "95% quantile"}, band=True)


def figure_11_4(data: Frames) -> Figure:
    lines = {"quantile": "95% quantile", "mean": "Mean"}
    return _running(data, "Figure 11.4. Relative error of the 95% quantile", lines, band=True, relative=True)


def figure_11_5(data: Frames) -> Figure:
    return _running(data, "Figure 11.5. The estimated 95% CTE", {"cte": "95% CTE"}, band=True)


def figure_11_6(data: Frames) -> Figure:
    lines = {"cte": "95% CTE", "quantile": "95% quantile"}
    return _running(data, "Figure 11.6. Relative errors of the CTE and the quantile", lines, relative=True)


def figure_11_7(data: Frames) -> Figure:
    lines = {"cte": "Plain", "cte_controlled": "Controlled by the first rollover's CTE"}
    return _running(data, "Figure 11.7. The 95% CTE with a control variate", lines, most=20_000)


def figure_11_8(data: Frames) -> Figure:
    lines = {
        "quantile": "Plain",
        "quantile_by_quantile": "Controlled by the first rollover's quantile",
        "quantile_by_cte": "Controlled by its CTE",
    }
    return _running(data, "Figure 11.8. The 95% quantile with control variates", lines, most=20_000)


def _noting_stand_in(figure: Figure, frame: pd.DataFrame) -> Figure:
    if frame["stand_in"].any():
        footnote(figure, "A stand-in for the TSE 300 posterior, built from the moments in Tables 5.1 and 5.2.")
    return figure


def figure_11_9(data: Frames) -> Figure:
    frame = data["uncertainty_densities"]
    frame = frame.assign(parameters=frame["uncertain"].map({"no": "Known parameters", "yes": "Uncertain parameters"}))
    figure, grid = panels("Figure 11.9. Death benefits with and without parameter uncertainty", 2, 2)
    for axes, ((key, strategy), lines) in zip(grid, frame.groupby(["contract", "strategy"], sort=False), strict=True):
        draw_lines(axes, lines, x="npv", y="density", by="parameters")
        axes.set(title=f"{GUARANTEES[key]}, {STRATEGIES[strategy].lower()}", xlabel=NPV, ylabel="Density")
    return _noting_stand_in(figure, frame)


def figure_11_10(data: Frames) -> Figure:
    frame = named(data["uncertainty_by_level"])
    tails = frame.pivot_table(index=["contract", "strategy", "level"], columns="uncertain", values="cte")
    additions = (tails["yes"] - tails["no"]).rename("addition").reset_index()
    figure, grid = panels("Figure 11.10. What parameter uncertainty adds to a death benefit's CTE", 1, 2, sharey=True)
    for axes, (key, title) in zip(grid, GUARANTEES.items(), strict=True):
        draw_lines(axes, additions[additions["contract"] == key], x="level", y="addition", by="strategy")
        reference_line(axes, 0)
        axes.set(title=title, xlabel="Level", ylabel="Addition to the CTE, % of the premium")
        percent_axis(axes.xaxis)
    return _noting_stand_in(figure, frame)
