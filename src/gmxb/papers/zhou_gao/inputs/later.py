"""Our retest of the models of Zhou and Gao on the rates that followed their sample."""

from pydantic import Field

from gmxb.papers.inputs import Inputs


class Later(Inputs):
    """Forecasts start from the end of 2006, the paper's last year, with the paper's parameters."""

    last_year: int = Field(default=2019, ge=2007, le=2019)
