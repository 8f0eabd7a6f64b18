"""Table 2.1 and the data of Figures 2.1 to 2.6: what the indices did."""

import math

import numpy as np
import pandas as pd

from gmxb.data.readers import read_returns
from gmxb.estimation.diagnostics import autocorrelations
from gmxb.papers.hardy2003.common.equity_series import histories, long_us_history, samples
from gmxb.papers.hardy2003.inputs.data import Data
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study

STUDY = Study(exhibits=("table_2_1", "text_2_data"), data=("annual_returns", "monthly_returns", "deposit_proceeds"))


def compute(run: Run) -> None:
    data, models = run.inputs(Data), run.inputs(ReturnModels)
    recent, long_us = samples(data), long_us_history(data)[: data.extended_last_month]
    for key, returns in recent.items():
        _record_moments(run, f"{key}_1956_1999", returns, 12)
        for lag in (1, 6, 12):
            run.record(
                "table_2_1", f"{key}_1956_1999", f"autocorrelation_lag_{lag}", autocorrelations(returns, lag)[lag]
            )
    _record_moments(run, "sp500_1928_1999", long_us[: data.last_month], 12)
    if "tse300" in recent:
        run.record("text_2_data", "tse300_vs_sp500_1956_1999", "correlation", recent["tse300"].corr(recent["sp500"]))
    run.record("text_2_data", "sp500_worst_month", "approx_return_pct", 100 * long_us.min())

    canada = _canadian_years(data)
    if canada is not None:
        _record_moments(run, "tse300_1924_1999", canada, 1)
    annual = long_us[: data.last_month].resample("YE").sum(min_count=12).dropna() if canada is None else canada
    run.save("annual_returns", _with_volatility(annual, periods_per_year=1, window=5))
    monthly = {"us_long": long_us} | samples(data, extended=True)
    frames = [
        _with_volatility(series, periods_per_year=12, window=12).assign(key=key) for key, series in monthly.items()
    ]
    run.save("monthly_returns", pd.concat(frames))

    deposits = {"sp500": _proceeds(long_us, models)}
    run.record("text_2_data", "sp500_deposit_1968_12", "ten_year_proceeds_pct", deposits["sp500"].get("1968-12-31"))
    if "tse300" in recent:
        deposits["tse300"] = _proceeds(_led_in(histories(data)["tse300"][: data.extended_last_month], canada), models)
    frames = [
        pd.DataFrame({"key": key, "series": values.name, "year": _years(values.index) - 1 / 12, "proceeds": values})
        for key, values in deposits.items()
    ]
    run.save("deposit_proceeds", pd.concat(frames).assign(term=models.term))


def _record_moments(run: Run, row: str, returns: pd.Series, periods_per_year: int) -> None:
    run.record("table_2_1", row, "mean_pct", 100 * periods_per_year * returns.mean())
    run.record("table_2_1", row, "volatility_pct", 100 * math.sqrt(periods_per_year) * returns.std())


def _canadian_years(data: Data) -> pd.Series | None:
    if data.tse300_annual is None:
        return None
    reading = read_returns(data.tse300_annual)
    if not isinstance(reading.values.index, pd.DatetimeIndex):
        raise ValueError(f"data.tse300_annual needs dates or years, but it is {reading.description}")
    years = reading.values.resample("YE").sum(min_count=math.floor(0.95 * reading.periods_per_year) or 1).dropna()
    years = years[str(data.tse300_first_year) : data.last_month]
    if len(years) < 10:
        raise ValueError(f"data.tse300_annual has {len(years)} years of the book's period, and 10 are needed")
    return years.rename("TSE 300")


def _led_in(monthly: pd.Series, annual: pd.Series | None) -> pd.Series:
    """Monthly returns, preceded by the earlier annual ones spread evenly over their months."""
    if annual is None:
        return monthly
    months = pd.date_range(f"{annual.index[0].year}-01", monthly.index[0], freq="ME", inclusive="left")
    return pd.concat([(annual / 12).reindex(months, method="bfill"), monthly]).rename(monthly.name)


def _with_volatility(returns: pd.Series, *, periods_per_year: int, window: int) -> pd.DataFrame:
    volatility = returns.rolling(window).std() * math.sqrt(periods_per_year)
    middles = _years(returns.index) - 0.5 / periods_per_year
    columns = {"year": middles, "log_return": returns.round(4), "volatility": volatility.round(4)}
    return pd.DataFrame({"series": returns.name, **columns})


def _proceeds(returns: pd.Series, models: ReturnModels) -> pd.Series:
    """What 100 deposited at the start of each month is worth after the term, net of the fee."""
    months = 12 * models.term
    return 100 * np.exp(returns.rolling(months).sum().shift(1 - months).dropna() - models.fee * models.term)


def _years(dates: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(dates.year + dates.month / 12)
