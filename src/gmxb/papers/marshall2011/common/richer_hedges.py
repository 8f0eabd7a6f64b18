"""What our hedges in richer models share: the thesis's strategies for the general hedger, and the rows of a table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.hedging.losses import loss_estimates
from gmxb.hedging.policy.hedger import PolicyHedger
from gmxb.hedging.policy.strategy import PolicyStrategy
from gmxb.hedging.semi_static.strategies import RollingOptions
from gmxb.hedging.static.instruments import Call, Put, Stock
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.joint.market import Market as GeneralMarket
from gmxb.papers.marshall2011.common.portfolios import portfolios
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run
from gmxb.projection.engine import Walkable

# Our names for the thesis's portfolios at the fair fee.
STATIC = {"static, put": "f1", "static, lookbacks": "f2"}


def static_strategies(run: Run) -> dict[str, PolicyStrategy]:
    """The portfolios of Tables 3.13 and 3.14."""
    setup, named = run.inputs(Static), portfolios(run)
    return {
        name: PolicyStrategy(
            instruments=tuple(each for each in named[key].instruments if each != Stock()),
            rebalances_per_year=None,
            objective="cte",
            level=setup.level,
            transaction_cost=setup.transaction_cost,
            bond_cost=setup.bond_cost,
            short_options=True,
        )
        for name, key in STATIC.items()
    }


def yearly_strategies(run: Run) -> dict[str, PolicyStrategy]:
    """Strategies 1 and 2 of Table 4.14."""
    setup, market = run.inputs(SemiStatic), run.inputs(Market)
    rolling = RollingOptions(puts=setup.rolling_puts, calls=setup.rolling_calls, tail=setup.rolling_tail)
    puts, calls = rolling.strikes(drift=market.drift, volatility=market.volatility, horizon=1)
    options = (*(Put(strike=each) for each in puts), *(Call(strike=each) for each in calls))
    plain = PolicyStrategy(transaction_cost=setup.transaction_cost, bond_cost=setup.bond_cost)
    return {"yearly, stock": plain, "yearly, options": replace(plain, instruments=options)}


def gmib_hedger(run: Run, contract: Walkable, market: HybridMarket | GeneralMarket) -> PolicyHedger:
    """All of a study's hedgers are fitted to the same draws."""
    return PolicyHedger(
        contract,
        market,
        drift=run.inputs(Market).drift,
        rng=run.rng("fit"),
        fit_paths=run.inputs(OpenProblems).fit_paths,
        sub_scenarios=run.inputs(SemiStatic).sub_scenarios,
    )


def gmib_losses(
    run: Run, hedger: PolicyHedger, strategies: Mapping[str, PolicyStrategy], actual: Walkable | None = None
) -> dict[str, Array]:
    """Each hedge's losses, after those with none, on the same fresh draws for every hedger."""
    sizes, losses = run.inputs(OpenProblems), dict[str, Array]()
    for per_year, paths in ((None, sizes.static_paths), (1, sizes.hedge_paths)):
        if alike := {name: each for name, each in strategies.items() if each.rebalances_per_year == per_year}:
            hedges = hedger.compare(list(alike.values()), paths=paths, rng=run.rng("fresh"), actual=actual)
            losses.setdefault("none", hedges[0].unhedged)
            losses |= {name: hedge.losses for name, hedge in zip(alike, hedges, strict=True)}
    return losses


def loss_rows(losses: Mapping[str, Array], **labels: str) -> pd.DataFrame:
    """A row of statistics and their errors for each hedge."""
    names = {"mean": "mean_loss", "std_dev": "std_dev", "cte_95": "cte_95", "cte_99": "cte_99"}
    rows = []
    for hedge, sample in losses.items():
        found = loss_estimates(sample, quantiles=(), ctes=(0.95, 0.99))
        rows.append({**labels, "hedge": hedge} | columns("dollars", **{new: found[old] for old, new in names.items()}))
    return pd.DataFrame(rows)


def columns(unit: str, **numbers: Estimate | None) -> dict[str, float]:
    """A column for each number and one for its standard error. They are empty where there is no answer."""
    found = {}
    for name, number in numbers.items():
        found[f"{name}_{unit}"] = np.nan if number is None else number.value
        found[f"{name}_error_{unit}"] = np.nan if number is None else number.std_error
    return found
