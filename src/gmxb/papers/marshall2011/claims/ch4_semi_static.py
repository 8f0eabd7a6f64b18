"""What Marshall (2011) concludes about hedges that are rebuilt a few times a year. Losses are on a premium of 1,000.

Strategy 1 holds stock and bonds, 2 adds options that expire at the next rebalancing, and 3 options that run to
maturity.
"""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, ratio

REBALANCING = ("annual", "half_yearly", "quarterly")
# Each strategy's table at random interest rates.
AT_FAIR_FEE = {1: "table_4_14", 2: "table_4_14", 3: "table_4_15"}
AT_LOW_FEE = {1: "table_4_36", 2: "table_4_36", 3: "table_4_37"}
WITH_REGIMES = {1: "table_4_33", 2: "table_4_34", 3: "table_4_35"}


def _loss(
    results: Results, strategy: int, rebalance: str, column: str = "cte_95", tables: dict[int, str] = AT_FAIR_FEE
) -> Estimate:
    return results.cell(tables[strategy], f"strategy={strategy}/rebalance={rebalance}/costs=benchmark", column)


def _static_cte(results: Results, panel: int) -> Estimate:
    return results.cell(AT_FAIR_FEE[panel], f"static=lookback/panel=strategy_{panel}/costs=benchmark", "cte_95")


OPTIONS_BEAT_STOCK = Claim(
    id="options-beat-stock",
    section="5.1",
    statement="A hedge that is rebuilt a few times a year (a semi-static hedge) has much less tail risk if it holds "
    "options than if it holds only stock and bonds.",
)


# "Considerably less" is read as by more than a fifth, for both kinds of option and every frequency.
@OPTIONS_BEAT_STOCK.test("95% CTE with options over that with stock and bonds alone", below=0.8)
def _(results: Results) -> list[Estimate]:
    return [
        ratio(_loss(results, strategy, each), _loss(results, 1, each)) for strategy in (2, 3) for each in REBALANCING
    ]


ROBUST_TO_MODEL = Claim(
    id="robust-to-model",
    section="5.1",
    statement="Semi-static hedges, and the static hedge with lookback options, still work when they are built for "
    "lognormal returns but the market switches between calm and wild regimes.",
)


# "Robust" is read as a CTE that rises by less than 5% of the premium, in each of the three markets.
@ROBUST_TO_MODEL.test(
    "rise in a semi-static hedge's 95% CTE when returns switch regimes", below=50, finding="heavy-tails"
)
def _(results: Results) -> list[Estimate]:
    return [
        difference(cte, _loss(results, strategy, each))
        for strategy, table in WITH_REGIMES.items()
        for each in REBALANCING
        for cte in results.cells(table, f"strategy={strategy}/rebalance={each}/*", "cte_95").values()
    ]


@ROBUST_TO_MODEL.test("rise in the static lookback hedge's 95% CTE when returns switch regimes", below=50)
def _(results: Results) -> list[Estimate]:
    switching = results.cells(WITH_REGIMES[2], "static=lookback/*", "cte_95")
    return [difference(cte, _static_cte(results, 2)) for cte in switching.values()]


SEMI_STATIC_NEEDS_FAIR_FEE = Claim(
    id="semi-static-needs-fair-fee",
    section="5.1",
    statement="Semi-static hedges work only if the fair fee is charged: at a fee of 1% they lose money.",
)


@SEMI_STATIC_NEEDS_FAIR_FEE.test("mean loss of a semi-static hedge at a fee of 1%", above=0)
def _(results: Results) -> list[Estimate]:
    return [_loss(results, strategy, each, "mean", AT_LOW_FEE) for strategy in AT_LOW_FEE for each in REBALANCING]


@SEMI_STATIC_NEEDS_FAIR_FEE.test("95% CTE at a fee of 1% less that at the fair fee", above=0)
def _(results: Results) -> list[Estimate]:
    return [
        difference(_loss(results, strategy, each, tables=AT_LOW_FEE), _loss(results, strategy, each))
        for strategy in AT_LOW_FEE
        for each in REBALANCING
    ]


STATIC_LOOKBACK_WINS = Claim(
    id="static-lookback-wins",
    section="5.1",
    statement="In most cases a static hedge with lookback options has less tail risk than a semi-static hedge.",
)


# "Most situations" is read as more than half, so the middle one of the nine comparisons decides.
@STATIC_LOOKBACK_WINS.test(
    "95% CTE of a semi-static hedge less that of the static one, in the median of nine cases",
    above=0,
    finding="static-comparisons",
)
def _(results: Results) -> Estimate:
    gaps = [
        difference(_loss(results, strategy, each), _static_cte(results, strategy))
        for strategy in AT_FAIR_FEE
        for each in REBALANCING
    ]
    return sorted(gaps, key=lambda gap: gap.value)[len(gaps) // 2]


SHORT_OPTIONS_VIABLE = Claim(
    id="short-options-viable",
    section="5.1",
    statement="A semi-static hedge with options that expire at the next rebalancing is a workable hedge of the "
    "guarantee.",
)


# "Viable" is read as leaving no significant tail, which for the static hedges is a CTE of a tenth of the premium. The
# insurer chooses how often to rebalance, so the best frequency decides.
@SHORT_OPTIONS_VIABLE.test("its 95% CTE at the fair fee, at the best frequency", below=100)
def _(results: Results) -> Estimate:
    return min((_loss(results, 2, each) for each in REBALANCING), key=lambda cte: cte.value)


SEMI_STATIC_VERSATILE = Claim(
    id="semi-static-versatile",
    section="5.1",
    statement="The semi-static method also hedges other long-dated options well.",
)


# The thesis tries one other option. "Promising" is read as a spread of under a tenth of its price.
@SEMI_STATIC_VERSATILE.test(
    "standard deviation of the loss on a ten-year call hedged with options, over its price, at the best frequency",
    below=0.1,
)
def _(results: Results) -> Estimate:
    spreads = results.cells("table_4_5", "strategy=2/*/costs=benchmark", "std_dev").values()
    return ratio(min(spreads, key=lambda each: each.value), results.cell("text_4_6", "rates=hull_white", "call_price"))


SEMI_STATIC_SLOW = Claim(
    id="semi-static-slow",
    section="5.1",
    statement="The semi-static method's main drawback is the computing time that reliable results need.",
    untestable="Time depends on the machine and the program, and is no part of the results",
)
