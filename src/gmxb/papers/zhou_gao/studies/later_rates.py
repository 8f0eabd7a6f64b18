"""Ours: where the rates after 2006 fall in the paper's models, and what the option would have cost.

Every number is exact, given the models. The years are one history: only the one-year forecasts are independent of each
other, and the options, all sold in 2006, share one window.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from gmxb.data.frozen import treasury_curves
from gmxb.papers.later_curves import year_end_curves
from gmxb.papers.recipe import Run, Study
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.later import Later
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.valuation.income.gao import GAOCost, annuity_price, gao_value

STUDY = Study(data=("ours_later_rates", "ours_later_costs"))
_START = 2006


def compute(run: Run) -> None:
    contract, models = run.inputs(Contract), run.inputs(Market).models()
    curves = year_end_curves(tuple(range(_START + 1, run.inputs(Later).last_year + 1)))
    # Yields are converted as in the paper's own sample.
    quotes = treasury_curves().groupby(lambda date: date.year).last()
    short, long = 4 * np.log1p(quotes[0.25] / 4), np.log1p(quotes[30])
    rates, costs = [], []
    for (name, model), (year, curve) in product(models.items(), curves.items()):
        term, start, rate = year - _START, float(short[_START]), float(short[year])
        forecast = model.transition(term, short_rate=start)
        rates.append(
            {
                "model": name,
                "year_end": year,
                "short_rate_pct": 100 * rate,
                "forecast_quantile_2.5_pct": 100 * forecast.ppf(0.025),
                "forecast_median_pct": 100 * forecast.median(),
                "forecast_quantile_97.5_pct": 100 * forecast.ppf(0.975),
                "percentile_in_forecast_from_2006": 100 * forecast.cdf(rate),
                "percentile_in_one_year_forecast": 100 * model.transition(1, short_rate=short[year - 1]).cdf(rate),
                "market_30_year_yield_pct": 100 * long[year],
                "model_30_year_yield_pct": 100 * float(model.zero_rate(30, short_rate=rate)),
            }
        )
        # As in Tables 4 to 9, a cost is discounted at the fund's own growth, so it needs no stock returns.
        option = replace(contract.gao(term), premium=100.0)
        law = GAOCost(contract=option, model=model, short_rate=start)
        costs.append(
            {
                "model": name,
                "vesting_year_end": year,
                "term_years": term,
                "price_in_2006_per_100": gao_value(option, model, short_rate=start, independence="forward"),
                "forecast_mean_per_100": law.mean,
                "forecast_quantile_99_per_100": law.quantile(0.99),
                "cost_on_model_curve_per_100": float(
                    option.payoff(annuity_price(option.annuity, model, short_rate=rate))
                ),
                "cost_on_market_curve_per_100": float(option.payoff(option.annuity.value(curve.discount))),
            }
        )
    run.save("ours_later_rates", pd.DataFrame(rates))
    run.save("ours_later_costs", pd.DataFrame(costs))
