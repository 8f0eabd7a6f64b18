"""Table 13.8 and Figure 13.1: hedging the point-to-point option each month."""

import numpy as np
import pandas as pd

from gmxb.hedging.dynamic.eia import EIAHedgeCosts, eia_hedge_costs
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.equity.returns import ReturnModel
from gmxb.papers.hardy2003.common.liability_outputs import Recorder
from gmxb.papers.hardy2003.common.samples import binned_density
from gmxb.papers.hardy2003.inputs.eia import IndexedAnnuity
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study
from gmxb.papers.sampling_error import Sampled, from_replications
from gmxb.valuation.indexed.eia import eia_option_value
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(exhibits=("table_13_8", "text_13_8"), data=("eia_hedge_density", "ours_eia_hedge"))
_CHUNK = 10_000


def compute(run: Run) -> None:
    inputs = run.inputs(IndexedAnnuity)
    costs, rows = _costs(run, inputs), []
    recorder = Recorder(run, inputs.hedge_paths, inputs.source_hedge_paths)
    for share in dict.fromkeys(inputs.hedge_participations):
        row, each = f"participation={share:g}", costs[share]
        run.record("table_13_8", row, "initial_hedge", each.initial)
        recorder.measures("table_13_8", row, each.total, ("cte_90", "cte_95", "cte_99"))
        rows.append((share, each.errors.mean(), each.errors.std(ddof=1), each.transaction_costs.mean()))
    run.save(
        "ours_eia_hedge",
        pd.DataFrame(rows, columns=["participation", "mean_error", "spread_of_error", "mean_trading_cost"]),
    )

    row, example = f"participation={inputs.participation:g}", costs[inputs.participation]
    recorder.record("text_13_8", row, "mean_hedging_error", mean_estimate(example.errors))
    recorder.record("text_13_8", row, "max_additional_cost", _greatest_cost(run, inputs))
    bought = eia_option_value(inputs.eia("ptp"), inputs.market(inputs.volatilities[1]))
    run.record("text_13_8", f"{row}/sigma={inputs.volatilities[1]:.2f}", "option_value", bought.value)
    costs_at, density = binned_density(example.additional, 100, trim=0)
    run.save("eia_hedge_density", pd.DataFrame({"cost": costs_at, "density": density}))


def _index_model(run: Run, inputs: IndexedAnnuity) -> ReturnModel:
    """The fitted total return less the dividend yield."""
    total_return = RSLN.from_parameters(run.inputs(ReturnModels).sp500_rsln)
    return total_return.rescaled(shift=-inputs.dividend_yield / 12, scale=1)


def _greatest_cost(run: Run, inputs: IndexedAnnuity) -> Sampled:
    model, market, rng = _index_model(run, inputs), inputs.market(inputs.volatilities[0]), run.rng("greatest")
    greatest = []
    for _ in range(max(inputs.extreme_repeats, 2)):
        index = model.simulate(steps=12 * inputs.term, paths=inputs.source_hedge_paths, rng=rng)
        costs = eia_hedge_costs(inputs.eia("ptp"), market, index, transaction_cost=inputs.transaction_cost)
        greatest.append(costs.additional.max())
    return from_replications(greatest, extreme=True)


def _costs(run: Run, inputs: IndexedAnnuity) -> dict[float, EIAHedgeCosts]:
    """By participation, on the same paths."""
    model = _index_model(run, inputs)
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
