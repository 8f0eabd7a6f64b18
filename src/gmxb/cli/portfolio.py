"""`gmxb portfolio`: its flags. `portfolio_valuation` does the work."""

import argparse
from pathlib import Path
from typing import Any

from gmxb.cli.options import add_command, add_decimal, add_file_options, number, shorten_help, whole
from gmxb.cli.value_flags import USUAL_DRIFT, USUAL_TABLES, add_any_market
from gmxb.portfolio._limits import MAX_POLICIES, MAX_SCENARIOS, MAX_YEARS, USUAL_SCENARIOS

_DETAILS = (
    "FILE is CSV, xlsx or Parquet, with the columns id, product, sex, age, term and account, or in the layout of Gan "
    "and Valdez; --example writes one. Rates are decimals a year, or written as 5%."
    f"\n\nThe limits are {MAX_POLICIES:,} policies, {MAX_SCENARIOS:,} scenarios and {MAX_YEARS} years."
)
_RARE = ("compounding", "mean_reversion", "correlation", "heston", "jumps", "renewals", "real_world_file")


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    example = "gmxb portfolio book.csv --out results --rate 4% --greeks"
    parser = add_command(commands, "portfolio", "value a whole book of policies", _DETAILS, example=example)
    parser.usage = "%(prog)s [FILE] [--out DIR] [FLAGS]"
    parser.add_argument(
        "book", nargs="?", type=Path, metavar="FILE", help="the policies (default: a small made-up book)"
    )
    meaning = "gets policies.csv, the totals and report.html; the same command resumes a run that was interrupted"
    parser.add_argument("--out", type=Path, metavar="DIR", help=meaning)
    parser.add_argument("--json", action="store_true", help="print the totals as JSON")
    parser.add_argument("--xlsx", action="store_true", help="also write policies.xlsx, whose ids are text cells")
    parser.add_argument("--skip-bad", action="store_true", help="value the good rows, and list the others")
    meaning = "write N made-up policies to FILE, and value nothing"
    parser.add_argument("--example", type=whole(1, MAX_POLICIES), metavar="N", help=meaning)
    parser.add_argument("--layout", choices=("short", "gan-valdez"), default="short", help="of the made-up book")

    risk = parser.add_argument_group("risk")
    risk.add_argument("--greeks", action="store_true", help="add dollar deltas by index, key-rate rhos and vega")
    meaning = "add the real-world CTE 70 and 98 of the greatest present value of accumulated deficiency"
    risk.add_argument("--capital", action="store_true", help=meaning)
    meaning = f"for --capital, the force at which every index grows, or US=7%,FIXED=4%,... (default: {USUAL_DRIFT})"
    risk.add_argument("--drift", type=_drift, metavar="X", help=meaning)
    risk.add_argument("--real-world-file", type=Path, metavar="FILE", help="or your own real-world scenarios")
    add_any_market(parser)

    holders = parser.add_argument_group("holders")
    meaning = (
        f"a table's number at mort.soa.org, a file, or none (default: {' and '.join(USUAL_TABLES.values())}, by sex)"
    )
    holders.add_argument("--mortality", "--table", metavar="TABLE", help=meaning)
    for sex in USUAL_TABLES:
        holders.add_argument(f"--{sex}-mortality", metavar="TABLE", help=f"the same for {sex} holders alone")
    add_decimal(holders, "--lapse-rate", 0.0, "the chance of leaving in any year")
    meaning = "scale that by moneyness, as in C3 Phase II, or by the account over the base, as in lifelib"
    holders.add_argument("--dynamic-lapses", choices=("c3", "proportional"), help=meaning)
    meaning = "of an accumulation benefit, where its row does not say"
    holders.add_argument("--renewals", type=whole(0, MAX_YEARS), default=1, metavar="N", help=meaning)

    method = parser.add_argument_group("method")
    meaning = f"monthly scenarios (default: {USUAL_SCENARIOS}, or all of a file's)"
    method.add_argument("--scenarios", "--paths", type=whole(2, MAX_SCENARIOS), metavar="N", help=meaning)
    method.add_argument("--seed", type=whole(0, 2**53), default=1, metavar="N", help="of the random numbers")
    method.add_argument("--cores", type=whole(1, 4096), metavar="N", help="to use (default: all)")
    method.add_argument("--shards", type=whole(1, 10_000), metavar="N", help="split the book into N Snakemake jobs")
    meaning = "options for Snakemake, as in --snakemake='--executor slurm'"
    method.add_argument("--snakemake", metavar="OPTIONS", help=meaning)
    plain = " These describe the book; another file has its own, as --curve-column and --mortality-unit."
    add_file_options(parser, files=("curve", "mortality"), whose=plain)
    shorten_help(parser, _RARE)
    parser.set_defaults(run=_run)


def _drift(text: str) -> float | dict[str, float]:
    rate = number(-1, 1, percent=True)
    if "=" not in text:
        return rate(text)
    return {name.strip(): rate(value) for name, _, value in (part.partition("=") for part in text.split(","))}


def _run(args: argparse.Namespace) -> int:
    from gmxb.cli import portfolio_valuation

    (portfolio_valuation.write_example if args.example else portfolio_valuation.run)(args)
    return 0
