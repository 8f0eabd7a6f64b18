"""Our retest of the GMIB of Ho, Lee and Choi (2005) on later yield curves."""

from pydantic import Field

from gmxb.papers.inputs import Inputs
from gmxb.papers.later_curves import Year


class Later(Inputs):
    """Only the curve changes. Treasury curves stand in for the paper's swap curve."""

    year_ends: tuple[Year, ...] = Field(
        default=tuple(range(2005, 2020)), min_length=1, json_schema_extra={"quick": [2005, 2012, 2019]}
    )
