"""Ours: the GMIB that may be exercised on any anniversary after the waiting period (section 5.3)."""

import numpy as np
import pandas as pd

from gmxb.contracts import GMIB
from gmxb.papers.marshall2011.common.pricing import fee_if_any, sobol_pricer
from gmxb.papers.marshall2011.common.richer_hedges import columns
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.recipe import Run, Study
from gmxb.valuation import EarlyExercisePricer, NoBreakEvenError

STUDY = Study(data=("ours_early_exercise", "exercise_frontier"))


def compute(run: Run) -> None:
    terms, setup, market = run.inputs(Contract), run.inputs(OpenProblems), run.inputs(Market).model()
    single, rows = sobol_pricer(run, market, term=terms.term, paths=4 * setup.exercise_paths), []
    one_date = {g: fee_if_any(single, terms.gmib(payout_rate=g)) for g in setup.payout_rates}
    # With no later date, the method must return the thesis's fees.
    for last_year in (terms.term, terms.term + setup.exercise_years):
        pricer = EarlyExercisePricer(
            market, last_year=last_year, rng=run.rng(last_year), paths=setup.exercise_paths, dual_paths=setup.dual_paths
        )
        for g in setup.payout_rates:
            fees = {"one_date_fee": one_date[g], "lower_fee": None, "upper_fee": None}
            try:
                bounds = pricer.fair_fee(terms.gmib(payout_rate=g))
                fees |= {"lower_fee": bounds.lower, "upper_fee": bounds.upper}
            except NoBreakEvenError as reason:
                print(f"g = {g:g}: {reason}")
            percents = {name: fee.scaled(100) if fee else None for name, fee in fees.items()}
            rows.append({"last_exercise_year": last_year, "payout_rate_pct": 100 * g} | columns("pct", **percents))
    run.save("ours_early_exercise", pd.DataFrame(rows))
    run.save("exercise_frontier", _frontier(pricer, terms.gmib(fee=terms.fair_fee)))


def _frontier(pricer: EarlyExercisePricer, contract: GMIB) -> pd.DataFrame:
    """The runs of each choice along the account, for a base on its roll-up and rates within 2.5 deviations."""
    ratios, rates, frames = np.arange(96) / 100, pricer.market.rates, []
    for year in dict.fromkeys((contract.term, (3 * contract.term + pricer.last_year) // 4)):
        base = contract.premium * (1 + contract.rollup) ** year
        for rate in rates.short_rate(year, np.linspace(-2.5, 2.5, 41) * max(float(rates.state_deviation(year)), 0.002)):
            choices = pricer.decision(contract, year=year, account=ratios * base, base=base, short_rate=rate)
            starts = np.flatnonzero(np.r_[True, choices[1:] != choices[:-1]])
            ends = np.append(ratios[starts[1:]], ratios[-1])
            runs = {"choice": choices[starts], "account_from": ratios[starts], "account_to": ends}
            frames.append(pd.DataFrame({"year": year, "short_rate": rate} | runs))
    return pd.concat(frames)
