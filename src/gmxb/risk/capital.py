"""A policy's CTE capital, and tables of it by duration and moneyness (Hardy 2003, chapter 10)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_increasing, check_range
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.lives.mortality import Mortality
from gmxb.markets.equity.returns import ReturnModel, frozen_array
from gmxb.markets.scenarios import ScenarioSource
from gmxb.numerics.measures import cte
from gmxb.projection.engine import Walkable
from gmxb.risk._in_force import in_force_policies
from gmxb.valuation.cash_flows import project, project_many

__all__ = ["CapitalTable", "capital_table", "cte_capital", "greatest_deficiency"]

Loss = Literal["present_value", "greatest_deficiency"]


def greatest_deficiency(losses: ArrayLike) -> Array:
    """The greatest present value of accumulated deficiency on each path, as in C3 Phase II and VM-21.

    `losses` are present values of each period's outgo less income, of shape (paths, periods). The answer is the least
    sum that, invested today, is never overdrawn at the end of a period. So it is at least 0.

    >>> greatest_deficiency([[-1, 3, -4], [-1, -1, 1]])
    array([2., 0.])
    """
    if (values := check_range("losses", losses)).ndim != 2:
        raise ValueError(f"losses must have shape (paths, periods), got {values.shape}")
    return np.asarray(values.cumsum(axis=1).max(axis=1, initial=0.0))


@checked
def cte_capital(
    contract: Walkable,
    returns: ReturnModel | ScenarioSource | ArrayLike,
    *,
    rate: float | None = None,
    mortality: Mortality | None = None,
    hedge: DeltaHedge | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    level: float = 0.95,
    loss: Loss = "present_value",
) -> Estimate:
    """The assets that a policy needs today, any hedge included: the CTE at `level` of its loss, with its error.

    The `loss` is the "present_value" of claims and hedging costs less income, which is negative if income outweighs
    them; or the "greatest_deficiency" at any year's end, which takes no credit for income that comes after a claim.
    `project` describes the other arguments. The error takes a fitted hedge as given.
    """
    check_range("level", level, at_least=0, at_most=1)
    check_choice("loss", loss, get_args(Loss))
    yearly = loss == "greatest_deficiency"
    found = project(contract, returns, rate=rate, mortality=mortality, hedge=hedge, paths=paths, rng=rng, yearly=yearly)
    return cte(found.npv if found.yearly is None else greatest_deficiency(found.yearly), level)


@dataclass(frozen=True, kw_only=True, eq=False)
class CapitalTable:
    """Capital per unit of account, for a policy in force. Rows are `durations` in years, and columns `ratios` F / G.

    `factors` is the total requirement, of which a dynamic hedge takes up `hedge_prices`. Only `factors` is sampled.
    """

    durations: Array
    ratios: Array
    factors: Array
    std_errors: Array | None = None
    hedge_prices: Array | None = None

    def __post_init__(self) -> None:
        for name in ("durations", "ratios"):
            object.__setattr__(self, name, frozen_array(name, check_increasing(name, getattr(self, name))))
        shape = (self.durations.size, self.ratios.size)
        for name in ("factors", "std_errors", "hedge_prices"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, values := frozen_array(name, getattr(self, name)))
                if values.shape != shape:
                    raise ValueError(f"{name} must have shape {shape}, durations by ratios, got {values.shape}")

    @property
    def beyond_hedge(self) -> Array:
        """The capital held besides any hedge. It is negative where future income outweighs the tail."""
        return self.factors if self.hedge_prices is None else self.factors - self.hedge_prices

    def factor(self, duration: float, ratio: ArrayLike) -> Array:
        """`beyond_hedge` at one of the table's durations: linear in F / G between its columns, and flat outside."""
        rows = np.flatnonzero(np.isclose(self.durations, duration))
        if not rows.size:
            raise ValueError(f"the capital table has no row for duration {duration:g}")
        return np.interp(check_range("ratio", ratio, at_least=0), self.ratios, self.beyond_hedge[rows[0]])


@checked
def capital_table(
    contract: Walkable,
    model: ReturnModel,
    *,
    rate: float,
    paths: int,
    rng: np.random.Generator,
    mortality: Mortality | None = None,
    hedge: DeltaHedge | None = None,
    level: float = 0.95,
    ratios: Sequence[float] = (0.7, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0),
    durations: Sequence[float] | None = None,
    measure: Callable[[Array, float], Estimate] = cte,
) -> CapitalTable:
    """The CTE at `level` of the net liability, at each duration (by default every anniversary) and ratio F / G.

    A row on a rollover date is for the policy just after it. Each row has scenarios of its own, which its cells share,
    and each starts the model afresh: it does not know the regime or the variance at that date. Another `measure`
    of the losses and the level, such as `quantile`, replaces the CTE.

    The ratio must tell the whole state, so a `Policy` needs one fund, one base and no withdrawals. For any other, give
    `cte_capital` the policy as it stands.
    """
    columns = check_range("ratios", check_increasing("ratios", ratios), above=0)
    policies_at, term = in_force_policies(contract)
    if durations is None and term is None:
        raise ValueError("a policy for life needs the `durations` of the table")
    rows = check_increasing("durations", np.arange(math.ceil((term or 0) - 1e-9)) if durations is None else durations)
    check_range("level", level, at_least=0, at_most=1)
    cells = []
    for duration in rows:
        policies = [policies_at(float(duration), 1 / ratio) for ratio in columns]
        projections = project_many(policies, model, rate=rate, mortality=mortality, hedge=hedge, paths=paths, rng=rng)
        tails = [(measure(each.npv, level), each.initial_hedge) for each in projections]
        cells.append([(tail.value, tail.std_error, price) for tail, price in tails])
    factors, errors, prices = np.moveaxis(np.array(cells), 2, 0)
    return CapitalTable(
        durations=rows, ratios=columns, factors=factors, std_errors=errors, hedge_prices=prices if hedge else None
    )
