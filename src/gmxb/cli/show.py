"""`gmxb show`: an exhibit, printed beside computed."""

import argparse
import textwrap
from pathlib import Path
from typing import Any

from gmxb._files import write_whole
from gmxb.cli.options import add_command

_SUFFIXES = {".csv": "csv", ".tex": "latex", ".md": "markdown", ".xlsx": "xlsx", ".txt": "text"}


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "print a table of a work beside our values, or list the tables"
    parser = add_command(commands, "show", summary, example="gmxb show marshall2011 2.2")
    parser.add_argument(
        "work", nargs="?", metavar="WORK", help="hardy2003, ho2005, jimenez2009, marshall2011 or zhou_gao"
    )
    parser.add_argument("exhibit", nargs="?", metavar="EXHIBIT", help="2.2 or table_2_2; without it, a list")
    formats = "text by default; csv has a line for each number, and xlsx without an EXHIBIT has all of a work's tables"
    parser.add_argument("--format", choices=list(_SUFFIXES.values()), help=formats)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write to this file, whose ending can give the format")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from gmxb import published
    from gmxb.published.lookup import work_key
    from gmxb.published.table import workbook

    form = args.format or _SUFFIXES.get(args.out.suffix.lower() if args.out else "", "text")
    one = published.exhibit(args.work, args.exhibit) if args.exhibit else None
    table = one.table() if one else _listing(args.work)
    content: str | bytes
    if form == "xlsx":
        work = work_key(args.work) if args.work else None
        sheets = {one.name if one else "contents": table}
        if work and not one:
            sheets |= {name: published.exhibit(work, name).table() for name in published.exhibits(work)["exhibit"]}
        content = workbook(sheets)
        args.out = args.out or Path(f"{work or 'exhibits'}{f'_{one.name}' if one else ''}.xlsx")
    elif form == "csv":
        content = (one.cells if one else published.exhibits(args.work)).to_csv(index=False, lineterminator="\n")
    else:
        content = getattr(table, form)() + (_findings(one) if one and form != "latex" else "") + "\n"
    if args.out:
        write_whole({args.out: content})
    print(f"Wrote {args.out}\n" if args.out else content, end="")
    return 0


def _findings(exhibit: Any) -> str:
    items = [
        textwrap.fill(f"- {each.title} ({each.id}; cause {each.cause})", 100, subsequent_indent="  ")
        for each in exhibit.findings
    ]
    return "\n".join(["\n\nFindings:", *items]) if items else ""


def _listing(work: str | None) -> Any:
    from gmxb.published import Table, exhibits
    from gmxb.replication.catalogue import works
    from gmxb.replication.grading import OUTCOMES

    listed, counts = exhibits(work), ["numbers", *OUTCOMES]
    if work:
        frame, title = listed[["exhibit", "title", "page", *counts]], works()[listed["source"][0]]
    else:
        frame, title = listed.groupby("source")[counts].sum().rename_axis("work").reset_index(), "The works"
    note = "`gmxb show WORK EXHIBIT` prints one." if work else "`gmxb show WORK` lists a work's exhibits."
    return Table.of(frame.rename(columns=str.capitalize), title, note=note)
