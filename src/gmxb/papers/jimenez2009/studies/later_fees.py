"""Ours: the GMWB of section 10.2's figures, as stated, on each year-end Treasury curve."""

import math
from dataclasses import replace

import pandas as pd

from gmxb.papers.jimenez2009.inputs.later import Later
from gmxb.papers.jimenez2009.inputs.surrender import Surrender
from gmxb.papers.later_curves import ten_year_rate_pct, year_end_curves
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.approximation import Approximation
from gmxb.valuation.root_finding import NoBreakEvenError
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee, withdrawal_value

STUDY = Study(data=("ours_later_fees",))
_NONE = Approximation(math.nan, math.nan)


def compute(run: Run) -> None:
    inputs = run.inputs(Surrender)
    table, free = inputs.table(), inputs.contract(inputs.figure_withdrawal_rate, 0.0)
    holders = {
        "surrenders at no charge": free,
        "surrenders at a charge of 0.5%": replace(free, penalty=0.005),
        "never surrenders": replace(free, behaviour="static"),
    }
    later = year_end_curves(run.inputs(Later).year_ends)
    curves = {"memoir": inputs.curve} | {str(year): curve for year, curve in later.items()}
    rows = []
    for holder, contract in holders.items():
        fees = {}
        for name, curve in curves.items():
            market = inputs.model_copy(update={"curve": curve}).market(inputs.figure_equity_share)
            try:
                fees[name] = fee = withdrawal_fair_fee(contract, market, mortality=table, tolerance=1e-4)
            except NoBreakEvenError:
                fees[name] = fee = _NONE
            value = _NONE
            if fees["memoir"] is not _NONE:
                value = withdrawal_value(replace(contract, fee=fees["memoir"].value), market, mortality=table)
            rows.append(
                {
                    "holder": holder,
                    "curve": name,
                    "ten_year_rate_pct": ten_year_rate_pct(curve),
                    "withdrawal_rate_pct": 100 * contract.withdrawal_rate,
                    "equity_share_pct": 100 * inputs.figure_equity_share,
                    "fair_fee_bp": 1e4 * fee.value,
                    "fair_fee_grid_error_bp": 1e4 * fee.error,
                    "net_assets_at_memoir_fee_per_100": contract.premium - value.value,
                    "net_assets_grid_error_per_100": value.error,
                }
            )
    run.save("ours_later_fees", pd.DataFrame(rows))
