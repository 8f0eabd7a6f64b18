"""The static hedge and its zero-bond overlay: Tables 3 and 4, and Figure 2."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.hedging.pathwise import CASH, PathwiseHedge, pathwise_hedge, stepwise_hedge
from gmxb.hedging.sensitivities import RateRisk, delta, rate_risk, zero_bond_overlay
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.lattice_market import LatticeMarket, LatticeScenarios
from gmxb.papers.ho2005.common.method import (
    authors_paths,
    guarantee,
    option_values,
    replicated_mean,
    shared_normals,
    spread,
)
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.hedge import Hedge
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.ho2005.inputs.sampling import Sampling
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.income.lattice_gmib import LatticeGMIB

STUDY = Study(
    exhibits=("table_3", "table_4", "text_d_1", "text_d_2"),
    corrected=("table_3", "table_4", "text_d_1", "text_d_2"),
    data=("fitted_values", "ours_stepwise"),
)

Cell = tuple[str, str, str, Any]


def compute(run: Run) -> None:
    contract, sampling, hedge = run.inputs(Contract), run.inputs(Sampling), run.inputs(Hedge)
    gmib = guarantee(contract, run.inputs(Market))
    paths = authors_paths(sampling.space(contract.term), sampling.paths)
    normals = shared_normals(paths, replications=sampling.replications, draws=sampling.draws, rng=run.rng())
    drawn = gmib.market.scenarios(paths, normals=normals)
    strikes = hedge.call_strikes, hedge.put_strikes
    names = [*option_values(gmib, gmib.market.scenarios(paths), *strikes), "gmib"]

    def pathwise(case: LatticeGMIB, draws: Array | None) -> Array:
        # Rates cancel from the discounted stock, so its draws serve every curve.
        scenarios = replace(case.market.scenarios(paths), draws=draws)
        return np.array(
            np.broadcast_arrays(*option_values(case, scenarios, *strikes).values(), case.pathwise_values(scenarios))
        )

    market_on = cache(lambda curve: run.inputs(Market).model(contract.horizon, curve=curve))
    closed = _risks(run, gmib, market_on, lambda case: pathwise(case, None) @ paths.weights)
    reruns = _risks(run, gmib, market_on, lambda case: pathwise(case, drawn.draws) @ paths.weights)
    for (*key, value), (*_, rerun) in zip(_own_cells(names, *closed), _own_cells(names, *reruns), strict=True):
        run.record(key[0], key[1], key[2], value, source_error=spread(rerun))
    # The last axis is for reruns, of which exact values need one.
    exact = _risks(run, gmib, market_on, lambda case: _exact_values(case, hedge)[:, None])
    for cell in _own_cells(names, *exact):
        # Rounded, since the true zeros come out as round-off that differs between machines.
        run.record(*cell[:3], round(cell[3][0], 7) + 0.0, corrected=True)

    # Only the sampling error that the puts share with the GMIB identifies their positions, so these are rerun means.
    def regressions(values: Array) -> list[PathwiseHedge]:
        return [
            pathwise_hedge(each[-1], dict(zip(names[:-1], each[:-1], strict=True))) for each in values.swapaxes(0, 1)
        ]

    fits = regressions(values := pathwise(gmib, drawn.draws))
    overlay_curve = replace(hedge.overlay_curve, compounding="annual")
    _record_reruns(run, _portfolio_cells(names, fits, *reruns, overlay_curve, contract.premium))
    # As stated, each path has its own draws. The positions that they give are valued exactly, on the valuation curve.
    fresh = gmib.market.scenarios(paths, normals=run.rng("fresh").standard_normal(normals.shape))
    stated = regressions(pathwise(gmib, fresh.draws))
    _record_reruns(
        run, _portfolio_cells(names, stated, *exact, gmib.market.rates.curve, contract.premium), corrected=True
    )
    _record_bonds(run, hedge, gmib.market.rates.curve)
    fitted = fits[0].values(dict(zip(names[:-1], values[:-1, 0], strict=True)))
    run.save("fitted_values", pd.DataFrame({"gmib": values[-1, 0], "fitted": fitted}))
    run.save("ours_stepwise", _selections(gmib, drawn, hedge))


def _record_reruns(run: Run, cells: Iterator[Cell], *, corrected: bool = False) -> None:
    for exhibit, row, column, rerun in cells:
        error = spread(rerun)
        value = replicated_mean(rerun) if error else rerun[0]
        run.record(exhibit, row, column, value, source_error=error, corrected=corrected)


def _risks(
    run: Run, gmib: LatticeGMIB, market_on: Callable[[YieldCurve], LatticeMarket], value: Callable[[LatticeGMIB], Array]
) -> tuple[RateRisk, Array]:
    """Sensitivities with the bond's face held fixed. The paper's overnight rate never moves."""
    hedge, market = run.inputs(Hedge), run.inputs(Market)

    def value_on(curve: YieldCurve) -> Array:
        return value(replace(gmib, market=market_on(curve)))

    risk = rate_risk(value_on, market.curve, key_rates=hedge.key_rates, fixed=(0,), shift=hedge.shift)
    return risk, delta(lambda account: value(replace(gmib, account=account)), gmib.contract.premium)


def _exact_values(gmib: LatticeGMIB, hedge: Hedge) -> Array:
    contract, market = gmib.contract, gmib.market
    unit, prices = contract.premium / 100, market.rates.state_prices(contract.term)
    calls = [np.sum(prices * np.maximum(gmib.income_values - strike * unit, 0)) for strike in hedge.call_strikes]
    puts = [
        market.put(strike * unit, expiry=contract.term, spot=gmib.account or contract.premium)
        for strike in hedge.put_strikes
    ]
    return np.array([*calls, *puts, gmib.value()])


def _own_cells(names: list[str], risk: RateRisk, deltas: Array) -> Iterator[Cell]:
    """The numbers that do not depend on the regression. An option that is never exercised has no duration."""
    worth = np.where(risk.value == 0, np.inf, risk.value)
    durations, key_rate_durations = risk.dollar_duration / worth, risk.dollar_key_rate_durations / worth
    for index, name in enumerate(names):
        yield "table_3", name, "dollar_value" if name == "gmib" else "fair_value", risk.value[index]
        yield "table_3", name, "delta", deltas[index]
        yield "table_3", name, "duration", durations[index]
        yield "table_4", name, "duration", durations[index]
        yield "table_4", name, "krd_sum", key_rate_durations[:, index].sum(axis=0)
        for key, each in zip(risk.key_rates, key_rate_durations[:, index], strict=True):
            yield "table_4", name, f"krd_{key:g}y", each
    yield "table_3", "gmib", "dollar_duration", risk.dollar_duration[-1]
    yield "table_4", "gmib", "dollar_value", risk.value[-1]
    for key, each in zip(risk.key_rates, risk.dollar_key_rate_durations[:, -1], strict=True):
        yield "table_4", f"key_rate={key:g}y", "dollar_krd_gmib", each
    yield "table_4", "sum", "dollar_krd_gmib", risk.dollar_key_rate_durations[:, -1].sum(axis=0)


def _portfolio_cells(
    names: list[str], fits: list[PathwiseHedge], risk: RateRisk, deltas: Array, curve: YieldCurve, account: float
) -> Iterator[Cell]:
    """The numbers that depend on the regression, with one element for each rerun."""
    held, zeros = [CASH, *names[:-1]], np.zeros(len(fits))
    positions = np.array([[fit.positions[name] for fit in fits] for name in held])
    dollars = positions * np.insert(risk.value[:-1], 0, 1, axis=0)
    dollar_durations = positions * np.insert(risk.dollar_duration[:-1], 0, 0, axis=0)
    for index, name in enumerate(held):
        yield "table_3", name, "coefficient", positions[index]
        yield "table_3", name, "t_statistic", np.array([fit.t_statistics[name] for fit in fits])
        yield "table_3", name, "dollar_value", dollars[index]
        yield "table_3", name, "dollar_duration", dollar_durations[index]
        yield "table_4", name, "dollar_value", dollars[index]
    # Cash is worth 1 on every path and curve.
    yield "table_3", CASH, "fair_value", zeros + 1
    yield from (("table_3", CASH, column, zeros) for column in ("delta", "duration"))
    yield from (
        ("table_4", CASH, column, zeros)
        for column in ("duration", "krd_sum", *(f"krd_{key:g}y" for key in risk.key_rates))
    )

    portfolio_delta = np.sum(positions[1:] * deltas[:-1], axis=0)
    yield "table_3", "replicating_portfolio", "dollar_value", dollars.sum(axis=0)
    yield "table_3", "replicating_portfolio", "delta", portfolio_delta
    yield "table_3", "replicating_portfolio", "duration", dollar_durations.sum(axis=0) / dollars.sum(axis=0)
    yield "table_3", "replicating_portfolio", "dollar_duration", dollar_durations.sum(axis=0)

    supplied = np.sum(positions[1:] * risk.dollar_key_rate_durations[:, :-1], axis=1)
    gaps = risk.dollar_key_rate_durations[:, -1] - supplied
    amounts = zero_bond_overlay(gaps, curve, key_rates=risk.key_rates)
    for column, rows in (("dollar_krd_hedge", supplied), ("dollar_krd_net", gaps), ("zcb_amount", amounts)):
        yield from (
            ("table_4", f"key_rate={key:g}y", column, row) for key, row in zip(risk.key_rates, rows, strict=True)
        )
    yield "table_4", "sum", "dollar_krd_hedge", supplied.sum(axis=0)
    yield "table_4", "sum", "zcb_amount", amounts.sum(axis=0)
    yield "text_d_1", "regression", "r_squared_pct", 100 * np.array([fit.r_squared for fit in fits])
    yield "text_d_1", "gmib", "equivalent_short_equity", -account * deltas[-1]
    yield "text_d_2", "dynamic_hedge", "zcb_net_amount", amounts.sum(axis=0)
    yield "text_d_2", "dynamic_hedge", "zcb_absolute_amount", np.abs(amounts).sum(axis=0)
    yield "text_d_2", "dynamic_hedge", "long_equity_amount", account * (deltas[-1] - portfolio_delta)


def _record_bonds(run: Run, hedge: Hedge, valuation_curve: YieldCurve) -> None:
    """The paper discounts continuously on another date's curve, but divides durations by 1 + r as if annually."""
    for key in hedge.key_rates:
        for curve, corrected in ((hedge.overlay_curve, False), (valuation_curve, True)):
            rate, row = float(curve.zero_rate(key)), f"key_rate={key:g}y"
            run.record("table_4", row, "discount_factor", float(curve.discount(key)), corrected=corrected)
            run.record("table_4", row, "zero_rate", rate, corrected=corrected)
            run.record("table_4", row, "zcb_duration", key if corrected else key / (1 + rate), corrected=corrected)


def _selections(gmib: LatticeGMIB, drawn: LatticeScenarios, hedge: Hedge) -> pd.DataFrame:
    """What backward elimination keeps of all the candidates, on each set of draws."""
    rows = []
    for rerun, draws in enumerate(np.asarray(drawn.draws)[:40], start=1):
        scenarios = replace(drawn, draws=draws)
        candidates = option_values(gmib, scenarios, hedge.candidate_call_strikes, hedge.candidate_put_strikes)
        fit = stepwise_hedge(gmib.pathwise_values(scenarios), candidates, significance=hedge.significance)
        kept = [[name.split("=")[1] for name in fit.positions if name.startswith(kind)] for kind in ("bond", "equity")]
        rows.append((rerun, len(fit.positions) - 1, " ".join(kept[0]), " ".join(kept[1]), fit.r_squared))
    return pd.DataFrame(rows, columns=["rerun", "options", "call_strikes", "put_strikes", "r_squared"])
