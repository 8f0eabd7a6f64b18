"""The market series of Hardy (2003), and the periods that chapters 2 to 5 take from them."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, Slot, slot

_MONTH = r"^\d{4}-(0[1-9]|1[0-2])$"


class Data(Inputs):
    """Canadian series cannot ship, so they are slots. The US ones have frozen stand-ins, which a file replaces."""

    tse300: Slot = slot("TSE 300 with dividends reinvested, monthly or daily, 1956 to 2001: index levels or returns")
    tse300_annual: Slot = slot("Canadian stocks with dividends reinvested, yearly, 1924 to 1999: levels or returns")
    sp500: Slot = slot("S&P 500 with dividends reinvested, monthly or daily, 1956 to 2001: index levels or returns")
    canada_wilkie: Slot = slot("Canada, yearly: cpi, dividend_yield, dividend_index, long_yield and short_rate")

    # The TSE 300 began in January 1956, and a first return in February gives the 527 months of chapter 3.
    first_month: str = Field(default="1956-02", pattern=_MONTH)
    last_month: str = Field(default="1999-12", pattern=_MONTH)
    # Tables 3.1 to 3.5 and 3.7 use two more years.
    extended_last_month: str = Field(default="2001-12", pattern=_MONTH)
    # The long series of Table 2.1.
    tse300_first_year: int = 1924
    sp500_first_year: int = 1928
