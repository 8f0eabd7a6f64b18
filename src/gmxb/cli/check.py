"""`gmxb check`: regression-test the published numbers, by our code or by a user's."""

import argparse
import os
from pathlib import Path
from typing import Any

from gmxb.cli.options import add_command, whole

_MOST_LINES = 50


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "recompute the works and compare with the shipped baseline, or grade your own values"
    details = "Exit status: 0 if all agree, 1 if not, 2 for bad input."
    parser = add_command(commands, "check", summary, details, example="gmxb check marshall2011 2.2")
    parser.add_argument("work", nargs="?", metavar="WORK", help="all five by default")
    parser.add_argument("exhibit", nargs="?", metavar="EXHIBIT", help="2.2 or table_2_2; all of the work by default")
    parser.add_argument("--full", action="store_true", help="recompute at the full sizes, and not the quick ones")
    parser.add_argument("--cores", type=whole(1, 4096), metavar="N", help="to use; all by default")
    values = "grade this CSV or xlsx of row,column,value and optionally std_error; nothing is recomputed"
    parser.add_argument("--values", type=Path, metavar="FILE", help=values)
    parser.add_argument("--against", choices=("printed", "corrected"), help="for --values; printed by default")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from gmxb.cli.output import to_json

    data, text = _grade(args) if args.values else _recompute(args)
    print(to_json(data) if args.json else text)
    return 0 if data["agree"] else 1


def _grade(args: argparse.Namespace) -> tuple[dict[str, Any], str]:
    from gmxb.published import exhibit

    if not args.exhibit:
        raise ValueError("--values needs a work and an exhibit, as in: gmxb check marshall2011 2.2 --values mine.csv")
    if args.full or args.cores:
        raise ValueError(f"{'--full' if args.full else '--cores'} has no use with --values, which recomputes nothing")
    one = exhibit(args.work, args.exhibit)
    against: Any = args.against or "printed"
    graded = one.grade(args.values, against=against)
    failed = graded[graded["grade"] != "match"]
    data = {"agree": failed.empty, "work": one.work, "exhibit": one.name, "against": against, "numbers": len(graded)}
    return data | {"differences": failed.to_dict("records"), "cells": graded.to_dict("records")}, one.summary(
        graded, against
    )


def _recompute(args: argparse.Namespace) -> tuple[dict[str, Any], str]:
    from gmxb.published._check import RebuildError, recheck
    from gmxb.published.lookup import exhibit_key, work_key

    if args.against:
        raise ValueError("--against goes with --values")
    work = work_key(args.work) if args.work else None
    name = exhibit_key(work, args.exhibit) if work and args.exhibit else None
    data: dict[str, Any] = {"agree": False, "work": work, "exhibit": name, "sizes": "full" if args.full else "quick"}
    try:
        numbers, differences = recheck(work, name, quick=not args.full, cores=args.cores or os.cpu_count() or 1)
    except RebuildError as error:
        return data | {"numbers": 0, "differences": [], "error": str(error)}, str(error)
    data |= {"agree": not differences, "numbers": numbers, "differences": [each._asdict() for each in differences]}
    scope = " ".join(filter(None, (work, name))) or "All five works"
    what = f"{scope}: {numbers:,} numbers recomputed at {data['sizes']} sizes"
    if not differences:
        return data, f"{what} agree with the shipped baseline."
    more = [f"and {len(differences) - _MOST_LINES:,} more; --json lists all"] * (len(differences) > _MOST_LINES)
    return data, "\n  ".join(
        [f"{what}; these depart from the shipped baseline:", *map(str, differences[:_MOST_LINES]), *more]
    )
