"""The Treasury curves on which the works are retested."""

from typing import Annotated

from pydantic import Field

from gmxb.data.frozen import treasury_curves
from gmxb.markets.curves import YieldCurve

# A year whose last curve ships.
Year = Annotated[int, Field(ge=1953, le=2019)]


def year_end_curves(years: tuple[int, ...]) -> dict[int, YieldCurve]:
    """The zero curve at the end of each year, bootstrapped from par yields, and flat beyond 30 years."""
    quotes = treasury_curves()
    return {
        year: YieldCurve.from_par_yields(maturities=quotes.columns, yields=quotes.loc[f"{year}-12-31"])
        for year in sorted(set(years))
    }


def ten_year_rate_pct(curve: YieldCurve) -> float:
    """The continuous zero rate by which a table sums up a curve."""
    return 100 * float(curve.zero_rate(10))
