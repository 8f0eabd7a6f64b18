"""What Jimenez (2009) concludes from stressing a withdrawal guarantee. Net assets are for a premium of 100."""

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, estimates

SURRENDER = "surrender-as-run;surrender-inputs"
MORTALITY = f"weak-mortality;{SURRENDER}"
RATES_DOWN, RATES_UP, EQUITY, LONGEVITY = "table_11_1_a", "table_11_1_b", "table_11_2_b", "table_11_3_a"


def _changes(results: Results, table: str, rows: str = "*") -> list[float]:
    return [change.value for change in results.cells(table, rows).values()]


def _share_larger(results: Results, table: str, rows: str, than: str) -> float:
    pairs = list(zip(_changes(results, table, rows), _changes(results, table, than), strict=True))
    return sum(abs(first) > abs(second) for first, second in pairs) / len(pairs)


THREE_STRESSES_HURT = Claim(
    id="three-stresses-hurt",
    section="Conclusion",
    statement="The insurer of a withdrawal guarantee loses if interest rates fall, if stocks fall, or if holders live "
    "longer.",
)


@THREE_STRESSES_HURT.test(
    "change in net assets under each stress, for each of 56 contracts", below=0, finding=MORTALITY
)
def _(results: Results) -> list[float]:
    return [change for table in (RATES_DOWN, EQUITY, LONGEVITY) for change in _changes(results, table)]


@THREE_STRESSES_HURT.test(
    "net assets of contracts priced on the memoir's curve, on each year-end Treasury curve of 2009-2019 whose ten-year "
    "rate is lower",
    below=0,
    setting="later_data",
)
def _(results: Results) -> list[Estimate]:
    fees = results.frame("ours_later_fees")
    lower = fees[fees["ten_year_rate_pct"] < fees.query("curve == 'memoir'")["ten_year_rate_pct"].min()]
    return estimates(lower, "net_assets_at_memoir_fee_per_100", "net_assets_grid_error_per_100")


GAIN_CAPPED_BY_CHARGE = Claim(
    id="gain-capped-by-charge",
    section="Conclusion",
    statement="The insurer can gain no more from a stress than the surrender charge, because holders would leave.",
)


# The bound is reached, so it is allowed a unit of the tables' last digit.
@GAIN_CAPPED_BY_CHARGE.test(
    "gain from a rise in rates, less the charge on the stressed fund", below=0.001, finding=SURRENDER
)
def _(results: Results) -> list[float]:
    return [
        gain - charge / 1e4 * fund.value
        for (share, _), fund in results.cells("text_11_1").items()
        for charge in (0, 50)
        for gain in _changes(results, RATES_UP, f"charge_bp={charge}/*/{share}")
    ]


VOLATILITY_AMPLIFIES = Claim(
    id="volatility-amplifies",
    section="Conclusion",
    statement="A more volatile fund generally makes the insurer's losses under stress larger.",
)


# "In general" is read as for most contracts, under each of the two market stresses that bring a loss.
@VOLATILITY_AMPLIFIES.test(
    "share of contracts that lose more with 100% in equities than with 30%", above=0.5, finding=SURRENDER
)
def _(results: Results) -> list[float]:
    return [_share_larger(results, table, "*equity=1.00", "*equity=0.30") for table in (RATES_DOWN, EQUITY)]


CHARGE_AMPLIFIES = Claim(
    id="charge-amplifies",
    section="Conclusion",
    statement="A surrender charge, and the lower fee that goes with it, enlarges both the insurer's gains and its "
    "losses under stress.",
)


# The memoir likens this to the effect of volatility, so it too is read as for most contracts.
@CHARGE_AMPLIFIES.test(
    "share of contracts that move more with the charge, under each market stress", above=0.5, finding=SURRENDER
)
def _(results: Results) -> list[float]:
    return [
        _share_larger(results, table, "charge_bp=50/*", "charge_bp=0/*") for table in (RATES_DOWN, RATES_UP, EQUITY)
    ]


LONGEVITY_IMMATERIAL = Claim(
    id="longevity-immaterial",
    section="11.3",
    statement="A fall of a quarter in death rates costs the insurer of a withdrawal guarantee next to nothing.",
)


# "Immaterial" is read as under a thousandth of the premium.
@LONGEVITY_IMMATERIAL.test("change in net assets, for each of 56 contracts", above=-0.1, finding=MORTALITY)
def _(results: Results) -> list[float]:
    return _changes(results, LONGEVITY)


CRASH_AMPLIFIES_LONGEVITY = Claim(
    id="crash-amplifies-longevity",
    section="Conclusion",
    statement="Longer lives cost the insurer more after a fall in stocks than on their own.",
)


@CRASH_AMPLIFIES_LONGEVITY.test(
    "loss from longevity after the fall less that without it, for each of 56 contracts", above=0, finding=MORTALITY
)
def _(results: Results) -> list[float]:
    pairs = zip(_changes(results, LONGEVITY), _changes(results, "table_11_4_b"), strict=True)
    return [alone - after for alone, after in pairs]
