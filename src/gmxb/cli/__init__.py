"""The `gmxb` command. Parsers import nothing heavy, so that --help answers at once."""

import argparse
import sys
from collections.abc import Sequence

from gmxb.cli import rebuild, report

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status; a user's mistake gives one line and status 2."""
    parser = argparse.ArgumentParser(prog="gmxb", description="Price and hedge investment guarantees.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (rebuild, report):
        command.add_parser(commands)
    args = parser.parse_args(arguments)
    try:
        return int(args.run(args))
    except (ValueError, OSError) as error:
        print(f"gmxb: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
