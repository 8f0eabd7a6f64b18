"""`gmxb rebuild`: the workflow, from an installed package."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from gmxb.cli.options import add_command, whole


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "regenerate the works' tables and figures, and grade them"
    parser = add_command(commands, "rebuild", summary)
    parser.add_argument(
        "targets",
        default=None,
        nargs="*",
        metavar="TARGET",
        help="a work (ho2005), a rule, or a file (results/marshall2011/table_2_2.csv); everything by default",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="gets results/ and figures/")
    parser.add_argument("--quick", action="store_true", help="use small samples")
    parser.add_argument("--cores", type=whole(1, 4096), default=os.cpu_count() or 1, metavar="N", help="to use")
    parser.add_argument("--config", type=Path, metavar="FILE", help="YAML that overrides inputs, sizes, seed or slots")
    parser.add_argument("--dry-run", action="store_true", help="list the rules that would run")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from gmxb.replication.launch import read_config, rebuild

    status, message = rebuild(
        args.targets or (),
        out=args.out,
        quick=args.quick,
        cores=args.cores,
        config=read_config(args.config) if args.config else None,
        config_folder=args.config.parent if args.config else Path(),
        dry_run=args.dry_run,
    )
    if message:
        print(message, file=sys.stderr if status else sys.stdout)
    return status
