"""Our calibration to Table 1, beside the printed volatility functions."""

import numpy as np
from matplotlib.figure import Figure

from gmxb.markets.rates.ho_lee import FactorVolatility
from gmxb.plotting import Frames, footnote, panels, percent_axis

NEEDS = ("calibration",)
_STYLES = {"printed": "--", "refitted": "-"}


def ours_calibration(data: Frames) -> Figure:
    figure, (left, right) = panels("The printed volatility functions and our fit to the swaptions", columns=2)
    swaptions = data["ours_swaptions"]
    expiries = swaptions.expiry.unique()
    for colour, expiry in enumerate(expiries[:: max(len(expiries) // 2, 1)]):
        row = swaptions[swaptions.expiry == expiry]
        left.plot(row.tenor, row.table_1, "o", color=f"C{colour}", markersize=4, label=f"Table 1, {expiry}-year expiry")
        for column, style in zip(("lattice", "refitted"), _STYLES.values(), strict=True):
            left.plot(row.tenor, row[column], style, color=f"C{colour}")
    left.set(xlabel="Swap tenor (years)", ylabel="Black volatility")
    years = np.linspace(0, 20, 241)
    for fit in data["ours_calibration"].to_dict("records"):
        for colour, factor in enumerate(("steepening", "parallel"), start=3):
            sigma = FactorVolatility(**{key: fit[f"{factor}_{key}"] for key in ("level", "slope", "decay", "floor")})
            label, style = f"{factor.capitalize()}, {fit['functions']}", _STYLES[fit["functions"]]
            right.plot(years, [sigma(year) for year in years], style, color=f"C{colour}", label=label)
    right.set(xlabel="Time (years)", ylabel="Volatility of the factor", ylim=(0, None))
    for axes in (left, right):
        percent_axis(axes.yaxis)
        axes.legend()
    footnote(figure, "For appendix A. Dashed: the printed functions. Solid: the same form, fitted to every quote.")
    return figure
