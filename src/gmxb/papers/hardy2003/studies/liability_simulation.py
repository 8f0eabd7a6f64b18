"""Chapters 6 and 8: the simulated liability of a GMAB, with resets and with a hedge."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.numerics.measures import cte
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import Recorder, density_frame, path_frame
from gmxb.papers.hardy2003.common.reset_tables import Rows, described_reset, record_resets
from gmxb.papers.hardy2003.common.samples import sampled_extremes
from gmxb.papers.hardy2003.inputs.liability_samples import LiabilitySamples
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.cash_flows import MonthlyFlows, project, project_many
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(
    exhibits=("table_6_5", "text_6_gmab_simulation"),
    data=(
        "gmab_npv_densities",
        "gmab_income_paths",
        "gmab_claim_paths",
        "gmab_index_paths",
        "reset_flow_paths",
        "ours_reset_quantiles",
        "hedged_npv_densities",
        "hedging_error_paths",
        "hedge_stock_paths",
        "ours_rebalancing",
    ),
)
_RESETS: Rows = {
    "resets=none": None,
    "resets=2_per_year/threshold=1.15": (1.15, 2),
    "resets=no_limit/threshold=1.05": (1.05, 12),
    "resets=no_limit/threshold=1.15": (1.15, 12),
    "resets=no_limit/threshold=1.30": (1.30, 12),
}
# Enough scenarios to fill every panel of Figure 6.4.
_SHOWN_PATHS = 1000


def compute(run: Run) -> None:
    basis, sizes = Basis.of(run), run.inputs(LiabilitySamples)
    _net_liability(run, basis, sizes)
    recorder, columns = Recorder(run, sizes.paths, sizes.source_chapter_6), (5, 25, 50, 75, 95)
    names = [f"quantile_{percent}" for percent in columns]
    readings = record_resets(recorder, "table_6_5", basis, basis.renewable(3), _RESETS, names, run.rng("resets"))
    run.save("ours_reset_quantiles", readings)
    _sample_paths(run, basis)
    _hedged(run, basis, sizes)
    _rebalancing(run, basis, sizes)


def _net_liability(run: Run, basis: Basis, sizes: LiabilitySamples) -> None:
    exhibit, recorder = "text_6_gmab_simulation", Recorder(run, sizes.example_paths, sizes.source_chapter_6)
    contracts = [basis.example, replace(basis.example, term=2, rollovers=())]
    projections = project_many(contracts, basis.rsln, **basis.valuation, paths=recorder.paths, rng=run.rng("npv"))
    for row, projection in zip(("gmab_22_years", "two_years_no_renewal"), projections, strict=True):
        losses = projection.npv
        for column, extreme in zip(
            ("npv_min", "npv_max"), sampled_extremes(losses, recorder.source_paths), strict=True
        ):
            recorder.record(exhibit, row, column, extreme)
        recorder.record(exhibit, row, "npv_mean", mean_estimate(losses))
        recorder.record(exhibit, row, "prob_npv_positive_pct", mean_estimate(100 * (losses > 0)))
    losses = projections[0].npv
    densities = [density_frame(losses[: recorder.source_paths], sample="book"), density_frame(losses, sample="all")]
    run.save("gmab_npv_densities", pd.concat(densities))


def _flows(basis: Basis, contract: GMAB, returns: Array, hedge: DeltaHedge | None = None) -> MonthlyFlows:
    flows = project(contract, returns, **basis.valuation, hedge=hedge, monthly=True).monthly
    assert flows is not None
    return flows


def _sample_paths(run: Run, basis: Basis) -> None:
    returns = basis.rsln.log_returns(steps=360, paths=_SHOWN_PATHS, rng=run.rng("paths"))
    flows = _flows(basis, basis.example, returns)
    run.save("gmab_income_paths", path_frame({"Margin offset": flows.income[:40, :-1]}, digits=4))
    claims = {"Death benefit": flows.death_benefits[:40], "Maturity benefit": flows.survival_benefits[:40]}
    run.save("gmab_claim_paths", path_frame(claims, digits=4))
    index, paid = np.cumsum(np.pad(returns[:, :264], ((0, 0), (1, 0))), axis=1), flows.survival_benefits > 0
    groups = {f"A benefit after {year} years": index[paid[:, 12 * year]][:50] for year in (2, 12, 22)}
    groups["No maturity benefit"] = index[~paid.any(axis=1)][:100]
    run.save("gmab_index_paths", path_frame(groups, digits=2, every=6))
    plain = basis.renewable(3)
    contracts = {"No resets": plain, "Resets at 105%": replace(plain, reset=described_reset(basis, 1.05, 12))}
    outgo = {name: _flows(basis, contract, returns[:50]).net_outgo for name, contract in contracts.items()}
    yearly = {name: np.add.reduceat(net, [0, *range(1, net.shape[1], 12)], axis=1) for name, net in outgo.items()}
    run.save("reset_flow_paths", path_frame(yearly, digits=2))
    errors = _flows(basis, _joint(basis), returns[:5], basis.hedge).hedging_error
    run.save("hedging_error_paths", path_frame({"Hedging error": errors}, digits=4))
    stock = _flows(basis, basis.example, returns, basis.hedge).stock
    parts = {"Sample": stock[:40], "Median": np.median(stock, axis=0, keepdims=True)}
    run.save("hedge_stock_paths", path_frame(parts, digits=2))


def _joint(basis: Basis) -> GMAB:
    return basis.charged(basis.gmab(10), offset=basis.inputs.joint_margin_offset)


def _hedged(run: Run, basis: Basis, sizes: LiabilitySamples) -> None:
    sample: dict[str, Any] = {"paths": sizes.paths, "rng": run.rng("hedged")}
    joint, gmab = project_many(
        [_joint(basis), basis.example], basis.rsln, hedge=basis.hedge, **basis.valuation | sample
    )
    densities = [
        density_frame(joint.npv, contract="joint"),
        density_frame(gmab.npv - gmab.initial_hedge, contract="gmab"),
    ]
    run.save("hedged_npv_densities", pd.concat(densities))


def _rebalancing(run: Run, basis: Basis, sizes: LiabilitySamples) -> None:
    """Time-based against move-based trading, which the book describes without results."""
    hedges = {f"Every {gap} months": replace(basis.hedge, months_between=gap) for gap in (1, 2, 3, 6, 12)}
    for move in (0.025, 0.05, 0.1, 0.15, 0.2):
        hedges[f"On a move of {move:.1%}"] = replace(basis.hedge, months_between=None, move=move)
    sample: dict[str, Any] = {"paths": sizes.hedged_capital_paths, "rng": run.rng("rebalancing")}
    contracts = [_joint(basis)] * len(hedges)
    projections = project_many(contracts, basis.rsln, hedge=list(hedges.values()), **basis.valuation | sample)
    rows = [
        {
            "rule": name.replace("Every 1 months", "Every month"),
            "kind": "Move-based" if hedge.move else "Time-based",
            "mean_transaction_costs": each.transaction_costs.mean(),
            "hedging_error_std": each.hedging_error.std(ddof=1),
            "cte_95": cte(each.npv, 0.95).value,
        }
        for (name, hedge), each in zip(hedges.items(), projections, strict=True)
    ]
    run.save("ours_rebalancing", pd.DataFrame(rows))
