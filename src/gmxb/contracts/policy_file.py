"""A `Policy` from a YAML file whose keys are the classes' own arguments."""

import dataclasses
import difflib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gmxb._checks import check_choice
from gmxb._yaml import read_yaml
from gmxb.contracts import riders
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import Reset
from gmxb.contracts.policy import Fund, Policy
from gmxb.lives.annuities import Annuity
from gmxb.lives.lapses import DynamicLapses, Lapses, OptimalLapses

__all__ = ["read_policy"]

_RIDERS = {
    "death": riders.DeathBenefit,
    "maturity": riders.MaturityBenefit,
    "accumulation": riders.AccumulationBenefit,
    "income": riders.IncomeBenefit,
    "withdrawal": riders.WithdrawalBenefit,
}
LAPSE_RULES: dict[str, Callable[..., DynamicLapses]] = {
    "c3": DynamicLapses.c3_phase_2,
    "proportional": DynamicLapses.proportional,
}


def read_policy(path: Path | str) -> Policy:
    """The policy in a YAML file. Numbers may be written as 5% or 1e5; docs/policies.md has the format."""
    content = read_yaml(Path(path))
    try:
        if str(content.pop("version", 1)) != "1":
            raise ValueError("this release reads version 1")
        return _built(Policy, content, "the policy")
    except ValueError as error:
        raise ValueError(f"{Path(path).name}: {error}") from None


def _built(kind: Any, given: Any, where: str) -> Any:
    fields = {field.name: field for field in dataclasses.fields(kind)}
    if not isinstance(given, Mapping):
        raise ValueError(f"{where} must hold keys among {', '.join(fields)}, got {given!r}")
    for key in given:
        if key not in fields:
            nearest = difflib.get_close_matches(str(key), fields, n=1, cutoff=0)[0]
            raise ValueError(f"unknown key {key!r} in {where}; the nearest is {nearest!r} (known: {', '.join(fields)})")
    for name, field in fields.items():
        if name not in given and field.default is field.default_factory is dataclasses.MISSING:
            raise ValueError(f"{where} needs its {name}")
    values = {key: _part(key, value, where) for key, value in given.items()}
    try:
        return kind(**values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"in {where}, {error}") from None


def _part(key: str, value: Any, where: str) -> Any:
    if value is None:
        return None
    if key in ("riders", "funds"):
        if not isinstance(value, list):
            raise ValueError(f"{key} must be a list, with a dash before each, got {value!r}")
        build = _rider if key == "riders" else lambda item, place: _built(Fund, item, place)
        return tuple(build(item, f"{key[:-1]} {number}") for number, item in enumerate(value, start=1))
    if key in ("base", "reset"):
        return _built(BenefitBase if key == "base" else Reset, value, f"the {key} of {where}")
    if key == "annuity":
        certain = isinstance(value, Mapping) and set(value) == {"years"}
        return Annuity.certain(value["years"]) if certain else _built(Annuity, value, f"the annuity of {where}")
    if isinstance(value, list) and any(isinstance(item, bool) for item in value):
        raise ValueError(f"{key} in {where} must hold numbers, got {value!r}")
    return _lapses(value) if key == "lapses" else tuple(value) if isinstance(value, list) else value


def _rider(given: Any, where: str) -> Any:
    terms = dict(given) if isinstance(given, Mapping) else {"type": given}
    check_choice(f"the type of {where}", kind := str(terms.pop("type", None)), list(_RIDERS))
    return _built(_RIDERS[kind], terms, f"{where} ({kind})")


def _lapses(given: Any) -> Lapses | OptimalLapses:
    terms = dict(given) if isinstance(given, Mapping) else {"rule" if isinstance(given, str) else "rate": given}
    if (rule := terms.pop("rule", None)) is None:
        return _built(DynamicLapses if {"ratios", "multipliers"} & set(terms) else Lapses, terms, "lapses")
    check_choice("the rule of lapses", rule, [*LAPSE_RULES, "optimal"])
    if rule == "optimal":
        return _built(OptimalLapses, terms, "optimal lapses")
    plain = _built(Lapses, terms, "lapses")
    return dataclasses.replace(LAPSE_RULES[rule](plain.rate), on_anniversaries=plain.on_anniversaries)
