"""Hardy's (2003) advice on models of stock returns, chapters 2 to 5.

The TSE 300 cannot ship, so a test that needs data reads the S&P 500, rebuilt from public prices and dividends. Later
data are the returns of the whole US market.
"""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, estimates

REBUILT = "sp500-rebuilt"

GUARANTEES_HAVE_PAID = Claim(
    id="guarantees-have-paid",
    section="2",
    statement="Contrary to folklore, a ten-year money-back guarantee on a stock fund would at times have paid out a "
    "substantial sum.",
)


# "Substantial" is read as over a tenth of the deposit.
@GUARANTEES_HAVE_PAID.test(
    "worst ten-year proceeds of 100 in US stocks, after charges (stand-in data)", below=90, finding=REBUILT
)
def _(results: Results) -> float:
    return results.frame("deposit_proceeds").query("key == 'sp500'")["proceeds"].min()


@GUARANTEES_HAVE_PAID.test(
    "worst such fund among those that matured in 2008-2012 (one independent window)", below=90, setting="later_data"
)
def _(results: Results) -> float:
    return results.frame("ours_later_guarantees")["fund_at_maturity_per_100"].min()


LOGNORMAL_TOO_SIMPLE = Claim(
    id="lognormal-too-simple",
    section="2",
    statement="Independent lognormal returns miss two features of stock markets: crashes, and spells of high "
    "volatility.",
)


@LOGNORMAL_TOO_SIMPLE.test(
    "p-values of normal tails and of no volatility spells in S&P 500 returns (stand-in data)",
    below=0.05,
    finding=REBUILT,
)
def _(results: Results) -> list[float]:
    checks = results.frame("ours_fit_residuals").query("series == 'sp500' and model == 'lognormal'")
    return [*checks["normality_p"], *checks["clustering_p"]]


@LOGNORMAL_TOO_SIMPLE.test(
    "lead of two regimes over the lognormal in predictive log-likelihood, 2000-2018", above=0, setting="later_data"
)
def _(results: Results) -> list[Estimate]:
    lognormal = results.frame("ours_later_ranking").query("model == 'lognormal'")
    return estimates(lognormal, "rsln2_lead_in_prediction", "rsln2_lead_in_prediction_std_error")


TWO_REGIMES_BEST = Claim(
    id="two-regimes-best",
    section="3",
    statement="Of ten models of monthly stock returns, the one that switches between a calm and a wild lognormal "
    "regime (RSLN-2) fits best for its number of parameters.",
)


# For the S&P 500 the book claims first place only by the Schwarz-Bayes criterion.
@TWO_REGIMES_BEST.test(
    "its lead over each other model by the Schwarz-Bayes criterion, on the S&P 500 (stand-in data)",
    above=0,
    finding=f"{REBUILT};stable-not-at-maximum",
)
def _(results: Results) -> list[Estimate]:
    scores = results.cells("table_3_6", "series=sp500/*", "sbc")
    best = scores.pop(("series=sp500/model=rsln2", "sbc"))
    return [difference(best, other) for other in scores.values()]


# As in the book, a rank in sample is a fact about that sample, and has no error.
@TWO_REGIMES_BEST.test("the same lead on the US market, 1956-2018", above=0, setting="later_data")
def _(results: Results) -> list[float]:
    return list(results.frame("ours_later_ranking").query("model != 'rsln2'")["rsln2_lead_in_sbc"])


@TWO_REGIMES_BEST.test(
    "its lead over each other model in predictive log-likelihood for 2000-2018, all fitted to 1956-1999",
    above=0,
    setting="later_data",
)
def _(results: Results) -> list[Estimate]:
    others = results.frame("ours_later_ranking").query("model != 'rsln2'")
    return estimates(others, "rsln2_lead_in_prediction", "rsln2_lead_in_prediction_std_error")


THIRD_REGIME_MARGINAL = Claim(
    id="third-regime-marginal",
    section="3",
    statement="The choice of model is not clear cut: for the S&P 500, Akaike's criterion prefers three regimes to two.",
)


@THIRD_REGIME_MARGINAL.test(
    "lead of three regimes over two by Akaike's criterion (stand-in data)",
    above=0,
    finding=f"{REBUILT};three-regime-maxima",
)
def _(results: Results) -> Estimate:
    three, two = (results.cell("table_3_6", f"series=sp500/model=rsln{count}", "aic") for count in (3, 2))
    return difference(three, two)


LOGNORMAL_TAIL_THIN = Claim(
    id="lognormal-tail-thin",
    section="4",
    statement="A lognormal model fitted by maximum likelihood makes large losses too rare, and must be widened before "
    "it is used for guarantees.",
)


@LOGNORMAL_TAIL_THIN.test("its chance of losing 24% in a year, which the Canadian table sets at 0.025", below=0.025)
def _(results: Results) -> list[float]:
    return list(results.frame("ours_calibration_reports").query("model == 'Lognormal'")["1y<0.76"])


@LOGNORMAL_TAIL_THIN.test(
    "left-tail points of C3 Phase II (2005), of 11, that it passes when fitted to the US market to 2018",
    below=11,
    setting="later_data",
)
def _(results: Results) -> list[float]:
    passed = results.frame("ours_later_calibration").query("model == 'lognormal' and parameters == 'US to 2018'")
    return list(passed["left_points_passed"])


TWO_REGIMES_CALIBRATED = Claim(
    id="two-regimes-calibrated",
    section="4",
    statement="The two-regime model, as fitted, makes large losses likely enough to meet the regulator's calibration "
    "table with no adjustment.",
)


@TWO_REGIMES_CALIBRATED.test(
    "its chance at each of the Canadian table's nine points, over the chance required",
    above=1,
    finding="rsln-rounded-parameters",
)
def _(results: Results) -> list[Estimate]:
    chances = results.cells("text_4_rsln", "months=*", "probability").values()
    return [chance.scaled(1 / level) for chance, level in zip(chances, (0.025, 0.05, 0.1) * 3, strict=True)]


@TWO_REGIMES_CALIBRATED.test(
    "the same ratio, with the book's parameters, at the 22 two-tailed points of C3 Phase II (2005)",
    above=1,
    setting="later_data",
)
def _(results: Results) -> list[float]:
    points = results.frame("ours_later_calibration_points").query("model == 'rsln2' and parameters == 'book'")
    return list(points["chance_pct"] / points["required_chance_pct"])


UNCERTAINTY_FATTENS_TAILS = Claim(
    id="uncertainty-fattens-tails",
    section="5",
    statement="Allowing for the uncertainty of a model's parameters makes both very low and very high ten-year returns "
    "more likely.",
)


@UNCERTAINTY_FATTENS_TAILS.test(
    "chance of each 5% tail with uncertain parameters, over that with fixed ones (stand-in data)",
    above=1,
    finding=f"{REBUILT};posterior-means",
)
def _(results: Results) -> list[float]:
    laws = results.frame("predictive_densities").pivot(index="factor", columns="model", values="below")
    fixed, uncertain = laws["Posterior mean parameters"], laws["With parameter uncertainty"]
    low, high = ((fixed - level).abs().idxmin() for level in (0.05, 0.95))
    return [uncertain[low] / fixed[low], (1 - uncertain[high]) / (1 - fixed[high])]
