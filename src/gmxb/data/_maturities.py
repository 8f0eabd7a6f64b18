"""Maturities in their usual spellings: 10, 3M, "1 Mo", swap_5y, 1Y6M, DGS3MO."""

import re

_UNITS = {"d": 365, "w": 52, "m": 12, "y": 1, "a": 1, "j": 1}
_UNIT = r"(d|days?|w|wks?|weeks?|m|mo|mos|mths?|months?|mois|y|yrs?|years?|ans?|jahre?)(?![a-z])"
_TENOR = re.compile(rf"(?<!\d)(?<!\d[.,])(\d+(?:[.,]\d+)?)[ _-]?{_UNIT}")
# "1 to 3 years", "1YTO3Y", "over 10 years" and "10Y+" are bands, not points.
_BAND = re.compile(
    rf"(?<![a-z\d])\d\d?(?:[.,]\d+)? ?(?:y|yr|years?|m)?[ _]?(?:[-\u2013\u2014]|to|à|bis)[ _]?\d+[ _-]?{_UNIT}"
    r"|(?:\b(?:over|under|above|up to|more than|less than)|[<>])[ ._]?\d|(?:\d|y|yr|years?) ?(?:\+|and over|plus)"
)
# The codes of FRED and the Federal Reserve, and the Bank of Canada's in hundredths of a year.
_SERIES_CODES = (
    (re.compile(r"(?:dgs|gs|dswp|mswp|dfii|sven(?:y|py|f)|par_?|y)(\d+)|rif[a-z]+y(\d\d)_[\w.]+"), 1),
    (re.compile(r"[dw]?tb(\d)(?:ms)?|rif[a-z]+m(\d\d)_[\w.]+"), 12),
    (re.compile(r"rif[a-z]+w(\d\d)_[\w.]+"), 52),
    (re.compile(r"zc(\d{3,4})yr"), 100),
)


def maturity_of(text: str) -> float | None:
    """The maturity in years that a label with a unit, or a series code, names. A band or a spread names none."""
    label = text[:200].casefold()
    for pattern, per_year in _SERIES_CODES:
        if code := pattern.fullmatch(label):
            return float(code[code.lastindex or 1]) / per_year
    if is_band(label):
        return None
    tenors = _TENOR.findall(label)
    years = [float(number.replace(",", ".")) / _UNITS[unit[0]] for number, unit in tenors]
    if len(years) == 2 and re.search(r"\d ?(y|yrs?|years?) ?\d+ ?m", label):
        return sum(years)
    return years[0] if len(set(years)) == 1 and not re.search(r"\dy ?x? ?\d", label) else None


def is_band(text: str) -> bool:
    """Whether a label names a range of maturities."""
    return bool(_BAND.search(text[:200].casefold()))
