"""Tables 4 to 11: the law of the option's cost, and its price."""

from dataclasses import replace

import pandas as pd

from gmxb.markets.rates.vasicek import Vasicek
from gmxb.papers.recipe import Run, Study
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.papers.zhou_gao.parts import as_run
from gmxb.valuation.income.gao import GAOCost, gao_value

STUDY = Study(
    exhibits=("table_4", "table_5", "table_6", "table_7", "table_8", "table_9", "table_10", "table_11"),
    corrected=("table_4", "table_5", "table_6", "table_7", "table_8", "table_9", "table_10", "table_11"),
    data=("ours_prices",),
)
_LEVELS = (0.9, 0.95, 0.975, 0.99, 0.995, 0.999)


def compute(run: Run) -> None:
    contract, market = run.inputs(Contract), run.inputs(Market)
    for term in dict.fromkeys(contract.terms):
        _laws(run, contract, market, term)
        _prices(run, contract, market, term)
    rows = [
        (name, kind, term, gao_value(contract.gao(term), model, short_rate=market.short_rate, independence=kind))
        for name, model in market.models().items()
        for kind in ("forward", "spot")
        for term in sorted(set(contract.terms))
    ]
    run.save("ours_prices", pd.DataFrame(rows, columns=["model", "independence", "term", "value"]))


def _laws(run: Run, contract: Contract, market: Market, term: int) -> None:
    models, paths = market.models(), market.source_paths
    for exhibit, name, rate, measure in (
        ("table_4", "vasicek", market.short_rate, "quantile"),
        ("table_5", "cir", market.short_rate, "quantile"),
        ("table_6", "vasicek", market.low_short_rate, "quantile"),
        ("table_7", "cir", market.low_short_rate, "quantile"),
        ("table_8", "vasicek", market.short_rate, "cte"),
        ("table_9", "cir", market.short_rate, "cte"),
    ):
        stated = GAOCost(contract=contract.gao(term), model=(model := models[name]), short_rate=rate)
        option = as_run.with_reversed_survival(contract, term)
        if isinstance(model, Vasicek):
            printed = replace(stated, contract=option, scenarios=as_run.with_narrow_variance(model, term))
        else:
            printed = replace(stated, contract=as_run.with_bonds_a_year_short(option))
        run.record(exhibit, f"term={term}", "mean", printed.mean, source_error=printed.cte_error(0, paths=paths))
        run.record(exhibit, f"term={term}", "mean", stated.mean, corrected=True)
        for level in _LEVELS:
            cell = (exhibit, f"term={term}", f"{measure}_{100 * level:g}")
            error = getattr(printed, f"{measure}_error")(level, paths=paths)
            run.record(*cell, getattr(printed, measure)(level), source_error=error)
            run.record(*cell, getattr(stated, measure)(level), corrected=True)


def _prices(run: Run, contract: Contract, market: Market, term: int) -> None:
    base, rate = market.vasicek(), market.short_rate
    faster = replace(base, mean_reversion=2 * base.mean_reversion)
    wilder = replace(base, volatility=2 * base.volatility)
    cases = {
        ("table_10", ""): (base, rate),
        ("table_11", f"kappa={faster.mean_reversion:.4g}/"): (faster, rate),
        ("table_11", f"sigma={wilder.volatility:.4g}/"): (wilder, rate),
    } | {("table_11", f"r0={each:g}/"): (base, each) for each in (market.low_short_rate, market.high_short_rate)}
    for (exhibit, case), (model, start) in cases.items():
        printed = as_run.with_rounded_critical_rate(as_run.with_reversed_survival(contract, term), model)
        for option, corrected in ((printed, False), (contract.gao(term), True)):
            value = gao_value(option, model, short_rate=start, independence="forward")
            run.record(exhibit, f"{case}term={term}", "value", value, corrected=corrected)
