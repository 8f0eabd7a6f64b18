"""The calibration exercises of Hardy (2003), chapter 4."""

from pydantic import Field

from gmxb.estimation.calibration import CANADIAN_TABLE, CalibrationTable
from gmxb.papers.inputs import Inputs, size


class Calibration(Inputs):
    """The models that they start from are in `return_models`."""

    # Table 4.1, as (years, level, factor), and the criteria on the one-year factor that follow it.
    points: tuple[tuple[float, float, float], ...] = CANADIAN_TABLE.points
    mean_range: tuple[float, float] = CANADIAN_TABLE.mean_range
    least_std: float = CANADIAN_TABLE.least_std
    # The TSE 300's mean one-year factor, as (4.7) rounds it, and its monthly quantiles behind (4.5).
    mean_factor: float = 1.1161
    percentile_10: float = -0.04682
    percentile_25: float = -0.01667
    # Unrounded p12 and p21, solved from the first and last cells of Table 4.4: see the finding `sojourn-inputs`.
    sojourn_p12: float = Field(default=0.0375, gt=0, le=1)
    sojourn_p21: float = Field(default=0.2108, gt=0, le=1)

    # What the book changes in Table 3.4's GARCH model.
    garch_changes: dict[str, float] = Field(default={"mu": 0.0077, "alpha0": 0.00053})
    # Not printed; None starts from the unchanged model's long-run variance. See the finding `garch-first-variance`.
    garch_first_variance: float | None = Field(default=None, gt=0)
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    source_trial_paths: int = Field(default=20_000, ge=1)
    source_paths: int = Field(default=100_000, ge=1)
    one_year_paths: int = size(2_000_000, quick=100_000)
    paths: int = size(100_000, quick=4_000)

    block: int = Field(default=6, ge=1, le=60)
    # Not printed; the standard errors of Table 4.3 are those of one to three thousand resamples.
    source_resamples: int = Field(default=2_000, ge=1)

    def table(self) -> CalibrationTable:
        """The criteria, as the library takes them."""
        return CalibrationTable(points=self.points, mean_range=self.mean_range, least_std=self.least_std)
