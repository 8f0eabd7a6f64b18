"""Hardy's (2003) advice on guarantees of a fund's value, chapters 6 to 10. Amounts are for a premium of 100."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, estimates, ratio

RESETS_RAISE_TAIL = Claim(
    id="resets-raise-tail",
    section="6",
    statement="Letting the holder reset the guarantee to a higher fund value costs little in a typical case, but adds "
    "markedly to the worst cases.",
)


def _with_and_without_resets(results: Results, column: str) -> list[tuple[Estimate, Estimate]]:
    without = results.cell("table_6_5", "resets=none", column)
    return [(each, without) for each in results.cells("table_6_5", "*threshold*", column).values()]


# "Not all that valuable" is read as under 2% of the premium, and "significantly" as by more than a tenth.
@RESETS_RAISE_TAIL.test("rise in the median liability from each rule of resets", below=2, finding="resets")
def _(results: Results) -> list[Estimate]:
    return [difference(*pair) for pair in _with_and_without_resets(results, "quantile_50")]


@RESETS_RAISE_TAIL.test("95th percentile of the liability with resets, over that without", above=1.1, finding="resets")
def _(results: Results) -> list[Estimate]:
    return [ratio(*pair) for pair in _with_and_without_resets(results, "quantile_95")]


PRICE_IS_REPLICATION = Claim(
    id="price-is-replication",
    section="7",
    statement="A guarantee is an option, and its price is the cost of a portfolio of stock and bonds that copies its "
    "payoff, whatever the true chances of a rise or a fall.",
    untestable="This is a theorem of the model. The ledger checks its worked examples",
)

HEDGE_IMMUNISES = Claim(
    id="hedge-immunises",
    section="8",
    statement="Once the insurer has bought the Black-Scholes hedge of a renewable guarantee, a further loss is "
    "unlikely, even though real returns switch regimes.",
)


# "Little probability" is read as under a tenth.
@HEDGE_IMMUNISES.test("chance that the hedged guarantee's later costs exceed its income", below=0.1)
def _(results: Results) -> float:
    law = results.frame("hedged_npv_densities").query("contract == 'gmab'")
    return 1 - law[law["npv"] <= 0]["below"].max()


REBALANCING_TRADE_OFF = Claim(
    id="rebalancing-trade-off",
    section="8",
    statement="Rebalancing a hedge more often makes it more accurate, but costs more in trading.",
)


@REBALANCING_TRADE_OFF.test(
    "rise in the hedging error, and fall in trading costs, with each step from monthly to yearly rebalancing", above=0
)
def _(results: Results) -> list[float]:
    rules = results.frame("ours_rebalancing").query("kind == 'Time-based'")
    return [*rules["hedging_error_std"].diff().dropna(), *-rules["mean_transaction_costs"].diff().dropna()]


HEDGING_CUTS_TAIL = Claim(
    id="hedging-cuts-tail",
    section="9",
    statement="Hedging a guarantee makes its worst outcomes less costly than simply holding capital in bonds.",
)


@HEDGING_CUTS_TAIL.test(
    "95% CTE unhedged less hedged, for the renewable guarantee and two death benefits",
    above=0,
    finding="gmdb-monthly-rollup",
)
def _(results: Results) -> list[Estimate]:
    contracts = (("text_9_gmab", ""), ("table_9_4", "guarantee=fixed/"), ("table_9_4", "guarantee=increasing/"))
    return [
        difference(*(results.cell(table, f"{key}strategy={each}", "cte_95") for each in ("actuarial", "hedging")))
        for table, key in contracts
    ]


@HEDGING_CUTS_TAIL.test(
    "worst loss unhedged less worst loss hedged, on ten-year guarantees that matured in 2008-2012 (one "
    "independent window)",
    above=0,
    setting="later_data",
)
def _(results: Results) -> float:
    losses = results.frame("ours_later_guarantees")
    return losses["unhedged_loss_per_100"].max() - losses["hedged_loss_per_100"].max()


HEDGING_COSTS_ON_AVERAGE = Claim(
    id="hedging-costs-on-average",
    section="9",
    statement="On average, and before the cost of capital, a guarantee is more profitable unhedged than hedged.",
)


# The saved curve of the rising death benefit follows the book's slip, so it is left out.
@HEDGING_COSTS_ON_AVERAGE.test(
    "mean loss hedged less unhedged, for the renewable guarantee and the fixed death benefit", above=0
)
def _(results: Results) -> list[float]:
    curves = results.frame("risk_by_level").query("contract != 'increasing' and level == level.min()")
    means = curves.pivot(index="contract", columns="strategy", values="cte")
    return list(means["hedging"] - means["actuarial"])


QUANTILE_HIDES_TAIL = Claim(
    id="quantile-hides-tail",
    section="9",
    statement="A quantile of the loss can hide a difference in risk that the average loss beyond it (the CTE) reveals.",
)


@QUANTILE_HIDES_TAIL.test("what hedging takes off the 90% CTE, less what it takes off the 90% quantile", above=0)
def _(results: Results) -> Estimate:
    def saving(column: str) -> Estimate:
        return difference(
            *(results.cell("text_9_gmab", f"strategy={each}", column) for each in ("actuarial", "hedging"))
        )

    return difference(saving("cte_90"), saving("quantile_90"))


CTE_CAPITAL_SUFFICES = Claim(
    id="cte-capital-suffices",
    section="10",
    statement="Capital equal to the average of the worst 5% of simulated losses (the 95% CTE) is a sound provision for "
    "a guarantee, hedged or not.",
    untestable="Within the model this is true by construction, so only later data can test it",
)


def _spare_capital(results: Results, strategy: str) -> list[Estimate]:
    cover = results.frame("ours_later_capital").query(f"strategy == '{strategy}'")
    return estimates(cover, "capital_less_worst_loss_per_100", "capital_std_error_per_100")


# The 60 windows overlap, and the model expects a few losses in 100 to exceed this capital. So a failure says that the
# capital would have run out, and not that the model is wrong.
@CTE_CAPITAL_SUFFICES.test(
    "capital less the worst unhedged loss on ten-year guarantees that matured in 2008-2012 (one independent window)",
    above=0,
    setting="later_data",
)
def _(results: Results) -> list[Estimate]:
    return _spare_capital(results, "unhedged")


@CTE_CAPITAL_SUFFICES.test("the same with the monthly delta hedge", above=0, setting="later_data")
def _(results: Results) -> list[Estimate]:
    return _spare_capital(results, "hedged")


HEDGING_PAYS_AFTER_CAPITAL = Claim(
    id="hedging-pays-after-capital",
    section="10",
    statement="Once shareholders' required return on capital is counted, hedging the renewable guarantee is more "
    "profitable than not hedging, unless that return is very low.",
)


# The book's shareholders require 12%, which it does not count as very low.
@HEDGING_PAYS_AFTER_CAPITAL.test(
    "required return above which hedging is the more profitable, in percent",
    below=12,
    finding="emerging-cost;capital-age;hedged-capital-averages",
)
def _(results: Results) -> Estimate:
    return results.cell("text_10_emerging_cost", "hedging_vs_actuarial", "approx_crossover_rate_pct")
