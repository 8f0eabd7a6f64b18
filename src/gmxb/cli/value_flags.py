"""The flags of each guarantee under `gmxb value`."""

import argparse
from pathlib import Path
from typing import Any

from gmxb.cli.options import (
    MAX_YEARS,
    add_decimal,
    add_file_options,
    add_sampling,
    add_scenario_options,
    number,
    whole,
)

# The Society of Actuaries' 2012 Individual Annuity Mortality period table for men.
USUAL_TABLE = "2585"
USUAL_TABLES = {"male": USUAL_TABLE, "female": "2586"}
# The real-world force of growth of an index, for capital.
USUAL_DRIFT = 0.07


def _gmmb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _floor(contract, term=10)
    _market_and_mortality(parser)
    _method(parser)


def _gmdb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _floor(contract, term=10)
    _market_and_mortality(parser, age=60)
    _method(parser)


def _gmab(parser: argparse.ArgumentParser, contract: Any) -> None:
    _floor(contract, term=20)
    years = number(0, MAX_YEARS, positive=True)
    contract.add_argument(
        "--rollovers", type=years, nargs="*", metavar="YEARS", help="dates of renewal (default: every 10 years)"
    )
    contract.add_argument("--death-benefit", action="store_true", help="the floor also holds on death")
    _market_and_mortality(parser)
    _method(parser)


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
    _behaviour(contract, step_up="as it is unless --no-lookback")
    meaning = "of income, paid in advance; with --mortality the income is for life, and there are no deaths before it"
    contract.add_argument("--annuity-years", type=whole(1, MAX_YEARS), default=20, metavar="N", help=meaning)
    _market_and_mortality(parser, curve_volatility=0.015)
    _method(parser, 2**17, "a power of two uses Sobol points")


def _gmwb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _withdrawals(contract, 0.1, ("static", "partial", "total"))
    _market_and_mortality(parser)
    _method(parser)


def _glwb(parser: argparse.ArgumentParser, contract: Any) -> None:
    _withdrawals(contract, 0.05, ("static", "total"))
    _market_and_mortality(parser, age=65)
    _method(parser)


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
    _method(parser)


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
    market = add_market(parser, rate=0.06)
    add_decimal(market, "--dividend-yield", 0.02, "continuous; the index leaves dividends out")
    add_file_options(parser, files=("curve",))
    _method(parser)


def _policy(parser: argparse.ArgumentParser, contract: Any) -> None:
    contract.add_argument("file", type=Path, metavar="FILE", help="its keys are the arguments of gmxb.Policy")
    add_any_market(parser)
    lives = parser.add_argument_group("mortality")
    meaning = f"a table's number at mort.soa.org, a file, or none (default: {USUAL_TABLE}, if the policy has an age)"
    lives.add_argument("--mortality", "--table", metavar="TABLE", help=meaning)
    _table_choices(lives)
    add_file_options(parser, files=("curve", "mortality"))
    _method(parser)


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
    _behaviour(contract)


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
    _behaviour(contract)


def _market_and_mortality(parser: argparse.ArgumentParser, *, age: float | None = None, **usual: float) -> Any:
    market = add_market(parser, **usual)
    _mortality(parser, age)
    add_file_options(parser, files=("curve", "mortality"))
    return market


def add_market(
    parser: argparse.ArgumentParser,
    *,
    rate: float = 0.05,
    curve_volatility: float = 0.0,
    rate_volatility: float = 0.0,
    mean_reversion: float = 0.35,
) -> Any:
    """The flags that `market_of` and `with_equity` read, with these defaults. Returns their group."""
    market = parser.add_argument_group("market")
    add_decimal(market, "--volatility", 0.2, "of the fund", most=2.0)
    _equity_models(market)
    rates = market.add_mutually_exclusive_group()
    add_decimal(rates, "--rate", rate, "a flat, continuously compounded interest rate", least=-0.2)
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
    return market


def add_any_market(parser: argparse.ArgumentParser) -> None:
    """The flags that `any_market` reads."""
    market = add_market(parser)
    meaning = "YAML of rates, indices and funds, in place of these flags"
    market.add_argument("--market", type=Path, metavar="FILE", help=meaning)
    meaning = "or your own risk-neutral scenarios; --rate or --curve discounts them if they hold no rates"
    market.add_argument("--scenario-file", type=Path, metavar="FILE", help=meaning)
    add_scenario_options(market)


def _mortality(parser: argparse.ArgumentParser, age: float | None) -> None:
    lives = parser.add_argument_group("mortality", None if age else "None, unless a table and an age are given.")
    meaning = "a table's number at mort.soa.org, or a file of ages with qx, lx or the like"
    lives.add_argument("--mortality", "--table", default=USUAL_TABLE if age else None, metavar="TABLE", help=meaning)
    lives.add_argument("--age", type=number(0, 130), default=age, metavar="YEARS", help="of the holder today")
    _table_choices(lives)


def _table_choices(lives: Any) -> None:
    lives.add_argument("--birth-year", type=whole(1800, 2200), metavar="YEAR", help="for a generational table")
    meaning = "for a table that holds several: its number in the list, or a word of its name"
    lives.add_argument("--population", metavar="NAME", help=meaning)
    meaning = "for a select table: the holder's duration today (default: ultimate rates only)"
    lives.add_argument("--years-since-selection", type=whole(0, 130), metavar="N", help=meaning)


def _behaviour(contract: Any, *, step_up: str = "the base rises to the account on anniversaries") -> None:
    contract.add_argument("--step-up", action="store_true", help=step_up)
    add_decimal(contract, "--lapse-rate", 0.0, "the chance of leaving in any year")
    meaning = "scale that by moneyness, as in C3 Phase II, or by the account over the base, as in lifelib"
    contract.add_argument("--dynamic-lapses", choices=("c3", "proportional"), help=meaning)


def _equity_models(market: Any) -> None:
    """--heston and --jumps."""
    any_number = number(-100, 100, percent=True)
    names = ("V0", "KAPPA", "THETA", "XI", "RHO")
    meaning = "stochastic variance: today's, its reversion, mean and volatility, and its correlation with the fund"
    market.add_argument("--heston", nargs=5, type=any_number, metavar=names, help=meaning)
    meaning = "jumps a year, and the mean and standard deviation of the log of each"
    market.add_argument("--jumps", nargs=3, type=any_number, metavar=("RATE", "MEAN", "SD"), help=meaning)


def _method(
    parser: argparse.ArgumentParser, paths: int | None = None, meaning: str = "to simulate (default: 100000)"
) -> None:
    group = parser.add_argument_group("method")
    group.add_argument("--method", choices=("auto", "simulation"), default="auto", help="auto takes the most exact")
    add_sampling(group, paths, meaning)


PRODUCTS = {
    "gmmb": ("a floor under the account at maturity", "--term 10 --fee 1% --greeks", _gmmb),
    "gmdb": ("a floor under the account on death", "--age 65 --step-up --lapse-rate 5%", _gmdb),
    "gmab": ("a floor that is topped up and renewed", "--term 20 --rollovers 10 --fee 2%", _gmab),
    "gmib": ("a guaranteed income in place of the account", "--payout-rate 6% --fee 1%", _gmib),
    "gmwb": ("guaranteed withdrawals until the premium is returned", "--withdrawal-rate 7% --fee 0.5%", _gmwb),
    "glwb": ("guaranteed withdrawals for life", "--age 65 --step-up --heston 0.04 1.5 0.04 0.5 -0.7", _glwb),
    "gao": ("a guaranteed rate for turning the account into a life annuity", "--age 55 --rate 4%", _gao),
    "eia": ("an equity-indexed annuity, and the participation at which it breaks even", "--design car --cap 10%", _eia),
    "policy": ("any mix of riders, from a YAML file", "examples/policy.yaml --rate 4%", _policy),
}
