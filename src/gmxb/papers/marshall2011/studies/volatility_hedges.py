"""Ours: the thesis's hedges when volatility is stochastic (section 5.3), and the general hedger beside his method."""

from dataclasses import replace

import pandas as pd

from gmxb._types import Array
from gmxb.hedging import LongerPut, MaturityScenarios
from gmxb.markets import Heston
from gmxb.markets import Market as GeneralMarket
from gmxb.papers.marshall2011.common.portfolios import Experiment, portfolios
from gmxb.papers.marshall2011.common.richer_hedges import (
    STATIC,
    columns,
    gmib_hedger,
    gmib_losses,
    loss_rows,
    static_strategies,
    yearly_strategies,
)
from gmxb.papers.marshall2011.common.simulations import World, strategies, world_hedger
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run, Study

STUDY = Study(data=("ours_stochastic_volatility", "ours_hedger_check"))


def compute(run: Run) -> None:
    terms, setup, market = run.inputs(Contract), run.inputs(OpenProblems), run.inputs(Market).model()
    heston = Heston(
        v0=market.volatility**2,
        kappa=setup.variance_reversion,
        theta=market.volatility**2,
        xi=setup.variance_volatility,
        rho=setup.variance_correlation,
    )
    hedges, longer = static_strategies(run) | yearly_strategies(run), LongerPut(years_left=setup.longer_put_years)
    for name in ("static, put", "yearly, options"):
        hedges[f"{name} and longer put"] = replace(hedges[name], instruments=(*hedges[name].instruments, longer))
    tables, losses = [], {}
    # Heston's options have no price if rates are correlated with the stock.
    for model, each in (("lognormal", market), ("Heston", GeneralMarket(rates=market.rates, equity=heston))):
        hedger = gmib_hedger(run, terms.gmib(fee=terms.fair_fee), each)
        losses[model] = gmib_losses(run, hedger, hedges)
        tables.append(loss_rows(losses[model], model=model).assign(**columns("dollars", net_cost=hedger.value)))
    run.save("ours_stochastic_volatility", pd.concat(tables))
    rows = [
        loss_rows({name: sample}, method=method)
        for name, own in _by_the_thesis(run).items()
        for method, sample in (("Marshall's", own), ("general", losses["lognormal"][name]))
    ]
    run.save("ours_hedger_check", pd.concat(rows))


def _by_the_thesis(run: Run) -> dict[str, Array]:
    """The losses by the methods of chapters 3 and 4, on fresh paths and with exact targets."""
    setup, losses = run.inputs(OpenProblems), {}
    experiment = Experiment(run, run.inputs(Market).model(), price_paths=run.inputs(Static).price_paths)
    fitting, fresh = (
        experiment.hedger(MaturityScenarios.from_paths(experiment.paths(count, run.rng("thesis", use))))
        for use, count in (("fit", setup.fit_paths), ("fresh", setup.static_paths))
    )
    for name, key in STATIC.items():
        if hedge := (portfolio := portfolios(run)[key]).fit(fitting):
            losses[name] = fresh.evaluate(portfolio.legs(fresh.scenarios), hedge.positions).losses
    hedger, numbered = (
        world_hedger(run, World(run.inputs(Contract).fair_fee, exact=True)),
        strategies(run.inputs(SemiStatic)),
    )
    stock, options = hedger.compare([numbered[1], numbered[2]], paths=setup.hedge_paths, rng=run.rng("thesis"))
    return losses | {"yearly, stock": stock.losses, "yearly, options": options.losses}
