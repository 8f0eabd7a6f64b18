"""Figure 1.2, and the figures of section 2.4 that plot against an input."""

from matplotlib.figure import Figure

from gmxb.plotting import Frames, draw_lines, footnote, legend_beside, panels, percent_axis, reference_line

NEEDS = ("maturity_values", "sensitivities", "fee_curves")


def figure_1_2(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 1.2. The account in the five scenarios of Table 1.3")
    draw_lines(axes, data["scenario_paths"], x="year", y="account", by="scenario", label="Scenario {}")
    axes.set(xlabel="Policy year", ylabel="Account ($)")
    footnote(figure, "Stand-in paths through the printed peak and final values. Scenarios 1 and 2 share a path.")
    return figure


def figure_2_3(data: Frames) -> Figure:
    return _against("Figure 2.3. GMIB price against stock volatility", data, "volatility", "Stock volatility (a year)")


def figure_2_4(data: Frames) -> Figure:
    title = "Figure 2.4. GMIB price against interest rate volatility"
    return _against(title, data, "rate_volatility", "Rate volatility (a year)")


def figure_2_5(data: Frames) -> Figure:
    figure, axes = panels("Figure 2.5. The annuity and the short rate at maturity", 2, 2, sharex="row")
    labels = {"annuity": "Value of the annuity (per $1 a year)", "short_rate_pct": "Short rate (% a year)"}
    laws = data["maturity_laws"].groupby(["variable", "rate_volatility"])
    for panel, ((variable, volatility), law) in zip(axes, laws, strict=True):
        panel.plot(law.x, law.density)
        panel.set(title=f"Rate volatility {volatility:.1%}", xlabel=labels[variable], ylabel="Density")
    return figure


def figure_2_6(data: Frames) -> Figure:
    title = "Figure 2.6. GMIB price against the speed of mean reversion"
    return _against(title, data, "mean_reversion", "Mean reversion a (a year)")


def figure_2_7(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 2.7. Yield curves for the sensitivity test")
    draw_lines(axes, data["yield_curves"], x="maturity", y="annual_yield", by="curve")
    axes.set(xlabel="Maturity (years)", ylabel="Zero yield, compounded annually")
    legend_beside(axes)
    percent_axis(axes.yaxis)
    footnote(figure, "The benchmark is recovered from printed prices; the convex and inverse curves are stand-ins.")
    return figure


def figure_2_11(data: Frames) -> Figure:
    return _against("Figure 2.11. GMIB price against the roll-up rate", data, "rollup", "Roll-up rate (a year)")


def _against(title: str, data: Frames, varied: str, label: str) -> Figure:
    figure, axes = panels(title, 1, 2)
    prices = data["sensitivities"][data["sensitivities"].varied == varied]
    for panel, charged in zip(axes, (False, True), strict=True):
        draw_lines(
            panel, prices[(prices.fee > 0) == charged], x="level", y="value", by="payout_rate", label="g = {:.1%}"
        )
        panel.set(title="At the benchmark's fair fee" if charged else "With no fee", xlabel=label, ylabel="Price ($)")
        panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=4, columnspacing=0.8, handletextpad=0.4)
        if varied != "mean_reversion":
            percent_axis(panel.xaxis)
    reference_line(axes[1], prices.premium.iloc[0])
    return figure
