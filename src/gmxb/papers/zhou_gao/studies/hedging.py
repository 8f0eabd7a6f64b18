"""Figures 6 to 10: what the delta hedge delivers, against what the option pays."""

import numpy as np
import pandas as pd

from gmxb.hedging.dynamic.gao import simulate_gao_hedge
from gmxb.papers.recipe import Run, Study
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.hedge import Hedge
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(data=("hedge_6", "hedge_7", "hedge_8", "hedge_9", "hedge_10", "ours_hedge_surplus"))
_POINTS_SAVED = 6000


def compute(run: Run) -> None:
    inputs, model = run.inputs(Hedge), run.inputs(Market).vasicek()
    option, rows = run.inputs(Contract).gao(inputs.term), []
    for figure, rebalancing, frequency, volatility in (
        (6, "daily", inputs.days_per_year, inputs.volatility),
        (7, "weekly", 52, inputs.volatility),
        (8, "monthly", 12, inputs.volatility),
        (9, "weekly", 52, inputs.higher_volatilities[0]),
        (10, "weekly", 52, inputs.higher_volatilities[1]),
    ):
        rng = run.rng(rebalancing)  # the weekly runs share their shocks
        outcome = simulate_gao_hedge(
            option,
            model,
            short_rate=rng.uniform(min(inputs.short_rate_range), max(inputs.short_rate_range), inputs.paths),
            drift=inputs.drift,
            volatility=volatility,
            steps=frequency * inputs.term,
            paths=inputs.paths,
            rng=rng,
        )
        points = pd.DataFrame({"payoff": outcome.payoff, "proceeds": outcome.proceeds})
        run.save(f"hedge_{figure}", points.head(_POINTS_SAVED).round(3))
        mean = mean_estimate(outcome.surplus)
        rows.append(
            {
                "figure": figure,
                "rebalancing": rebalancing,
                "volatility": volatility,
                "term": inputs.term,
                "paths": inputs.paths,
                "mean_payoff": outcome.payoff.mean(),
                "mean_surplus": mean.value,
                "std_error": mean.std_error,
                "std_surplus": outcome.surplus.std(ddof=1),
                "chance_of_shortfall": np.mean(outcome.surplus < -1e-4 * option.premium),
            }
        )
    run.save("ours_hedge_surplus", pd.DataFrame(rows))
