"""Chapter 4: the left tail of each model against the Canadian table, and the evidence for that table."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gmxb.estimate import Estimate
from gmxb.estimation.calibration import calibrate_left_tail, calibration_report
from gmxb.estimation.matching import match_moments, match_quantiles, ordered_accumulations
from gmxb.estimation.selection import fit_model
from gmxb.markets.equity.autoregressive import AR1, GARCH, Lognormal
from gmxb.markets.equity.empirical import Empirical
from gmxb.markets.equity.markov_chain import MarkovChain
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.equity.returns import ReturnModel
from gmxb.numerics.measures import quantile, standard_deviation
from gmxb.papers.hardy2003.common.equity_series import samples
from gmxb.papers.hardy2003.common.factor_densities import exact_density, factor_grid
from gmxb.papers.hardy2003.inputs.calibration import Calibration
from gmxb.papers.hardy2003.inputs.data import Data
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study
from gmxb.papers.sampling_error import from_one_sample

STUDY = Study(
    exhibits=(
        "table_4_2",
        "table_4_3",
        "table_4_4",
        "text_4_ar1",
        "text_4_garch",
        "text_4_lognormal",
        "text_4_quantile_matching",
        "text_4_rsln",
    ),
    corrected=("text_4_garch",),
    data=("calibrated_densities", "ours_calibration_reports", "ours_bootstrap"),
)
# Table 4.2 ranks the separate spans in 1956-99: (years, rank, spans).
_RANKS = ((1, 1, 43), (1, 2, 43), (1, 4, 43), (5, 1, 8), (10, 1, 4))
# The cells that the text quotes stay the same when a config changes the table.
_QUOTED = {12: (0.76, 0.82, 0.90), 60: (0.75, 0.85, 1.05), 120: (0.85, 1.05, 1.35)}


def compute(run: Run) -> None:
    inputs, printed, data = run.inputs(Calibration), run.inputs(ReturnModels), run.inputs(Data)
    matched = match_quantiles({0.1: inputs.percentile_10, 0.25: inputs.percentile_25})
    for name, value in matched.parameters.items():
        run.record("text_4_quantile_matching", "quantile_matched", name, value)
    models = _by_formula(run, inputs, printed) | _garch(run, inputs, printed)
    series = samples(data)
    _bootstrap(run, inputs, series)
    if "tse300" in series:
        _canadian_evidence(run, series["tse300"], samples(data, extended=True)["tse300"])

    rows = []
    for name, model in models.items():
        report = calibration_report(
            model, inputs.table(), rng=run.rng(name), paths=inputs.paths, confidence=inputs.confidence
        )
        chances = {f"{p.years:g}y<{p.factor:g}": p.probability for p in report.points.itertuples()}
        rows.append(
            {"model": name, **chances, "mean": report.mean.value, "std": report.std.value, "passed": report.passed}
        )
    run.save("ours_calibration_reports", pd.DataFrame(rows))


def _by_formula(run: Run, inputs: Calibration, printed: ReturnModels) -> dict[str, ReturnModel]:
    ar1, rsln = AR1.from_parameters(printed.ar1_to_1999), RSLN.from_parameters(printed.rsln_to_1999)
    lognormal = Lognormal(mu=ar1.mu, sigma=ar1.sigma)
    wider = calibrate_left_tail(lognormal, inputs.table(), mean=inputs.mean_factor)
    mu, sigma = wider.parameters.values()
    numbers = {"mu": mu, "sigma": sigma, "mu_annual": 12 * mu, "sigma_annual": math.sqrt(12) * sigma}
    numbers["prob_s60_below_0.75_pct"] = 100 * float(wider.accumulation_law(60).cdf(0.75))
    numbers["sd_one_year_factor_pct"] = 100 * wider.accumulation_law(12).std
    for column, value in numbers.items():
        run.record("text_4_lognormal", "calibrated", column, value)
    wider_ar1 = calibrate_left_tail(ar1, inputs.table(), mean=inputs.mean_factor)
    for name in ("mu", "sigma"):
        run.record("text_4_ar1", "calibrated", name, wider_ar1.parameters[name])

    chain = MarkovChain.two_regimes(p12=inputs.sojourn_p12, p21=inputs.sojourn_p21)
    for months, probability in enumerate(chain.sojourn_law(12)):
        run.record("table_4_4", f"r={months}", "probability", probability)
    laws = {months: rsln.accumulation_law(months) for months in _QUOTED}
    for months, factors in _QUOTED.items():
        for factor in factors:
            row = f"months={months}/threshold={factor:.2f}"
            run.record("text_4_rsln", row, "probability", float(laws[months].cdf(factor)))
    run.record("text_4_rsln", "one_year_factor", "mean", laws[12].mean)
    run.record("text_4_rsln", "one_year_factor", "sd_pct", 100 * laws[12].std)
    for years, rank, spans in _RANKS:
        run.record("table_4_2", _rank_row(years, rank, spans), "rsln", laws[12 * years].quantile(rank / (spans + 1)))

    drawn: dict[str, Lognormal | RSLN] = {"Lognormal": lognormal, "Lognormal, calibrated": wider, "RSLN-2": rsln}
    grid = factor_grid(laws[120])
    densities = [exact_density(model.accumulation_law(120), grid, model=name) for name, model in drawn.items()]
    run.save("calibrated_densities", pd.concat(densities))
    return {**drawn, "AR(1)": ar1, "AR(1), calibrated": wider_ar1}


def _garch(run: Run, inputs: Calibration, printed: ReturnModels) -> dict[str, ReturnModel]:
    fitted = GARCH.from_parameters(printed.garch)
    stationary = GARCH.from_parameters(printed.garch | inputs.garch_changes)
    as_run = replace(stationary, first_variance=inputs.garch_first_variance or float(fitted.long_run_variance))
    paths = inputs.one_year_paths

    def record(row: str, column: str, value: Estimate, source_paths: int, corrected: bool) -> None:
        source_error = value.std_error * math.sqrt(paths / source_paths)
        run.record("text_4_garch", row, column, value, source_error=source_error, corrected=corrected)

    factors = fitted.accumulation_factors(steps=12, paths=paths, rng=run.rng("fitted"))
    mean = Estimate(factors.mean(), factors.std() / math.sqrt(paths))
    for corrected, model in ((False, as_run), (True, stationary)):
        record("mle", "approx_mean_one_year_factor", mean, inputs.source_trial_paths, corrected)
        factors = model.accumulation_factors(steps=12, paths=paths, rng=run.rng("calibrated"))
        chance = float(np.mean(factors < 0.76))
        std = from_one_sample(standard_deviation, factors, source_size=inputs.source_paths).estimate
        spread, root, source_root = math.sqrt(chance * (1 - chance)), math.sqrt(paths), math.sqrt(inputs.source_paths)
        # The book's bounds are those of its own sample size.
        bound, reach = ndtri(inputs.confidence) * spread, ndtri((1 + inputs.confidence) / 2) * std.value
        numbers = {
            "prob_s12_below_0.76_pct": Estimate(chance, spread / root).scaled(100),
            "prob_s12_below_0.76_lower_95_bound": Estimate(chance - bound / source_root, spread / root),
            "mean_one_year_factor_range_low": Estimate(factors.mean() - reach / source_root, std.value / root),
            "mean_one_year_factor_range_high": Estimate(factors.mean() + reach / source_root, std.value / root),
            "sd_one_year_factor_pct": std.scaled(100),
        }
        for column, value in numbers.items():
            record("calibrated", column, value, inputs.source_paths, corrected)
    return {"GARCH": fitted, "GARCH, calibrated": as_run}


def _bootstrap(run: Run, inputs: Calibration, series: dict[str, pd.Series]) -> None:
    rows = []
    for years in (1, 5, 10):
        factors = {
            key: Empirical(history=returns.to_numpy(), block=inputs.block).accumulation_factors(
                steps=12 * years, paths=inputs.paths, rng=run.rng("bootstrap", key, years)
            )
            for key, returns in series.items()
        }
        for level in (0.025, 0.05, 0.1):
            found = {key: quantile(sample, level) for key, sample in factors.items()}
            rows += [(series[key].name, years, level, each.value, each.std_error) for key, each in found.items()]
            canadian = found.get("tse300")
            error = canadian.std_error * math.sqrt(inputs.paths / inputs.source_resamples) if canadian else None
            run.record("table_4_3", f"years={years}", f"quantile_{100 * level:g}_pct", canadian, source_error=error)
    run.save("ours_bootstrap", pd.DataFrame(rows, columns=["series", "years", "level", "factor", "std_error"]))


def _canadian_evidence(run: Run, returns: pd.Series, extended: pd.Series) -> None:
    for years, rank, spans in _RANKS:
        ordered = ordered_accumulations(returns, steps=12 * years)
        if ordered.shape[1] == spans:  # otherwise the rank stands for another level than the row's
            run.record("table_4_2", _rank_row(years, rank, spans), "empirical_min", ordered[:, rank - 1].min())
            run.record("table_4_2", _rank_row(years, rank, spans), "empirical_max", ordered[:, rank - 1].max())
    for percent in (10, 25):
        run.record(
            "text_4_quantile_matching", "tse300_1956_2001", f"percentile_{percent}", extended.quantile(percent / 100)
        )
    for name, value in fit_model(returns, "lognormal").parameters.items():
        run.record("text_4_quantile_matching", "mle", name, value)
    mean = match_moments(returns).accumulation_law(12).mean
    run.record("text_4_lognormal", "tse300_1956_1999", "mean_one_year_factor", mean)
    run.record("text_4_ar1", "mle", "a", fit_model(returns, "ar1").parameters["a"])
    for name, value in fit_model(returns, "rsln2").parameters.items():
        run.record("text_4_rsln", "mle_tse300_1956_1999", name, value)


def _rank_row(years: int, rank: int, spans: int) -> str:
    return f"years={years}/level_pct={100 * rank / (spans + 1):.2f}"
