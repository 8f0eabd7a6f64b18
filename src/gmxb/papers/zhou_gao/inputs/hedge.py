"""The hedging experiments of Zhou and Gao, section 5.2."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, size


class Hedge(Inputs):
    """The term, and the uniform law of today's rate within its range, are not printed."""

    term: int = Field(default=10, ge=1, le=60)
    short_rate_range: tuple[float, float] = (0.03, 0.20)
    drift: float = 0.1
    volatility: float = Field(default=0.2, ge=0)
    # Figures 9 and 10.
    higher_volatilities: tuple[float, float] = (0.3, 0.4)
    days_per_year: int = size(250, quick=100)
    paths: int = size(10_000, quick=500)
