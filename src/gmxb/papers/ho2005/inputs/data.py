"""The history behind footnote 2 of Ho, Lee and Choi (2005)."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, Slot, slot


class Data(Inputs):
    """Changes run from the month after `first_month` to `last_month`."""

    swap_rates: Slot = slot("Monthly US swap rates, a column for each maturity (Federal Reserve H.15)")
    equity_index: Slot = slot("A stock index; the frozen S&P 500 price index if none is given")
    first_month: str = Field(default="2000-07", pattern=r"^\d{4}-\d\d$")
    last_month: str = Field(default="2005-07", pattern=r"^\d{4}-\d\d$")
    # Those at which the stand-in Treasury curves are read.
    maturities: tuple[float, ...] = (1, 2, 3, 4, 5, 7, 10, 30)
