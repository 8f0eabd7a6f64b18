"""A floor contract laid out by month, as the projection and its hedge read it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmxb._checks import warn_of_input
from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.lives.decrements import Decrements
from gmxb.lives.mortality import Mortality


class Schedule(NamedTuple):
    """Vectors are indexed by month-end, from today at 0 to expiry.

    `deaths` and `survivors` are the shares of today's policies whose shortfall is paid: on death in the month just
    ended, and if that date is a rollover or expiry. `next_due` is the first such date after each month-end. `rollups`
    has the log growth of the level in each month: first for today's level, then for one that is newly set. `charge`
    is a force a month, and `income_rate` the part of the account that pays for the guarantee each month.
    """

    in_force: Array
    deaths: Array
    survivors: Array
    next_due: NDArray[np.int64]
    rollups: Array
    charge: float
    income_rate: float


class ResetRule(NamedTuple):
    """`Reset` in months. `allowed` and `new_year` mark month-ends."""

    allowed: NDArray[np.bool_]
    new_year: NDArray[np.bool_]
    threshold: float
    months: int
    most_per_year: int
    delayed: bool
    covers_last_part: bool


def whole_months(name: str, years: float) -> int:
    """`years` in months."""
    if abs(12 * years - round(12 * years)) > 1e-4 or round(12 * years) < 1:
        raise ValueError(f"a monthly projection needs {name} to be a whole number of months, got {years:g} years")
    return round(12 * years)


def check_death_benefit(contract: GMDB | GMAB, mortality: Mortality | None) -> None:
    """Without mortality a GMDB has no value to give, and a GMAB's death benefit has no effect."""
    if mortality is None and not isinstance(contract, GMAB):
        raise ValueError("a death benefit needs mortality: give a life table and an age, or a constant force")
    if mortality is None and isinstance(contract, GMAB) and contract.death_benefit:
        warn_of_input("death_benefit has no effect: without mortality nobody dies", even_if_derived=True)


def schedule(contract: GMDB | GMAB, mortality: Mortality | None) -> Schedule:
    """The contract's dates, decrements, roll-up and charges."""
    if contract.lookback:
        raise ValueError("a lookback follows the account between month-ends; value it with `floor_value`")
    check_death_benefit(contract, mortality)
    rollovers, on_death = (contract.rollovers, contract.death_benefit) if isinstance(contract, GMAB) else ((), True)
    months = whole_months("term", contract.term)
    due = np.array([*(whole_months("each rollover", date) for date in rollovers), months], dtype=np.int64)
    dates = np.arange(months + 1)
    exits = Decrements(mortality=mortality, age=contract.age, lapse_force=contract.lapse_force)
    in_force = exits.in_force(dates / 12)
    levels = [contract.rollup_factor(dates / 12, duration=run) for run in (contract.duration, 0.0)]
    charge = (contract.fee + contract.other_charges) / 12
    return Schedule(
        in_force=in_force,
        deaths=np.append(0.0, exits.by_step(0, months / 12, 12).deaths) * on_death,
        survivors=in_force * isinstance(contract, GMAB),
        next_due=due[np.searchsorted(due[:-1], dates, side="right")],
        rollups=np.diff(np.log(levels)).ravel(),
        charge=charge,
        income_rate=float(-np.expm1(-charge)) * contract.fee_share,
    )


def reset_rule(contract: GMDB | GMAB) -> ResetRule:
    """The contract's voluntary reset, or a rule that never allows one."""
    dates = np.arange(whole_months("term", contract.term) + 1)
    policy_months = dates + round(12 * contract.duration)
    new_year = policy_months % 12 == 1
    if not isinstance(contract, GMAB) or (reset := contract.reset) is None:
        return ResetRule(dates < 0, new_year, np.inf, 0, 0, False, True)
    months = whole_months("the reset's term", reset.term)
    allowed = (policy_months % (12 // reset.dates_per_year) == 0) & (dates + months <= dates[-1])
    limit, flags = int(reset.most_per_year or 12), (bool(reset.delayed), bool(reset.covers_last_part))
    return ResetRule(allowed, new_year, float(reset.threshold), months, limit, *flags)
