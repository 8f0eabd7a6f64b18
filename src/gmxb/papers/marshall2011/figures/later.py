"""Ours: the fair fee on later yield curves."""

from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, GREY, Frames, footnote, panels, reference_line

NEEDS = ("later_fees",)
_CEILING = 15


def ours_later_fees(data: Frames) -> Figure:
    fees = data["ours_later_fees"]
    figure, axes = panels("The GMIB on each year-end Treasury curve", 2, 2, sharex=True, sharey="row")
    charged, gain = fees["fee_charged_in_2011_pct"].iloc[0], "value_less_premium_at_fee_charged_per_1000"
    for top, bottom, (holder, rows) in zip(axes[:2], axes[2:], fees.groupby("holder", sort=False), strict=True):
        for index, (payout_rate, line) in enumerate(rows.groupby("payout_rate_pct")):
            years, fee, colour = line["year_end"], line["fair_fee_pct"], COLOURS[index % len(COLOURS)]
            top.plot(years, fee.where(fee <= _CEILING), marker="o", markersize=3)
            bottom.plot(years, line[gain], marker="o", markersize=3, label=f"Payout rate of {payout_rate:g}%")
            above, below = (fee > _CEILING) | fee.isna() & (line[gain] > 0), fee.isna() & (line[gain] < 0)
            top.scatter(years[above], [_CEILING + index] * above.sum(), marker="^", color=colour, s=18)
            top.scatter(years[below], [-1 - index] * below.sum(), marker="v", color=colour, s=18)
        top.axhline(charged, color=GREY, linestyle="-.", linewidth=1, label=f"Charged in 2011: {charged:g}%")
        top.set(title=f"The holder {holder}")
        reference_line(bottom, 0)
        bottom.set(xlabel="Year end")
    axes[0].set(ylabel="Fair fee (% a year)")
    axes[2].set(ylabel="Value less premium at the fee charged\n(per 1,000)")
    axes[1].legend(loc="center right")
    axes[3].legend(loc="upper left")
    footnote(figure, f"▲ The fair fee is over {_CEILING}%, or none is high enough. ▼ It would be negative.")
    footnote(figure, "Only the curve changes. Sampling errors are too small to see. We have no later record of fees.")
    return figure
