"""Ours: chapter 3's ten models on the US market to 2018, and against the two-tailed C3 Phase II points."""

import math
from typing import Any

import pandas as pd

from gmxb.data.frozen import us_market_returns
from gmxb.estimation.calibration import C3_PHASE_2_TABLE, calibration_report
from gmxb.estimation.fit import Fit
from gmxb.estimation.forecasts import forecast_log_densities
from gmxb.estimation.selection import RETURN_MODELS, fit_model
from gmxb.markets.equity.autoregressive import AR1, GARCH, Lognormal
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.equity.returns import ReturnModel
from gmxb.papers.hardy2003.inputs.later import Later
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study

STUDY = Study(data=("ours_later_ranking", "ours_later_calibration", "ours_later_calibration_points"))


def compute(run: Run) -> None:
    returns = us_market_returns()["1956-02":]
    early, whole = ({name: fit_model(each, name) for name in RETURN_MODELS} for each in (returns[:"1999"], returns))
    run.save("ours_later_ranking", _ranking(early, whole, returns))

    printed, others = run.inputs(ReturnModels), run.inputs(LiabilityModels)
    models: dict[str, dict[str, ReturnModel]] = {
        "book": {
            "lognormal": Lognormal.from_parameters(others.lognormal),
            "lognormal, calibrated": Lognormal.from_parameters(others.calibrated_lognormal),
            "ar1": AR1.from_parameters(printed.ar1_to_1999),
            "garch": GARCH.from_parameters(printed.garch),
            "rsln2": RSLN.from_parameters(printed.rsln_to_1999),
        },
        "US to 1999": {name: fit.model for name, fit in early.items()},
        "US to 2018": {name: fit.model for name, fit in whole.items()},
    }
    points = pd.concat([_points(run, key, *named) for key, group in models.items() for named in group.items()])
    run.save("ours_later_calibration_points", points)
    run.save("ours_later_calibration", _counts(points))


def _ranking(early: dict[str, Fit[Any]], whole: dict[str, Fit[Any]], returns: pd.Series) -> pd.DataFrame:
    """RSLN-2's lead over each model: in the whole sample, and after 1999 with the parameters of 1999."""
    inside = {name: forecast_log_densities(fit.model, returns) for name, fit in whole.items()}
    ahead = {name: forecast_log_densities(fit.model, returns)["2000":] for name, fit in early.items()}
    rows = [
        {
            "model": name,
            "parameters": fit.parameter_count,
            "converged": fit.converged and early[name].converged,
            "log_likelihood_1956_2018": fit.log_likelihood,
            "sbc_1956_2018": fit.sbc,
            "rsln2_lead_in_sbc": whole["rsln2"].sbc - fit.sbc,
            "rsln2_lead_in_sbc_std_error": _error_of_sum(inside["rsln2"] - inside[name]),
            "predictive_log_likelihood_2000_2018": ahead[name].sum(),
            "rsln2_lead_in_prediction": (ahead["rsln2"] - ahead[name]).sum(),
            "rsln2_lead_in_prediction_std_error": _error_of_sum(ahead["rsln2"] - ahead[name]),
        }
        for name, fit in whole.items()
    ]
    return pd.DataFrame(rows).sort_values("sbc_1956_2018", ascending=False)


def _error_of_sum(monthly: pd.Series) -> float:
    """Volatile months come together, so it is calendar years that are taken as independent."""
    yearly = monthly.groupby(lambda date: date.year).sum()
    return float(yearly.std() * math.sqrt(len(yearly)))


def _points(run: Run, parameters: str, name: str, model: ReturnModel) -> pd.DataFrame:
    paths = run.inputs(Later).calibration_paths
    points = calibration_report(model, C3_PHASE_2_TABLE, rng=run.rng(parameters, name), paths=paths).points
    level = 100 * points["level"]
    return pd.DataFrame(
        {
            "parameters": parameters,
            "model": name,
            "years": points["years"],
            "tail": (level > 50).map({False: "left", True: "right"}),
            "wealth_ratio": points["factor"],
            "required_chance_pct": level.clip(upper=100 - level).round(6),
            "chance_pct": 100 * points["probability"],
            "chance_std_error_pct": 100 * points["std_error"],
            "passed": points["passed"],
        }
    )


def _counts(points: pd.DataFrame) -> pd.DataFrame:
    """Each tail has 11 points. A simulated point passes only if its 95% lower bound does."""
    counted = {f"{tail}_points_passed": points["passed"] & (points["tail"] == tail) for tail in ("left", "right")}
    gap = (points["chance_pct"] - points["required_chance_pct"]).abs()
    counted["points_within_two_std_errors"] = gap < 2 * points["chance_std_error_pct"]
    groups = points.assign(**counted).groupby(["parameters", "model"], sort=False)
    return groups[list(counted)].sum().assign(passes_all=groups["passed"].all()).reset_index()
