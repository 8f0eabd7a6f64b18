"""The market and the mortality that the flags of `gmxb value` describe. Each notes itself in the answer."""

from argparse import Namespace
from pathlib import Path

from gmxb.cli.options import data_file
from gmxb.cli.output import Answer
from gmxb.lives.mortality import LifeTable
from gmxb.markets.curves import YieldCurve
from gmxb.markets.hull_white import HullWhite
from gmxb.markets.hybrid import HybridMarket


def market_of(args: Namespace, answer: Answer) -> HybridMarket:
    """A lognormal fund, with Hull-White rates on a flat rate or the user's curve."""
    answer.assumptions["volatility"] = args.volatility
    if args.curve:
        from gmxb.data.curve_files import read_curve  # brings pandas

        par = args.compounding == "par"
        with data_file(args, args.curve, name="curve", one_of_two=_has_two_files(args)) as file:
            reading = read_curve(file, compounding=None if par else args.compounding, par=par or None)
        curve, answer.assumptions["curve"] = reading.values, reading.description
    elif args.compounding:
        raise ValueError("--compounding describes a --curve; --rate is always continuous")
    else:
        curve, answer.assumptions["rate"] = YieldCurve.flat(args.rate), args.rate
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
    rates = HullWhite(curve=curve, mean_reversion=mean_reversion, volatility=volatility)
    return HybridMarket(rates=rates, volatility=args.volatility, correlation=args.correlation)


def mortality_of(args: Namespace, answer: Answer) -> LifeTable | None:
    """The user's life table, if there is one."""
    if (args.mortality is None) != (args.age is None):
        raise ValueError("--mortality needs --age" if args.age is None else "--age needs a table: give --mortality")
    if args.mortality is None:
        answer.assumptions["mortality"] = "none"
        return None
    if args.mortality.isdecimal():
        table = LifeTable.from_pymort(int(args.mortality), birth_year=args.birth_year)
        description = table.name
    else:
        from gmxb.data.mortality_files import read_life_table  # brings pandas

        with data_file(args, Path(args.mortality), name="mortality", one_of_two=_has_two_files(args)) as file:
            reading = read_life_table(file)
        table, description = reading.values, reading.description
    answer.assumptions |= {"mortality": description, "age": args.age, "birth_year": args.birth_year}
    return table


def _has_two_files(args: Namespace) -> bool:
    return bool(getattr(args, "curve", None) and args.mortality and not args.mortality.isdecimal())
