"""The monthly log returns that the studies fit: a user's files where the slots are filled, and else what ships."""

import pandas as pd

from gmxb.data.frozen import sp500_total_returns, us_market_returns
from gmxb.data.readers import read_returns
from gmxb.data.source_file import DataFile
from gmxb.papers.hardy2003.inputs.data import Data

_LEAST_MONTHS = 120


def histories(data: Data) -> dict[str, pd.Series]:
    """All there is of "tse300", if its slot is filled, and of "sp500". A series' name is its label in a figure."""
    found = {} if data.tse300 is None else {"tse300": _monthly(data.tse300, "tse300").rename("TSE 300")}
    if data.sp500 is None:
        return found | {"sp500": sp500_total_returns().rename("S&P 500 (stand-in)")}
    return found | {"sp500": _monthly(data.sp500, "sp500").rename("S&P 500")}


def samples(data: Data, *, extended: bool = False) -> dict[str, pd.Series]:
    """The book's period of each series that there is, or as much of that period as a file covers."""
    last = data.extended_last_month if extended else data.last_month
    chosen = {key: series[data.first_month : last] for key, series in histories(data).items()}
    for key, series in chosen.items():
        if len(series) < _LEAST_MONTHS:
            raise ValueError(
                f"{key} has {len(series)} months from {data.first_month} to {last}, and {_LEAST_MONTHS} are needed; "
                "set data.first_month, data.last_month and data.extended_last_month to a period that it covers"
            )
    return chosen


def long_us_history(data: Data) -> pd.Series:
    """The S&P 500, led in by the whole US market for the years that it lacks."""
    series = histories(data)["sp500"]
    earlier = us_market_returns()[: series.index[0] - pd.Timedelta(days=1)][str(data.sp500_first_year) :]
    name = "S&P 500 (stand-in)" if len(earlier) else series.name
    return pd.concat([earlier, series])[str(data.sp500_first_year) :].rename(name)


def _monthly(file: DataFile, key: str) -> pd.Series:
    series = read_returns(file).monthly().values
    if not isinstance(series.index, pd.DatetimeIndex):
        raise ValueError(f"data.{key} needs dates, to select the book's periods, but {file.path} has none")
    return series.set_axis(series.index.normalize() + pd.offsets.MonthEnd(0))
