"""What Ho, Lee and Choi (2005) conclude, in section F and in the lists of results of A and C.2. The account is 100."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, ratio

PATHS = "path-space-bias"
HEDGE = "singular-regression;shared-draws"


def _value(results: Results, steepening: float = 0.0, parallel: float = 0.0) -> Estimate:
    return results.cell("table_2", f"rho1={steepening}/rho2={parallel}", "gmib_value")


def _change(results: Results, steepening: float, parallel: float) -> Estimate:
    return difference(_value(results, steepening, parallel), _value(results))


GUARANTEE_COSTLY = Claim(
    id="guarantee-costly",
    section="C.2",
    statement="A ten-year income guarantee is a significant cost to the insurer, of up to about a fifth of the "
    "account.",
)


# The paper's range is 7.5% to 20%. It is rounded, so a quarter more is allowed at each end.
@GUARANTEE_COSTLY.test("its value at each of nine pairs of correlations", above=5.625, below=25, finding=PATHS)
def _(results: Results) -> list[Estimate]:
    return list(results.cells("table_2").values())


@GUARANTEE_COSTLY.test(
    "its value when sold at the money on each year-end Treasury curve, 2005-2019",
    above=5.625,
    below=25,
    setting="later_data",
)
def _(results: Results) -> list[float]:
    return list(results.frame("ours_later_values")["value_at_the_money_per_100"])


CORRELATION_MATTERS = Claim(
    id="correlation-matters",
    section="A",
    statement="Ignoring the correlation of stock returns with interest rates misstates the guarantee's value "
    "significantly.",
)


# The paper calls 9.5% significant. Half of that is asked.
@CORRELATION_MATTERS.test(
    "size of the misstatement at the paper's historical correlations, in percent",
    above=4.75,
    finding=f"correlation-sign;{PATHS}",
)
def _(results: Results) -> Estimate:
    gap = results.cell("text_c_2", "rho1=0.032/rho2=-0.287", "overstatement_if_uncorrelated_pct")
    return Estimate(abs(gap.value), gap.std_error)


POSITIVE_CORRELATION_DEARER = Claim(
    id="positive-correlation-dearer",
    section="C.2",
    statement="The guarantee is worth more if stocks and interest rates tend to fall together, and less if they move "
    "apart.",
)


@POSITIVE_CORRELATION_DEARER.test("rise at correlations of 0.5, and fall at -0.5", above=0, finding=PATHS)
def _(results: Results) -> list[Estimate]:
    return [_change(results, 0.5, 0.5), _change(results, -0.5, -0.5).scaled(-1)]


@POSITIVE_CORRELATION_DEARER.test("the same on each year-end Treasury curve, 2005-2019", above=0, setting="later_data")
def _(results: Results) -> list[float]:
    values = results.frame("ours_later_values")
    return [*values["rise_at_positive_correlations_per_100"], *values["fall_at_negative_correlations_per_100"]]


NEGATIVE_CORRELATION_STRONGER = Claim(
    id="negative-correlation-stronger",
    section="C.2",
    statement="A negative correlation of stocks with rates lowers the guarantee's value by more than an equal positive "
    "one raises it.",
)


@NEGATIVE_CORRELATION_STRONGER.test("fall at correlations of -0.5 less rise at 0.5", above=0, finding=PATHS)
def _(results: Results) -> Estimate:
    return difference(_change(results, -0.5, -0.5).scaled(-1), _change(results, 0.5, 0.5))


@NEGATIVE_CORRELATION_STRONGER.test(
    "the same on each year-end Treasury curve, 2005-2019", above=0, setting="later_data"
)
def _(results: Results) -> list[float]:
    values = results.frame("ours_later_values")
    return list(values["fall_at_negative_correlations_per_100"] - values["rise_at_positive_correlations_per_100"])


STEEPENING_MATTERS_MORE = Claim(
    id="steepening-matters-more",
    section="C.2",
    statement="The correlation of stocks with the yield curve's slope affects the guarantee's value more than that "
    "with its level.",
)


@STEEPENING_MATTERS_MORE.test("effect of the first over that of the second, at 0.5 and -0.5", above=1, finding=PATHS)
def _(results: Results) -> list[Estimate]:
    return [ratio(_change(results, each, 0.0), _change(results, 0.0, each)) for each in (0.5, -0.5)]


CURVE_SHAPE_MATTERS = Claim(
    id="curve-shape-matters",
    section="F",
    statement="The guarantee responds to the shape of the yield curve, so one duration is not enough to hedge it.",
)


# Section D.2 infers this from large durations at two key rates. A duration of 1 is read as a real exposure.
@CURVE_SHAPE_MATTERS.test("its second greatest key-rate duration, in years", above=1)
def _(results: Results) -> Estimate:
    return sorted(results.cells("table_4", "gmib", "krd_*y").values(), key=lambda each: each.value)[-2]


PATH_SPACE_EFFICIENT = Claim(
    id="path-space-efficient",
    section="F",
    statement="A few hundred well-chosen interest-rate paths (the Linear Path Space) are enough to value the "
    "guarantee.",
)


# "Efficient" must include being right, which is read as within 5%. The method is the claim, so it has no correction.
@PATH_SPACE_EFFICIENT.test(
    "value on the paper's 500 paths over the exact one, at ten pairs of correlations",
    above=0.95,
    below=1.05,
    finding=PATHS,
)
def _(results: Results) -> list[float]:
    values = results.frame("ours_methods")
    return list(values["lps"] / values["exact"])


OPTIONS_REPLICATE = Claim(
    id="options-replicate",
    section="A",
    statement="A fixed portfolio of stock puts and bond calls hedges the guarantee effectively.",
)


# "Effectively" is read as leaving under a tenth of the variance.
@OPTIONS_REPLICATE.test("share of the variance across paths that it explains, in percent", above=90, finding=HEDGE)
def _(results: Results) -> Estimate:
    return results.cell("text_d_1", "regression", "r_squared_pct")


RESIDUAL_SMALL = Claim(
    id="residual-small",
    section="A",
    statement="The interest-rate risk that those options leave can be hedged with a small amount of bonds.",
)


# "Relatively small" is read as under a tenth.
@RESIDUAL_SMALL.test("bonds bought and sold, over the guarantee's value", below=0.1, finding=f"{HEDGE};overlay-curve")
def _(results: Results) -> Estimate:
    bonds = results.cell("text_d_2", "dynamic_hedge", "zcb_absolute_amount")
    return ratio(bonds, results.cell("table_3", "gmib", "dollar_value"))


STATIC_DYNAMIC_EFFECTIVE = Claim(
    id="static-dynamic-effective",
    section="F",
    statement="Holding the options and hedging what is left dynamically is an effective way to manage the guarantee.",
)


# The paper simulates no such programme, so this reads ours. "Effective" is as above: a tenth of the variance.
@STATIC_DYNAMIC_EFFECTIVE.test("variance of the cost in our programmes of this kind, over that unhedged", below=0.1)
def _(results: Results) -> list[float]:
    spreads = results.frame("ours_programmes").set_index("programme")["sd"]
    return list((spreads[["static and dynamic"]] / spreads["none"]) ** 2)


COPES_WITH_BEHAVIOUR = Claim(
    id="copes-with-behaviour",
    section="F",
    statement="The option hedge still helps when holders lapse, withdraw and switch funds unpredictably.",
)


# The paper gives no numbers, so this reads our model of behaviour. "Can deal with" is read as halving the variance.
@COPES_WITH_BEHAVIOUR.test("variance of the cost hedged over unhedged, under each of our behaviours", below=0.5)
def _(results: Results) -> list[float]:
    cases = results.frame("ours_behaviour").query("behaviour != 'none'")
    return list((cases["sd_hedged"] / cases["sd_unhedged"]) ** 2)


SLOW_HOLDERS_CHEAPER = Claim(
    id="slow-holders-cheaper",
    section="E.1",
    statement="The guarantee is worth significantly less if holders claim it only when the gain is large.",
)


# The paper names no threshold. Ours is a fifth of the account, and "significantly" is by more than a tenth.
@SLOW_HOLDERS_CHEAPER.test("value if holders forgo gains under 20, over that if they forgo none", below=0.9)
def _(results: Results) -> float:
    values = results.frame("ours_exercise_costs").set_index("exercise_cost")["guarantee"]
    return values[20] / values[0]


APPLIES_TO_PENSIONS = Claim(
    id="applies-to-pensions",
    section="F",
    statement="The same method can manage other guarantees, and the downside risk of a pension plan.",
    untestable="The paper specifies no other guarantee and no plan",
)
