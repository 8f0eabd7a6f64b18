"""Tables 6.5 and 9.3, on the reset as the book describes it and on the reading that comes closest to its numbers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb.contracts.cover import Reset
from gmxb.contracts.gmab import GMAB
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import Recorder
from gmxb.valuation.cash_flows import project_many

# A row's threshold and yearly limit; None for no resets.
Rows = dict[str, tuple[float, int] | None]


def described_reset(basis: Basis, threshold: float, per_year: int) -> Reset:
    """A reset at any month-end on which the threshold is met, up to `per_year` times a year."""
    return Reset(threshold=threshold, term=basis.inputs.rollover_term, most_per_year=per_year)


def closest_reset(basis: Basis, threshold: float, per_year: int) -> Reset:
    """The reading of the finding `resets`. It was chosen for its fit, so it stays out of the ledger."""
    reset = described_reset(basis, threshold, per_year)
    return replace(reset, dates_per_year=per_year, delayed=True, covers_last_part=False)


def record_resets(
    recorder: Recorder,
    exhibit: str,
    basis: Basis,
    contract: GMAB,
    rows: Rows,
    columns: Sequence[str],
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Record the exhibit, and return both readings of it on the same scenarios."""
    contracts = {
        (reading, row): replace(contract, reset=rule and make(basis, *rule))
        for reading, make in (("described", described_reset), ("closest", closest_reset))
        for row, rule in rows.items()
    }
    projections = project_many(list(contracts.values()), basis.rsln, **basis.valuation, paths=recorder.paths, rng=rng)
    lines = []
    for (reading, row), projection in zip(contracts, projections, strict=True):
        if reading == "described":
            recorder.measures(exhibit, row, projection.npv, columns)
        lines.append(
            {"reading": reading, "row": row} | {key: recorder.measure(projection.npv, key).value for key in columns}
        )
    return pd.DataFrame(lines)
