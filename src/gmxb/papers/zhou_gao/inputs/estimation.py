"""The data and the settings of Zhou and Gao, section 3."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from gmxb.papers.inputs import Inputs, Slot, size, slot

_DATE = r"^\d{4}(-\d\d){0,2}$"
_Date = Annotated[str, Field(pattern=_DATE)]


class Estimation(Inputs):
    """The daily yields cannot ship. Month-end Treasury curves stand in until a file fills a slot."""

    daily_treasury: Slot = slot("The daily 3-month Treasury constant-maturity yield, 1982 to 2006 (FRED's DGS3MO)")
    treasury_yields: Slot = slot("Daily Treasury yields at 3 months and 30 years, a column for each, to fit lambda")

    # The 6,231 days of section 3.3, the window of Figure 2, and the year that the estimates imply.
    first_date: str = Field(default="1982-01-04", pattern=_DATE)
    last_date: str = Field(default="2006-12-05", pattern=_DATE)
    window: tuple[int, int] = (1990, 1995)
    days_per_year: int = Field(default=250, ge=200, le=366)
    # No 30-year yield was published between these days, so lambda's fit leaves out whatever a series puts there.
    unquoted: tuple[_Date, _Date] | None = ("2002-02-19", "2006-02-08")
    # CIR needs positive rates, so a yield quoted as 0.00%, as in 2015, is raised to half of its last digit.
    least_yield: float = Field(default=0.00005, gt=0)

    # The paper's a, in Table 1 and in Table 2. Each is a variance times `days_per_year`.
    threshold: float = Field(default=0.0013, gt=0)
    thresholds: tuple[PositiveFloat, ...] = (0.0015, 0.0014, 0.0013, 0.0011, 0.00087, 0.000655, 0.00044, 0.00022)

    # The simulation studies of sections 3.1 and 3.2, whose number of histories is not printed.
    study_steps: int = Field(default=2000, ge=100, le=100_000)
    study_paths: int = size(500, quick=20)
