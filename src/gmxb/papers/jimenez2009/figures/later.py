"""Ours: the withdrawal guarantee on later yield curves."""

from matplotlib.figure import Figure

from gmxb.plotting import Frames, footnote, panels, reference_line

NEEDS = ("later_fees",)


def ours_later_fees(data: Frames) -> Figure:
    fees = data["ours_later_fees"]
    figure, (left, right) = panels("The GMWB on each year-end US Treasury curve", columns=2, sharex=True)
    for holder, rows in fees.groupby("holder", sort=False):
        later, memoir = rows[rows["curve"] != "memoir"], rows[rows["curve"] == "memoir"]
        years = later["curve"].astype(int)
        (line,) = left.plot(years, later["fair_fee_bp"], marker="o", markersize=3, label=f"The holder {holder}")
        left.axhline(memoir["fair_fee_bp"].iloc[0], color=line.get_color(), linewidth=0.8, linestyle=":")
        right.plot(years, later["net_assets_at_memoir_fee_per_100"], marker="o", markersize=3)
    left.set(title="Fair fee; dotted, on the memoir's curve", xlabel="Year end", ylabel="Basis points a year")
    left.set_ylim(0, 1.3 * left.get_ylim()[1])
    left.legend(loc="upper left")
    reference_line(right, 0)
    right.set(title="Net assets of a new contract at the memoir's fee", xlabel="Year end", ylabel="Per 100 of premium")
    terms = fees.iloc[0]
    footnote(
        figure,
        f"Withdrawals of {terms['withdrawal_rate_pct']:g}% from a fund with {terms['equity_share_pct']:g}% in "
        "equities. "
        "Only the curve changes. The memoir's curve is fitted to its tables. Grid errors are too small to see.",
    )
    return figure
