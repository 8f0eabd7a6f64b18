"""Maturities in their usual spellings: 10, 3M, "1 Mo", swap_5y, DGS3MO."""

import re

_UNITS = {"d": 365, "w": 52, "m": 12, "y": 1, "a": 1, "j": 1}
_TENOR = re.compile(
    r"(?:.*?[^\d.,])??(\d+(?:[.,]\d+)?)[ _-]?"
    r"(d|days?|w|wks?|weeks?|m|mo|mos|mths?|months?|mois|y|yrs?|years?|ans?|jahre?)(?![a-z]).*"
)
_SERIES_CODE = re.compile(r"(?:dgs|gs|dswp|mswp|sveny|par_?|y)(\d+)")


def maturity_of(text: str) -> float | None:
    """The maturity in years that a label with a unit, or a FRED series code, names."""
    label = text[:200].casefold()
    if tenor := _TENOR.fullmatch(label):
        return float(tenor[1].replace(",", ".")) / _UNITS[tenor[2][0]]
    return float(code[1]) if (code := _SERIES_CODE.fullmatch(label)) else None
