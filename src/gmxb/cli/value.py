"""`gmxb value`: the flags of each guarantee. `valuations` and `annuity_valuations` do the work."""

import argparse
import importlib
import warnings
from pathlib import Path
from typing import Any

from gmxb.cli.options import (
    MAX_YEARS,
    add_command,
    add_decimal,
    add_file_options,
    add_sampling,
    number,
    unread_file_notes,
    whole,
)
from gmxb.cli.unused import warning_note

_UNITS = "Rates and fees are decimals a year, or written as 5%. Times are in years. Money is in the premium's unit."
# The Society of Actuaries' 2012 Individual Annuity Mortality period table for men.
_USUAL_TABLE = "2585"


def add_parser(commands: Any) -> None:
    """Add the subcommand, and one of its own for each guarantee."""
    products = add_command(commands, "value", "value a guarantee and find its fair fee", _UNITS).add_subparsers(
        required=True, metavar="GUARANTEE", dest="product"
    )
    for name, summary, add_flags in (
        ("gmmb", "a floor under the account at maturity", _gmmb),
        ("gmdb", "a floor under the account on death", _gmdb),
        ("gmab", "a floor that is topped up and renewed", _gmab),
        ("gmib", "a guaranteed income in place of the account", _gmib),
        ("gmwb", "guaranteed withdrawals until the premium is returned", _gmwb),
        ("glwb", "guaranteed withdrawals for life", _glwb),
        ("gao", "a guaranteed rate for turning the account into a life annuity", _gao),
        ("eia", "an equity-indexed annuity, and the participation at which it breaks even", _eia),
    ):
        parser = add_command(products, name, summary, _UNITS)
        parser.add_argument("--json", action="store_true", help="print JSON, with rates as decimals")
        add_flags(parser, parser.add_argument_group("contract"))
        parser.set_defaults(run=_run, title=f"{name.upper()}: {summary}")


def _run(args: argparse.Namespace) -> int:
    from gmxb._checks import InputWarning
    from gmxb.cli.output import Answer

    answer = Answer(args.title, data={"product": args.product})
    module = "annuity_valuations" if args.product in ("gao", "eia") else "valuations"
    value = importlib.import_module(f"gmxb.cli.{module}").PRODUCTS[args.product]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        value(args, answer)
    table = getattr(args, "mortality", None)
    answer.notes += unread_file_notes(
        args, curve=bool(getattr(args, "curve", None)), mortality=bool(table and not table.isdecimal())
    )
    answer.notes = list(dict.fromkeys([*answer.notes, *(warning_note(args, str(each.message)) for each in caught)]))
    answer.show(as_json=args.json)
    return 0


def _gmmb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _floor(contract, term=10)
    _market_and_mortality(parser)


def _gmdb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _floor(contract, term=10)
    _market_and_mortality(parser, age=60)


def _gmab(parser: argparse.ArgumentParser, contract: Any) -> None:
    _floor(contract, term=20)
    years = number(0, MAX_YEARS, positive=True)
    contract.add_argument(
        "--rollovers", type=years, nargs="*", metavar="YEARS", help="dates of renewal (default: every 10 years)"
    )
    contract.add_argument("--death-benefit", action="store_true", help="the floor also holds on death")
    _market_and_mortality(parser)


def _gmib(parser: argparse.ArgumentParser, contract: Any) -> None:
    _premium(contract, 1000.0)
    contract.add_argument("--term", type=whole(1, MAX_YEARS), default=10, metavar="YEARS", help="to the exercise date")
    add_decimal(contract, "--payout-rate", 0.065, "the guaranteed income a year, as a share of the benefit base")
    add_decimal(contract, "--rollup", 0.05, "the yearly growth of the benefit base")
    contract.add_argument("--no-lookback", action="store_true", help="the best anniversary value cannot be annuitised")
    add_decimal(contract, "--fee", 0.0, "the price of the guarantee")
    bases = ("benefit-base", "continuous", "upfront")
    meaning = "a share of the base on each anniversary, a force on the account, or a share of the premium"
    contract.add_argument("--fee-basis", choices=bases, default=bases[0], help=meaning)
    add_decimal(contract, "--other-charges", 0.0, "a further force on the account")
    add_decimal(contract, "--lapse-rate", 0.0, "the chance of leaving in any year")
    meaning = "of income, paid in advance; with --mortality the income is for life, and there are no deaths before it"
    contract.add_argument("--annuity-years", type=whole(1, MAX_YEARS), default=20, metavar="N", help=meaning)
    _market_and_mortality(parser, curve_volatility=0.015)
    add_sampling(parser.add_argument_group("simulation"), 2**17, "a power of two uses Sobol points")


def _gmwb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _withdrawals(contract, 0.1, ("static", "partial", "total"))
    _market_and_mortality(parser)


def _glwb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _withdrawals(contract, 0.05, ("static", "total"))
    _market_and_mortality(parser, age=65)


def _gao(parser: argparse.ArgumentParser, contract: Any) -> None:
    _premium(contract, 100.0)
    contract.add_argument(
        "--term", type=number(0, MAX_YEARS, positive=True), default=10, metavar="YEARS", help="to vesting"
    )
    meaning = "the guaranteed income a year, as a share of the account at vesting (default: 1/9)"
    add_decimal(contract, "--payout-rate", None, meaning, least=0.001, most=0.5)
    add_decimal(contract, "--fee", 0.0, "the force on the account that pays for the guarantee")
    add_decimal(contract, "--lapse-rate", 0.0, "the chance of leaving in any year before vesting")
    contract.add_argument("--in-advance", action="store_true", help="the yearly income starts at once, not in arrear")
    market = _market_and_mortality(parser, age=55, rate_volatility=0.0125, mean_reversion=0.05)
    meaning = "of interest rates; for vasicek and cir, --rate is today's short rate, and the four parameters of the"
    meaning += " rate default to those of Zhou and Gao"
    market.add_argument("--model", choices=("hull-white", "vasicek", "cir"), default="hull-white", help=meaning)
    add_decimal(market, "--long-run-rate", None, "for vasicek and cir: the real-world mean of the rate", least=-0.2)
    meaning = "for vasicek and cir: lambda, which raises yields when it is negative"
    market.add_argument("--market-price-of-risk", type=number(-5, 5), metavar="X", help=meaning)


def _eia(parser: argparse.ArgumentParser, contract: Any) -> None:
    meaning = "point to point, compound or simple annual ratchet, or high water mark"
    contract.add_argument("--design", type=str.lower, choices=("ptp", "car", "sar", "hwm"), default="ptp", help=meaning)
    _premium(contract, 100.0)
    contract.add_argument("--term", type=whole(1, MAX_YEARS), default=7, metavar="YEARS", help="to maturity")
    add_decimal(contract, "--participation", 0.6, "the share of the index's growth at which to value it", most=10.0)
    add_decimal(contract, "--guaranteed-share", 0.95, "the share of the premium that is guaranteed", most=2.0)
    add_decimal(contract, "--rollup", 0.03, "the growth of the guarantee, compounded annually")
    add_decimal(contract, "--floor", 0.0, "for car and sar: the least credit in a year", least=-0.99)
    add_decimal(contract, "--cap", None, "for car and sar: the greatest credit in a year (default: none)")
    meaning = "the force that the guaranteed share earns beyond its costs, which pays for the option"
    add_decimal(contract, "--spread", 0.02, meaning, least=-0.2)
    market = parser.add_argument_group("market")
    add_decimal(market, "--volatility", 0.2, "of the index", most=2.0)
    add_decimal(market, "--rate", 0.06, "a flat, continuously compounded interest rate", least=-0.2)
    add_decimal(market, "--dividend-yield", 0.02, "continuous; the index leaves dividends out")


def _premium(contract: Any, default: float) -> None:
    contract.add_argument("--premium", type=number(1e-6, 1e15), default=default, metavar="X", help="the single premium")


def _floor(contract: Any, *, term: float) -> None:
    _premium(contract, 100.0)
    contract.add_argument(
        "--term", type=number(0, MAX_YEARS, positive=True), default=term, metavar="YEARS", help="to expiry"
    )
    contract.add_argument(
        "--guarantee", type=number(0, 1e15), metavar="X", help="the floor today (default: the premium)"
    )
    add_decimal(contract, "--rollup", 0.0, "the growth of the floor, compounded annually")
    contract.add_argument("--lookback", action="store_true", help="the floor also follows the account's peak")
    add_decimal(contract, "--fee", 0.0, "the force on the account that pays for the guarantee")
    add_decimal(contract, "--other-charges", 0.0, "a further force on the account")


def _withdrawals(contract: Any, rate: float, behaviours: tuple[str, ...]) -> None:
    _premium(contract, 100.0)
    add_decimal(
        contract,
        "--withdrawal-rate",
        rate,
        "the guaranteed income a year, as a share of the premium",
        least=1 / MAX_YEARS,
    )
    add_decimal(contract, "--fee", 0.0, "the force on the account that pays for the guarantee")
    meaning = "static withdraws the income continuously; total also surrenders when that pays"
    meaning += "; partial withdraws the best amount on each date" * ("partial" in behaviours)
    contract.add_argument("--behaviour", "--behavior", choices=behaviours, default="static", help=meaning)
    add_decimal(
        contract, "--penalty", 0.0, "the share that is lost of an excess withdrawal, or of a surrendered account"
    )
    meaning = "dates of surrender for total" + ", or of withdrawal for partial" * ("partial" in behaviours)
    contract.add_argument("--dates-per-year", type=whole(1, 365), default=4, metavar="N", help=meaning)


def _market_and_mortality(
    parser: argparse.ArgumentParser,
    *,
    age: float | None = None,
    curve_volatility: float = 0.0,
    rate_volatility: float = 0.0,
    mean_reversion: float = 0.35,
) -> Any:
    market = parser.add_argument_group("market")
    add_decimal(market, "--volatility", 0.2, "of the fund", most=2.0)
    rates = market.add_mutually_exclusive_group()
    add_decimal(rates, "--rate", 0.05, "a flat, continuously compounded interest rate", least=-0.2)
    rates.add_argument("--curve", type=Path, metavar="FILE", help="maturities and yields, for Hull-White rates")
    meaning = "how the curve is quoted: zero rates, or par yields with two coupons a year (default: by its header)"
    market.add_argument("--compounding", choices=("continuous", "annual", "semi-annual", "par"), help=meaning)
    usual = f"{curve_volatility:g} with --curve, else 0" if curve_volatility else f"{rate_volatility:g}"
    add_decimal(market, "--rate-volatility", None, f"of the short rate (default: {usual})", most=0.2)
    meaning = f"of the short rate, a year (default: {mean_reversion:g})"
    market.add_argument("--mean-reversion", type=number(0, 20), metavar="X", help=meaning)
    add_decimal(market, "--correlation", 0.0, "of the fund with the short rate", least=-1.0)
    parser.set_defaults(
        flat_volatility=rate_volatility,
        curve_volatility=curve_volatility or rate_volatility,
        usual_reversion=mean_reversion,
    )
    _mortality(parser, age)
    add_file_options(parser, files=("curve", "mortality"))
    return market


def _mortality(parser: argparse.ArgumentParser, age: float | None) -> None:
    lives = parser.add_argument_group("mortality", None if age else "None, unless a table and an age are given.")
    meaning = "a table's number at mort.soa.org, or a file of ages with qx, lx or the like"
    lives.add_argument("--mortality", "--table", default=_USUAL_TABLE if age else None, metavar="TABLE", help=meaning)
    lives.add_argument("--age", type=number(0, 130), default=age, metavar="YEARS", help="of the holder today")
    lives.add_argument("--birth-year", type=whole(1800, 2200), metavar="YEAR", help="for a generational table")
    meaning = "for a table that holds several: its number in the list, or a word of its name"
    lives.add_argument("--population", metavar="NAME", help=meaning)
    meaning = "for a select table: the holder's duration today (default: ultimate rates only)"
    lives.add_argument("--years-since-selection", type=whole(0, 130), metavar="N", help=meaning)
