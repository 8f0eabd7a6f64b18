"""Tables 1.3 and 2.1, the law of the annuity and of r(T), and the data of Figures 1.2, 2.5 and 2.7."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gmxb.contracts import GMIBState
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.scenarios import Scenarios
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.income.gmib import annuity_value, expected_annuity

STUDY = Study(exhibits=("table_1_3", "table_2_1", "text_2_3"), data=("scenario_paths", "maturity_laws"))


def compute(run: Run) -> dict[float, float]:
    """Returns the chance of a negative short rate at maturity, by rate volatility."""
    contract, market = run.inputs(Contract).gmib(), run.inputs(Market)
    _scenarios(run)
    for rate in (0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09):
        annuity = float(contract.annuity.value_at_yield(rate))
        run.record("table_2_1", f"r={rate:g}", "annuity_due_20", annuity)
        run.record("table_2_1", f"r={rate:g}", "fair_g_pct", 100 / annuity)
    mean = expected_annuity(market.model().rates, contract.annuity, time=contract.term)
    run.record("text_2_3", "benchmark", "expected_annuity", mean)
    run.record("text_2_3", "benchmark", "inverse_expected_annuity_pct", 100 / mean)

    laws, negative, scores = [], {}, np.linspace(-4, 4, 121)
    for volatility in (0.005, 0.015):
        rates = market.model(rate_volatility=volatility).rates
        deviation = rates.state_deviation(contract.term)
        negative[volatility] = float(ndtr(-rates.short_rate(contract.term) / deviation))
        variables = {
            "annuity": annuity_value(rates, contract.annuity, time=contract.term, state=deviation * scores),
            "short_rate_pct": 100 * rates.short_rate(contract.term, deviation * scores),
        }
        for name, values in variables.items():
            density = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi) / np.abs(np.gradient(values, scores))
            laws.append(
                pd.DataFrame({"variable": name, "rate_volatility": volatility, "x": values, "density": density})
            )
    run.save("maturity_laws", pd.concat(laws))
    return negative


def _scenarios(run: Run) -> None:
    contract, scenarios = run.inputs(Contract).gmib(), run.inputs(Scenarios)
    rollup_base = np.asarray(contract.premium * (1 + contract.rollup) ** contract.term)
    paths = []
    rows = zip(scenarios.peaks, scenarios.final_accounts, scenarios.rates, scenarios.peak_years, strict=True)
    for number, (peak, final, rate, peak_year) in enumerate(rows, start=1):
        account = np.asarray(final)
        state = GMIBState(
            account=account,
            peak=np.asarray(peak),
            rollup_base=rollup_base,
            fee_paid=np.zeros(()),
            account_before_fee=account,
        )
        legs = contract.maturity_legs(state, contract.annuity.value_at_yield(rate))
        columns = ("benefit_base", "x1_lookback", "x2_guaranteed_return", "x3_account", "maturity_value")
        for column, value in zip(columns, (state.benefit_base, *legs, legs.max()), strict=True):
            run.record("table_1_3", f"scenario={number}", column, float(value))
        known = {0: contract.premium, min(peak_year, contract.term): peak, contract.term: final}
        years = np.arange(contract.term + 1)
        accounts = np.exp(np.interp(years, list(known), np.log(list(known.values()))))
        paths.append(pd.DataFrame({"scenario": number, "year": years, "account": accounts}))
    run.save("scenario_paths", pd.concat(paths))
