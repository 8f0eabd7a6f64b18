"""What a book is worth."""

from dataclasses import dataclass

import pandas as pd

from gmxb._text import aligned
from gmxb.estimate import Estimate

__all__ = ["PortfolioValuation"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PortfolioValuation:
    """Present values to the insurer. The error of every total allows for the scenarios that its policies share.

    Parameters
    ----------
    guarantee, fees, net : of the whole book: what the insurer pays, the riders' fees, and the first less the second.
    policies : the same for each row of the book, in its order. A row that was skipped has only its id.
    by_product : the same for each product, with its number of rows and its accounts.
    cash_flows : the mean flows of each year from today, over the pricing scenarios and not discounted.
    greeks : derivatives of the guarantee and the net, per unit: "delta" to the log of each index, "rho" to each key
        rate, and "vega" to all volatilities. A hundredth of each is the effect of 1%.
    deficiencies : the book's greatest present value of accumulated deficiency on each real-world scenario.
    capital : their CTE, by level.
    skipped : the line, id, column and cause of each fault in the rows that were left out.
    steps : the months that the policies have left, times the scenarios.
    """

    guarantee: Estimate
    fees: Estimate
    net: Estimate
    policies: pd.DataFrame
    by_product: pd.DataFrame
    cash_flows: pd.DataFrame
    greeks: pd.DataFrame | None
    deficiencies: pd.Series | None
    capital: dict[float, Estimate]
    skipped: pd.DataFrame
    scenarios: int
    steps: int
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        totals = {"guarantee": self.guarantee, "fees": self.fees, "net": self.net}
        totals |= {f"CTE {100 * level:g}": each for level, each in self.capital.items()}
        title = f"{self.by_product['policies'].sum():,} policies on {self.scenarios:,} scenarios"
        return f"{title}\n{aligned([(name, f'{each:,.0f}') for name, each in totals.items()], right=True)}"
