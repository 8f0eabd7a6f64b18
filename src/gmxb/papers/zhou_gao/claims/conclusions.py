"""What Zhou and Gao conclude about a guaranteed annuity option, in sections 5 and 6. The premium is 100."""

import math
from itertools import pairwise

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, estimates

SLIPS = "reversed-survival;vasicek-variance"
MODELS = ("vasicek", "cir")


def _bias(results: Results, parameter: str, centre: str = "mean", error: str = "std_error") -> list[Estimate]:
    """Of each estimator on daily data, as the paper's are, as a share of the true value."""
    runs = results.frame("ours_estimator_bias").query(f"parameter == '{parameter}' and sampling == 'daily'")
    shares = runs.assign(bias=runs[centre] / runs["true"] - 1, error=runs[error] / runs["true"])
    return estimates(shares, "bias", "error")


def _hedging_errors(results: Results, *figures: int) -> list[Estimate]:
    """The standard deviation of the hedge's surplus over the mean payoff, with the error of a normal sample."""
    runs = results.frame("ours_hedge_surplus").set_index("figure").loc[list(figures)]
    shares = runs["std_surplus"] / runs["mean_payoff"]
    return [Estimate(share, share / math.sqrt(2 * paths)) for share, paths in zip(shares, runs["paths"], strict=True)]


REVERSION_OVERSTATED = Claim(
    id="reversion-overstated",
    section="6",
    statement="Fitting a short-rate model to a history of rates overstates the speed at which rates return to their "
    "mean.",
)


@REVERSION_OVERSTATED.test("bias on simulated daily rates, over the true speed", above=0, finding="estimator-bias")
def _(results: Results) -> list[Estimate]:
    return _bias(results, "mean_reversion")


OTHER_ESTIMATES_ACCURATE = Claim(
    id="other-estimates-accurate",
    section="6",
    statement="The same fits recover the long-run mean and the volatility of the short rate quite accurately.",
)


# "Quite accurately" is read as a bias of under a tenth.
@OTHER_ESTIMATES_ACCURATE.test(
    "bias of the volatility on simulated daily rates, over its true value", above=-0.1, below=0.1
)
def _(results: Results) -> list[Estimate]:
    return _bias(results, "volatility")


# This estimate is a ratio whose mean need not exist, so its median is judged.
@OTHER_ESTIMATES_ACCURATE.test(
    "bias of the median long-run mean, over its true value", above=-0.1, below=0.1, finding="estimator-bias"
)
def _(results: Results) -> list[Estimate]:
    return _bias(results, "long_run_rate", "median", "median_std_error")


MODELS_REASONABLE = Claim(
    id="models-reasonable",
    section="6",
    statement="Once calibrated, the Vasicek and CIR models give long-term rates, and so costs of the annuity option, "
    "that are reasonably near the market's.",
)


# "Reasonable" is read as within a point of yield, which moves the annuity's price by about a tenth.
@MODELS_REASONABLE.test(
    "root mean square miss of the 30-year yield in 1982-2006, in points (stand-in data)",
    below=1,
    finding="lambda-month-ends",
)
def _(results: Results) -> list[float]:
    yields = results.frame("long_yields")
    return [100 * math.sqrt(((yields[f"{model}_adjusted"] - yields["observed"]) ** 2).mean()) for model in MODELS]


@MODELS_REASONABLE.test("the same at the year ends of 2007-2019 (one history)", below=1, setting="later_data")
def _(results: Results) -> list[float]:
    rates = results.frame("ours_later_rates")
    misses = (rates["model_30_year_yield_pct"] - rates["market_30_year_yield_pct"]) ** 2
    return list(misses.groupby(rates["model"]).mean() ** 0.5)


MODELS_GIVE_RESERVES = Claim(
    id="models-give-reserves",
    section="6",
    statement="The calibrated models can be used to find the range of the annuity option's future cost.",
    untestable="Within the models this is true by construction, so only later data can test it",
)


# The 13 years are one path, so a miss says what happened, and cannot alone reject a model.
@MODELS_GIVE_RESERVES.test(
    "percentile of the short rate at each year end of 2007-2019 in each model's forecast from 2006 (one history)",
    above=0.5,
    below=99.5,
    setting="later_data",
)
def _(results: Results) -> list[float]:
    return list(results.frame("ours_later_rates")["percentile_in_forecast_from_2006"])


@MODELS_GIVE_RESERVES.test(
    "cost on the Treasury curve of 2016 of a ten-year option sold in 2006, over each model's 99% quantile (one window)",
    below=1,
    setting="later_data",
)
def _(results: Results) -> list[float]:
    costs = results.frame("ours_later_costs").query("term_years == 10")
    return list(costs["cost_on_market_curve_per_100"] / costs["forecast_quantile_99_per_100"])


COST_GROWS_WITH_TERM = Claim(
    id="cost-grows-with-term",
    section="5",
    statement="The option's expected cost grows considerably with the time until the holder retires.",
)


# "Considerably" is read as by more than a fifth in all.
@COST_GROWS_WITH_TERM.test("mean cost at 40 years over that at 10, under Vasicek", above=1.2, finding=SLIPS)
def _(results: Results) -> float:
    return results.cell("table_4", "term=40", "mean").value / results.cell("table_4", "term=10", "mean").value


PRICE_BELOW_MEAN_COST = Claim(
    id="price-below-mean-cost",
    section="5",
    statement="At every term, the option's market price is below its expected cost when it is left unhedged.",
)


@PRICE_BELOW_MEAN_COST.test("mean cost less price, under Vasicek", above=0, finding=f"{SLIPS};forward-independence")
def _(results: Results) -> list[Estimate]:
    prices = results.cells("table_10")
    return [difference(results.cell("table_4", term, "mean"), price) for (term, _), price in prices.items()]


LOW_WILD_RATES_DEARER = Claim(
    id="low-wild-rates-dearer",
    section="5",
    statement="The option costs more when interest rates start lower or are more volatile.",
)


@LOW_WILD_RATES_DEARER.test(
    "rise in the price at each term, from a short rate of 2% or at twice the volatility",
    above=0,
    finding="reversed-survival;rounded-critical-rate",
)
def _(results: Results) -> list[Estimate]:
    prices = results.cells("table_11", "r0=0.02/*") | results.cells("table_11", "sigma=*")
    return [
        difference(price, results.cell("table_10", row.split("/")[1], "value")) for (row, _), price in prices.items()
    ]


FREQUENT_HEDGE_REPLICATES = Claim(
    id="frequent-hedge-replicates",
    section="6",
    statement="If the model is right, a delta hedge that is rebalanced often enough delivers very nearly what the "
    "option pays.",
)


# "Quite closely" is read as within a tenth of the mean payoff. The hedging study follows the contract as stated.
@FREQUENT_HEDGE_REPLICATES.test(
    "standard deviation of the daily hedge's surplus, over the mean payoff", below=0.1, finding="forward-independence"
)
def _(results: Results) -> list[Estimate]:
    return _hedging_errors(results, 6)


VOLATILITY_LOOSENS_HEDGE = Claim(
    id="volatility-loosens-hedge",
    section="5",
    statement="The more volatile the fund, the less closely the hedge tracks the option.",
)


@VOLATILITY_LOOSENS_HEDGE.test("rise in the weekly hedge's relative error from 20% to 30% to 40% volatility", above=0)
def _(results: Results) -> list[Estimate]:
    return [difference(wilder, calmer) for calmer, wilder in pairwise(_hedging_errors(results, 7, 9, 10))]
