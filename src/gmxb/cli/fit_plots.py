"""The diagnostics of a fit, as one figure."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gmxb._files import write_whole
from gmxb.data.reading import SeriesReading
from gmxb.estimation.diagnostics import autocorrelations
from gmxb.estimation.fit import Fit
from gmxb.estimation.regime_filter import regime_probabilities
from gmxb.markets.equity.regime_switching import RSAR, RSLN
from gmxb.plotting import GREY, house_style, panels, reference_line


def save_diagnostics(fit: Fit[Any], reading: SeriesReading, path: Path, *, name: str) -> None:
    """The data, the residuals against the normal law and their own past, and the regimes if there are any."""
    residuals = pd.DataFrame(fit.residuals)
    with house_style():
        # A dollar sign in a user's text would start a formula.
        title = f"{fit.name} fitted to {name}".replace("$", r"\$")
        figure, (series, over_time, normal, memory) = panels(title, rows=2, columns=2)
        _draw_data(series, reading)
        if isinstance(fit.model, RSLN | RSAR):
            wildest = regime_probabilities(fit.model, reading.values).iloc[:, -1]
            over_time.plot(reading.values.index[-len(wildest) :], wildest.to_numpy(), linewidth=0.8)
            over_time.set(title="The most volatile regime", xlabel="Date", ylabel="Smoothed probability")
        else:
            over_time.plot(reading.values.index[-len(residuals) :], residuals.to_numpy(), linewidth=0.6, linestyle="-")
            over_time.set(title="Residuals", xlabel="Date", ylabel="Standard deviations")
        for label, column in residuals.items():
            values = column.dropna().to_numpy()
            label = str(label).replace("$", r"\$")
            normal.plot(
                ndtri((np.arange(values.size) + 0.5) / values.size), np.sort(values), ".", markersize=3, label=label
            )
            lags = min(24, values.size // 3)
            for power, kind in ((1, "Residuals"), (2, "Their squares"))[: 2 if residuals.shape[1] == 1 else 1]:
                line = autocorrelations(values**power, lags)[1:]
                memory.plot(range(1, lags + 1), line, marker=".", label=kind if residuals.shape[1] == 1 else label)
        normal.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        normal.set(title="Residuals against the normal law", xlabel="Normal quantile", ylabel="Residual")
        for sign in (-1, 1):
            reference_line(memory, sign * 1.96 / np.sqrt(len(residuals)))
        memory.set(title="Autocorrelation, with 95% bounds", xlabel="Lag (periods)", ylabel="Correlation")
        memory.legend()
        figure.savefig(picture := io.BytesIO(), format=path.suffix[1:].lower())
    write_whole({path: picture.getvalue()})


def _draw_data(axes: Any, reading: SeriesReading) -> None:
    values = reading.values
    if values.ndim == 2:
        values, unit = (values - values.mean()) / values.std(), "Standard deviations from the mean"
    else:
        values, unit = 100 * values, "Log return (%)" if reading.additive else "Rate (% a year)"
    axes.plot(values.index, values.to_numpy(), linewidth=0.6, linestyle="-")
    axes.set(title="The data", xlabel="Date", ylabel=unit)
