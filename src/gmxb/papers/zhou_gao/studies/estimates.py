"""Tables 1 to 3 and the numbers of sections 3.3 and 4: the short-rate fits, and the lives and costs of the past."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from gmxb._types import Array
from gmxb.estimation.short_rates import fit_short_rate, time_change_dates
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.papers.recipe import Run, Study
from gmxb.papers.zhou_gao.common.history import History, short_rate_history, yield_history
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.estimation import Estimation
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.valuation.income.gao import annuity_price

STUDY = Study(
    exhibits=("table_1", "table_2", "table_3", "text_3_3", "text_4"),
    data=("short_rates", "time_change", "improvements", "past_costs", "long_yields", "ours_fits"),
)
_MOST_POINTS = 1600


def compute(run: Run) -> None:
    inputs = run.inputs(Estimation)
    history = short_rate_history(inputs)
    models = _fits(run, inputs, history)
    _prices_of_risk(run, inputs)
    _time_change(run, inputs, history, models["cir"])
    _lives(run, history)
    shown = history.rates.iloc[:: 1 + len(history.rates) // _MOST_POINTS]
    frame = {"year": _years(shown), "rate": shown.round(6), "stand_in": history.stand_in}
    run.save("short_rates", pd.DataFrame(frame))


def _fits(run: Run, inputs: Estimation, history: History) -> dict[str, ShortRateModel]:
    rates, frequency = history.rates, history.periods_per_year
    thresholds = {a: a / inputs.days_per_year for a in (inputs.threshold, *inputs.thresholds)}
    changed = {
        a: fit_short_rate(rates, "cir", periods_per_year=frequency, estimator="yu_phillips", threshold=variance)
        for a, variance in thresholds.items()
    }
    vasicek = fit_short_rate(rates, "vasicek", periods_per_year=frequency)
    nowman = fit_short_rate(rates, "cir", periods_per_year=frequency, estimator="nowman")
    exact = fit_short_rate(rates, "cir", periods_per_year=frequency)
    models = {"vasicek": vasicek.model, "cir": changed[inputs.threshold].model}
    for name, model in models.items():
        for column, value in (_drift(model) | {"sigma": model.volatility}).items():
            run.record("table_1", f"model={name}", column, value)
            if column not in ("alpha", "beta"):
                run.record("table_3", f"model={name}", column, value)
    for a in dict.fromkeys(inputs.thresholds):
        samples = len(time_change_dates(rates, periods_per_year=frequency, threshold=thresholds[a]))
        for column, value in (_drift(changed[a].model) | {"samples": samples}).items():
            run.record("table_2", f"a={a:g}", column, value)
    run.record("text_3_3", "model=vasicek", "kappa", vasicek.model.mean_reversion)
    quoted = {"vasicek": vasicek, "cir/method=nowman": nowman, "cir/method=exact_gaussian": changed[inputs.threshold]}
    for row, fit in quoted.items():
        run.record("text_3_3", f"model={row}", "mu_pct", 100 * fit.model.long_run_rate)
    tables = [fit.table().assign(fit=fit.name, log_likelihood=fit.log_likelihood) for fit in (*quoted.values(), exact)]
    run.save("ours_fits", pd.concat(tables).reset_index())
    return models


def _drift(model: ShortRateModel) -> dict[str, float]:
    alpha, kappa = model.drift()
    return {"alpha": alpha, "beta": -kappa, "kappa": kappa, "mu": model.long_run_rate}


def _prices_of_risk(run: Run, inputs: Estimation) -> None:
    """Each lambda is fitted with the printed values of the other parameters."""
    (rates, long), market = yield_history(inputs), run.inputs(Market)
    frame = pd.DataFrame({"year": _years(rates), "observed": long})
    for name, adjusted in market.models().items():
        estimated = replace(adjusted, mean_reversion=getattr(market, f"{name}_estimated_reversion"))
        first, second = (_fitted_to_long_bond(model, rates, long) for model in (estimated, adjusted))
        run.record("table_3", f"model={name}", "lambda", first.market_price_of_risk)
        run.record("text_4", f"model={name}_adjusted", "lambda", second.market_price_of_risk)
        frame[f"{name}_estimated"] = first.zero_rate(long.name, short_rate=rates)
        frame[f"{name}_adjusted"] = adjusted.zero_rate(long.name, short_rate=rates)
    shown = frame.iloc[:: 1 + len(frame) // _MOST_POINTS]
    run.save("long_yields", shown.round(5).assign(maturity=long.name, stand_in=inputs.treasury_yields is None))


def _fitted_to_long_bond(model: ShortRateModel, rates: pd.Series, long: pd.Series) -> ShortRateModel:
    """Least squares on the price of the longest bond alone: the finding `lambda-cross-section`."""
    prices = np.exp(-long.name * long.to_numpy())

    def errors(guess: Array) -> Array:
        return replace(model, market_price_of_risk=float(guess[0])).bond_price(long.name, short_rate=rates) - prices

    fit = least_squares(errors, [0.0], "3-point", xtol=1e-13, ftol=1e-15, gtol=None)
    return replace(model, market_price_of_risk=float(fit.x[0]))


def _time_change(run: Run, inputs: Estimation, history: History, model: ShortRateModel) -> None:
    """Monthly data are hardly thinned, so a simulated daily history is shown too."""
    variance, (first, last) = inputs.threshold / inputs.days_per_year, inputs.window
    shown = history.rates.loc[str(first) : str(last)]
    shown = shown if len(shown) else history.rates.iloc[-_MOST_POINTS:]
    picked = time_change_dates(history.rates, periods_per_year=history.periods_per_year, threshold=variance)
    frames = [pd.DataFrame({"simulated": 0, "year": _years(shown), "rate": shown, "picked": shown.index.isin(picked)})]
    times = np.arange(6 * inputs.days_per_year) / inputs.days_per_year
    path = model.short_rates(short_rate=shown.iloc[0], times=times, paths=1, rng=run.rng())[0]
    picked = time_change_dates(path, periods_per_year=inputs.days_per_year, threshold=variance)
    kept = np.isin(np.arange(path.size), picked)
    frames.append(pd.DataFrame({"simulated": 1, "year": times, "rate": path, "picked": kept}))
    run.save("time_change", pd.concat(frames).astype({"picked": int}).round(5))


def _lives(run: Run, history: History) -> None:
    contract = run.inputs(Contract)
    tables, age = contract.tables(), contract.vesting_age
    expectancies = {
        name: table.survival(age, np.arange(1, table.last_age - age + 1)).sum() for name, table in tables.items()
    }
    base, *later = tables
    for name, years in expectancies.items():
        run.record("text_4", f"table={name.lower()}", "curtate_life_expectancy_65", years)
    gain = expectancies["RP2000"] - expectancies[base]
    run.record("text_4", f"rp2000_minus_{base.lower()}", "curtate_life_expectancy_65", gain)

    ages = np.arange(max(each.first_age for each in tables.values()), min(each.last_age for each in tables.values()))
    ratios = {name: tables[name].death_probability(ages) / tables[base].death_probability(ages) for name in later}
    run.save("improvements", pd.DataFrame({"age": ages, "base": base} | {name: 1 - ratios[name] for name in later}))

    rates = history.rates.groupby(history.rates.index.to_period("M")).tail(1)
    option, frames = replace(contract.gao(contract.terms[0]), survival=1.0, premium=100.0), []
    for key, model in run.inputs(Market).models().items():
        prices = {name: annuity_price(contract.annuity(tables[name]), model, short_rate=rates) for name in tables}
        costs = {name: option.payoff(price) for name, price in prices.items()}
        frames.append(pd.DataFrame({"model": key, "year": _years(rates)} | costs).round(4))
    run.save("past_costs", pd.concat(frames))


def _years(series: pd.Series) -> np.ndarray:
    return np.round((series.index.year + series.index.day_of_year / 366).to_numpy(), 3)
