"""Marshall's (2011) conclusions in the models that his section 5.3 leaves open. Each keeps its criterion as run."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Results, difference, estimates, ratio
from gmxb.papers.marshall2011.claims.ch2_pricing import CHARGED, FEWER_EXERCISE_DATES, LONGEVITY_MATTERS, UNDERPRICED
from gmxb.papers.marshall2011.claims.ch3_static import LOOKBACK_CALL_CRUCIAL
from gmxb.papers.marshall2011.claims.ch4_semi_static import (
    OPTIONS_BEAT_STOCK,
    SEMI_STATIC_VERSATILE,
    SHORT_OPTIONS_VIABLE,
    STATIC_LOOKBACK_WINS,
)

# Each setting's table, and its rows in which the hedger knows the model.
_HEDGED = {
    "stochastic_volatility": ("ours_stochastic_volatility", "model == 'Heston'"),
    "lapses": ("ours_lapse_hedges", "assumed_lapses == actual_lapses and actual_lapses != 'none'"),
    "glwb": ("ours_glwb_hedges", "hedge == hedge"),
}


def _losses(results: Results, setting: str, hedge: str, statistic: str = "cte_95") -> list[Estimate]:
    table, rows = _HEDGED[setting]
    chosen = results.frame(table).query(rows)
    return estimates(chosen[chosen["hedge"] == hedge], f"{statistic}_dollars", f"{statistic}_error_dollars")


def _test_options(setting: str) -> None:
    @OPTIONS_BEAT_STOCK.test(
        "95% CTE with options over that with stock and bonds alone, rebuilt yearly", below=0.8, setting=setting
    )
    def _(results: Results) -> list[Estimate]:
        return list(
            map(ratio, _losses(results, setting, "yearly, options"), _losses(results, setting, "yearly, stock"))
        )


def _test_gmib_hedges(setting: str) -> None:
    @LOOKBACK_CALL_CRUCIAL.test(
        "99% CTE with lookback options over that without, at a fee of 4.5%", below=0.5, setting=setting
    )
    def _(results: Results) -> list[Estimate]:
        pairs = (_losses(results, setting, hedge, "cte_99") for hedge in ("static, lookbacks", "static, put"))
        return list(map(ratio, *pairs))

    @STATIC_LOOKBACK_WINS.test(
        "95% CTE of the yearly hedge with options less that of the static one", above=0, setting=setting
    )
    def _(results: Results) -> list[Estimate]:
        pairs = (_losses(results, setting, hedge) for hedge in ("yearly, options", "static, lookbacks"))
        return list(map(difference, *pairs))

    @SHORT_OPTIONS_VIABLE.test("its 95% CTE at a fee of 4.5%, rebuilt yearly", below=100, setting=setting)
    def _(results: Results) -> list[Estimate]:
        return _losses(results, setting, "yearly, options")


for _setting in _HEDGED:
    _test_options(_setting)
for _setting in ("stochastic_volatility", "lapses"):
    _test_gmib_hedges(_setting)


@SEMI_STATIC_VERSATILE.test(
    "standard deviation of the loss on a GLWB under the best yearly hedge, over the guarantee's value",
    below=0.1,
    setting="glwb",
)
def _(results: Results) -> Estimate:
    spreads = estimates(results.frame("ours_glwb_hedges"), "std_dev_dollars", "std_dev_error_dollars")
    price = results.frame("ours_glwb_values").query("quantity == 'guarantee, dollars'")
    return ratio(min(spreads, key=lambda each: each.value), estimates(price, "value", "error")[0])


# The thesis says only "lower". Where no fee pays for the wider choice, the claim holds all the more.
@FEWER_EXERCISE_DATES.test(
    "lower bound on the fair fee with a choice of dates, less the fee with one date, in points",
    above=0,
    setting="early_exercise",
)
def _(results: Results) -> list[Estimate]:
    fees = results.frame("ours_early_exercise").dropna(subset="lower_fee_pct")
    wide = fees[fees["last_exercise_year"] > fees["last_exercise_year"].min()]
    single = estimates(wide, "one_date_fee_pct", "one_date_fee_error_pct")
    return list(map(difference, estimates(wide, "lower_fee_pct", "lower_fee_error_pct"), single))


@UNDERPRICED.test(
    "fair fee at a payout rate of 6.5% for life, on projected mortality, in percent",
    above=CHARGED,
    setting="lee_carter",
)
def _(results: Results) -> list[Estimate]:
    rows = results.frame("ours_longevity").query("contract == 'GMIB' and mortality == 'central projection'")
    return estimates(rows, "fair_fee_pct", "fair_fee_error_pct")


def _test_longevity(contract: str) -> None:
    # "Key driver" and "significant" are read as for lapses: by more than a tenth.
    @LONGEVITY_MATTERS.test(
        f"width of the 95% range of the {contract}'s guarantee over mortality scenarios, as a share of its mean",
        above=0.1,
        setting="lee_carter",
    )
    def _(results: Results) -> list[Estimate]:
        rows = results.frame("ours_longevity_risk").query(f"contract == '{contract}'")
        return [each.scaled(0.01) for each in estimates(rows, "range_over_mean_pct", "range_over_mean_error_pct")]


for _contract in ("GMIB", "GLWB"):
    _test_longevity(_contract)
