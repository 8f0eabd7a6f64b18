"""`gmxb show`: an exhibit, printed beside computed."""

import argparse
import textwrap
from pathlib import Path
from typing import Any

from gmxb._files import write_whole
from gmxb.cli.options import add_command

_SUFFIXES = {".csv": "csv", ".tex": "latex", ".md": "markdown", ".xlsx": "xlsx", ".txt": "text"}
_PICTURES = ("pdf", "svg", "png")
_SUFFIXES |= {f".{form}": form for form in _PICTURES}


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "print a table of a work beside our values, or list the tables"
    parser = add_command(commands, "show", summary, example="gmxb show marshall2011 2.2")
    parser.add_argument(
        "work", nargs="?", metavar="WORK", help="hardy2003, ho2005, jimenez2009, marshall2011 or zhou_gao"
    )
    parser.add_argument(
        "exhibit", nargs="?", metavar="EXHIBIT", help="2.2, table_2_2, figure_2_1 or ours_prices; without it, a list"
    )
    formats = "text by default. csv has a line for each number. Without an EXHIBIT, xlsx and latex have all of a work's"
    formats += " tables. pdf, svg and png draw a figure"
    parser.add_argument("--format", choices=list(_SUFFIXES.values()), help=formats)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write to this file, whose ending can give the format")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from gmxb.published.lookup import spelling, work_key

    form = args.format or _SUFFIXES.get(args.out.suffix.lower() if args.out else "", "text")
    work, name = args.work and work_key(args.work), args.exhibit and spelling(args.exhibit)
    if form in _PICTURES:
        from gmxb.published.extras import figure_bytes

        if not name:
            raise ValueError(
                f"--format {form} draws a figure, as in: gmxb show marshall2011 figure_2_1 --format {form}"
            )
        name = f"figure_{name}" if name[0].isdigit() else name
        content: str | bytes = figure_bytes(work, name, form)
    else:
        content = _one(work, name, form) if name else _all(work, form)
    if isinstance(content, bytes):
        args.out = args.out or Path(f"{'_'.join(filter(None, (work, name))) or 'works'}.{form}")
    if args.out:
        write_whole({args.out: content})
    print(f"Wrote {args.out}\n" if args.out else content, end="")
    return 0


def _one(work: str, name: str, form: str) -> str | bytes:
    from gmxb import published

    if name.startswith("ours_"):
        from gmxb.published.extras import our_table

        frame, findings = published.data(work, name), ""
        if (table := our_table(work, name)) is None and form != "csv":
            raise ValueError(f"{name} has {len(frame):,} rows, too many for a table; use --format csv")
    else:
        one = published.exhibit(work, name)
        frame, table, findings = one.cells if form == "csv" else None, one.table(), _findings(one) * (form != "latex")
    if form == "csv":
        return str(frame.to_csv(index=False, lineterminator="\n"))
    rendered = getattr(table, form)()
    return rendered if isinstance(rendered, bytes) else f"{rendered}{findings}\n"


def _all(work: str | None, form: str) -> str | bytes:
    from gmxb.published import exhibits
    from gmxb.published.extras import work_tables
    from gmxb.published.table import workbook

    if form == "csv":
        return str(exhibits(work).to_csv(index=False, lineterminator="\n"))
    tables = {"contents": _listing(work)} | (work_tables(work) if work and form in ("xlsx", "latex") else {})
    return workbook(tables) if form == "xlsx" else "\n\n".join(getattr(each, form)() for each in tables.values()) + "\n"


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
