"""What Jimenez (2009) concludes about the fair fee of a withdrawal guarantee."""

from itertools import pairwise

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, estimates, ratio

SURRENDER = "surrender-as-run;surrender-inputs"


def _over_exact(results: Results, column: str) -> list[Estimate]:
    fees = results.cells("table_8_3", columns=column)
    return [ratio(fee, results.cell("table_8_3", row, "fee_pde_bp")) for (row, _), fee in fees.items()]


def _gaps(results: Results, table: str, high: str, low: str) -> list[Estimate]:
    """Each fee whose row has `high` in it, less that of the row with `low` in its place."""
    fees = results.cells(table, f"*{high}*")
    return [difference(fee, results.cell(table, row.replace(high, low), column)) for (row, column), fee in fees.items()]


LOGNORMAL_FAIR_GUIDE = Claim(
    id="lognormal-fair-guide",
    section="Conclusion",
    statement="Treating a sum of lognormal returns as lognormal gives a rough but usable fee for a guarantee of fixed "
    "withdrawals.",
)


# "Not too misleading" is read as within a quarter.
@LOGNORMAL_FAIR_GUIDE.test("that fee over the finite-difference one", above=0.75, below=1.25, finding="static-pde")
def _(results: Results) -> list[Estimate]:
    return _over_exact(results, "fee_lognormal_bp")


LOWER_BOUND_CLOSE = Claim(
    id="lower-bound-close",
    section="Conclusion",
    statement="A lower bound borrowed from options on an average price gives very nearly the right fee for that "
    "guarantee.",
)


# "Very good" is read as within 5%.
@LOWER_BOUND_CLOSE.test("that fee over the finite-difference one", above=0.95, below=1.05, finding="static-pde")
def _(results: Results) -> list[Estimate]:
    return _over_exact(results, "fee_lower_bound_bp")


CHARGE_LOWERS_FEE = Claim(
    id="charge-lowers-fee",
    section="Conclusion",
    statement="If holders withdraw or surrender whenever it pays them, a higher charge for doing so lowers the fair "
    "fee.",
)


@CHARGE_LOWERS_FEE.test(
    "fee at a withdrawal penalty of 5% less that at 10%, in percent", above=0, finding="partial-withdrawal-grid"
)
def _(results: Results) -> list[Estimate]:
    return _gaps(results, "table_9_3", "penalty=0.05", "penalty=0.10")


@CHARGE_LOWERS_FEE.test("fee with no surrender charge less that with 0.5%, in basis points", above=0, finding=SURRENDER)
def _(results: Results) -> list[Estimate]:
    free, charged = (results.cells(table).values() for table in ("table_10_2_a", "table_10_2_b"))
    return [difference(*pair) for pair in zip(free, charged, strict=True)]


@CHARGE_LOWERS_FEE.test("the same on each year-end Treasury curve, 2009-2019", above=0, setting="later_data")
def _(results: Results) -> list[Estimate]:
    fees = results.frame("ours_later_fees").query("curve != 'memoir'")
    free, charged = (
        estimates(fees[fees["holder"] == holder], "fair_fee_bp", "fair_fee_grid_error_bp")
        for holder in ("surrenders at no charge", "surrenders at a charge of 0.5%")
    )
    return [difference(*pair) for pair in zip(free, charged, strict=True)]


VOLATILITY_RAISES_FEE = Claim(
    id="volatility-raises-fee",
    section="Conclusion",
    statement="The more volatile the fund, the higher the fair fee of a withdrawal guarantee.",
)


@VOLATILITY_RAISES_FEE.test(
    "fee at a volatility of 30% less that at 20%, under optimal withdrawals, in percent", above=0
)
def _(results: Results) -> list[Estimate]:
    return _gaps(results, "table_9_3", "sigma=0.30", "sigma=0.20")


@VOLATILITY_RAISES_FEE.test(
    "rise in the fee with each step in the fund's share of equities, under optimal surrender, in basis points",
    above=0,
    finding=SURRENDER,
)
def _(results: Results) -> list[Estimate]:
    return [
        gap
        for table in ("table_10_2_a", "table_10_2_b")
        for low, high in pairwise(("0.30", "0.50", "0.70", "1.00"))
        for gap in _gaps(results, table, f"equity={high}", f"equity={low}")
    ]


HIGH_CHARGE_ENDS_OPTION = Claim(
    id="high-charge-ends-option",
    section="Conclusion",
    statement="With a high enough charge, the freedom to withdraw more or to surrender adds nothing to the fair fee.",
)


# "Joins" is read as within 5%. The data of both figures follow the model as stated, so need no correction.
@HIGH_CHARGE_ENDS_OPTION.test("fee at the highest charge plotted over that with no such freedom", below=1.05)
def _(results: Results) -> list[float]:
    highest = [results.frame(f"fees_by_{name}").sort_values(name).iloc[-1] for name in ("penalty", "charge")]
    return [fees["fee_bp"] / fees["static_fee_bp"] for fees in highest]
