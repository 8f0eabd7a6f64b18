"""Figures 12.1 to 12.4 and the fits of chapter 12. US series stand in for the figures, and are never graded."""

import math
from typing import Any

import numpy as np
import pandas as pd

from gmxb.data.frozen import sp500_total_returns, treasury_curves
from gmxb.data.readers import read_rates, read_returns
from gmxb.estimation.diagnostics import autocorrelations
from gmxb.estimation.fit import Fit
from gmxb.estimation.regime_filter import regime_probabilities
from gmxb.estimation.regime_switching import fit_rsar, fit_rsln
from gmxb.papers.hardy2003.inputs.gao import AnnuityOption
from gmxb.papers.hardy2003.inputs.gao_data import UKData
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.root_finding import NoBreakEvenError, break_even

STUDY = Study(exhibits=("text_12_2",), data=("gao_yields", "gao_stocks", "ours_gao_fits"))
_LEAST_MONTHS = 120


def compute(run: Run) -> None:
    inputs, data = run.inputs(AnnuityOption), run.inputs(UKData)
    _from_printed_inputs(run, inputs)
    long, short, returns = _series(data)
    forces = np.log1p(long)
    fits: dict[str, Fit[Any]] = {"rsar_consols": fit_rsar(forces, centre="current"), "rsln_ftse": fit_rsln(returns)}
    for (row, fit), file in zip(fits.items(), (data.uk_consols, data.ftse), strict=True):
        for name, value in fit.parameters.items() if file else ():
            symbol = name.rstrip("12")
            run.record(
                "text_12_2", f"model={row}", f"{'phi' if symbol == 'a' else symbol}_{name[len(symbol) :]}", value
            )
    if data.uk_consols:
        run.record("text_12_2", "consols", "autocorrelation_pct", 100 * autocorrelations(forces, 1)[1])
    if data.uk_consols and data.ftse:
        # A perpetuity's price is its coupon over its yield.
        consol_returns = np.log(long.shift() / long + long.shift() / 12)
        for row, series in (("consols_yield_vs_ftse", forces), ("consols_return_vs_ftse", consol_returns)):
            run.record("text_12_2", row, "correlation_pct", 100 * series.corr(returns))

    # Each payment's yield lies on a line from the short rate to the long one, which holds beyond `long_maturity`.
    def discount(time: float) -> pd.Series:
        weight = np.clip((time - 0.25) / (data.long_maturity - 0.25), 0, 1)
        return (1 + long + (1 - weight) * (short - long).fillna(0)[long.index]) ** -time

    annuity = inputs.continuous_annuity(inputs.annuitant_table)
    columns = {"long": long, "short": short.reindex(long.index), "annuity": annuity.value(discount)}
    yields = pd.DataFrame(columns).assign(volatile=regime_probabilities(fits["rsar_consols"].model, forces)[2])
    run.save("gao_yields", _dated(yields).assign(threshold=1 / inputs.payout_rate, stand_in=data.uk_consols is None))
    stocks = pd.DataFrame(
        {"log_return": returns, "volatile": regime_probabilities(fits["rsln_ftse"].model, returns)[2]}
    )
    run.save("gao_stocks", _dated(stocks).assign(stand_in=data.ftse is None))
    tables = [
        fit.table().assign(model=fit.name, printed=pd.Series(printed))
        for fit, printed in zip(fits.values(), (inputs.yields, inputs.returns), strict=True)
    ]
    run.save("ours_gao_fits", pd.concat(tables).reset_index())


def _from_printed_inputs(run: Run, inputs: AnnuityOption) -> None:
    for regime in (1, 2):
        yearly = inputs.returns[f"sigma{regime}"] * math.sqrt(12)
        run.record("text_12_2", "model=rsln_ftse", f"annual_sd_{regime}_pct", 100 * yearly)
        settled = inputs.yields[f"sigma{regime}"] / math.sqrt(1 - inputs.yields[f"a{regime}"] ** 2)
        run.record("text_12_2", "model=rsar_consols", f"unconditional_sd_{regime}_pct", 100 * settled)
    old = inputs.continuous_annuity(inputs.old_table)
    try:
        threshold = 100 * break_even(
            lambda level: float(inputs.payout_rate * old.value_at_yield(level)) - 1, lower=-0.2
        )
    except NoBreakEvenError:
        threshold = None
    run.record("text_12_2", "mortality=a55", "threshold_yield_pct", threshold)


def _series(data: UKData) -> tuple[pd.Series, pd.Series, pd.Series]:
    """The long yield, the short yield and stock returns, by month. With consols alone the curve is flat."""
    if data.uk_consols is None:
        if data.uk_short_yields:
            raise ValueError("gao_data.uk_short_yields needs gao_data.uk_consols beside it")
        curves = (1 + treasury_curves() / 2) ** 2 - 1
        long, short = _months(curves[20.0], "the Treasury series", data), _months(curves[0.25], "it", data)
    else:
        long = _months(read_rates(data.uk_consols).monthly().values, "gao_data.uk_consols", data)
        short = long * np.nan
        if data.uk_short_yields:
            short = _months(read_rates(data.uk_short_yields).monthly().values, "gao_data.uk_short_yields", data)
    if data.ftse is None:
        return long, short, _months(sp500_total_returns(), "the S&P 500 series", data)
    return long, short, _months(read_returns(data.ftse).monthly().values, "gao_data.ftse", data)


def _months(series: pd.Series, name: str, data: UKData) -> pd.Series:
    if not isinstance(series.index, pd.DatetimeIndex):
        raise ValueError(f"{name} needs dates, to select the book's period")
    chosen = series[str(data.first_year) : str(data.last_year)]
    if len(chosen) < _LEAST_MONTHS:
        raise ValueError(
            f"{name} has {len(chosen)} months from {data.first_year} to {data.last_year}, and {_LEAST_MONTHS} are "
            "needed; set gao_data.first_year and gao_data.last_year to a period that it covers"
        )
    return chosen.set_axis(chosen.index.to_period("M"))


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(year=frame.index.year + frame.index.month / 12).round(5)
