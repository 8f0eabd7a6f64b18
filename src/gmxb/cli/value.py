"""`gmxb value`: a subcommand for each guarantee. `value_flags` has their flags, and the valuations do the work."""

import argparse
import importlib
import warnings
from typing import Any

from gmxb.cli.options import add_command, shorten_help, unread_file_notes
from gmxb.cli.unused import warning_note
from gmxb.cli.value_flags import PRODUCTS

_UNITS = "Rates and fees are decimals a year, or written as 5%. Times are in years. Money is in the premium's unit."
_MODULES = {"gao": "annuity_valuations", "eia": "annuity_valuations", "policy": "policy_valuation"}
# What --help leaves to --help-all.
_RARE = (
    *("compounding", "mean_reversion", "correlation", "birth_year", "population", "years_since_selection"),
    *("method", "seed", "other_charges", "long_run_rate", "market_price_of_risk"),
)


def add_parser(commands: Any) -> None:
    """Add the subcommand, and one of its own for each guarantee."""
    example = "gmxb value gmwb --withdrawal-rate 7% --fee 0.5%"
    command = add_command(commands, "value", "value a guarantee and find its fair fee", _UNITS, example=example)
    products = command.add_subparsers(required=True, metavar="GUARANTEE", dest="product", prog="gmxb value")
    for name, (summary, flags, add_flags) in PRODUCTS.items():
        parser = add_command(products, name, summary, _UNITS, example=f"gmxb value {name} {flags}")
        parser.usage = f"%(prog)s {'FILE ' * (name == 'policy')}[FLAGS]"
        parser.add_argument("--json", action="store_true", help="print JSON, with rates as decimals")
        parser.add_argument("--greeks", action="store_true", help="add delta, gamma, vega, rho and key-rate rhos")
        add_flags(parser, parser.add_argument_group("contract"))
        shorten_help(parser, _RARE)
        parser.set_defaults(run=_run, title=f"{name.capitalize() if name == 'policy' else name.upper()}: {summary}")


def _run(args: argparse.Namespace) -> int:
    from gmxb._checks import InputWarning
    from gmxb.cli.output import Answer

    answer = Answer(args.title, data={"product": args.product})
    module = _MODULES.get(args.product, "valuations")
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
