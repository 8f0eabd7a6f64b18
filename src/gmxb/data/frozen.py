"""Market series that ship with the package, so that a rebuild needs no network.

`series_manifest` gives the origin, terms, corrections and checksum of each. Monthly series are indexed by the last
calendar day of the month, so ``series["1956-02":"1999-12"]`` selects whole months.
"""

import hashlib
import io
import json
from pathlib import Path

import pandas as pd

__all__ = [
    "series_manifest",
    "sp500_month_ends",
    "sp500_total_returns",
    "treasury_curves",
    "us_market_returns",
    "us_wilkie_series",
]

DATA_FILES = ("series/*.csv",)
FOLDER = Path(__file__).parent / "series"


def sp500_total_returns() -> pd.Series:
    """Monthly log returns of the S&P 500 with dividends reinvested, February 1950 to December 2002.

    This is a reconstruction, not the official index: log((P + D / 12) / previous P), with P the month's last close
    and D the annual rate of dividends. From July 1993, D rests on the dividend yield of the whole US market.
    """
    return _read("sp500_total_returns")["log_return"]


def sp500_month_ends() -> pd.Series:
    """The S&P 500 price index, without dividends, at the last close of each month from 1950 to 2015."""
    return _read("sp500_month_ends")["close"]


def us_market_returns() -> pd.Series:
    """Monthly log returns, with dividends, of the value-weighted US market (CRSP), July 1926 to November 2018."""
    return _read("us_market_returns")["log_return"]


def treasury_curves() -> pd.DataFrame:
    """US Treasury constant-maturity par yields, April 1953 to December 2019: month ends, but averages before 1962.

    Yields are decimals, compounded twice a year; columns are maturities in years. The origin gives the 3-month
    yields of 2019 in percent, and they are corrected here.
    """
    return _read("treasury_curves").rename(columns=float).rename_axis(columns="maturity")


def us_wilkie_series() -> pd.DataFrame:
    """Annual US series for the Wilkie model, 1931 to 2002, indexed by year end.

    `cpi` is the year's average. The rest are December's: the whole market's `dividend_yield` and `dividend_index`,
    Moody's Aaa `long_yield`, and the 3-month Treasury `short_rate`, which is NaN before 1953. Yields are decimals.
    """
    return _read("us_wilkie_series")


def series_manifest() -> dict[str, dict[str, str]]:
    """The `origin`, `method`, `terms` and `sha256` of each frozen series, by the name of its function."""
    return json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))


def _read(name: str) -> pd.DataFrame:
    path = FOLDER / f"{name}.csv"
    content = path.read_text(encoding="utf-8")  # as text, so that a checkout's line endings do not matter
    if hashlib.sha256(content.encode()).hexdigest() != series_manifest()[name]["sha256"]:
        raise ValueError(f"{path} does not match its checksum; restore it, or run `snakemake freeze_data`")
    return pd.read_csv(io.StringIO(content), index_col="date", parse_dates=True)
