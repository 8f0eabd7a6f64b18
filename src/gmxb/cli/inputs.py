"""`gmxb inputs`: everything that a config may override, with its default."""

import argparse
from typing import Any

from gmxb.cli.options import add_command


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = add_command(commands, "inputs", "print a work's inputs and data slots as a config, to cut down and edit")
    parser.add_argument("work", metavar="WORK", help="hardy2003, ho2005, jimenez2009, marshall2011 or zhou_gao")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from gmxb.replication.config_template import default_config

    print(default_config(args.work))
    return 0
