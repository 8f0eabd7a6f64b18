"""Table 2.2 refitted from annual series, with residual checks and fan charts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.data.frozen import us_wilkie_series
from gmxb.data.readers import read_columns
from gmxb.estimation.diagnostics import residual_checks
from gmxb.estimation.wilkie import WILKIE_COLUMNS, fit_wilkie
from gmxb.markets.joint.wilkie import Wilkie, WilkiePaths
from gmxb.papers.hardy2003.inputs.data import Data
from gmxb.papers.hardy2003.inputs.wilkie import Cascade
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=("table_2_2",),
    data=(
        "ours_wilkie_fit",
        "ours_wilkie_checks",
        "ours_wilkie_long_run",
        "wilkie_residuals",
        "wilkie_fans",
        "wilkie_history",
    ),
)
_TABLE_NAMES = {"d_y": "gamma_d", "y_c": "gamma_c", "b_c": "c_b"}
_LEVELS = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


def compute(run: Run) -> None:
    inputs, file = run.inputs(Cascade), run.inputs(Data).canada_wilkie
    history = us_wilkie_series()
    countries = {"us": (history, inputs.us_years, inputs.us)}
    if file is not None:
        reading = read_columns(
            file, (*WILKIE_COLUMNS, "short_rate"), rates=("dividend_yield", "long_yield", "short_rate")
        )
        if reading.periods_per_year != 1 or not isinstance(reading.values.index, pd.DatetimeIndex):
            raise ValueError(f"data.canada_wilkie needs a dated row a year, but it is {reading.description}")
        countries["canada"] = (reading.values, inputs.canada_years, inputs.canada)

    fits, tables, checks = {}, [], []
    for country, (series, (first, last), printed) in countries.items():
        fit = fits[country] = fit_wilkie(series[str(first) : str(last)], held=inputs.held, start_at_end=True)
        for name in (name for name in printed if name in fit.parameters):
            run.record("table_2_2", f"country={country}", _TABLE_NAMES.get(name, name), fit.parameters[name])
        table = fit.table().assign(printed=pd.Series(printed))
        table["errors_apart"] = (table["estimate"] - table["printed"]) / table["std_error"]
        tables.append(table.reset_index().assign(country=country))
        checks.append(residual_checks(fit.residuals).reset_index().assign(country=country))
    run.save("ours_wilkie_fit", pd.concat(tables))
    run.save("ours_wilkie_checks", pd.concat(checks))

    refit, residuals = fits["us"].model, fits["us"].residuals
    run.save("wilkie_residuals", residuals.assign(year=residuals.index.year))
    paths = refit.scenarios(steps=inputs.horizon, paths=inputs.paths, rng=run.rng("fans"))
    years = residuals.index[-1].year + np.arange(inputs.horizon + 1)
    fans = [
        pd.DataFrame(np.quantile(values, list(_LEVELS.values()), axis=0).T, columns=list(_LEVELS)).assign(
            variable=name, year=years[-values.shape[1] :]
        )
        for name, values in _variables(paths).items()
    ]
    run.save("wilkie_fans", pd.concat(fans))
    run.save("wilkie_history", _observed(history))

    models = {
        "Canada, printed": Wilkie.from_parameters(inputs.canada),
        "US, printed": Wilkie.from_parameters(inputs.us),
        "US, refitted": replace(refit, start=None),
    }
    rows = []
    for label, model in models.items():
        paths = model.scenarios(steps=inputs.horizon, paths=inputs.paths, rng=run.rng("long run"))
        rows += [(label, name, x[:, -1].mean(), x[:, -1].std()) for name, x in _variables(paths).items()]
    run.save("ours_wilkie_long_run", pd.DataFrame(rows, columns=["model", "variable", "mean", "std"]))


def _variables(paths: WilkiePaths) -> dict[str, Array]:
    variables = {
        "inflation": paths.inflation,
        "dividend_yield": paths.dividend_yield,
        "dividend_growth": np.diff(np.log(paths.dividend_index)),
        "log_return": np.diff(np.log(paths.total_return_index)),
        "long_yield": paths.long_yield,
    }
    return variables if paths.short_rate is None else variables | {"short_rate": paths.short_rate}


def _observed(history: pd.DataFrame) -> pd.DataFrame:
    prices = history["dividend_index"] / history["dividend_yield"]
    return history[["dividend_yield", "long_yield", "short_rate"]].assign(
        inflation=np.log(history["cpi"]).diff(),
        dividend_growth=np.log(history["dividend_index"]).diff(),
        log_return=np.log((prices + history["dividend_index"]) / prices.shift()),
        year=history.index.year,
    )
