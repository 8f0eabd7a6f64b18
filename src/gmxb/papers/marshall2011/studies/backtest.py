"""Tables 3.15 and 3.16: portfolio C4B for a contract issued in each year from 1997 to 2011."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.data.frozen import sp500_total_returns, treasury_curves
from gmxb.data.readers import read_returns, read_yield_history
from gmxb.hedging.static.instruments import LookbackCall, MaturityScenarios, Put
from gmxb.markets.curves import YieldCurve
from gmxb.papers.marshall2011.common.portfolios import (
    Experiment,
    Replicates,
    exercise_shares,
    portfolios,
    statistics,
    units,
)
from gmxb.papers.marshall2011.inputs.backtest import Backtest
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=("table_3_15", "table_3_16"), corrected=("table_3_16",), data=("backtest_curves", "backtest_index")
)


def compute(run: Run) -> None:
    inputs, setup, market, c4b = run.inputs(Backtest), run.inputs(Static), run.inputs(Market), portfolios(run)["c4b"]
    if inputs.last_year <= inputs.first_year:
        raise ValueError(f"backtest: last_year {inputs.last_year} must come after first_year {inputs.first_year}")
    curves, index, term = year_start_curves(inputs), year_start_index(inputs), c4b.contract.term
    results, corrected, today = Replicates(), Replicates(), market.model(curve=curves[inputs.last_year])
    experiment = Experiment(run, today, price_paths=inputs.price_paths)
    for year, curve in curves.items():
        experiment, row = experiment.in_market(market.model(curve=curve)), f"issue={year}"
        history = index.loc[year : year + term].to_numpy()[None] / index[year]
        left = term + 1 - history.size
        for replication in range(inputs.replications):
            rng = run.rng(year, replication)
            hedger = experiment.hedger(MaturityScenarios.from_paths(experiment.paths(setup.scenarios, rng)), rng)
            if (hedge := c4b.fit(hedger)) is None:
                continue
            results.add("table_3_15", row, units(hedge))
            if left:
                future = today.simulate(times=np.arange(left + 1), paths=setup.scenarios, rng=rng, drift=market.drift)
                outcome = _continued(history, MaturityScenarios.from_paths(future))
            else:
                outcome = MaturityScenarios(stock=history, discount=curves[year + term].discount)
            tester, legs = replace(hedger, scenarios=outcome), c4b.legs(outcome)
            losses = tester.evaluate(legs, hedge.positions).losses
            results.add("table_3_16", row, exercise_shares(legs))
            if left:
                results.add("table_3_16", row, statistics(losses))
                continue
            # As run, the lookback call seems to have been paid as a put with its strike.
            call = next(each for each in hedge.positions if isinstance(each, LookbackCall))
            slip = call.payoff(outcome) - Put(strike=call.strike).payoff(outcome)
            slipped = losses + hedge.positions[call] * hedger.notional * slip
            results.add("table_3_16", row, {"realised_loss": slipped[0]})
            corrected.add("table_3_16", row, {"realised_loss": losses[0]})
        if left:
            state = c4b.contract.at_issue()
            for age, growth in enumerate(history[0, 1:] / history[0, :-1], start=1):
                state = c4b.contract.advance(state, year=age, growth=growth)
            run.record("table_3_16", row, f"account_{inputs.last_year}", float(state.account))
    results.record(run)
    corrected.record(run, corrected=True)
    _save(run, inputs, curves, index)


def year_start_curves(inputs: Backtest) -> dict[int, YieldCurve]:
    """The zero curve on each 1 January, bootstrapped from the last par yields or swap rates of December.

    Years before a user's file begins are left out: the public swap rates start in 2000.
    """
    if file := inputs.backtest_yields:
        # Only the year ends matter, so a file may hold nothing else.
        history = read_yield_history(replace(file, gaps="skip")).monthly().values
    else:
        history = treasury_curves()
    decembers = {date.year + 1: quotes for date, quotes in history.iterrows() if date.month == 12}
    first = min(max(inputs.first_year, min(decembers, default=0)), inputs.last_year)
    if absent := [year for year in range(first, inputs.last_year + 1) if year not in decembers]:
        raise ValueError(f"backtest: the yields have no quote in December {absent[0] - 1}")
    if first > inputs.first_year:
        print(f"backtest: the yields start in December {first - 1}, so contracts issued before {first} are left out")
    return {year: _bootstrapped(decembers[year], inputs.long_end_shares) for year in range(first, inputs.last_year + 1)}


def _bootstrapped(quotes: pd.Series, shares: dict[float, float]) -> YieldCurve:
    maturities = quotes.index
    if {10, 30} <= set(maturities) and not any((maturities > 10) & (maturities < 30)):
        between = {maturity: quotes[10] + share * (quotes[30] - quotes[10]) for maturity, share in shares.items()}
        quotes = pd.Series(quotes.to_dict() | between).sort_index()
    return YieldCurve.from_par_yields(maturities=quotes.index, yields=quotes)


def year_start_index(inputs: Backtest) -> pd.Series:
    """The total return index on each 1 January, starting at 1."""
    file = inputs.backtest_returns
    months = read_returns(file).monthly().values if file else sp500_total_returns()
    growth = {year: np.exp(part.sum()) for year, part in months.groupby(months.index.year) if len(part) == 12}
    if file is None:
        growth |= {year: 1 + gain for year, gain in inputs.implied_returns.items()}
    years = range(inputs.first_year, inputs.last_year)
    if absent := [year for year in years if year not in growth]:
        raise ValueError(f"backtest: the stock returns do not cover all twelve months of {absent[0]}")
    return pd.Series(np.cumprod([1.0, *(growth[year] for year in years)]), index=[*years, inputs.last_year])


def _continued(history: Array, future: MaturityScenarios) -> MaturityScenarios:
    past = np.broadcast_to(history[:, :-1], (len(future.stock), history.size - 1))
    return MaturityScenarios(stock=np.hstack([past, history[0, -1] * future.stock]), discount=future.discount)


def _save(run: Run, inputs: Backtest, curves: dict[int, YieldCurve], index: pd.Series) -> None:
    maturities = np.arange(1, 31)
    frames = [
        pd.DataFrame({"year": year, "maturity": maturities, "annual_yield": np.expm1(curve.zero_rate(maturities))})
        for year, curve in curves.items()
    ]
    run.save("backtest_curves", pd.concat(frames).assign(stand_in=inputs.backtest_yields is None))
    levels = {"year": index.index, "level": index.to_numpy(), "stand_in": inputs.backtest_returns is None}
    run.save("backtest_index", pd.DataFrame(levels))
