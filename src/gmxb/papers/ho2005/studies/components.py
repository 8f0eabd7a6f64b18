"""Footnote 2: principal components of yield changes, and their correlation with the stock market."""

import numpy as np
import pandas as pd

from gmxb.data.frozen import sp500_month_ends, treasury_curves
from gmxb.data.readers import read_returns, read_yield_history
from gmxb.estimation.yield_components import principal_components
from gmxb.papers.ho2005.common.method import correlated, guarantee
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.data import Data
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.recipe import Run, Study

STUDY = Study(exhibits=("text_c_2_pca",), data=("ours_loadings", "ours_correlation_sign"))


def compute(run: Run) -> None:
    data, market = run.inputs(Data), run.inputs(Market)
    yields = read_yield_history(data.swap_rates).monthly().values if data.swap_rates else _treasury_yields(data)
    returns = (
        read_returns(data.equity_index).monthly().values if data.equity_index else np.log(sp500_month_ends()).diff()
    )
    yields = yields.to_period("M")[data.first_month : data.last_month]
    if len(yields) < 12 or yields.shape[1] < 3:
        raise ValueError(
            f"ho2005.data needs 12 months and 3 maturities from first_month {data.first_month} to last_month "
            f"{data.last_month}, but the yields have {len(yields)} and {yields.shape[1]}"
        )
    components = principal_components(yields)
    correlations = components.correlations(returns.dropna().to_period("M"))
    for number in (1, 2, 3):
        run.record("text_c_2_pca", f"component={number}", "eigenvalue", components.eigenvalues[number - 1])
        run.record(
            "text_c_2_pca", f"component={number}", "cumulative_weight", components.cumulative_weights[number - 1]
        )
        if number < 3:
            run.record("text_c_2_pca", f"component={number}", "correlation_with_equity", correlations[number])
    loadings = components.loadings[[1, 2, 3]].set_axis(["level", "slope", "curvature"], axis=1)
    run.save("ours_loadings", loadings.rename_axis("maturity").reset_index().assign(stand_in=int(not data.swap_rates)))

    gmib, (steepening, parallel) = guarantee(run.inputs(Contract), market), market.historical_correlations
    cases = {
        "no correlation": (0.0, 0.0),
        "as printed": (steepening, parallel),
        "parallel sign reversed": (steepening, -parallel),
        "estimated here": (correlations[2], correlations[1]),
    }
    rows = [(name, *pair, correlated(gmib, pair).value()) for name, pair in cases.items()]
    run.save("ours_correlation_sign", pd.DataFrame(rows, columns=["case", "rho1", "rho2", "exact_value"]))


def _treasury_yields(data: Data) -> pd.DataFrame:
    curves = treasury_curves()
    return pd.DataFrame(
        [np.interp(data.maturities, curves.columns, row) for row in curves.to_numpy()], curves.index, data.maturities
    )
