"""The UK series of Hardy (2003), chapter 12."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, Slot, slot


class UKData(Inputs):
    """None can ship. Until a slot is filled its numbers are not computed, and its figures show US series."""

    uk_consols: Slot = slot("The yield on 2.5% consols, monthly or daily, 1956 to 2001")
    uk_short_yields: Slot = slot("The UK three-month yield, monthly or daily, 1956 to 2001; used with uk_consols")
    ftse: Slot = slot("The FTSE All-Share with dividends reinvested, monthly or daily, 1956 to 2001: levels or returns")

    first_year: int = 1956
    last_year: int = 2001
    # Figure 12.1's curve rises in a straight line from three months to this maturity, and is flat beyond.
    long_maturity: float = Field(default=5.0, gt=0.25)
