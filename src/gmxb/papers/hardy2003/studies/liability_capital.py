"""Chapter 10: capital factors for the GMAB, and their standard errors."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.estimate import Estimate
from gmxb.numerics.measures import cte, quantile, standard_deviation
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import Recorder
from gmxb.papers.hardy2003.common.samples import sampled_cte
from gmxb.papers.hardy2003.inputs.liability_samples import LiabilitySamples
from gmxb.papers.recipe import Run, Study
from gmxb.papers.sampling_error import from_one_sample
from gmxb.risk.capital import CapitalTable, capital_table
from gmxb.valuation.cash_flows import project_many

STUDY = Study(
    exhibits=("table_10_1", "table_10_2", "table_10_3", "table_10_4", "text_10_standard_errors"),
    corrected=("table_10_1", "table_10_2", "table_10_3", "table_10_4"),
    data=("capital_factors",),
)


def compute(run: Run) -> dict[bool, dict[str, CapitalTable]]:
    """Returns each strategy's table, by whether it is corrected or as the book made it."""
    basis, sizes = Basis.of(run), run.inputs(LiabilitySamples)
    contract, level = basis.renewable(), basis.inputs.capital_level

    def table(name: str, policy: GMAB, paths: int, **options: Any) -> CapitalTable:
        source = sizes.source_hedged_capital if "hedge" in options else sizes.source_capital
        options |= basis.valuation | {"measure": lambda losses, level: sampled_cte(losses, level, source).estimate}
        return capital_table(policy, basis.rsln, level=level, paths=paths, rng=run.rng(name), **options)

    stated = table("actuarial", contract, sizes.capital_paths)
    hedged = table("hedging", contract, sizes.hedged_capital_paths, hedge=basis.hedge)
    as_run = {
        "actuarial": _with_last_rows(stated, table("younger", basis.renewable(1), sizes.capital_paths)),
        "hedging": _averaged(hedged),
    }
    for corrected, unhedged, dynamic in ((False, as_run["actuarial"], as_run["hedging"]), (True, stated, hedged)):
        recorder = Recorder(run, sizes.capital_paths, sizes.source_capital, corrected)
        _record(recorder, "table_10_1", unhedged, unhedged.factors)
        recorder = Recorder(run, sizes.hedged_capital_paths, sizes.source_hedged_capital, corrected)
        _record(recorder, "table_10_3", dynamic, dynamic.factors)
        _record(recorder, "table_10_4", dynamic, dynamic.beyond_hedge)
        _standard_errors(run, basis, sizes, corrected)

    longer = table("longer", basis.renewable(3), sizes.hedged_capital_paths, ratios=(0.8, 1.0, 1.4, 2.0))
    frames = [
        _frame("actuarial", stated, sizes.capital_paths / sizes.source_capital),
        _frame("hedging", hedged, sizes.hedged_capital_paths / sizes.source_hedged_capital),
        _frame("two rollovers", longer, sizes.hedged_capital_paths / sizes.source_capital),
    ]
    run.save("capital_factors", pd.concat(frames))
    return {False: as_run, True: {"actuarial": stated, "hedging": hedged}}


def _with_last_rows(table: CapitalTable, last: CapitalTable) -> CapitalTable:
    """Table 10.1's rows after the rollover are those of a holder who is again of the age at issue."""
    fields = {
        name: np.vstack([getattr(table, name)[: -last.durations.size], getattr(last, name)])
        for name in ("factors", "std_errors")
    }
    return replace(table, **fields)


def _averaged(table: CapitalTable) -> CapitalTable:
    """Tables 10.3 and 10.4 fill odd durations with the mean of their neighbours, except just before a benefit."""
    assert table.std_errors is not None and table.hedge_prices is not None
    count = table.durations.size
    mixing = np.eye(count)
    for row in range(1, count - 1, 2):
        if (row + 1) % (count // 2):
            mixing[row, row - 1 : row + 2] = 0.5, 0, 0.5
    errors = np.sqrt(mixing**2 @ table.std_errors**2)
    return replace(table, factors=mixing @ table.factors, std_errors=errors, hedge_prices=mixing @ table.hedge_prices)


def _record(recorder: Recorder, exhibit: str, table: CapitalTable, values: Array) -> None:
    assert table.std_errors is not None
    for (row, column), value in np.ndenumerate(values):
        keys = f"term={len(values) - row}", f"fund_to_guarantee={table.ratios[column]:.1f}"
        recorder.record(exhibit, *keys, Estimate(float(value), float(table.std_errors[row, column])).scaled(100))


def _frame(name: str, table: CapitalTable, sample_ratio: float) -> pd.DataFrame:
    assert table.std_errors is not None
    durations, ratios = np.meshgrid(table.durations, table.ratios, indexing="ij")
    columns = {"duration": durations, "ratio": ratios, "cte": 100 * table.factors}
    columns["source_error"] = 100 * table.std_errors * math.sqrt(sample_ratio)
    return pd.DataFrame({"table": name} | {key: values.ravel() for key, values in columns.items()})


def _standard_errors(run: Run, basis: Basis, sizes: LiabilitySamples, corrected: bool) -> None:
    """The CTE's error at the book's size, by formula. The book's own figure is the spread of 50 repeats."""
    period, level = basis.inputs.rollover_term, basis.inputs.capital_level
    cells = [(term, 1.0) for term in (20, 15, 12, 10, 5, 2)] + [(15, 0.8), (15, 2.0)]
    policies = []
    for term, ratio in cells:
        contract = basis.renewable(max(math.ceil(term / period), 2 if corrected else 1))
        policies.append(contract.in_force(contract.term - term, fund=100, guarantee=100 / ratio))
    projections = project_many(policies, basis.rsln, **basis.valuation, paths=sizes.paths, rng=run.rng("errors"))
    precision = 1 / math.sqrt(2 * max(sizes.source_capital_repeats - 1, 1))

    def record(exhibit: str, row: str, column: str, error: Estimate) -> None:
        run.record(exhibit, row, column, error, source_error=precision * abs(error.value), corrected=corrected)

    for (term, ratio), projection in zip(cells, projections, strict=True):
        losses, row = projection.npv, f"term={term}"
        excess = np.maximum(losses - quantile(losses, level).value, 0)
        spread = from_one_sample(standard_deviation, excess, source_size=sizes.source_capital).estimate
        error = spread.scaled(1 / ((1 - level) * math.sqrt(sizes.source_capital)))
        if term == 15 and not corrected:
            record("text_10_standard_errors", f"{row}/fund_to_guarantee={ratio}", "cte_95_standard_error", error)
        if ratio == 1:
            record("table_10_2", row, "cte_95_standard_error", error)
            record("table_10_2", row, "relative_standard_error_pct", error.scaled(100 / cte(losses, level).value))
