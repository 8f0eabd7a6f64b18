"""An answer as readable text or as JSON."""

import json
import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

from gmxb._text import aligned

# Perhaps with a `std_error` and an `error`.
Number = SupportsFloat


@dataclass
class Answer:
    """`lines` are for a reader and `data` for a program; both end with the `assumptions`."""

    title: str
    lines: list[tuple[str, str]] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    assumptions: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    greeks: Any = None
    tables: list[str] = field(default_factory=list)

    def add(self, key: str, label: str, number: Number | None, *, rate: bool = False, why_none: str = "") -> None:
        """A result with its errors. `std_error` is that of sampling, and `error` that of a grid or quadrature."""
        sampling, numerical = getattr(number, "std_error", 0.0), getattr(number, "error", 0.0)
        prefix = "" if key == "value" else f"{key}_"
        if number is None:
            self.data |= {key: None, f"{prefix}std_error": None, f"{prefix}error": None}
            self.lines.append((label, "none exists"))
            self.notes.append(why_none)
            return
        value = float(number)
        if not math.isfinite(value + sampling + numerical):
            raise ValueError(f"these inputs are too extreme: {label.lower()} comes out as {value}")
        self.data |= {key: float(value), f"{prefix}std_error": float(sampling), f"{prefix}error": float(numerical)}
        scale, unit = (100, "%") if rate else (1, "")
        error = scale * max(sampling, numerical)
        places = max(0, min(4, 1 - math.floor(math.log10(error)))) if error else 4
        kind = "standard error" if sampling else "numerical error about"
        shown = f"  ({kind} {error:,.{places}f}{unit})" if round(error, places) else ""
        self.lines.append((label, f"{scale * value:z,.{places}f}{unit}{shown}"))

    def given(self) -> list[tuple[str, str]]:
        """The assumptions in words."""
        return [(key.replace("_", " "), _text(value)) for key, value in self.assumptions.items() if value is not None]

    def show(self, *, as_json: bool) -> None:
        """Print the answer."""
        if as_json:
            greeks = {"greeks": _greeks(self.greeks), "net_greeks": _greeks(self.greeks.net)} if self.greeks else {}
            print(to_json(self.data | greeks | {"notes": self.notes, "assumptions": self.assumptions}))
            return
        greeks_table = ["Greeks, per unit of each input\n" + aligned(self.greeks._rows())] if self.greeks else []
        blocks = [
            self.title,
            aligned(self.lines),
            *greeks_table,
            *self.tables,
            *map(wrapped, self.notes),
            "Assumptions\n" + aligned(self.given()),
        ]
        print("\n\n".join(blocks))


def _greeks(greeks: Any) -> dict[str, Any]:
    named = {name: getattr(greeks, name) for name in ("delta", "gamma", "vega", "rho")}
    data = {
        name + suffix: None if greek is None else float(getattr(greek, part))
        for name, greek in named.items()
        for suffix, part in (("", "value"), ("_std_error", "std_error"), ("_error", "error"))
    }
    rhos = [
        {"maturity": key, "rho": rho.value, "std_error": rho.std_error} for key, rho in greeks.key_rate_rhos.items()
    ]
    return data | {"key_rate_rhos": rhos}


def wrapped(text: str) -> str:
    """A paragraph."""
    return textwrap.fill(text[:1].upper() + text[1:], width=100, break_on_hyphens=False)


def to_json(data: Any) -> str:
    """Strict JSON, in which a number that does not exist is null."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def _plain(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {str(key): _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    data = data.item() if hasattr(data, "item") else data
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value)) or "none"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_text(each)}" for name, each in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
