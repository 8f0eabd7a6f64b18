"""The `gmxb` command. Parsers import nothing heavy, so that --help answers at once."""

import argparse
import io
import re
import sys
from collections.abc import Sequence
from functools import cache

from gmxb.cli import check, fit, inputs, portfolio, rebuild, report, show, value

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status; a user's mistake gives one line and status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a header may hold what the console cannot show
    args = _parser().parse_args(_with_negatives_as_values(sys.argv[1:] if arguments is None else arguments))
    try:
        return int(args.run(args))
    except BrokenPipeError:
        return 1
    except (ValueError, OSError) as error:
        print(f"gmxb: {error}", file=sys.stderr)
    except (ArithmeticError, MemoryError) as error:
        print(f"gmxb: these inputs are too extreme to compute ({error!r})", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2


@cache
def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gmxb", description="Price and hedge investment guarantees.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (value, portfolio, fit, show, check, rebuild, inputs, report):
        command.add_parser(commands)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow enough to notice in --help

        print(f"gmxb {version('gmxb')}")
        parser.exit()


def _with_negatives_as_values(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -0.5% of `--rate -0.5%` for a flag, but not once it starts with a space."""
    return [" " * bool(re.fullmatch(r"-[\d.][\d.eE+-]*%?", argument)) + argument for argument in arguments]
