"""The memoir's ten figures, and ours of the optimal policy, the Vasicek fees and the GLWB."""

from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, Frames, draw_lines, footnote, legend_beside, panels, percent_axis

NEEDS = ("floors", "withdrawals", "surrender", "extensions")

_FEE = "Fair fee (basis points a year)"
_MONEY = "Euros, on a premium of 100"
_SKETCH = "Stand-in: a simulated path, since the memoir's is not printed."


def figure_2_1(data: Frames) -> Figure:
    figure, (axes,) = panels("Section 2.1. A death benefit that returns at least the premium")
    path = data["sketches"].query("path == 'poor'")
    axes.plot(path.year, path.fund, label="Fund")
    axes.plot(path.year, [100] * len(path), label="Guaranteed level")
    axes.fill_between(path.year, path.fund.clip(upper=100), 100, color=COLOURS[1], alpha=0.2, label="Insurer pays")
    axes.set(xlabel="Year of death", ylabel=_MONEY)
    axes.legend()
    footnote(figure, _SKETCH)
    return figure


def figure_2_4_a(data: Frames) -> Figure:
    return _accounts("Section 2.4. The two accounts of a GMWB", data, "median")


def figure_2_4_b(data: Frames) -> Figure:
    return _accounts("Section 2.4. A fund that does well: the holder keeps what is left", data, "good")


def figure_2_4_c(data: Frames) -> Figure:
    return _accounts("Section 2.4. A fund that runs dry: the insurer pays the rest", data, "poor")


def figure_4_3(data: Frames) -> Figure:
    return _floor_fees("Section 4.3. GMDB fees by age and design", data, "GMDB")


def figure_5_4(data: Frames) -> Figure:
    return _floor_fees("Section 5.4. GMAB fees by age and design", data, "GMAB")


def figure_9_4(data: Frames) -> Figure:
    figure, (axes,) = panels("Section 9.4. The fee under optimal withdrawal falls to the static fee")
    fees = data["fees_by_penalty"]
    axes.plot(fees.penalty, fees.fee_bp, marker="o", markersize=3, label="Optimal partial withdrawal")
    axes.plot(fees.penalty, fees.static_fee_bp, label="Static, on the same dates")
    axes.set(xlabel="Penalty on excess withdrawals", ylabel=_FEE, ylim=(0, None))
    percent_axis(axes.xaxis)
    axes.legend()
    footnote(figure, f"Withdrawal rate {fees.withdrawal_rate[0]:.0%}, volatility {fees.volatility[0]:.0%}.")
    return figure


def figure_10_2_a(data: Frames) -> Figure:
    return _frontier("Section 10.2. When to surrender, with no charge", data, 0.0)


def figure_10_2_b(data: Frames) -> Figure:
    figure, (axes,) = panels("Section 10.2. A small surrender charge removes most of the option's cost")
    fees = data["fees_by_charge"]
    axes.plot(fees.charge, fees.fee_bp, marker="o", markersize=3, label="Optimal total surrender")
    axes.plot(fees.charge, fees.static_fee_bp, label="No surrender")
    axes.set(xlabel="Surrender charge (share of the account)", ylabel=_FEE, ylim=(0, None))
    percent_axis(axes.xaxis)
    axes.legend()
    _assumed_contract(figure, data)
    return figure


def figure_10_2_c(data: Frames) -> Figure:
    return _frontier("Section 10.2. When to surrender, with a charge of 50 basis points", data, 0.005)


def ours_withdrawal_policy(data: Frames) -> Figure:
    figure, axes = panels("The best withdrawal, by account and guaranteed balance", 1, 2, sharey=True)
    policy = data["ours_withdrawal_policy"]
    for panel, (year, date) in zip(axes, policy.groupby("year"), strict=False):
        amounts = date.pivot(index="balance", columns="account", values="withdrawal")
        mesh = panel.pcolormesh(amounts.columns, amounts.index, amounts, vmin=0, vmax=100)
        panel.contour(amounts.columns, amounts.index, amounts, levels=[1.01 * policy.free[0]], colors="white")
        panel.set(title=f"Year {year:g}", xlabel="Account (euros)")
    axes[0].set(ylabel="Guaranteed balance (euros)")
    figure.colorbar(mesh, label="Withdrawal (euros)")
    footnote(figure, "The white line bounds the states in which it pays to incur the penalty.")
    return figure


def ours_vasicek_fees(data: Frames) -> Figure:
    figure, axes = panels("GMWB fees under Vasicek rates", 1, 2)
    fees = data["ours_vasicek_fees"]
    flat, random = fees[fees.rate_volatility == 0], fees[fees.rate_volatility > 0]
    for panel, column, title in zip(axes, ("static_bp", "optimal_bp"), ("Static", "Optimal withdrawal"), strict=True):
        draw_lines(panel, random, x="correlation", y=column, by="rate_volatility", label="Rate volatility {:.0%}")
        panel.axhline(flat[column].iloc[0], color="black", linewidth=0.8, linestyle=":", label="Flat rate")
        panel.set(title=title, xlabel="Correlation of the fund with the short rate", ylabel=_FEE)
        panel.legend()
    footnote(figure, "The memoir derives this model, but gives no parameters or results.")
    return figure


def ours_glwb_fees(data: Frames) -> Figure:
    figure, (axes,) = panels("Fees for withdrawals guaranteed for life")
    fees = data["ours_glwb_fees"]
    labels = {
        "with_surrender_bp": "Optimal surrender",
        "pde_bp": "Static, PDE",
        "lower_bound_bp": "Static, lower bound",
    }
    for column, label in labels.items():
        axes.plot(fees.withdrawal_rate, fees[column], label=label)
    axes.set(xlabel="Withdrawal rate (share of the premium a year)", ylabel=_FEE)
    percent_axis(axes.xaxis)
    axes.legend()
    footnote(figure, "The memoir derives the static model, but gives no results.")
    return figure


def _accounts(title: str, data: Frames, name: str) -> Figure:
    figure, (axes,) = panels(title)
    path = data["sketches"][data["sketches"].path == name]
    axes.plot(path.year, path.account, label="Fund account W")
    axes.plot(path.year, path.balance, drawstyle="steps-post", label="Guaranteed balance A")
    axes.set(xlabel="Policy year", ylabel=_MONEY)
    axes.legend()
    footnote(figure, _SKETCH)
    return figure


def _floor_fees(title: str, data: Frames, guarantee: str) -> Figure:
    figure, (axes,) = panels(title)
    fees = data["floor_fees"][data["floor_fees"].guarantee == guarantee]
    names = [f"Roll-up {float(name[7:]):.0%}" if "=" in name else "Lookback" for name in fees.design]
    draw_lines(axes, fees.assign(design=names), x="age", y="fee_bp", by="design", marker="o", markersize=3)
    legend_beside(axes, reverse=True)
    axes.set(xlabel="Age at issue (years)", ylabel=_FEE, ylim=(0, None), xticks=fees.age.unique())
    footnote(figure, f"Volatility {fees.volatility.iloc[0]:.0%}; mortality from the generational table.")
    return figure


def _frontier(title: str, data: Frames, charge: float) -> Figure:
    figure, (axes,) = panels(title)
    frontier = data["surrender_frontiers"][data["surrender_frontiers"].charge == charge]
    axes.plot(frontier.year, frontier.account, label="Frontier")
    axes.plot(frontier.year, frontier.balance, label="Guaranteed balance A")
    axes.fill_between(frontier.year, frontier.account.clip(upper=150), 150, alpha=0.15, label="Surrender")
    axes.set(xlabel="Policy year", ylabel="Account (euros, on a premium of 100)", ylim=(0, 150))
    axes.legend(loc="lower left")
    _assumed_contract(figure, data)
    return figure


def _assumed_contract(figure: Figure, data: Frames) -> None:
    terms = data["fees_by_charge"].iloc[0]
    footnote(
        figure,
        f"The stated model on a fitted curve. Stand-in contract, as the memoir names none: withdrawal rate "
        f"{terms.withdrawal_rate:.0%}, {terms.equity_share:.0%} in equities.",
    )
