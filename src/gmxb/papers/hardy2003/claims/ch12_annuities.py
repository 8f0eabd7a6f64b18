"""Hardy's (2003) advice on annuity options and indexed annuities, chapters 12 and 13. The premium is 100."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, ratio

ANNUITY = "gao-annuity"
HEDGE = f"{ANNUITY};gao-deferred-annuity;gao-hedged-capital"


def _unhedged(results: Results, start: float, column: str) -> Estimate:
    return results.cell("table_12_1", f"assets=stocks/lapses=no/yield={start}", column)


def _hedged(results: Results, start: float, column: str) -> Estimate:
    return results.cell("table_12_3", f"assets=stocks/yield={start}", column)


ANNUITY_OPTION_NEEDS_CAPITAL = Claim(
    id="annuity-option-needs-capital",
    section="12",
    statement="A promise to turn a fund into an annuity at a fixed rate needs substantial capital, even while interest "
    "rates are high enough to make it look worthless.",
)


# "Substantial" is read as over a tenth of the premium.
@ANNUITY_OPTION_NEEDS_CAPITAL.test("its 95% CTE from a yield of 8%, with no lapses", above=10, finding=ANNUITY)
def _(results: Results) -> Estimate:
    return _unhedged(results, 0.08, "cte_95")


CAPITAL_BELONGS_IN_FUND = Claim(
    id="capital-belongs-in-fund",
    section="12",
    statement="The capital for an annuity option is better held in the policyholder's own fund than in bonds.",
)


# "Significantly reduced" is read as by more than a tenth.
@CAPITAL_BELONGS_IN_FUND.test(
    "95% CTE with capital in the fund over that in bonds, unhedged and hedged",
    below=0.9,
    finding=f"{ANNUITY};gao-unprinted-inputs",
)
def _(results: Results) -> list[Estimate]:
    return [
        ratio(*(results.cell(table, f"assets={assets}/{case}", "cte_95") for assets in ("stocks", "bonds")))
        for table, case in (("table_12_1", "lapses=yes/yield=0.08"), ("table_12_3", "yield=0.08"))
    ]


HEDGE_EARLY = Claim(
    id="hedge-early",
    section="12",
    statement="Hedging an annuity option saves capital if it starts while interest rates are still high.",
)


@HEDGE_EARLY.test("CTE unhedged less hedged from a yield of 8%, at 90%, 95% and 99%", above=0, finding=HEDGE)
def _(results: Results) -> list[Estimate]:
    columns = ("cte_90", "cte_95", "cte_99")
    return [difference(_unhedged(results, 0.08, column), _hedged(results, 0.08, column)) for column in columns]


LATE_HEDGE_LIMITS_TAIL = Claim(
    id="late-hedge-limits-tail",
    section="12",
    statement="Once interest rates have fallen, hedging an annuity option needs more capital than not hedging, except "
    "in the far tail.",
)


# The book puts the crossing near the 97% level.
@LATE_HEDGE_LIMITS_TAIL.test(
    "from a yield of 5%, what hedging adds to the 95% CTE and takes off the 99% CTE", above=0, finding=HEDGE
)
def _(results: Results) -> list[Estimate]:
    return [
        difference(_hedged(results, 0.05, "cte_95"), _unhedged(results, 0.05, "cte_95")),
        difference(_unhedged(results, 0.05, "cte_99"), _hedged(results, 0.05, "cte_99")),
    ]


HIGH_WATER_MARK_DEAREST = Claim(
    id="high-water-mark-dearest",
    section="13",
    statement="Among indexed annuities, crediting the index's highest anniversary value costs the insurer most, and "
    "crediting its growth from start to end costs least.",
)


@HIGH_WATER_MARK_DEAREST.test(
    "points by which each ratchet's break-even share of index growth lies between those two designs'",
    above=0,
    finding="hwm-payoff",
)
def _(results: Results) -> list[Estimate]:
    gaps = []
    for (_, column), ratchet in results.cells("table_13_7", "method=?ar/*").items():
        cheapest, dearest = (results.cell("table_13_7", f"method={design}", column) for design in ("ptp", "hwm"))
        gaps += [difference(cheapest, ratchet), difference(ratchet, dearest)]
    return gaps


INDEXED_HEDGE_CHEAP = Claim(
    id="indexed-hedge-cheap",
    section="13",
    statement="An insurer that hedges a simple indexed annuity itself needs little capital beyond the option's price.",
)


# "Relatively small" is read as under a tenth.
@INDEXED_HEDGE_CHEAP.test("99% CTE of all hedging costs over the first hedge's", below=1.1, finding="ptp-hedging-costs")
def _(results: Results) -> list[Estimate]:
    ctes = results.cells("table_13_8", columns="cte_99")
    return [ratio(cte, results.cell("table_13_8", row, "initial_hedge")) for (row, _), cte in ctes.items()]
