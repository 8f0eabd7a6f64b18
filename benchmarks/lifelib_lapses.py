"""lifelib's dynamic-lapse model CashValue_ME_EX2, and the same policies in gmxb. A test reads this too."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import lifelib
import modelx
import numpy as np

from gmxb.contracts import BenefitBase, DeathBenefit, MaturityBenefit, Policy
from gmxb.lives.lapses import DynamicLapses
from gmxb.markets import Lognormal
from gmxb.valuation import Projection, project_many

RETURNS = Lognormal.from_annual(mean_log_return=0.02 - 0.03**2 / 2, volatility=0.03)
# 1% a year, of which a twelfth comes off at the start of each month.
FEE = -12 * math.log1p(-0.01 / 12)
# The simulation with fees, deaths and dynamic lapses.
SIMULATION = 5


@dataclass(frozen=True)
class SelectMortality:
    """The chance of dying in each policy year, with a constant force within the year."""

    by_year: tuple[float, ...]

    def survival(self, age: float, time: np.ndarray) -> np.ndarray:
        logs = np.append(0.0, np.log1p(-np.array(self.by_year)).cumsum())
        return np.exp(np.interp(time, np.arange(logs.size), logs))


@contextmanager
def savings_model(paths: int) -> Iterator[Any]:
    """Its projection of nine model points, from at the money to deep in it."""
    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries" / "savings" / "CashValue_ME_EX2")
    try:
        space = model.Projection
        space.model_point_table, space.scen_size, space.sim_id = space.model_point_moneyness, paths, SIMULATION
        yield space
    finally:
        model.close()


def their_returns(space: Any) -> np.ndarray:
    return RETURNS.mu + RETURNS.sigma * space.std_norm_rand().to_numpy().reshape(space.scen_size, -1)


def their_values(space: Any) -> np.ndarray:
    """The present values of death claims, maturity claims and fees, of shape (3, points, paths)."""
    values = [space.pv_claims_over_av("DEATH"), space.pv_claims_over_av("MATURITY"), space.pv_maint_fee()]
    return np.reshape(values, (3, -1, space.scen_size))


def our_projections(space: Any, returns: Any, **options: Any) -> list[Projection]:
    points = space.model_point_table
    (age,), (term,) = set(points.age_at_entry), set(points.policy_term)
    mortality = SelectMortality(tuple(space.mort_table.loc[age + year].iloc[min(year, 5)] for year in range(term)))
    policies = []
    for point in points.itertuples():
        base = BenefitBase(level=point.sum_assured * point.policy_count)
        policies.append(
            Policy(
                riders=(MaturityBenefit(base=base), DeathBenefit(base=base)),
                term=term,
                age=age,
                premium=point.premium_pp * point.policy_count,
                fee=FEE,
                lapses=DynamicLapses.proportional(),
                exit_timing="mid_month",
            )
        )
    return project_many(policies, returns, rate=math.log1p(space.disc_rate_ann[0]), mortality=mortality, **options)


def our_values(projections: list[Projection]) -> np.ndarray:
    """As `their_values`. lifelib discounts a month's deaths from its start, and gmxb from its end."""
    values = [
        (each.death_benefits * math.exp(each.rate / 12), each.survival_benefits, each.income) for each in projections
    ]
    return np.swapaxes(values, 0, 1)
