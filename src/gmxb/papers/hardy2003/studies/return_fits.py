"""Chapter 3: maximum likelihood for each return model, and the choice among them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmxb.estimation.diagnostics import residual_checks
from gmxb.estimation.fit import Fit
from gmxb.estimation.matching import match_moments
from gmxb.estimation.regime_filter import regime_probabilities
from gmxb.estimation.selection import RETURN_MODELS, compare_fits, fit_model
from gmxb.papers.hardy2003.common.equity_series import samples
from gmxb.papers.hardy2003.inputs.data import Data
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=(
        "table_3_1",
        "table_3_2",
        "table_3_3",
        "table_3_4",
        "table_3_5",
        "table_3_6",
        "table_3_7",
        "text_3_likelihood_example",
        "text_3_moment_matching",
        "text_3_stable",
    ),
    corrected=("table_3_6", "table_3_7"),
    data=("ours_fit_errors", "ours_model_ranking", "ours_fit_residuals", "smoothed_regimes"),
)
_TABLES = {
    "lognormal": "table_3_1",
    "ar1": "table_3_2",
    "arch": "table_3_3",
    "garch": "table_3_4",
    "rsln2": "table_3_5",
}


def compute(run: Run) -> None:
    data, models = run.inputs(Data), run.inputs(ReturnModels)
    _example(run, models)
    errors, rankings, checks, regimes = [], [], [], []
    extended = samples(data, extended=True)
    for key, returns in samples(data).items():
        for name, exhibit in _TABLES.items():
            fit = fit_model(extended[key], name)
            for parameter, value in fit.parameters.items():
                run.record(exhibit, key if name == "garch" else f"{key}_1956_2001", parameter, value)
            # Each parameter's error with the others known, which is what the book's errors turn out to be.
            alone = pd.Series(np.diag(fit.information) ** -0.5, fit.information.index)
            errors.append(fit.table().assign(others_known=alone).reset_index().assign(series=key, model=name))

        fits = {name: fit_model(returns, name) for name in RETURN_MODELS}
        # The book counts beta among the stable law's parameters.
        as_run = replace(fit_model(returns, "stable", beta=models.stable_beta), held=())
        _record_selection(run, key, fits | {"stable": as_run}, corrected=False)
        _record_selection(run, key, fits, corrected=True)
        rankings.append(compare_fits(fits.values(), reference="rsln2").reset_index().assign(series=key))
        residuals = residual_checks(pd.DataFrame({name: fit.residuals for name, fit in fits.items()}))
        checks.append(residuals.rename_axis("model").reset_index().assign(series=key))
        wild = regime_probabilities(fits["rsln2"].model, returns)[2].round(4)
        years = returns.index.year + returns.index.month / 12
        regimes.append(
            pd.DataFrame({"series": returns.name, "year": years, "log_return": returns.round(4), "wild": wild})
        )
        if key == "sp500":
            run.record("text_3_stable", key, "stable_beta", fits["stable"].parameters["beta"])
            _moment_matching(run, returns)
            _record_three_regimes(run, fit_model(extended[key], "rsln3", start=fits["rsln3"].model), corrected=False)
            _record_three_regimes(run, fit_model(extended[key], "rsln3"), corrected=True)
    run.save("ours_fit_errors", pd.concat(errors))
    run.save("ours_model_ranking", pd.concat(rankings))
    run.save("ours_fit_residuals", pd.concat(checks))
    run.save("smoothed_regimes", pd.concat(regimes))


def _example(run: Run, models: ReturnModels) -> None:
    sample = np.array(models.example_sample)

    def likelihood(mu: float, sigma: float) -> float:
        return float(np.prod(np.exp(-(((sample - mu) / sigma) ** 2) / 2) / (sigma * math.sqrt(2 * math.pi))))

    run.record("text_3_likelihood_example", "mu=2.0/sigma=1.4", "likelihood", likelihood(*models.example_guess))
    mu, sigma = sample.mean(), sample.std()
    for column, value in {"mu": mu, "sigma": sigma, "likelihood": likelihood(mu, sigma)}.items():
        run.record("text_3_likelihood_example", "mle", column, value)


def _moment_matching(run: Run, returns: pd.Series) -> None:
    matched = {"log_returns": match_moments(returns), "accumulation_factors": match_moments(returns, of="factors")}
    for row, model in matched.items():
        for name, value in model.parameters.items():
            run.record("text_3_moment_matching", f"sp500_{row}", f"{name}_pct", 100 * value)


def _record_selection(run: Run, key: str, fits: dict[str, Fit[Any]], *, corrected: bool) -> None:
    for name, line in compare_fits(fits.values(), reference="rsln2").iterrows():
        columns = {"loglik": line.log_likelihood, "sbc": line.sbc, "aic": line.aic}
        if name != "rsln2":
            exact = name in ("rsar2", "rsln3") or (key, name) == ("sp500", "stable")  # elsewhere a bound is printed
            columns["lrt_p" if exact else "lrt_p_upper_bound"] = line.lrt_p
        row = f"series={key}/model={'ln' if name == 'lognormal' else name}"
        for column, value in columns.items():
            run.record("table_3_6", row, column, value, corrected=corrected)


def _record_three_regimes(run: Run, fit: Fit[Any], *, corrected: bool) -> None:
    numbering = str.maketrans("123", "312")  # the book puts the calmest regime last
    for name, value in fit.parameters.items():
        run.record("table_3_7", "sp500_1956_2001", name.translate(numbering), value, corrected=corrected)
