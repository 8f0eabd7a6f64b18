"""The answers of `gmxb fit`."""

import math
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmxb._text import aligned
from gmxb.cli.fit import RETURN_MODELS, SHORT_RATE_MODELS
from gmxb.cli.options import read_file
from gmxb.cli.output import to_json, wrapped
from gmxb.cli.unused import unused_notes
from gmxb.data.readers import read_columns, read_rates, read_returns
from gmxb.data.reading import SeriesReading
from gmxb.data.source_file import DataFile
from gmxb.estimation.calibration import CalibrationReport, calibration_report
from gmxb.estimation.fit import Fit
from gmxb.estimation.selection import compare_fits, fit_model
from gmxb.estimation.short_rates import fit_short_rate
from gmxb.estimation.wilkie import WILKIE_COLUMNS

MAX_OBSERVATIONS = 100_000
MAX_DRAWS = 2_000_000_000
_CONVENTION = "AIC is the log-likelihood less k, and SBC the log-likelihood less k log(n) / 2: larger is better."
_SHORT_RATE_UNITS = (
    "Parameters are real-world and a year, at {} steps a year. The observations are the moves from each rate to the "
    "next, and the log-likelihood is the exact one, whatever the estimator."
)


def run(args: Namespace) -> None:
    """Read the file, fit one model or rank them all, and print the answer."""
    notes = unused_notes(args, ["paths", "seed"] * bool(args.model), "only the ranking of all models simulates")
    reading = _read(args, notes)
    if reading.periods_per_year == 12:
        notes += unused_notes(args, ["monthly"], "the series is monthly already")
    reading = _selected(reading, args)
    if args.model in SHORT_RATE_MODELS:
        fit = _short_rate_fit(reading, args)
        data = _fit_data(fit) | {"model": args.model, "estimator": args.estimator or "exact"}
        text = [*_fit_text(fit), wrapped(_SHORT_RATE_UNITS.format(reading.periods_per_year))]
    elif args.model:
        fit = _fit(reading, args.model)
        data, text = _fit_data(fit), _fit_text(fit)
    else:
        fit, data, text = _ranking(reading, args)
    if args.plot:
        from gmxb.cli.fit_plots import save_diagnostics  # brings matplotlib

        save_diagnostics(fit, reading, args.plot, name=args.file.name)
        data, text = data | {"plot": str(args.plot)}, [*text, f"Diagnostics of {fit.name} are in {args.plot}"]
    source = {"read": reading.description, "periods_per_year": reading.periods_per_year}
    data["notes"], text = [*data.get("notes", ()), *notes], [*text, *map(wrapped, notes)]
    print(to_json(data | source) if args.json else "\n\n".join([wrapped(f"Read {reading.description}."), *text]))


def _read(args: Namespace, notes: list[str]) -> SeriesReading:
    is_var = (args.model or "").startswith("var")
    if bool(args.columns) != is_var:
        raise ValueError("--columns names the series of a var model, which needs it; other models take --column")
    is_rate = args.model in SHORT_RATE_MODELS
    if (args.estimator or args.threshold) and not is_rate:
        raise ValueError("--estimator and --threshold are for --model vasicek or cir")
    if args.kind and is_rate:
        raise ValueError(f"--kind describes an index or its returns, but {args.model} reads interest rates")

    def reader(file: DataFile) -> SeriesReading:
        if is_rate:
            return read_rates(file)
        if args.model == "wilkie":
            return read_columns(
                file, WILKIE_COLUMNS, optional=["short_rate"], rates=["dividend_yield", "long_yield", "short_rate"]
            )
        return read_columns(file, args.columns) if is_var else read_returns(file)

    return read_file(args, args.file, reader, notes)


def _selected(reading: SeriesReading, args: Namespace) -> SeriesReading:
    reading = reading.monthly() if args.monthly else reading
    if args.start or args.end:
        if not isinstance(reading.values.index, pd.DatetimeIndex):
            raise ValueError("--start and --end need a file with dates")
        first, last = (pd.Period(text) if text else None for text in (args.start, args.end))
        values = reading.values.loc[first and first.start_time : last and last.end_time]
        period = f"from {args.start or 'the start'} to {args.end or 'the end'}"
        if values.empty:
            raise ValueError(f"there is nothing {period} in {reading.description}")
        reading = replace(reading, values=values, description=f"{reading.description}; used {period}")
    if len(reading.values) > MAX_OBSERVATIONS:
        raise ValueError(f"{len(reading.values):,} observations are more than the limit of {MAX_OBSERVATIONS:,}")
    return reading


def _fit(reading: SeriesReading, model: str) -> Fit[Any]:
    if model != "wilkie":
        return fit_model(reading.values, model, periods_per_year=reading.periods_per_year)
    if reading.periods_per_year != 1:
        raise ValueError(f"the Wilkie model needs one row a year, but this is {reading.description}")
    return fit_model(reading.values, model)


def _short_rate_fit(reading: SeriesReading, args: Namespace) -> Fit[Any]:
    estimator: Any = (args.estimator or "exact").replace("-", "_")
    return fit_short_rate(
        reading.values,
        args.model,
        periods_per_year=reading.periods_per_year,
        estimator=estimator,
        threshold=args.threshold,
    )


def _fit_data(fit: Fit[Any]) -> dict[str, Any]:
    names = ("observations", "log_likelihood", "parameters", "std_errors", "aic", "sbc", "converged", "notes")
    return {"model": fit.name} | {name: getattr(fit, name) for name in names}


def _fit_text(fit: Fit[Any]) -> list[str]:
    errors = {name: f"{error:.3g}" if math.isfinite(error) else "none" for name, error in fit.std_errors.items()}
    rows = [(name, f"{value:.5g}", errors[name]) for name, value in fit.parameters.items()]
    summary = f"{fit.name}: {fit.observations:,} observations, log-likelihood {fit.log_likelihood:.2f}"
    notes = ["The search did not converge, so do not rely on these estimates."] * (not fit.converged) + list(fit.notes)
    return [
        f"{summary}, AIC {fit.aic:.2f}, SBC {fit.sbc:.2f} (larger is better)",
        aligned([("parameter", "estimate", "std error"), *rows], right=True),
        *map(wrapped, notes),
    ]


def _ranking(reading: SeriesReading, args: Namespace) -> tuple[Fit[Any], dict[str, Any], list[str]]:
    paths = args.paths or (100_000 if reading.periods_per_year <= 12 else 10_000)
    if (draws := paths * 10 * reading.periods_per_year) > MAX_DRAWS:
        raise ValueError(f"--paths {paths:,} would need {draws:,} draws a model, more than the limit of {MAX_DRAWS:,}")
    fits, refusals = {}, {}
    for model in RETURN_MODELS:
        try:
            fits[model] = _fit(reading, model)
        except ValueError as reason:
            refusals[model] = str(reason)
    if not fits:
        raise ValueError(refusals[RETURN_MODELS[0]])
    by_name = {fit.name: fit for fit in fits.values()}
    ranked = [by_name[name] for name in compare_fits(fits.values()).index]
    reports = [calibration_report(fit.model, rng=np.random.default_rng(args.seed), paths=paths) for fit in ranked]
    models = [
        _fit_data(fit) | {"calibration": _calibration_data(report)} for fit, report in zip(ranked, reports, strict=True)
    ]
    header = ("model", "k", "log-likelihood", "AIC", "SBC", "tail points", "1-year mean", "1-year sd", "calibration")
    text = [
        aligned([header, *map(_ranking_row, ranked, reports)], right=True),
        wrapped(f"{_CONVENTION} {_criteria(reports[0])}{' * did not converge.' * (not ranked[-1].converged)}"),
        *(wrapped(f"Not fitted: {model}, since {reason}.") for model, reason in refusals.items()),
        *_fit_text(ranked[0]),
    ]
    data = {"observations": ranked[0].observations, "best": ranked[0].name, "models": models, "not_fitted": refusals}
    return ranked[0], data, text


def _ranking_row(fit: Fit[Any], report: CalibrationReport) -> tuple[str, ...]:
    return (
        fit.name + "*" * (not fit.converged),
        str(fit.parameter_count),
        *(f"{number:.1f}" for number in (fit.log_likelihood, fit.aic, fit.sbc)),
        f"{report.points.passed.sum()} of {len(report.points)}",
        *(f"{each.value:.3f}" if math.isfinite(each.value) else "none" for each in (report.mean, report.std)),
        "passes" if report.passed else "fails",
    )


def _criteria(report: CalibrationReport) -> str:
    (low, high), least = report.table.mean_range, report.table.least_std
    return (
        "To pass, a model must make every left-tail point of the table likely enough, and give the one-year "
        f"accumulation a mean from {low:g} to {high:g} and a standard deviation of at least {least:g}."
    )


def _calibration_data(report: CalibrationReport) -> dict[str, Any]:
    moments = {"mean": report.mean.value, "std": report.std.value}
    return {"passed": report.passed, **moments, "paths": report.paths, "points": report.points.to_dict("records")}
