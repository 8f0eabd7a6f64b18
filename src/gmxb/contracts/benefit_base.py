"""The amount that a rider guarantees, and how it grows."""

from dataclasses import dataclass

from gmxb._arguments import check_fields
from gmxb._checks import check_count, check_increasing, check_range, check_rate

__all__ = ["BenefitBase"]


@dataclass(frozen=True, kw_only=True)
class BenefitBase:
    """By default it stays at the premium. With both `rollup` and `step_up` it is the greater of the two, kept apart.

    Parameters
    ----------
    level : the rolled-up part today, if it is not the account; for a policy in force.
    peak : the stepped-up part today, if it is not `level`.
    rollup : the annually compounded growth of `level`.
    rollups_per_year : how often that growth is credited; None for continuously.
    rollup_years, rollup_until_age, step_up_until_age : the last policy year or age in which each part grows.
    step_up : whether the base rises to the account on anniversaries.
    step_up_before_fee : whether it sees the account before that anniversary's fee, as in Marshall (2011).
    restart_years : dates, in years since issue, on which the rolled-up part rises to the account and rolls on from
        there.
    lookback : whether it does so at every instant.
    credit_after_claims : whether a claim that falls on a crediting date misses that date's growth.
    """

    level: float | None = None
    peak: float | None = None
    rollup: float = 0.0
    rollups_per_year: int | None = 1
    rollup_years: float | None = None
    rollup_until_age: float | None = None
    step_up: bool = False
    step_up_until_age: float | None = None
    step_up_before_fee: bool = False
    restart_years: tuple[float, ...] = ()
    lookback: bool = False
    credit_after_claims: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
        check_rate("rollup", self.rollup, at_least=0, at_most=1)
        for name in ("level", "peak", "rollup_years", "rollup_until_age", "step_up_until_age"):
            if getattr(self, name) is not None:
                check_range(name, getattr(self, name), at_least=0)
        if self.rollups_per_year is not None:
            check_count("rollups_per_year", self.rollups_per_year)
            check_range("rollups_per_year", self.rollups_per_year, at_most=366)
        if len(self.restart_years):
            check_increasing("restart_years", self.restart_years)
        object.__setattr__(self, "restart_years", tuple(self.restart_years))
