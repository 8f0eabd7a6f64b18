"""Tables of capital factors by duration and moneyness (Hardy 2003, chapter 10)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_increasing, check_range
from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.estimate import Estimate
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.lives.mortality import Mortality
from gmxb.markets.equity.returns import ReturnModel, frozen_array
from gmxb.numerics.measures import cte
from gmxb.valuation.cash_flows import project_many

__all__ = ["CapitalTable", "capital_table"]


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
    contract: GMDB | GMAB,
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
    """
    columns = check_range("ratios", check_increasing("ratios", ratios), above=0)
    rows = check_increasing("durations", np.arange(math.ceil(contract.term - 1e-9)) if durations is None else durations)
    check_range("level", level, at_least=0, at_most=1)
    cells = []
    for duration in rows:
        policy = contract.in_force(float(duration), fund=1.0, guarantee=1.0)
        policies = [replace(policy, guarantee=1 / ratio) for ratio in columns]
        projections = project_many(policies, model, rate=rate, mortality=mortality, hedge=hedge, paths=paths, rng=rng)
        tails = [(measure(each.npv, level), each.initial_hedge) for each in projections]
        cells.append([(tail.value, tail.std_error, price) for tail, price in tails])
    factors, errors, prices = np.moveaxis(np.array(cells), 2, 0)
    return CapitalTable(
        durations=rows, ratios=columns, factors=factors, std_errors=errors, hedge_prices=prices if hedge else None
    )
