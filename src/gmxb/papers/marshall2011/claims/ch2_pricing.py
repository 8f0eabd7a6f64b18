"""What Marshall (2011) concludes about the GMIB's price and design. The premium is 1,000."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, estimates, ratio

# The top of the range that the thesis reports, in percent a year.
CHARGED = 1.0

UNDERPRICED = Claim(
    id="underpriced",
    section="5.1",
    statement="With no lapses and no other charges, the income guarantee is worth more than the fee of up to 1% a year "
    "that insurers charge for it.",
)


def _fair_fee(results: Results) -> Estimate:
    return results.cell("table_2_2", "g=0.065", "fair_fee_pct")


UNDERPRICED.test("fair fee at a payout rate of 6.5%, in percent", above=CHARGED)(_fair_fee)


def _later_excess(results: Results, holder: str) -> list[Estimate]:
    later = results.frame("ours_later_fees").query(
        f"year_end >= 2011 and payout_rate_pct == 6.5 and holder == '{holder}'"
    )
    return estimates(later, "value_less_premium_at_fee_charged_per_1000", "value_std_error_per_1000")


# At low rates no fee may be fair, so later curves are judged by the value at the fee charged, which always exists.
@UNDERPRICED.test(
    "value less premium at a fee of 1%, on each year-end Treasury curve of 2011-2019", above=0, setting="later_data"
)
def _(results: Results) -> list[Estimate]:
    return _later_excess(results, "stays")


FEE_GAP_NARROWS = Claim(
    id="fee-gap-narrows",
    section="5.1",
    statement="Allowing for lapses, or for the policy's other charges, brings the fair fee closer to what insurers "
    "charge.",
)


def _gap_left(results: Results, fee: Estimate) -> Estimate:
    charged = Estimate(CHARGED, 0.0)
    return ratio(difference(fee, charged), difference(_fair_fee(results), charged))


# "More comparable" asks only that the gap shrink. The thesis says "and/or", so each cause must do it alone.
@FEE_GAP_NARROWS.test("share of the gap to a 1% fee that is left with lapses of 2.5% a year", above=-1, below=1)
def _(results: Results) -> Estimate:
    return _gap_left(results, results.cell("text_2_6", "g=0.065/lapse=0.025", "fair_fee_pct"))


@FEE_GAP_NARROWS.test("share of the gap to a 1% fee that is left with other charges of 2.5% a year", above=-1, below=1)
def _(results: Results) -> Estimate:
    return _gap_left(results, results.cell("text_2_8", "g=0.065/q=0.025", "fair_fee_pct"))


@FEE_GAP_NARROWS.test(
    "share of the value's excess over the premium at a 1% fee that is left with both, on the curves of 2011-2019",
    above=-1,
    below=1,
    setting="later_data",
)
def _(results: Results) -> list[Estimate]:
    pairs = zip(_later_excess(results, "lapses and pays other charges"), _later_excess(results, "stays"), strict=True)
    return [ratio(*pair) for pair in pairs]


LAPSES_MATTER = Claim(
    id="lapses-matter", section="5.1", statement="Lapses change the guarantee's fair fee too much to be left out."
)


# "Significantly" is read as by more than a tenth.
@LAPSES_MATTER.test("fair fee with lapses of 2.5% a year, over that with none", below=0.9)
def _(results: Results) -> Estimate:
    return ratio(results.cell("text_2_6", "g=0.065/lapse=0.025", "fair_fee_pct"), _fair_fee(results))


ROLLUP_DOMINATES = Claim(
    id="rollup-dominates-price",
    section="5.1",
    statement="Of the three amounts that the holder can receive (the premium rolled up at 5%, the account's best "
    "anniversary value, or the account), the roll-up contributes most to the price.",
)


@ROLLUP_DOMINATES.test("lead of the roll-up's share of the price over the next share, in points", above=0)
def _(results: Results) -> list[Estimate]:
    rollup = results.cell("text_2_5", "g=0.065", "guaranteed_return_share_pct")
    lookback = results.cell("text_2_5", "g=0.065", "lookback_share_pct")
    account = difference(difference(Estimate(100.0, 0.0), rollup), lookback)
    return [difference(rollup, lookback), difference(rollup, account)]


LOOKBACK_ADDS_LITTLE = Claim(
    id="lookback-adds-little",
    section="5.1",
    statement="Once the roll-up is guaranteed, also guaranteeing the account's best anniversary value (the lookback) "
    "adds little to the price.",
)


# "Not much" is read as under a tenth.
@LOOKBACK_ADDS_LITTLE.test("value with both guarantees over that with the roll-up alone, at any plotted fee", below=1.1)
def _(results: Results) -> list[Estimate]:
    curves = results.frame("fee_curves").query("varied == 'guarantees'")
    both, alone = (
        estimates(curves[curves["case"].str.startswith(case)], "value", "std_error") for case in ("Both", "Roll-up")
    )
    return [ratio(*pair) for pair in zip(both, alone, strict=True)]


FEE_FEEDS_GUARANTEE = Claim(
    id="fee-feeds-guarantee",
    section="5.2",
    statement="A higher fee drains the account and so makes the guarantee that it pays for more valuable.",
)


@FEE_FEEDS_GUARANTEE.test("rise in the guarantee's value for each point of fee, at the least", above=0)
def _(results: Results) -> list[float]:
    parts = results.frame("price_parts")
    return list(parts.groupby(["fee_basis", "payout_rate"])["guarantee"].diff().dropna())


FEWER_EXERCISE_DATES = Claim(
    id="fewer-exercise-dates",
    section="5.2",
    statement="An insurer that limits the dates on which the guarantee can be taken could charge less for it.",
    untestable="The thesis values one exercise date only",
)

LONGEVITY_MATTERS = Claim(
    id="longevity-matters",
    section="5.3",
    statement="The risk that people live longer than expected is a main driver of the value of lifetime guarantees.",
    untestable="The thesis has no mortality: its annuity is paid for 20 years certain",
)

METHODS_CARRY_OVER = Claim(
    id="methods-carry-over",
    section="5.1",
    statement="Other long-dated options are best studied in the same way: solve a pricing equation for the fee, and "
    "split the price and the hedging loss by cause, in numbers and in pictures.",
    untestable="This is advice on method, and predicts no number",
)
