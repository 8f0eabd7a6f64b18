"""What `gmxb portfolio` prints and writes."""

import io
import sys
from argparse import Namespace
from typing import Any

import pandas as pd

from gmxb._files import Files, write_whole
from gmxb.cli.output import Answer, to_json
from gmxb.cli.portfolio_report import report_html, tables_of
from gmxb.portfolio import PortfolioValuation
from gmxb.portfolio.book import fault_lines
from gmxb.replication.catalogue import STATE

FILES = (
    *("policies.csv", "policies.xlsx", "by_product.csv", "cash_flows.csv", "greeks.csv", "deficiencies.csv"),
    *("skipped.csv", "totals.json", "report.html"),
)
# Ids that a spreadsheet would turn into a formula, or into a number that reads differently.
_FRAGILE_ID = r"[-=+@].*|0\d+|\d{16,}|\d+[eE]\d+"


def deliver(args: Namespace, answer: Answer, result: PortfolioValuation) -> None:
    """Write the files, all or none, and then print."""
    valued, rows = int(result.by_product["policies"].sum()), len(result.policies)
    answer.title = f"{valued:,} {'policy' if valued == 1 else 'policies'} on {result.scenarios:,} scenarios"
    answer.data |= {"policies": valued, "scenarios": result.scenarios}
    answer.add("guarantee", "Guarantees", result.guarantee)
    answer.add("fees", "Fees", result.fees)
    answer.add("net", "Net liability", result.net)
    for level, capital in result.capital.items():
        answer.add(f"cte_{100 * level:.0f}", f"Capital, CTE {100 * level:.0f}", capital)
    frames = {"by_product": result.by_product, "cash_flows": result.cash_flows, "greeks": result.greeks}
    flat = {name: frame.reset_index() for name, frame in frames.items() if frame is not None}
    answer.data |= {name: frame.to_dict("records") for name, frame in (flat | {"skipped": result.skipped}).items()}
    if valued < rows:
        print("Left out:", *fault_lines(result.skipped), sep="\n  ", file=sys.stderr)
        answer.notes.append(f"{rows - valued:,} of {rows:,} rows were left out of every total.")
    if args.out:
        _write(args, answer, result, flat)
    answer.tables = [table.text() for table in tables_of(result)]
    if args.out and not args.json:
        answer.notes.append(f"wrote {args.out / 'policies.csv'}, the totals and {args.out / 'report.html'}")
    answer.show(as_json=args.json)


def _write(args: Namespace, answer: Answer, result: PortfolioValuation, frames: dict[str, pd.DataFrame]) -> None:
    frames = frames | {"policies": result.policies} | ({"skipped": result.skipped} if len(result.skipped) else {})
    if result.deficiencies is not None:
        frames["deficiencies"] = result.deficiencies.rename_axis("scenario").rename(lambda at: at + 1).reset_index()
    files: Files = {args.out / f"{name}.csv": file_content(frame, ".csv") for name, frame in frames.items()}
    if args.xlsx:
        files[args.out / "policies.xlsx"] = file_content(result.policies, ".xlsx")
    files[args.out / "totals.json"] = to_json(answer.data | {"notes": answer.notes, "assumptions": answer.assumptions})
    files[args.out / "report.html"] = report_html(answer, result)
    # An earlier run's Greeks must not pass for this one's; but a file that no run wrote is not ours to remove.
    listing = args.out / STATE / "written"
    earlier = listing.read_text().split() if listing.exists() else []
    write_whole(files | {listing: "\n".join(file.name for file in files)})
    for stale in {args.out / name for name in FILES if name in earlier} - set(files):
        stale.unlink(missing_ok=True)
    if not args.xlsx and (fragile := result.policies["id"][result.policies["id"].str.fullmatch(_FRAGILE_ID)]).size:
        answer.notes.append(
            f"a spreadsheet would not open an id such as {fragile.iloc[0]} as text from CSV: use --xlsx."
        )


def file_content(frame: pd.DataFrame, suffix: str) -> bytes:
    """A table in the format that `suffix` names."""
    content = io.BytesIO()
    if suffix == ".parquet":
        frame.to_parquet(content, index=False)
    elif suffix == ".xlsx":
        _workbook(frame).save(content)
    elif suffix == ".csv":
        frame.to_csv(content, index=False, lineterminator="\n")
    else:
        raise ValueError(f"the file's name must end in .csv, .xlsx or .parquet, got {suffix or 'no ending'}")
    return content.getvalue()


def _workbook(frame: pd.DataFrame) -> Any:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    sheet = (book := Workbook(write_only=True)).create_sheet("policies")

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"  # or one that starts with = would be a formula
        return text

    for row in (frame.columns, *frame.itertuples(index=False)):
        sheet.append([cell(value) for value in row])
    return book
