"""Monthly projection of death and accumulation benefits, hedged or not (Hardy 2003, chapters 6 and 8).

In each month the account pays its charges and earns the index's return. At the month's end deaths are paid the
shortfall (G - F)+, and so are survivors at a rollover or expiry. A rollover then sets F = G = max(F, G), the holder may
reset, and the insurer takes the next month's margin offset. Deaths and lapses are diversified, so amounts are expected
values for one policy in force today. Losses are positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.hedging.dynamic import DeltaHedge, HedgeRule, hedge_rule
from gmxb.lives.mortality import Mortality
from gmxb.markets.returns import ReturnModel
from gmxb.valuation._floor_schedule import ResetRule, Schedule, reset_rule, schedule
from gmxb.valuation._monthly_returns import monthly_chunks

__all__ = ["MonthlyFlows", "Projection", "project", "project_many"]

_MOST_KEPT_BYTES = 4e9


@dataclass(frozen=True, kw_only=True, eq=False)
class _Flows:
    death_benefits: Array
    survival_benefits: Array
    income: Array
    hedge_purchases: Array
    transaction_costs: Array

    @property
    def claims(self) -> Array:
        """What the guarantee pays."""
        return self.death_benefits + self.survival_benefits

    def _net(self) -> Array:
        return self.claims + self.hedge_purchases + self.transaction_costs - self.income


@dataclass(frozen=True, kw_only=True, eq=False)
class MonthlyFlows(_Flows):
    """Undiscounted amounts of shape (paths, months + 1), today included.

    `fund` and `guarantee` are those of a policy still in force, as that date's claims see them; `fund_after` and
    `guarantee_after` follow any rollover or reset. `stock` and `bond` are the hedge carried into the next month, and
    `hedge_purchases` its cost less the hedge brought forward. `in_force` is a vector.
    """

    fund: Array
    guarantee: Array
    fund_after: Array
    guarantee_after: Array
    stock: Array
    bond: Array
    in_force: Array

    @cached_property
    def net_outgo(self) -> Array:
        """Claims and hedging costs, less income."""
        return self._net()

    @property
    def hedging_error(self) -> Array:
        """H(t) + claims - H(t-), and 0 today."""
        return (self.claims + self.hedge_purchases) * (np.arange(self.in_force.size) > 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Projection(_Flows):
    """Present values at `rate`, one for each path.

    `income` is the margin offset. `hedge_purchases` is all that is paid into the hedge, the `initial_hedge` included,
    less all that comes out. `monthly` is None unless it was asked for.
    """

    rate: float
    initial_hedge: float
    monthly: MonthlyFlows | None

    @property
    def npv(self) -> Array:
        """The net liability: claims and hedging costs, less income."""
        return self._net()

    @property
    def hedging_error(self) -> Array:
        """What the claims and the rebalancing cost beyond the initial hedge, before transaction costs."""
        return self.claims + self.hedge_purchases - self.initial_hedge


@checked
def project(
    contract: GMDB | GMAB,
    returns: ReturnModel | ArrayLike,
    *,
    rate: float,
    mortality: Mortality | None = None,
    hedge: DeltaHedge | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    monthly: bool = False,
) -> Projection:
    """The insurer's cash flows under one contract, on each scenario.

    Parameters
    ----------
    returns : a model, with `paths` and `rng`, or monthly log returns of shape (paths, months). A model of another
        frequency is interpolated in the log of its index, so a yearly one understates the moves within a year.
    rate : the force of interest, a year, that discounts flows, and that the hedge assumes and its bonds earn.
    hedge : None leaves the guarantee unhedged, which is the actuarial approach.
    monthly : whether to keep every month's amounts, at 88 bytes a path and month. Otherwise scenarios pass in chunks,
        and only the present values stay. A model with parameters for each path is drawn whole.
    """
    return project_many(
        [contract], returns, rate=rate, mortality=mortality, hedge=hedge, paths=paths, rng=rng, monthly=monthly
    )[0]


@checked
def project_many(
    contracts: Sequence[GMDB | GMAB],
    returns: ReturnModel | ArrayLike,
    *,
    rate: float,
    mortality: Mortality | None = None,
    hedge: DeltaHedge | Sequence[DeltaHedge | None] | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    monthly: bool = False,
) -> list[Projection]:
    """`project` for several contracts in one pass over shared scenarios. `hedge` may have an item for each."""
    from gmxb.valuation._projection_kernel import STATES, TOTALS, project_paths  # numba is slow to import

    rate = float(check_range("rate", rate, above=-1, below=1))
    hedges = list(hedge) if isinstance(hedge, Sequence) else [hedge] * len(contracts)
    if not contracts or len(hedges) != len(contracts):
        raise ValueError(f"give at least one contract and one hedge for each, got {len(contracts)} and {len(hedges)}")
    if any(hedges) and isinstance(returns, ReturnModel) and returns.periods_per_year < 12:
        raise ValueError(f"a hedge needs monthly returns, but the model has {returns.periods_per_year} a year")
    rules = _rules(contracts, hedges, mortality, rate)
    dates = [terms.in_force.size for terms, _, _ in rules]
    count, chunks = monthly_chunks(returns, max(dates) - 1, paths, rng)
    columns = (*TOTALS, *STATES)
    if monthly and (size := 8 * len(columns) * count * sum(dates)) > _MOST_KEPT_BYTES:
        raise ValueError(f"monthly amounts for {count} paths would take {size / 1e9:.0f} GB; use fewer paths a call")
    totals = [np.empty((count, len(TOTALS) if each else 3)) for each in hedges]
    histories = [np.empty((count if monthly else 0, length, len(columns))) for length in dates]
    openings, first = [], 0
    with progress(count, "Projecting") as advance:
        for chunk in chunks:
            with np.errstate(over="ignore"):
                growths = np.exp(chunk)
            rows = slice(first, first + len(chunk))
            for contract, rule, total, history in zip(contracts, rules, totals, histories, strict=True):
                start = (float(contract.premium), float(contract.initial_guarantee), rate)
                project_paths(chunk, growths, *start, *rule, total[rows], history[rows])
                if not np.isfinite(total[rows]).all():
                    raise ValueError("the account overflowed on some path; are the log returns decimals a month?")
                if first == 0:
                    sample = np.empty((1, *history.shape[1:]))
                    project_paths(chunk[:1], growths[:1], *start, *rule, total[:1], sample)
                    openings.append(float(sample[0, 0, columns.index("hedge_purchases")]))
            first += len(chunk)
            advance(len(chunk))
    projections, nothing = [], np.broadcast_to(0.0, count)
    for (terms, _, _), total, history, opening in zip(rules, totals, histories, openings, strict=True):
        flows = MonthlyFlows(**dict(zip(columns, np.moveaxis(history, 2, 0), strict=True)), in_force=terms.in_force)
        values = dict(zip(TOTALS, [*total.T, nothing, nothing], strict=False))
        projections.append(Projection(**values, rate=rate, initial_hedge=opening, monthly=flows if monthly else None))
    return projections


def _rules(
    contracts: Sequence[GMDB | GMAB], hedges: list[DeltaHedge | None], mortality: Mortality | None, rate: float
) -> list[tuple[Schedule, ResetRule, HedgeRule]]:
    """What the kernel needs for each contract. Contracts that differ only in their amounts share it."""
    shared: dict[object, tuple[Schedule, ResetRule, HedgeRule]] = {}
    rules = []
    for contract, hedge in zip(contracts, hedges, strict=True):
        if not isinstance(contract, GMDB | GMAB):
            raise ValueError(f"a monthly projection takes a GMDB or a GMAB, got {type(contract).__name__}")
        if (key := (replace(contract, premium=1.0, guarantee=None), hedge)) not in shared:
            terms, reset = schedule(contract, mortality), reset_rule(contract)
            if hedge and reset.months:
                raise ValueError("a voluntary reset has no closed-form hedge; project it without one")
            shared[key] = (terms, reset, hedge_rule(hedge, terms, rate))
        rules.append(shared[key])
    return rules
