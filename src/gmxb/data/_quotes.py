"""What a curve's quotes mean, by their header or else the file's titles, and the zero curve that they imply."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from gmxb._types import Array
from gmxb.data._table import Column, Table, words
from gmxb.markets.curves import YieldCurve

Quoting = Literal["continuous", "annual", "semi-annual", "quarterly", "monthly"]
PERIODS = {"annual": 1, "semi-annual": 2, "quarterly": 4, "monthly": 12}

_SAID = {
    "real": r"inflation (indexed|linked|protected)|\b(real|tips|dfii\d+|xii|rrb|breakeven|spread)\b",
    "forward": r"\b(forwards?|fwd|if \d+[ym]\w*|sven1?f\d+|threeff\d+|terminzins\w*)\b",
    "bill": r"discount (basis|rate|yield)s?.*\bbills?\b|\bbills?\b.*\bdiscount|bank discount|discount basis"
    r"|\b([dw]?tb\d+(wk|yr|ms)?|rifsgfs\w+)\b",
    "zero": r"\b(zero|spot|zc\w*|sr \d+[ym]\w*|sveny\d+|llp \d+)\b",
    "par": r"\b(par(?! an)|swaps?|cmt|[dw]?gs\d+(mo|yr)?|[dm]swp\d+|py \d+[ym]\w*|svenpy\d+|riflgfc\w+|bd cdn|benchmark"
    r"|constant maturity|coupon equivalent|bond equivalent|yields? to maturity|ytm)\b",
}
# The US Treasury heads its par yields like this, and says no more.
_TREASURY = r"\d+ (mo|yr)"
_COMPOUNDING = {
    "continuous": r"continuous\w*",
    "semi-annual": r"semi ?annual\w*|half yearly|twice a year|s a|bey|bond equivalent",
    "quarterly": r"quarterly",
    "monthly": r"monthly",
    "annual": r"annual(?:ly)?|yearly",
}


class Meaning(NamedTuple):
    """A `kind` among the keys of `_SAID`, or "" if nothing says; and the `compounding`, likewise."""

    kind: str
    compounding: str


def meaning_of(table: Table, column: Column) -> Meaning:
    """What a column holds. Its own name counts first, then the rest of its heading, then the file's titles."""
    name, heading, titles = words(column.name), words(column.heading), words(" ".join([table.key_name, *table.titles]))
    kind = ""
    for text in (name, heading, titles):
        said = [kind for kind, pattern in _SAID.items() if re.search(pattern, text)]
        if text != name and {"forward", "zero"} <= set(said):
            raise table.file.error(f"the titles name both spot and forward rates; head {column.name!r} as what it is")
        if kind := next((each for each in said if each != "real" or "nominal" not in text), ""):
            break
    kind = kind or "par" * bool(re.fullmatch(_TREASURY, name))
    if kind == "forward" and not re.search(r"instantaneous|\bif \d|svenf", f"{heading} {titles}"):
        kind = "period forward"
    return Meaning(kind, _compounding(name, f"{heading} {titles}"))


def _compounding(name: str, context: str) -> str:
    for how, word in _COMPOUNDING.items():
        if re.search(rf"\b({word})\b", name) and (how not in ("monthly", "quarterly") or "compound" in name):
            return how
    # In a title, "annual" or "monthly" alone is the frequency of the data.
    for how, word in _COMPOUNDING.items():
        if re.search(rf"\b({word}) (compound|coupon|bond|basis|zero|spot|rates?\b)|compound\w* ({word})\b", context):
            return how if how not in ("monthly", "quarterly") or "compound" in context else ""
    if re.search(r"semi ?annual", context):
        return "semi-annual"
    if re.search(r"\b(sv c ym|sveny\d+)\b", context):  # the codes of the ECB and the Federal Reserve
        return "continuous"
    # EIOPA's sheets say nothing of it, but are known by their names and parameters.
    return "annual" * bool(re.search(r"\b(effective(?! date)|eiopa|rfr spot|ufr)\b", context))


def zero_curve(
    table: Table, maturities: Array, quotes: Array, meanings: Sequence[Meaning], given: Quoting | None, par: bool | None
) -> tuple[YieldCurve, str]:
    """The curve of these quotes, and words for how they were taken. The user's `given` and `par` overrule the file."""
    file, kinds = table.file, {meaning.kind for meaning in meanings}
    if "period forward" in kinds:
        raise file.error("the header or title names forward rates, but not instantaneous ones; give the spot curve")
    if len(kinds & {"forward", "zero", "par"}) > 1 or ("real" in kinds and len(kinds) > 1):
        raise file.error(f"the columns mix {' and '.join(sorted(kinds - {''}))} rates", option="column")
    said = {meaning.compounding for meaning in meanings} - {""}
    if len(said) > 1 and not given:
        raise file.error(f"the columns mix {' and '.join(sorted(said))} compounding", option="column")
    compounding: str = given or max(said, default="")
    bills = np.array([meaning.kind == "bill" for meaning in meanings])
    if "real" in kinds:
        table.notes.append("the file calls these real rates or spreads, but they are used as nominal rates")
    if par is None:
        par = not given and "par" in kinds
    if par and "forward" in kinds:
        raise file.error("the header or title names forward rates, which are no par yields")
    periods = (2 if compounding == "continuous" else PERIODS.get(compounding, 2)) if par else PERIODS.get(compounding)
    if bills.any():
        prices = 1 - quotes[bills] * maturities[bills] * 365 / 360
        if np.any(prices <= 0) or np.any(maturities[bills] > 1.01):
            raise file.error("rates on a discount basis are for bills of up to a year")
        force, quotes = -np.log(prices) / maturities[bills], quotes.copy()
        quotes[bills] = periods * np.expm1(force / periods) if periods else force
        table.notes.append("bills converted from the discount basis, on a year of 360 days")
    if par:
        assert periods is not None
        curve = YieldCurve.from_par_yields(maturities=maturities, yields=quotes, coupons_per_year=periods)
        return curve, f"par yields, {({1: 'one coupon', 2: 'two coupons'}).get(periods, f'{periods} coupons')} a year"
    how = f"zero rates with {compounding or 'continuous'} compounding"
    if periods == 1 and "forward" not in kinds:
        return YieldCurve(maturities=tuple(maturities), yields=tuple(quotes), compounding="annual"), how
    rates = periods * np.log1p(quotes / periods) if periods else quotes
    if "forward" in kinds:
        maturities, rates = _integrated(maturities, rates)
        how = "instantaneous forward rates, integrated to zero rates"
    elif not compounding and not bills.all():
        table.notes.append("the file does not state its compounding")
    return YieldCurve(maturities=tuple(maturities), yields=tuple(rates)), how


def _integrated(maturities: Array, forwards: Array) -> tuple[Array, Array]:
    """Zero rates by month and at the quotes, from forwards that are linear between quotes and flat before the first."""
    times = np.unique(np.round([0, *maturities, *np.arange(0, maturities[-1], 1 / 12)], 9))
    rates = np.interp(times, maturities, forwards)
    return times[1:], np.cumsum(np.diff(times) * (rates[1:] + rates[:-1]) / 2) / times[1:]
