"""Our inputs for the open problems of Marshall (2011), section 5.3. None is his."""

from pydantic import Field

from gmxb.contracts import BenefitBase, Policy, WithdrawalBenefit
from gmxb.papers.inputs import Inputs, size


class OpenProblems(Inputs):
    """Sobol sample sizes must be powers of two."""

    # Early exercise, up to this many years after the waiting period.
    exercise_years: int = Field(default=20, ge=1, le=60)
    payout_rates: tuple[float, ...] = Field(default=(0.05, 0.055, 0.06, 0.065), min_length=1)
    exercise_paths: int = size(2**14, quick=2**10)
    dual_paths: int = size(512, quick=100)

    # Hedges: the paths that fit one, and those that judge a yearly and a static one.
    fit_paths: int = size(20_000, quick=2000)
    hedge_paths: int = size(1600, quick=150)
    static_paths: int = size(10_000, quick=2000)
    # Round numbers of the size usual for a stock index, and fitted to no prices. The mean variance is the benchmark's.
    variance_reversion: float = Field(default=1.5, ge=0, le=30)
    variance_volatility: float = Field(default=0.5, ge=0, le=5)
    variance_correlation: float = Field(default=-0.7, ge=-1, le=1)
    longer_put_years: float = Field(default=2.0, gt=0, le=50)
    lapse_rate: float = Field(default=0.05, ge=0, le=1)

    # The age at which an income starts. The hedged GLWB's lives follow the 2012 IAM period table for men.
    age: int = Field(default=65, ge=55, le=90)
    withdrawal_rate: float = Field(default=0.05, ge=0.01, le=0.2)
    glwb_years: int = Field(default=40, ge=1, le=60)
    glwb_table: int = 2585
    glwb_fit_paths: int = size(10_000, quick=1000)
    glwb_hedge_paths: int = size(1200, quick=100)

    # Lee-Carter, on the Social Security tables from this year to their last. The backtest holds out the last years.
    first_year: int = Field(default=1950, ge=1900, le=1970)
    last_age: int = Field(default=110, ge=95, le=110)
    held_out_years: int = Field(default=20, ge=1, le=30)
    mortality_paths: int = size(4000, quick=400)
    longevity_paths: int = size(2**13, quick=2**10)

    def glwb(self, premium: float, fee: float = 0.0) -> Policy:
        """Yearly withdrawals for life, on a base that steps up each year and bears the fee."""
        rider = WithdrawalBenefit(rate=self.withdrawal_rate, for_life=True, base=BenefitBase(step_up=True))
        return Policy(
            riders=(rider,),
            premium=premium,
            age=self.age,
            term=self.glwb_years,
            fee=fee,
            fee_on="base",
            fees_per_year=1,
        )
