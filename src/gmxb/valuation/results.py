"""What `value`, `fair_fee` and `greeks` return."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Self

from gmxb._text import aligned

__all__ = ["Greeks", "LegGreeks", "Quantity", "Valuation"]

_PARTS = {
    "death_benefits": "of which on death",
    "survival_benefits": "of which on survival",
    "withdrawal_benefits": "of which in withdrawals",
    "penalties": "of which surrender charges",
    "charges": "Other charges",
    "option": "Option above the guarantee",
}
_SUBJECTS = {
    "value": "Value to the holder",
    "option": "Value of the option",
    "fee": "Fair fee",
    "participation": "Break-even participation",
}


class Quantity(float):
    """A float that also has the `std_error` of its sampling, and the likely `error` of its grid or differences."""

    std_error: float
    error: float

    def __new__(cls, value: float, std_error: float = 0.0, error: float = 0.0) -> Self:
        quantity = super().__new__(cls, value + 0.0)  # no negative zero
        quantity.std_error, quantity.error = float(std_error), float(error)
        return quantity

    @property
    def value(self) -> float:
        """The plain number."""
        return float(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Valuation:
    """A value or a fair fee, with the legs behind it.

    With no other charges or bonus, the holder's value is premium + guarantee - fees.

    Parameters
    ----------
    value : all that the holder receives; for a GAO, the option. From `fair_fee`, the fee as a decimal.
    std_error, error : the sampling error of `value`, and the likely error of its grid or quadrature.
    guarantee, fees : what the insurer pays, and what it earns in fees and surrender charges. From `fair_fee`, they are
        at that fee.
    parts : what else the method knows. Simulation splits the guarantee into "death_benefits", "survival_benefits" and
        "withdrawal_benefits", and gives the "penalties" within the fees and the other "charges". An EIA has its
        "option".
    subject : what `value` is: "value", "option", "fee" or "participation".
    paths : how many were simulated, if any.
    """

    value: float
    std_error: float
    error: float
    guarantee: Quantity
    fees: Quantity
    method: str
    notes: tuple[str, ...] = ()
    parts: Mapping[str, Quantity] = field(default_factory=dict)
    subject: str = "value"
    paths: int | None = None

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        return _text(self._rows(), self)

    def _repr_html_(self) -> str:
        return _html(self._rows(), self)

    def _rows(self) -> list[tuple[str, ...]]:
        def parts(*names: str) -> list[tuple[str, ...]]:
            return [(_PARTS[name], _shown(self.parts[name])) for name in names if abs(self.parts.get(name, 0)) > 1e-9]

        headline = Quantity(self.value, self.std_error, self.error)
        benefits = parts("death_benefits", "survival_benefits", "withdrawal_benefits")
        return [
            (_SUBJECTS[self.subject], _shown(headline, percent=self.subject in ("fee", "participation"))),
            ("Guarantee", _shown(self.guarantee)),
            *(benefits if len(benefits) > 1 else ()),
            ("Fees", _shown(self.fees)),
            *parts("penalties", "charges", "option"),
        ]


@dataclass(frozen=True, kw_only=True)
class LegGreeks:
    """Derivatives of one leg, per unit (not per point) of each input.

    Parameters
    ----------
    delta, gamma : in the account today, with every base and balance fixed.
    vega : in the volatility of every index; None where the market has none to move.
    rho : in all the quoted yields together.
    key_rate_rhos : by maturity, in a shift that falls linearly to zero at the neighbouring key rates and is flat beyond
        the first and the last. They add up to `rho`.
    """

    delta: Quantity
    gamma: Quantity
    vega: Quantity | None
    rho: Quantity
    key_rate_rhos: Mapping[float, Quantity]


@dataclass(frozen=True, kw_only=True, repr=False)
class Greeks(LegGreeks):
    """The `LegGreeks` of the guarantee leg, with those of two others.

    Parameters
    ----------
    net : of the guarantee less the fees, which is what the insurer has to hedge.
    holder : of `Valuation.value`.
    """

    net: LegGreeks
    holder: LegGreeks
    method: str
    notes: tuple[str, ...] = ()
    paths: int | None = None

    def __repr__(self) -> str:
        return _text(self._rows(), self)

    def _repr_html_(self) -> str:
        return _html(self._rows(), self)

    def _rows(self) -> list[tuple[str, ...]]:
        names = ["delta", "gamma", "vega", "rho", *(f"rho at {key:g}y" for key in self.key_rate_rhos)]
        columns = [
            [
                "none" if greek is None else _shown(greek)
                for greek in (leg.delta, leg.gamma, leg.vega, leg.rho, *leg.key_rate_rhos.values())
            ]
            for leg in (self, self.net, self.holder)
        ]
        return [("", "Guarantee", "Net of fees", "To the holder"), *zip(names, *columns, strict=True)]


def _shown(quantity: Quantity, *, percent: bool = False) -> str:
    """Six figures, or as many as the errors leave."""
    scale, unit = (100, "%") if percent else (1, "")
    value, doubt = scale * quantity, scale * math.hypot(quantity.std_error, quantity.error)
    if math.isinf(doubt):
        return f"{value:.6g}{unit} ± unknown"
    if doubt <= max(1e-6 * abs(value), 1e-10):
        return f"{round(value, 10) + 0.0:.6g}{unit}"
    places = max(1 - math.floor(math.log10(doubt)), 0)
    return f"{value:.{places}f}{unit} ± {doubt:.{places}f}{unit}"


def _footer(result: Valuation | Greeks) -> list[str]:
    sample = f", on {result.paths:,} paths; ± is a standard error" if result.paths else ""
    return [f"Method: {result.method}{sample}.", *(f"Note: {note}." for note in result.notes)]


def _text(rows: Sequence[Sequence[str]], result: Valuation | Greeks) -> str:
    return "\n".join([*(line[2:] for line in aligned(rows).splitlines()), *_footer(result)])


def _html(rows: Sequence[Sequence[str]], result: Valuation | Greeks) -> str:
    body = "".join(
        f'<tr><th style="text-align:left">{escape(label)}</th>{"".join(f"<td>{escape(c)}</td>" for c in cells)}</tr>'
        for label, *cells in rows
    )
    return f"<table>{body}</table><p><small>{'<br>'.join(map(escape, _footer(result)))}</small></p>"
