"""The market and the mortality that the flags of `gmxb value` describe. Each notes itself in the answer."""

import math
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from gmxb.cli.options import read_file, same_without
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes
from gmxb.data.reading import Reading
from gmxb.lives.mortality import LifeTable
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite

_CHOICES = ("birth_year", "population", "years_since_selection")
_NOBODY = 1e-7


def curve_of(args: Namespace, answer: Answer) -> YieldCurve:
    """The user's curve, or a flat one."""
    if args.curve:
        from gmxb.data.curve_files import read_curve  # brings pandas

        par = args.compounding == "par"
        reader = partial(read_curve, compounding=None if par else args.compounding, par=par or None)
        reading = read_file(args, args.curve, reader, answer.notes, name="curve", one_of_two=_has_two_files(args))
        if args.compounding and "discount factors, read as" in reading.description:
            answer.notes += unused_notes(args, ["compounding"], "the file holds discount factors")
        curve, answer.assumptions["curve"] = reading.values, reading.description
    elif args.compounding:
        raise ValueError("--compounding describes a --curve; --rate is always continuous")
    else:
        curve, answer.assumptions["rate"] = YieldCurve.flat(args.rate), args.rate
    return curve


def market_of(args: Namespace, answer: Answer) -> HybridMarket:
    """A lognormal fund, with Hull-White rates on a flat rate or the user's curve."""
    answer.assumptions["volatility"] = args.volatility
    curve = curve_of(args, answer)
    usual = args.curve_volatility if args.curve else args.flat_volatility
    volatility = usual if args.rate_volatility is None else args.rate_volatility
    mean_reversion = args.usual_reversion if args.mean_reversion is None else args.mean_reversion
    answer.assumptions["rate_model"] = "Hull-White" if volatility else "no volatility"
    if volatility:
        answer.assumptions |= {
            "rate_volatility": volatility,
            "mean_reversion": mean_reversion,
            "correlation": args.correlation,
        }
    elif args.correlation:
        raise ValueError(f"--correlation {args.correlation:g} needs rates that move: give --rate-volatility")
    else:
        answer.notes += unused_notes(args, ["mean_reversion"], "rates have no volatility")
    rates = HullWhite(curve=curve, mean_reversion=mean_reversion, volatility=volatility)
    return HybridMarket(rates=rates, volatility=args.volatility, correlation=args.correlation)


def note_curve_end(args: Namespace, answer: Answer, market: HybridMarket, *, years: float) -> None:
    """Say so if payments `years` from now lie past the last maturity of the user's curve."""
    if args.curve and years > (last := market.rates.curve.maturities[-1]) + 1e-9:
        answer.notes.append(
            f"the contract runs past the curve's last maturity: its zero rate is held flat from {last:g} to "
            f"{years:g} years."
        )


def mortality_of(args: Namespace, answer: Answer, *, years: float = math.inf) -> LifeTable | None:
    """The user's life table, if there is one, closed if the holder may outlive it within `years`."""
    if (args.mortality is None) != (args.age is None):
        raise ValueError("--mortality needs --age" if args.age is None else "--age needs a table: give --mortality")
    if args.mortality is None:
        answer.assumptions["mortality"] = "none"
        answer.notes += unused_notes(args, _CHOICES, "there is no mortality")
        return None
    since = args.years_since_selection
    choices = {
        "birth_year": args.birth_year,
        "population": args.population,
        "selection_age": None if since is None else math.floor(args.age - since),
    }
    reading = life_table_of(args, answer.notes, choices)
    for name in _CHOICES[:2]:
        if choices[name] and same_without(reading, partial(life_table_of, args, [], choices | {name: None})):
            answer.notes += unused_notes(args, [name], "the table gives the same rates without it")
    answer.assumptions |= {"mortality": reading.description, "age": args.age}
    answer.assumptions |= {name: getattr(args, name) for name in _CHOICES}
    table = reading.values
    answer.notes += [f"{table.name}: {note}." for note in table.notes]
    return _closed(table, answer, age=args.age) if args.age + years > table.last_age + 1 else table


def life_table_of(args: Namespace, notes: list[str], choices: dict[str, Any]) -> Reading[LifeTable]:
    """The table that --mortality names, by its number or its file."""
    if args.mortality.isdecimal():
        table = LifeTable.from_pymort(int(args.mortality), **choices)
        return Reading(values=table, description=table.name)
    from gmxb.data.mortality_files import read_life_table  # brings pandas

    reader = partial(read_life_table, **choices)
    return read_file(args, Path(args.mortality), reader, notes, name="mortality", one_of_two=_has_two_files(args))


def _closed(table: LifeTable, answer: Answer, *, age: float) -> LifeTable:
    left = float(table.survival(age, max(table.last_age + 1 - age, 0)))
    if left < _NOBODY:
        return table
    answer.notes.append(
        f"the life table ends at age {table.last_age} with q below 1, so it was closed: the {100 * left:.3g}% of "
        f"holders who reach {table.last_age + 1} are taken to die within a year."
    )
    return table.closed()


def _has_two_files(args: Namespace) -> bool:
    if hasattr(args, "book"):
        return True
    return bool(getattr(args, "curve", None) and getattr(args, "mortality", None) and not args.mortality.isdecimal())
