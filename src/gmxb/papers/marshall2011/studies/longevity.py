"""Ours: longevity risk in the GMIB and the GLWB under Lee-Carter (section 5.3).

Both are sold in the year after the data end. The GMIB pays for life from the term, and as in the thesis nobody dies
before that. Mortality is independent of the market and earns no premium.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.contracts import GMIB, Policy
from gmxb.estimate import Estimate
from gmxb.estimation.lee_carter import Method, death_probabilities_by_year, fit_lee_carter
from gmxb.lives import Annuity, ConstantForce, LeeCarter, LifeTable
from gmxb.markets import HybridMarket
from gmxb.papers.marshall2011.common.pricing import fee_if_any, sobol_pricer
from gmxb.papers.marshall2011.common.richer_hedges import columns
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.recipe import Run, Study
from gmxb.projection import Engine
from gmxb.valuation import GMIBPricer, fair_fee, mean_estimate

STUDY = Study(
    data=("ours_longevity", "ours_longevity_risk", "ours_lee_carter", "lee_carter_index", "longevity_quantiles")
)

_TABLES = {"men": 1501, "women": 1502}
_FIRST_AGE = 55
# Errors come from this many independent parts of the market's paths, each with its own mortality futures.
_PARTS = 8
# Turns survival curves, of shape (futures, years), into the guarantee's present value on each path of one part.
Costs = Callable[[Array, slice], Array]


def compute(run: Run) -> None:
    terms, setup, market = run.inputs(Contract), run.inputs(OpenProblems), run.inputs(Market).model()
    pricer = sobol_pricer(run, market, term=terms.term, paths=setup.longevity_paths)
    certain = _fee_row(fee_if_any(pricer, terms.gmib()), "GMIB", "either", f"none: {terms.annuity_years} years certain")
    fees, risks, fits, indices, quantiles = [certain], [], [], [], []
    for sex, number in _TABLES.items():
        rates = death_probabilities_by_year(number).loc[_FIRST_AGE : setup.last_age, setup.first_year :]
        fit = fit_lee_carter(rates)
        fits += _fit_rows(run, rates, sex)
        indices.append(_index_fan(fit.index, fit.model).assign(sex=sex))
        for contract, year in (("GMIB", fit.model.year + 1 + terms.term), ("GLWB", fit.model.year + 1)):
            futures = fit.model.simulate_survival(
                age=setup.age, year=year, paths=setup.mortality_paths, rng=run.rng(sex)
            )
            tables = {
                f"rates of {fit.model.year}": fit.model.period_table(),
                "central projection": fit.model.cohort_table(age=setup.age, year=year),
                "long lives (97.5%)": _table(setup.age, np.quantile(futures, 0.975, axis=0)),
            }
            found = {name: _fair_fee(run, pricer, contract, table) for name, table in tables.items()}
            for name, table in tables.items():
                expected = _expectancy(table, setup.age)
                fees.append(_fee_row(found[name], contract, sex, name) | {"life_expectancy_years": expected})
            fee = found["central projection"].value if found["central projection"] else terms.fair_fee
            if contract == "GMIB":
                costs = gmib_costs(pricer, terms.gmib(fee=fee), futures.shape[1])
            else:
                costs = glwb_costs(setup.glwb(terms.premium, fee), market, setup.longevity_paths, run.rng("glwb"))
            row, values = _risk(costs, futures, setup.longevity_paths)
            risks.append({"contract": contract, "sex": sex} | row)
            levels = np.arange(1, 100) / 100
            curve = {"level": levels, "value_over_mean": np.quantile(values, levels)}
            quantiles.append(pd.DataFrame({"contract": contract, "sex": sex} | curve))
    run.save("ours_longevity", pd.DataFrame(fees).sort_values("contract", ascending=False, kind="stable"))
    run.save("ours_longevity_risk", pd.DataFrame(risks).sort_values("contract", ascending=False, kind="stable"))
    run.save("ours_lee_carter", pd.DataFrame(fits))
    run.save("lee_carter_index", pd.concat(indices))
    run.save("longevity_quantiles", pd.concat(quantiles))


def gmib_costs(pricer: GMIBPricer, contract: GMIB, years: int) -> Costs:
    """The annuity is priced as if its future were known at the term, which overstates the choice's value a little."""
    paths, term = pricer.paths, contract.term
    *_, state = contract.project(paths.stock)
    bonds = paths.market.rates.bond_price(term + np.arange(years)[:, None], time=term, state=paths.state[:, -1])
    income, account = (
        paths.discount[:, -1] * contract.payout_rate * state.benefit_base,
        paths.discount[:, -1] * state.account,
    )
    return lambda survival, part: np.maximum(survival @ bonds[:, part] * income[part] - account[part], 0)


def glwb_costs(policy: Policy, market: HybridMarket, paths: int, rng: np.random.Generator) -> Costs:
    """Claims are linear in survival, so one walk with no deaths serves every future."""
    engine = Engine([policy], market, mortality=ConstantForce(force=0.0))
    years = np.ceil(engine.times - 1e-9).astype(int)
    walks = (engine.walk(block, periods=years) for block in engine.scenarios(paths=paths, rng=rng))
    claims = np.hstack([walk.by_period["withdrawal_benefits"] for walk in walks])[1:]

    def costs(survival: Array, part: slice) -> Array:
        # A year's withdrawal comes before the deaths of its last month.
        alive = (survival[:, :-1] / 12 + survival[:, 1:] * 11 / 12)[:, : len(claims)]
        return np.asarray(alive @ claims[: alive.shape[1], part])

    return costs


def _risk(costs: Costs, futures: Array, paths: int) -> tuple[dict[str, float], Array]:
    """The guarantee's value and its spread, and each future's value over the mean."""
    rows, relative = [], []
    for k, survival in enumerate(np.array_split(futures, _PARTS)):
        table = costs(survival, slice(k * paths // _PARTS, (k + 1) * paths // _PARTS))
        values = table.mean(axis=1)
        relative.append(values / max(values.mean(), 1e-300))
        width = 100 * np.ptp(np.quantile(relative[-1], [0.025, 0.975]))
        rows.append((values.mean(), values.std(ddof=1), table.mean(axis=0).std(ddof=1), width))
    mean, by_lives, by_market, width = map(mean_estimate, np.transpose(rows))
    dollars = columns("dollars", guarantee=mean, longevity_std_dev=by_lives, market_std_dev=by_market)
    return dollars | columns("pct", range_over_mean=width), np.concatenate(relative)


def _fair_fee(run: Run, pricer: GMIBPricer, contract: str, table: LifeTable) -> Estimate | None:
    terms, setup = run.inputs(Contract), run.inputs(OpenProblems)
    if contract == "GMIB":
        return fee_if_any(pricer, terms.gmib(annuity=Annuity.life(table, age=setup.age)))
    policy, market = setup.glwb(terms.premium), pricer.paths.market
    fee = fair_fee(policy, market, mortality=table, paths=setup.longevity_paths, rng=run.rng("glwb fee"))
    return Estimate(float(fee.value), fee.std_error)


def _fee_row(fee: Estimate | None, contract: str, sex: str, mortality: str) -> dict[str, str | float]:
    return {
        "contract": contract,
        "sex": sex,
        "mortality": mortality,
        **columns("pct", fair_fee=fee.scaled(100) if fee else None),
    }


def _fit_rows(run: Run, rates: pd.DataFrame, sex: str) -> list[dict[str, object]]:
    """Both fits, and one that has not seen the last years, with what each expects of life in the last year."""
    setup, last = run.inputs(OpenProblems), int(rates.columns[-1])
    seen = LifeTable(first_age=_FIRST_AGE, death_probabilities=tuple(rates[last])).closed()
    rows: list[dict[str, object]] = []
    cases: list[tuple[Method, int]] = [("svd", last), ("sums", last), ("svd", last - setup.held_out_years)]
    for method, end in cases:
        fit = fit_lee_carter(rates.loc[:, :end], method=method)
        model, spread = fit.model, 1.96 * float(_index_deviation(fit.model, last - end))
        low, central, high = (
            _expectancy(replace(model, index=model.index + shift).period_table(last), setup.age)
            for shift in (spread, 0, -spread)
        )
        rows.append(
            {"sex": sex, "method": method, "fitted_to_year": end, "variance_explained_pct": 100 * fit.explains}
            | columns("a_year", drift=Estimate(model.drift, model.drift_error))
            | {"volatility_a_year": model.volatility, "observed_expectancy_years": _expectancy(seen, setup.age)}
            | {"model_expectancy_years": central, "low_expectancy_years": low, "high_expectancy_years": high}
        )
    return rows


def _index_fan(index: pd.Series, model: LeeCarter) -> pd.DataFrame:
    ahead = np.arange(1, 51)
    central, spread = (
        np.r_[index, model.index + model.drift * ahead],
        np.r_[0 * index, 1.96 * _index_deviation(model, ahead)],
    )
    years = np.r_[index.index, model.year + ahead]
    return pd.DataFrame({"year": years, "index": central, "low": central - spread, "high": central + spread})


def _index_deviation(model: LeeCarter, years: int | np.ndarray) -> Array:
    return np.asarray(np.sqrt(model.volatility**2 * years + (model.drift_error * years) ** 2))


def _expectancy(table: LifeTable, age: int) -> float:
    return float(table.survival(age, np.arange(table.last_age - age + 2)).sum() - 0.5)


def _table(age: int, survival: Array) -> LifeTable:
    return LifeTable(first_age=age, death_probabilities=tuple(1 - survival[1:] / survival[:-1]))
