"""Figures 1 to 5: rates, lives and costs in the past, and two checks that the paper describes but does not show."""

import numpy as np
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, GREY, Frames, footnote, panels, percent_axis, reference_line

NEEDS = ("estimates", "estimator_bias")
_MODELS = {"vasicek": "Vasicek", "cir": "CIR"}


def figure_1(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 1. The three-month US Treasury constant-maturity yield")
    axes.plot(data["short_rates"]["year"], data["short_rates"]["rate"], linewidth=1)
    axes.set(xlabel="Year", ylabel="Rate (a year, continuous)", ylim=(0, None))
    percent_axis(axes.yaxis)
    return _noted(figure, data)


def figure_2(data: Frames) -> Figure:
    figure, both = panels("Figure 2. The time change keeps more dates when rates are high", rows=2)
    for axes, (simulated, frame) in zip(both, data["time_change"].groupby("simulated"), strict=True):
        picked = frame[frame["picked"] == 1]
        axes.fill_between(frame["year"], frame["rate"], color="#D9D9D9", linewidth=0)
        axes.vlines(picked["year"], 0, picked["rate"], color=COLOURS[0], linewidth=0.6)
        title = "A simulated daily CIR history (ours)" if simulated else "The three-month yield"
        axes.set(title=f"{title}: {len(picked)} of {len(frame):,} dates kept", ylim=(0, None))
        axes.set(xlabel="Years from the start" if simulated else "Year", ylabel="Rate (a year)")
        percent_axis(axes.yaxis)
    return _noted(figure, data)


def figure_3(data: Frames) -> Figure:
    frame = data["improvements"]
    figure, (axes,) = panels(f"Figure 3. Improvement in male mortality over {frame['base'].iloc[0]}")
    for name in frame.columns[2:]:
        axes.plot(frame["age"], frame[name], label=name)
    reference_line(axes, 0)
    axes.set(xlabel="Age (years)", ylabel="Fall in the one-year death probability")
    percent_axis(axes.yaxis)
    axes.legend()
    footnote(figure, "RP2000 is the table for healthy annuitants.")
    return figure


def figure_4(data: Frames) -> Figure:
    return _past_costs(4, "vasicek", data)


def figure_5(data: Frames) -> Figure:
    return _past_costs(5, "cir", data)


def ours_long_yields(data: Frames) -> Figure:
    frame = data["long_yields"]
    title = f"The {frame['maturity'].iloc[0]:g}-year yield that each model infers from the short rate"
    figure, both = panels(title, columns=2, sharey=True)
    for axes, (key, name) in zip(both, _MODELS.items(), strict=True):
        axes.plot(frame["year"], frame[f"{key}_estimated"], label="As estimated", linewidth=1.1)
        axes.plot(frame["year"], frame[f"{key}_adjusted"], label="With the adjusted parameters", linewidth=1.1)
        axes.plot(frame["year"], frame["observed"], "-", color=GREY, label="Observed", linewidth=0.9)
        axes.set(title=name, xlabel="Year", ylabel="Yield (a year, continuous)")
        percent_axis(axes.yaxis)
        axes.legend()
    if frame["stand_in"].iloc[0]:
        footnote(figure, "Stand-in: month-end Treasury curves.")
    return figure


def ours_estimator_bias(data: Frames) -> Figure:
    frame = data["ours_estimator_bias"].query("parameter == 'mean_reversion'")
    figure, both = panels("Estimates of the mean reversion on simulated histories", columns=2, sharey=True)
    for axes, (key, name) in zip(both, _MODELS.items(), strict=True):
        for index, (estimator, rows) in enumerate(frame[frame["model"] == key].groupby("estimator")):
            spread = (rows["median"] - rows["low"], rows["high"] - rows["median"])
            label = str(estimator).replace("_", "-").title()
            axes.errorbar(np.arange(len(rows)) + 0.1 * index, rows["median"], spread, fmt="os"[index], label=label)
        axes.axhline(rows["true"].iloc[0], color=GREY, linestyle=":", label="True value")
        labels = [f"{row.sampling}\n{row.years:.0f} years" for row in rows.itertuples()]
        axes.set_xticks(range(len(rows)), labels)
        axes.set(title=name, xlabel="Sampling and span", ylabel="Median and quartiles (a year)", ylim=(0, None))
        axes.legend()
    both[0].set_ylim(0, 1.05 * frame["high"].max())
    footnote(figure, "The paper describes this study without numbers.")
    return figure


def _past_costs(number: int, model: str, data: Frames) -> Figure:
    frame = data["past_costs"][data["past_costs"]["model"] == model]
    figure, (axes,) = panels(f"Figure {number}. The option's cost at vesting, at past short rates: {_MODELS[model]}")
    for name in frame.columns[2:]:
        axes.plot(frame["year"], frame[name], label=name, linewidth=1.2)
    axes.set(xlabel="Year of vesting", ylabel="Cost for each 100 of proceeds")
    axes.legend(title="Mortality")
    return _noted(figure, data)


def _noted(figure: Figure, data: Frames) -> Figure:
    if data["short_rates"]["stand_in"].iloc[0]:
        footnote(figure, "Stand-in: month ends. Fill the slot estimation.daily_treasury for the paper's daily series.")
    return figure
