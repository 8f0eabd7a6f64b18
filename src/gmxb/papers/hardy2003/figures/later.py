"""Ours: the book's models, capital and hedge on later data."""

import pandas as pd
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, DASHES, GREY, Frames, footnote, panels, reference_line

NEEDS = ("later_models", "later_guarantees")
_NAMES = {"LOGNORMAL": "Lognormal", "STABLE": "Stable", "AR1": "AR(1)", "RSAR2": "RSAR-2", "RSLN3": "RSLN-3"}


def ours_later_models(data: Frames) -> Figure:
    ranking = data["ours_later_ranking"].query("model != 'rsln2'").iloc[::-1]
    names = ranking["model"].str.upper().str.replace("_", "-").replace(_NAMES)
    figure, both = panels("The lead of RSLN-2 over each model, on the US market", columns=2, sharey=True)
    titles = {"sbc": "Schwarz-Bayes criterion, 1956-2018", "prediction": "Forecasts of 2000-2018, fitted to 1956-1999"}
    for axes, (key, title) in zip(both, titles.items(), strict=True):
        lead, error = ranking[f"rsln2_lead_in_{key}"], ranking[f"rsln2_lead_in_{key}_std_error"]
        axes.errorbar(lead, names, xerr=2 * error, fmt="o", markersize=4, linewidth=1)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set(title=title, xlabel="Lead in log-likelihood; right of 0, RSLN-2 is better")
    footnote(figure, "Bars are two standard errors, with calendar years taken as independent.")
    return figure


def ours_later_guarantees(data: Frames) -> Figure:
    losses, capital = data["ours_later_guarantees"], data["ours_later_capital"]
    matured = pd.Series(pd.to_datetime(losses["matured"]).to_numpy(), index=losses["sold"])
    figure, both = panels("Ten-year money-back guarantees on US stocks, sold in 1998-2002", columns=2, sharey=True)
    for axes, strategy in zip(both, ("unhedged", "hedged"), strict=True):
        axes.plot(matured, losses[f"{strategy}_loss_per_100"], color="black", label="What the insurer lost")
        for index, line in enumerate(capital[capital["strategy"] == strategy].itertuples()):
            span, label = (matured[line.first_sold], matured.iloc[-1]), f"Capital: {line.model}"
            axes.plot(span, [line.capital_per_100] * 2, color=COLOURS[index], linestyle=DASHES[index + 2], label=label)
        reference_line(axes, 0)
        axes.set(title=strategy.capitalize(), xlabel="Maturity")
    both[0].set(ylabel="Present value (per 100 of premium)")
    both[1].legend()
    footnote(
        figure, "Capital is the CTE of the loss, any hedge included. The 60 windows overlap: they are one episode."
    )
    return figure
