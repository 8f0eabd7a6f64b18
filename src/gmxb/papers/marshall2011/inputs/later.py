"""Our retest of Marshall's (2011) fair fee on later yield curves."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, size
from gmxb.papers.later_curves import Year


class Later(Inputs):
    """Only the curve changes. The volatilities and the contract stay the thesis's."""

    year_ends: tuple[Year, ...] = Field(default=tuple(range(2007, 2020)), min_length=1)
    # The least payout rate of Table 2.2, and the benchmark.
    payout_rates: tuple[float, ...] = Field(default=(0.05, 0.065), min_length=1)
    # A power of two.
    paths: int = size(2**13, quick=2**10)
