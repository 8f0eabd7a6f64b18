"""What chapter 4 keeps of each run, and how it becomes the cells of a table with their errors."""

from collections.abc import Sequence
from math import hypot, inf, sqrt
from typing import NamedTuple

import numpy as np

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.hedging.semi_static.results import HedgeHistory, SemiStaticResult
from gmxb.numerics.measures import standard_deviation
from gmxb.papers.marshall2011.common.portfolios import is_extreme, statistics
from gmxb.papers.marshall2011.common.simulations import Case, Simulation
from gmxb.papers.marshall2011.common.static_rows import LEVELS
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.recipe import Result, Run
from gmxb.papers.sampling_error import from_one_sample, robust_spread, winsorised

_RESAMPLES = 40


class Outcome(NamedTuple):
    """One run's `result`, and for its first paths the losses of its twin and the `quantities` of its behaviour.

    Only as many quantities are kept as the thesis had paths: that gives their errors, and bounds the memory.
    """

    result: SemiStaticResult
    twin_losses: Array
    quantities: dict[str, Array]

    @classmethod
    def of(cls, history: HedgeHistory, *, twin: HedgeHistory | None, behaviour: bool, kept: int) -> "Outcome":
        """The outcome of one block of paths."""
        twin_losses = twin.losses if twin else np.empty(0)
        if not behaviour:
            return cls(SemiStaticResult(losses=history.losses, instruments=(), power_sums={}), twin_losses, {})
        quantities = {name: values[:kept].copy() for name, values in history.quantities().items()}
        return cls(history.summary(), twin_losses, quantities)

    @classmethod
    def merge(cls, parts: Sequence["Outcome"]) -> "Outcome":
        """The outcome of consecutive blocks."""
        return cls(
            SemiStaticResult.merge(part.result for part in parts),
            np.concatenate([part.twin_losses for part in parts]),
            {name: np.concatenate([part.quantities[name] for part in parts]) for name in parts[0].quantities},
        )


def record_losses(run: Run, case: Case, outcome: Outcome) -> None:
    """A row of a loss table and, if the run has a twin, the same row of corrected/."""
    setup, losses, table = run.inputs(SemiStatic), outcome.result.losses, f"table_4_{case.table}"
    robust = statistics(winsorised(losses, source_size=setup.source_paths), **LEVELS)
    changes = paired_changes(losses, outcome.twin_losses, run.rng("pairs", table, case.row)) if case.twin else {}
    for column, estimate in statistics(losses, **LEVELS).items():
        error = (robust[column] if is_extreme(column) else estimate).std_error
        # The thesis's estimator is ours, so its error is ours, scaled to its number of paths.
        cell, theirs = (table, case.row, column), error * sqrt(losses.size / setup.source_paths)
        run.record(*cell, Estimate(estimate.value, error), source_error=theirs, corrected=case.corrected)
        if change := changes.get(column):
            moved = Estimate(estimate.value + change.value, hypot(error, change.std_error))
            run.record(*cell, moved, source_error=theirs, corrected=True)


def paired_changes(losses: Array, twin_losses: Array, rng: np.random.Generator) -> dict[str, Estimate]:
    """How each statistic moves from the first `losses` to the twin's on the same paths, with a bootstrap error."""

    def changes(paths: np.ndarray) -> dict[str, float]:
        before, after = (statistics(each[paths], **LEVELS) for each in (losses, twin_losses))
        return {column: after[column].value - before[column].value for column in before}

    count = twin_losses.size
    resampled = [changes(paths) for paths in rng.integers(count, size=(_RESAMPLES, count))]
    return {
        column: Estimate(change, robust_spread([each[column] for each in resampled]))
        for column, change in changes(np.arange(count)).items()
    }


def record_behaviour(run: Run, case: Case, outcome: Outcome, *, bond_by_value: bool) -> None:
    """A whole behaviour table."""
    setup, result, by_cte = run.inputs(SemiStatic), outcome.result, case.strategy.objective == "cte"
    columns = {"target_error": "target_error", "risk": "min_cte_85" if by_cte else "min_root_mshe"}
    columns |= {"transaction_costs": "transaction_costs"} | ({} if by_cte else {"excess_funds": "excess_funds"})
    cells = [(quantity, "", column, 1.0) for quantity, column in columns.items()]
    for name in result.instruments:
        # The tables at a constant rate print the bond's value over its face, and the others its units.
        quantity, scale = (
            ("bond_value", 1 / run.inputs(Contract).premium) if name == "bond" and bond_by_value else (name, 1)
        )
        cells.append((quantity, f"/instrument={name}", "position", scale))
    widening = sqrt(result.losses.size / setup.source_paths)
    for quantity, suffix, column, scale in cells:
        pairs = zip(result.moments(quantity), outcome.quantities[quantity].T, strict=True)
        for horizon, ((mean, deviation), sample) in enumerate(pairs, start=1):
            robust = from_one_sample(standard_deviation, sample, source_size=setup.source_paths).source_error
            error = round(robust, 12) / widening  # a constant's round-off is no error
            # Where one path is all the spread, none is left to measure. The number is still sampled, not exact.
            if not 0 < error < inf:
                error = deviation.value / sqrt(2 * result.losses.size)
            for statistic, estimate in (("mean", mean), ("std", Estimate(deviation.value, error))):
                cell, scaled = (f"horizon={horizon}{suffix}", f"{statistic}_{column}"), estimate.scaled(scale)
                theirs = scaled.std_error * widening
                run.record(f"table_4_{case.behaviour}", *cell, scaled, source_error=theirs, corrected=case.corrected)


def complete_corrected(run: Run, simulations: Sequence[Simulation]) -> None:
    """Give each corrected table every row of the printed one. Loss rows that followed no slip are copied."""
    if corrected := run.tables.get(("table_4_18", True)):
        # It lists strategy 2's options, of which the strategy of its caption has none.
        corrected |= {cell: Result(None) for cell in run.tables.get(("table_4_18", False), {}) if cell not in corrected}
    for table in {f"table_4_{case.table}" for each in simulations for case in each.cases}:
        if corrected := run.tables.get((table, True)):
            run.tables[table, True] = run.tables.get((table, False), {}) | corrected
