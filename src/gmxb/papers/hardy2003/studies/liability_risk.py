"""Chapter 9: quantiles and CTEs of the GMAB and the death benefits, hedged and not."""

from dataclasses import replace
from itertools import product

import pandas as pd

from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import Recorder, level_frame
from gmxb.papers.hardy2003.common.reset_tables import Rows, record_resets
from gmxb.papers.hardy2003.inputs.liability_samples import LiabilitySamples
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.cash_flows import project_many
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(
    exhibits=("table_9_3", "table_9_4", "text_9_gmab"),
    corrected=("table_9_4",),
    data=("risk_by_level", "ours_reset_ctes"),
)
_RESETS: Rows = {
    "resets=none": None,
    "resets=2_per_year/threshold=1.15": (1.15, 2),
    "resets=12_per_year/threshold=1.05": (1.05, 12),
}


def compute(run: Run) -> None:
    basis, sizes = Basis.of(run), run.inputs(LiabilitySamples)
    recorder, columns = Recorder(run, sizes.paths, sizes.source_chapter_9), ("cte_90", "cte_95", "cte_99")
    readings = record_resets(recorder, "table_9_3", basis, basis.renewable(), _RESETS, columns, run.rng("resets"))
    run.save("ours_reset_ctes", readings)

    yearly = basis.death_benefits(rollups_per_year=1)["increasing"]
    contracts: dict[str, GMAB | GMDB] = {"gmab": basis.renewable(), **basis.death_benefits(), "yearly": yearly}
    cases = list(product(contracts, basis.strategies))
    projections = project_many(
        [contracts[key] for key, _ in cases],
        basis.rsln,
        hedge=[basis.strategies[strategy] for _, strategy in cases],
        paths=sizes.paths,
        rng=run.rng(),
        **basis.valuation,
    )
    losses = {case: projection.npv for case, projection in zip(cases, projections, strict=True)}

    tails = ("quantile_90", "quantile_95", "cte_90", "cte_95")
    for strategy in basis.strategies:
        row = f"strategy={strategy}"
        recorder.measures("text_9_gmab", row, losses["gmab", strategy], ("quantile_90", "cte_90", "cte_95"))
        for key, stated in (("fixed", "fixed"), ("increasing", "yearly")):
            cell = f"guarantee={key}/{row}"
            recorder.measures("table_9_4", cell, losses[key, strategy], tails)
            replace(recorder, corrected=True).measures("table_9_4", cell, losses[stated, strategy], tails)
    unhedged = losses["gmab", "actuarial"]
    centre, width = unhedged.mean(), 0.1 * unhedged.std()
    # The sample mean is itself uncertain, and moves the share below it by the density there.
    density = (abs(unhedged - centre) < width).mean() / (2 * width)
    below = mean_estimate(100 * ((unhedged <= centre) + density * (unhedged - centre)))
    recorder.record("text_9_gmab", "strategy=actuarial", "approx_level_where_quantile_reaches_mean_pct", below)
    frames = [level_frame(npv, contract=key, strategy=name) for (key, name), npv in losses.items() if key != "yearly"]
    run.save("risk_by_level", pd.concat(frames))
