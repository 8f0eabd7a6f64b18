"""Our retest of the GMWB of Jimenez (2009), chapter 10, on later yield curves."""

from pydantic import Field

from gmxb.papers.inputs import Inputs
from gmxb.papers.later_curves import Year


class Later(Inputs):
    """Only the curve changes. US Treasury curves stand in for the memoir's swap curve."""

    year_ends: tuple[Year, ...] = Field(
        default=tuple(range(2009, 2020)), min_length=1, json_schema_extra={"quick": [2009, 2019]}
    )
