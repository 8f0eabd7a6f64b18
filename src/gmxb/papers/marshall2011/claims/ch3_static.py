"""What Marshall (2011) concludes about hedges that are bought once and held. Losses are on a premium of 1,000."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, ratio

# The tables of the portfolios that the thesis names C (least CTE), M (least mean square) and F (at the fair fee).
C1, C2, C3, C4A, C4B, M1, M2A, M2B = (f"table_3_{number}" for number in range(2, 10))
F1, F2 = "table_3_13", "table_3_14"
# "Significant" tail risk is read as a CTE above a tenth of the premium.
SIGNIFICANT_LOSS = 100


def _cte(results: Results, table: str) -> Estimate:
    return results.cell(table, "loss", "cte_99")


LOOKBACK_DRIVES_TAIL = Claim(
    id="lookback-drives-tail",
    section="5.1",
    statement="When the guarantee is hedged once with puts, stock and bonds, the worst losses come mostly from the "
    "promise of the account's best anniversary value (the lookback).",
)


@LOOKBACK_DRIVES_TAIL.test("share of the put hedge's 99% CTE from paths on which the lookback pays", above=0.5)
def _(results: Results) -> Estimate:
    return ratio(results.cell(C3, "net/lookback", "cte_99_part"), _cte(results, C3))


LOOKBACK_CALL_CRUCIAL = Claim(
    id="lookback-call-crucial",
    section="5.1",
    statement="Adding options on the stock's highest value (lookback options) removes most of a static hedge's tail "
    "risk.",
)


# "Crucial" is read as at least halving the CTE.
@LOOKBACK_CALL_CRUCIAL.test("99% CTE with lookback options, over that without", below=0.5, finding="flat-cte-optimum")
def _(results: Results) -> Estimate:
    return ratio(_cte(results, C4A), _cte(results, C3))


CTE_BEATS_LEAST_SQUARES = Claim(
    id="cte-beats-least-squares",
    section="5.1",
    statement="A hedge chosen to minimise the average of the worst losses (the CTE) has much less tail risk than one "
    "chosen to minimise the mean squared loss.",
)


# That it has less is true by construction. "Much" is read as by more than a fifth, in each of the three pairs.
@CTE_BEATS_LEAST_SQUARES.test("99% CTE of a least-CTE hedge over that of its least-squares twin", below=0.8)
def _(results: Results) -> list[Estimate]:
    return [ratio(_cte(results, cte), _cte(results, squares)) for cte, squares in ((C3, M1), (C4A, M2A), (C4B, M2B))]


EQUITY_BEFORE_RATES = Claim(
    id="equity-before-rates",
    section="5.1",
    statement="Hedging the guarantee's equity risk matters much more than hedging its interest-rate risk.",
)


# "Much more" is read as at least twice.
@EQUITY_BEFORE_RATES.test("fall in the 99% CTE from a long bond, over that from equity options", below=0.5)
def _(results: Results) -> Estimate:
    from_bond = difference(_cte(results, C2), _cte(results, C3))
    from_options = difference(difference(_cte(results, C1), _cte(results, C4A)), from_bond)
    return ratio(from_bond, from_options)


STATIC_IMPERFECT = Claim(
    id="static-imperfect-at-1pct",
    section="5.1",
    statement="At the 1% fee that insurers charge, every static hedge leaves the insurer with losses in the tail.",
)


@STATIC_IMPERFECT.test("99% CTE of each of the eight hedges at a fee of 1%", above=0, finding="flat-cte-optimum")
def _(results: Results) -> list[Estimate]:
    return [_cte(results, table) for table in (C1, C2, C3, C4A, C4B, M1, M2A, M2B)]


FAIR_FEE_HELPS_STATIC = Claim(
    id="fair-fee-helps-static",
    section="5.1",
    statement="Static hedges do markedly better when the fair fee is charged in place of 1%.",
)


# "Significantly" is read as by more than a tenth.
@FAIR_FEE_HELPS_STATIC.test("99% CTE at the fair fee over that at 1%, with and without lookback options", below=0.9)
def _(results: Results) -> list[Estimate]:
    return [ratio(_cte(results, fair), _cte(results, low)) for fair, low in ((F1, C3), (F2, C4A))]


TAIL_STAYS_WITHOUT_LOOKBACK = Claim(
    id="tail-stays-without-lookback",
    section="5.1",
    statement="Even at the fair fee, a static hedge keeps a large tail risk unless it holds lookback options.",
)


@TAIL_STAYS_WITHOUT_LOOKBACK.test("99% CTE at the fair fee without lookback options", above=SIGNIFICANT_LOSS)
def _(results: Results) -> Estimate:
    return _cte(results, F1)


@TAIL_STAYS_WITHOUT_LOOKBACK.test("99% CTE at the fair fee with lookback options", below=SIGNIFICANT_LOSS)
def _(results: Results) -> Estimate:
    return _cte(results, F2)


DEAR_LOOKBACKS_HURT = Claim(
    id="dear-lookbacks-hurt",
    section="5.1",
    statement="If options cost more than the model says, the static hedge with lookback options works less well.",
)


@DEAR_LOOKBACKS_HURT.test("rise in its 99% CTE at the fair fee as implied volatility goes from 20% to 30%", above=0)
def _(results: Results) -> Estimate:
    dear, modelled = (results.cell("table_3_20", f"implied_vol={level}", "cte_99") for level in (0.3, 0.2))
    return difference(dear, modelled)


LOOKBACKS_DEAR_IN_PRACTICE = Claim(
    id="lookbacks-dear-in-practice",
    section="5.1",
    statement="Ten-year lookback options are likely to cost much more in the market than in the model.",
    untestable="Neither the thesis nor we have market prices of such options",
)
