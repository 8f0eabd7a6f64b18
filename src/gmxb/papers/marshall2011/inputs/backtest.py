"""The backtest of Marshall (2011), section 3.11."""

from typing import Annotated

from pydantic import Field

from gmxb.papers.inputs import Inputs, Slot, size, slot


class Backtest(Inputs):
    """Contracts are issued on 1 January of each year from `first_year` to `last_year`, when the history ends."""

    first_year: int = 1997
    last_year: int = 2011
    backtest_returns: Slot = slot("The S&P 500 total return index, monthly or daily, from December 1996 to 2010")
    backtest_yields: Slot = slot("US swap rates or par yields, with each December from 1996 (or later) to 2010")
    # Assumed. Where a curve has no quote between 10 and 30 years, these maturities lie this share of the way from the
    # one yield to the other. Empty means a straight line.
    long_end_shares: dict[Annotated[float, Field(gt=10, lt=30)], float] = Field(default={15.0: 0.62, 20.0: 0.85})
    # The calendar-year returns that give the account values of Table 3.16. Earlier years use the frozen series.
    implied_returns: dict[int, float] = Field(
        default={
            2002: -0.2210,
            2003: 0.2873,
            2004: 0.1081,
            2005: 0.0497,
            2006: 0.1576,
            2007: 0.0553,
            2008: -0.3701,
            2009: 0.2646,
            2010: 0.1505,
        }
    )
    replications: int = size(12, quick=3)
    price_paths: int = size(2**15, quick=2**12)
