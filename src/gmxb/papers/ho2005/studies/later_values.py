"""Ours: the guarantee of a new ten-year contract on each year-end Treasury curve.

Values are exact on the paper's monthly lattice, so they have no sampling error.
"""

import math
from dataclasses import replace

import pandas as pd

from gmxb.papers.ho2005.common.method import correlated
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.later import Later
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.later_curves import ten_year_rate_pct, year_end_curves
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.income.lattice_gmib import LatticeGMIB

STUDY = Study(data=("ours_later_values",))


def compute(run: Run) -> None:
    contract, market, rows = run.inputs(Contract), run.inputs(Market), []
    per_100 = 100 / contract.premium
    for year, curve in year_end_curves(run.inputs(Later).year_ends).items():
        # At the money, the income is reset so that its forward price is the premium, as the paper does in 2005.
        gmib = LatticeGMIB(contract.gmib(curve), market.model(contract.horizon, curve=curve))
        apart, none, together = (per_100 * correlated(gmib, (each, each)).value() for each in (-0.5, 0.0, 0.5))
        unchanged = correlated(replace(gmib, contract=contract.gmib(market.curve)), (0.0, 0.0))
        rows.append(
            {
                "year_end": year,
                "ten_year_rate_pct": ten_year_rate_pct(curve),
                "value_at_the_money_per_100": none,
                "value_with_income_of_2005_per_100": per_100 * unchanged.value(),
                "value_of_fees_per_100": -100 * math.expm1(-contract.fee * contract.term),
                "rise_at_positive_correlations_per_100": together - none,
                "fall_at_negative_correlations_per_100": none - apart,
            }
        )
    run.save("ours_later_values", pd.DataFrame(rows))
