"""Table 13.8 and Figure 13.1: hedging the point-to-point option each month."""

import math

import numpy as np
import pandas as pd

from gmxb.estimate import Estimate
from gmxb.hedging.eia import EIAHedgeCosts, eia_hedge_costs
from gmxb.markets.regime_switching import RSLN
from gmxb.papers.hardy2003.inputs.eia import IndexedAnnuity
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.hardy2003.samples import binned_density, expected_greatest
from gmxb.papers.recipe import Run, Study
from gmxb.risk.measures import cte
from gmxb.valuation.eia import eia_option_value
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(exhibits=("table_13_8", "text_13_8"), data=("eia_hedge_density", "ours_eia_hedge"))
_CHUNK = 10_000


def compute(run: Run) -> None:
    inputs = run.inputs(IndexedAnnuity)
    costs, rows = _costs(run, inputs), []

    def record(exhibit: str, row: str, column: str, value: Estimate) -> None:
        error = value.std_error * math.sqrt(inputs.hedge_paths / inputs.source_hedge_paths)
        run.record(exhibit, row, column, value, source_error=error)

    for share in dict.fromkeys(inputs.hedge_participations):
        row, each = f"participation={share:g}", costs[share]
        run.record("table_13_8", row, "initial_hedge", each.initial)
        for percent in (90, 95, 99):
            record("table_13_8", row, f"cte_{percent}", cte(each.total, percent / 100))
        rows.append((share, each.errors.mean(), each.errors.std(ddof=1), each.transaction_costs.mean()))
    run.save(
        "ours_eia_hedge",
        pd.DataFrame(rows, columns=["participation", "mean_error", "spread_of_error", "mean_trading_cost"]),
    )

    row, example = f"participation={inputs.participation:g}", costs[inputs.participation]
    record("text_13_8", row, "mean_hedging_error", mean_estimate(example.errors))
    record("text_13_8", row, "max_additional_cost", expected_greatest(example.additional, inputs.source_hedge_paths))
    bought = eia_option_value(inputs.eia("ptp"), inputs.market(inputs.volatilities[1]))
    run.record("text_13_8", f"{row}/sigma={inputs.volatilities[1]:.2f}", "option_value", bought.value)
    costs_at, density = binned_density(example.additional, 100, trim=0)
    run.save("eia_hedge_density", pd.DataFrame({"cost": costs_at, "density": density}))


def _costs(run: Run, inputs: IndexedAnnuity) -> dict[float, EIAHedgeCosts]:
    """By participation, on the same paths. The index is the fitted total return less the dividend yield."""
    model = RSLN.from_parameters(run.inputs(ReturnModels).sp500_rsln).rescaled(
        shift=-inputs.dividend_yield / 12, scale=1
    )
    market, rng = inputs.market(inputs.volatilities[0]), run.rng()
    chunks: dict[float, list[EIAHedgeCosts]] = {
        each: [] for each in (*inputs.hedge_participations, inputs.participation)
    }
    for done in range(0, inputs.hedge_paths, _CHUNK):
        index = model.simulate(steps=12 * inputs.term, paths=min(_CHUNK, inputs.hedge_paths - done), rng=rng)
        for share, parts in chunks.items():
            contract = inputs.eia("ptp", participation=share)
            parts.append(eia_hedge_costs(contract, market, index, transaction_cost=inputs.transaction_cost))
    return {
        share: EIAHedgeCosts(
            initial=parts[0].initial,
            errors=np.concatenate([part.errors for part in parts]),
            transaction_costs=np.concatenate([part.transaction_costs for part in parts]),
        )
        for share, parts in chunks.items()
    }
