"""`gmxb report`: a folder of results as one offline HTML file."""

import argparse
from pathlib import Path
from typing import Any

from gmxb._files import write_whole
from gmxb.cli.options import add_command


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "write every figure, and every table printed beside computed, to one HTML file"
    parser = add_command(commands, "report", summary)
    parser.add_argument("folder", type=Path, metavar="DIR", help="a checkout, or the folder of a rebuild")
    parser.add_argument("--out", type=Path, metavar="FILE", help="DIR/report.html by default")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from gmxb.published._report import report_html

    path = args.out or args.folder / "report.html"
    write_whole({path: report_html(args.folder)})
    print(f"Wrote {path}")
    return 0
