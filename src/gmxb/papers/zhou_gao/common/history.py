"""The Treasury series, as continuous rates: a user's files where the slots are filled, and else what ships."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gmxb.data.frozen import treasury_curves
from gmxb.data.readers import read_rates, read_yield_history
from gmxb.papers.zhou_gao.inputs.estimation import Estimation

_LEAST_DATES = 36


class History(NamedTuple):
    """The 3-month rate by date."""

    rates: pd.Series
    periods_per_year: int
    stand_in: bool


def short_rate_history(inputs: Estimation) -> History:
    """The paper's sample. Its estimates follow if the yield y is converted as 4 log(1 + y / 4)."""
    if inputs.daily_treasury is None:
        yields, frequency = _frozen(inputs)[0.25], 12
    else:
        reading = read_rates(inputs.daily_treasury)
        yields = _period(reading.values, "daily_treasury", inputs.first_date, inputs.last_date)
        frequency = inputs.days_per_year if reading.periods_per_year >= 200 else reading.periods_per_year
    return History(4 * np.log1p(yields.clip(lower=inputs.least_yield) / 4), frequency, inputs.daily_treasury is None)


def yield_history(inputs: Estimation) -> tuple[pd.Series, pd.Series]:
    """Each date's shortest rate, and its longest, which is named by its maturity and taken for an annual zero rate."""
    if inputs.treasury_yields is None:
        curves = _frozen(inputs)
    else:
        reading = read_yield_history(inputs.treasury_yields)
        # A monthly file's last month counts whichever day dates it.
        digits = None if reading.periods_per_year >= 200 else len("2006-12")
        curves = _period(reading.values, "treasury_yields", inputs.first_date[:digits], inputs.last_date[:digits])
    if curves.columns[-1] == 30 and inputs.unquoted:
        curves = curves.drop(curves.loc[inputs.unquoted[0] : inputs.unquoted[1]].index)
        if curves.empty:
            raise ValueError("no 30-year yield is left outside the dates of estimation.unquoted; set it to null")
    return 4 * np.log1p(curves.iloc[:, 0] / 4), np.log1p(curves.iloc[:, -1])


def _frozen(inputs: Estimation) -> pd.DataFrame:
    return _period(treasury_curves(), "the frozen Treasury series", inputs.first_date[:7], inputs.last_date[:7])


def _period(series: pd.DataFrame, name: str, first: str, last: str) -> pd.DataFrame:
    if not isinstance(series.index, pd.DatetimeIndex):
        raise ValueError(f"{name} needs dates, to select the paper's period")
    if len(chosen := series.loc[first:last]) < _LEAST_DATES:
        raise ValueError(
            f"{name} has {len(chosen)} dates from {first} to {last}, and {_LEAST_DATES} are needed; "
            "set estimation.first_date and estimation.last_date to a period that it covers"
        )
    return chosen
