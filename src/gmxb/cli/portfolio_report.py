"""A book's valuation on one offline page."""

import base64
from html import escape

import numpy as np
import pandas as pd

from gmxb.cli.output import Answer
from gmxb.portfolio import PortfolioValuation
from gmxb.published.table import Table

_STYLE = """
body { font: 14px/1.4 system-ui, sans-serif; color: #222; margin: 0 auto; max-width: 72rem; padding: 0 1rem 2rem }
img { max-width: 100% } .tables { display: flex; flex-wrap: wrap; gap: 0 3rem }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
td, th { border-bottom: 1px solid #e3e3e3; padding: .1rem .6rem }
"""


def tables_of(result: PortfolioValuation) -> list[Table]:
    """The totals by product, and any Greeks."""

    def table(frame: pd.DataFrame, title: str) -> Table:
        shown = frame.rename(columns=lambda name: "±" if name.endswith("_std_error") else name)
        spec = "z,.0f" if result.by_product["account"].sum() >= 1e5 else "z,.3f"
        return Table.of(shown, title, formats=dict.fromkeys(shown.columns, spec) | {"policies": ",.0f"})

    tables = [table(result.by_product, "By product, with standard errors")]
    if result.greeks is not None:
        tables.append(table(result.greeks, "Greeks per unit of each input: a hundredth is the effect of 1%"))
    return tables


def report_html(answer: Answer, result: PortfolioValuation) -> str:
    """The totals, plots, tables, notes and assumptions."""
    totals = Table.of(pd.DataFrame(answer.lines, columns=["", "Present value"]), "Totals")
    given = Table.of(pd.DataFrame(answer.given(), columns=["", "Value"]), "Assumptions")
    picture = base64.b64encode(_plots(result)).decode()

    def side_by_side(*tables: Table) -> str:
        return f'<div class="tables">{"".join(f"<div>{table.html()}</div>" for table in tables)}</div>'

    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>gmxb: {answer.title}</title><style>{_STYLE}</style></head><body><h1>{answer.title}</h1>",
        side_by_side(totals, given),
        *(f"<p>{escape(note[:1].upper() + note[1:])}</p>" for note in answer.notes),
        f'<img alt="Values by product, and expected cash flows by year" src="data:image/png;base64,{picture}">',
        side_by_side(*tables_of(result)),
        "</body></html>",
    ]
    return "\n".join(parts)


def _plots(result: PortfolioValuation) -> bytes:
    from gmxb import plotting  # slow to import

    largest = result.by_product[["guarantee", "fees"]].to_numpy().max()
    scale, unit = (1e6, " (millions)") if largest >= 1e7 else (1e3, " (thousands)") if largest >= 1e4 else (1, "")
    with plotting.house_style():
        figure, axes = plotting.panels("", 1, 2 if result.deficiencies is None else 3)
        products, places = result.by_product, np.arange(len(result.by_product))
        for offset, leg, colour in zip((-0.2, 0.2), ("guarantee", "fees"), plotting.COLOURS, strict=False):
            heights, errors = products[leg] / scale, products[f"{leg}_std_error"] / scale
            axes[0].bar(places + offset, heights, 0.4, yerr=errors.replace(np.inf, 0), label=leg, color=colour)
        axes[0].set_xticks(places, products.index, rotation=90)
        axes[0].set(title="Value by product", ylabel=f"Present value{unit}")
        for name, flow in result.cash_flows.drop(columns="net").items():
            axes[1].plot(flow / scale, label=str(name).replace("_", " "), marker="o" if len(flow) == 1 else "")
        axes[1].set(title="Expected cash flows, risk-neutral", xlabel="Year", ylabel=f"Not discounted{unit}")
        if result.deficiencies is not None:
            axes[2].hist(result.deficiencies / scale, bins=40, color=plotting.GREY)
            for (level, capital), colour, dash in zip(
                result.capital.items(), plotting.COLOURS, ("-", "--"), strict=False
            ):
                axes[2].axvline(capital.value / scale, color=colour, linestyle=dash, label=f"CTE {100 * level:.0f}")
            axes[2].set(title="Greatest deficiency, real-world", xlabel=f"Present value{unit}", ylabel="Scenarios")
        for each in axes:
            each.legend()
        return plotting.png_bytes(figure)
