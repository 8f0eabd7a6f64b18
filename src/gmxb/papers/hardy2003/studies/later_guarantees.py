"""Ours: would the book's capital and hedge have covered ten-year money-back guarantees sold in 1998-2002?

The contract pays on death and at maturity, with the charges, lapses and hedge of chapters 8 to 11. Losses are present
values for a premium of 100, net of the margin offset. They are what happened, so they have no sampling error; but the
60 windows overlap, and amount to one independent window. Money earns the book's rate, or in the columns that say so,
the ten-year Treasury rate on the day of sale.
"""

from typing import Any

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.data.frozen import treasury_curves, us_market_returns
from gmxb.estimation.selection import fit_model
from gmxb.markets.curves import YieldCurve
from gmxb.markets.equity.returns import ReturnModel
from gmxb.numerics.measures import cte
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.inputs.later import Later
from gmxb.papers.later_curves import ten_year_rate_pct
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.cash_flows import project_many
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(data=("ours_later_guarantees", "ours_later_capital"))
_MONTHS = 120


def compute(run: Run) -> None:
    basis, returns = Basis.of(run), us_market_returns()
    sold = _realised(basis, returns)
    run.save("ours_later_guarantees", sold)
    # Each model is judged only on guarantees sold after the end of its data.
    models = {
        "RSLN-2 fitted to the US market, 1956-1997": (fit_model(returns["1956-02":"1997"], "rsln2").model, "1998"),
        "RSLN-2 of the book (TSE 300, 1956-1999)": (basis.rsln, "2000"),
    }
    covers = [_cover(run, basis, name, model, sold[sold["sold"] >= first]) for name, (model, first) in models.items()]
    run.save("ours_later_capital", pd.concat(covers))


def _losses(basis: Basis, returns: Array, rate: float) -> dict[str, Array]:
    """The loss on each row of monthly log returns, by strategy."""
    contracts, hedges = [basis.gmab(_MONTHS // 12)] * 2, [None, basis.hedge]
    unhedged, hedged = project_many(contracts, returns, hedge=hedges, rate=rate, mortality=basis.mortality)
    return {"unhedged": unhedged.npv, "hedged": hedged.npv}


def _realised(basis: Basis, returns: pd.Series) -> pd.DataFrame:
    """A row for each month-end of sale."""
    dates, quotes = returns["1998":"2002"].index, treasury_curves()
    paths = np.array([returns[returns.index > date].iloc[:_MONTHS] for date in dates])
    curves = [YieldCurve.from_par_yields(maturities=quotes.columns, yields=quotes.loc[date]) for date in dates]
    rates, kept = [ten_year_rate_pct(curve) for curve in curves], (1 - basis.inputs.management_charge / 12) ** _MONTHS
    columns: dict[str, Any] = {
        "sold": dates.strftime("%Y-%m"),
        "matured": (dates + pd.DateOffset(months=_MONTHS)).strftime("%Y-%m"),
        "treasury_rate_pct": rates,
        "fund_at_maturity_per_100": 100 * kept * np.exp(paths.sum(axis=1)),
    }
    at_treasury = [_losses(basis, path[None], rate / 100) for path, rate in zip(paths, rates, strict=True)]
    for strategy, losses in _losses(basis, paths, basis.inputs.rate).items():
        columns[f"{strategy}_loss_per_100"] = losses
        columns[f"{strategy}_loss_at_treasury_rate_per_100"] = [each[strategy][0] for each in at_treasury]
    return pd.DataFrame(columns)


def _cover(run: Run, basis: Basis, name: str, model: ReturnModel, sold: pd.DataFrame) -> pd.DataFrame:
    """The capital that a model asks for, against what these guarantees lost."""
    scenarios = model.log_returns(steps=_MONTHS, paths=run.inputs(Later).capital_paths, rng=run.rng(name))
    # Capital is nearly linear in the rate, so it is interpolated between three.
    treasury, level = sold["treasury_rate_pct"] / 100, basis.inputs.capital_level
    rates = sorted({treasury.min(), treasury.max(), basis.inputs.rate})
    simulated, rows = {rate: _losses(basis, scenarios, rate) for rate in rates}, []
    for strategy, losses in simulated[basis.inputs.rate].items():
        capital, realised = cte(losses, level), sold[f"{strategy}_loss_per_100"]
        chance = mean_estimate(100.0 * (losses >= realised.max()))
        at_treasury = np.interp(treasury, rates, [cte(simulated[rate][strategy], level).value for rate in rates])
        spare = at_treasury - sold[f"{strategy}_loss_at_treasury_rate_per_100"]
        rows.append(
            {
                "model": name,
                "strategy": strategy,
                "first_sold": sold["sold"].iloc[0],
                "overlapping_windows": len(sold),
                "independent_windows": 1 + (len(sold) - 1) // _MONTHS,
                "capital_per_100": capital.value,
                "capital_std_error_per_100": capital.std_error,
                "worst_loss_per_100": realised.max(),
                "capital_less_worst_loss_per_100": capital.value - realised.max(),
                "windows_not_covered": (realised > capital.value).sum(),
                "model_chance_of_worst_loss_pct": chance.value,
                "model_chance_std_error_pct": chance.std_error,
                "least_spare_capital_at_treasury_rate_per_100": spare.min(),
                "windows_not_covered_at_treasury_rate": (spare < 0).sum(),
            }
        )
    return pd.DataFrame(rows)
