"""Ours: the paper's models against the rates that followed."""

from typing import Any

from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, Frames, footnote, panels

NEEDS = ("later_rates",)
_MODELS = {"vasicek": "Vasicek", "cir": "CIR"}
_HAPPENED: dict[str, Any] = {"color": "black", "linestyle": "-", "marker": "o", "markersize": 3}


def ours_later_rates(data: Frames) -> Figure:
    figure, axes = panels("Forecasts from the end of 2006, and what happened", 2, 2, sharex=True, sharey="row")
    for (model, name), top, bottom in zip(_MODELS.items(), axes[:2], axes[2:], strict=True):
        rates, costs = (data[key][data[key]["model"] == model] for key in ("ours_later_rates", "ours_later_costs"))
        years, band = rates["year_end"], (rates[f"forecast_quantile_{level}_pct"] for level in (2.5, 97.5))
        top.fill_between(years, *band, color=COLOURS[0], alpha=0.15, linewidth=0, label="Central 95% of the forecast")
        top.plot(years, rates["forecast_median_pct"], label="Median")
        top.plot(years, rates["short_rate_pct"], label="Three-month Treasury rate", **_HAPPENED)
        top.set(title=f"{name}: the short rate", ylabel="% a year")
        years = costs["vesting_year_end"]
        bottom.plot(years, costs["forecast_mean_per_100"], label="Forecast mean")
        bottom.plot(years, costs["forecast_quantile_99_per_100"], label="Forecast 99% quantile")
        bottom.plot(years, costs["cost_on_model_curve_per_100"], label="On the model's curve")
        bottom.plot(years, costs["cost_on_market_curve_per_100"], label="On the Treasury curve", **_HAPPENED)
        bottom.set(
            title=f"{name}: the cost of an option that vests then", xlabel="Year end", ylabel="Per 100 of premium"
        )
    axes[1].legend(loc="upper left", ncols=2)
    axes[3].set_ylim(top=1.3 * axes[3].get_ylim()[1])
    axes[3].legend(loc="upper left", ncols=2)
    footnote(figure, "The paper's parameters. These years are one history, and cannot alone reject a model.")
    return figure
