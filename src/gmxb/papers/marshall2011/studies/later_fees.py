"""Ours: the GMIB's fair fee on each year-end Treasury curve, beside the fee that insurers charged in 2011."""

import math
from dataclasses import replace
from itertools import product

import pandas as pd

from gmxb.estimate import Estimate
from gmxb.papers.later_curves import ten_year_rate_pct, year_end_curves
from gmxb.papers.marshall2011.common.pricing import sobol_pricer
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.later import Later
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.pricing import Pricing
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.root_finding import NoBreakEvenError

STUDY = Study(data=("ours_later_fees",))


def compute(run: Run) -> None:
    terms, later, pricing = run.inputs(Contract), run.inputs(Later), run.inputs(Pricing)
    holders = {
        "stays": {},
        "lapses and pays other charges": {"lapse_rate": pricing.lapse_rate, "other_charges": pricing.other_charges},
    }
    rows, per_1000 = [], 1000 / terms.premium
    for year, curve in year_end_curves(later.year_ends).items():
        pricer = sobol_pricer(run, run.inputs(Market).model(curve=curve), term=terms.term, paths=later.paths)
        for payout_rate, (holder, changes) in product(later.payout_rates, holders.items()):
            contract = terms.gmib(payout_rate=payout_rate, **changes)
            value = pricer.value(replace(contract, fee=terms.market_fee)).scaled(per_1000)
            try:
                fee, reason = pricer.fair_fee(contract).scaled(100), ""
            except NoBreakEvenError:
                fee = Estimate(math.nan, math.nan)
                reason = "no fee is high enough" if value.value > 1000 else "worth less than the premium at no fee"
            rows.append(
                {
                    "year_end": year,
                    "ten_year_rate_pct": ten_year_rate_pct(curve),
                    "payout_rate_pct": round(100 * payout_rate, 8),
                    "holder": holder,
                    "fair_fee_pct": fee.value,
                    "fair_fee_std_error_pct": fee.std_error,
                    "why_no_fair_fee": reason,
                    "fee_charged_in_2011_pct": 100 * terms.market_fee,
                    "value_less_premium_at_fee_charged_per_1000": value.value - 1000,
                    "value_std_error_per_1000": value.std_error,
                }
            )
    run.save("ours_later_fees", pd.DataFrame(rows))
