"""Tables 12.1 to 12.3 and Figure 12.5: the annuity option's hedge, and its capital by both methods."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.hedging.dynamic.gao_capital import gao_actuarial_losses, gao_hedged_losses, lognormal_gao_hedge
from gmxb.numerics.measures import cte_curve, quantile
from gmxb.papers.hardy2003.common.samples import sampled_cte
from gmxb.papers.hardy2003.inputs.gao import AnnuityOption
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import NoBreakEvenError, sampled_break_even

STUDY = Study(
    exhibits=("table_12_1", "table_12_2", "table_12_3", "text_12_1", "text_12_3", "text_12_4"),
    corrected=("table_12_1", "table_12_2", "table_12_3", "text_12_1", "text_12_3", "text_12_4"),
    data=("gao_cte_curves", "ours_gao_means"),
)
_CURVE_LEVELS = np.append(np.arange(99) / 100, (0.985, 0.99))


def compute(run: Run) -> None:
    inputs = run.inputs(AnnuityOption)
    for corrected in (False, True):
        _hedges(run, inputs, corrected)
    curves, means = [], []
    for start in dict.fromkeys((inputs.high_yield, inputs.low_yield)):
        losses = _losses(run, inputs, start)
        for corrected in (False, True):
            _capital(run, inputs, start, losses[corrected], corrected)
            _text(run, inputs, start, losses[corrected], corrected)
        actuarial, hedged = losses[False][[0, 2]]
        for method, sample in (("Actuarial", actuarial), ("Dynamic hedging", hedged)):
            curves += [
                (start, method, *point) for point in zip(_CURVE_LEVELS, cte_curve(sample, _CURVE_LEVELS), strict=True)
            ]
        chances = [np.mean(losses[corrected][0] > 0) for corrected in (False, True)]
        means.append((start, actuarial.mean(), hedged.mean(), _first_hedge(inputs, start, False), *chances))
    run.save("gao_cte_curves", pd.DataFrame(curves, columns=["start_yield", "method", "level", "cte"]))
    names = ["start_yield", "actuarial_mean", "hedged_mean", "first_hedge", "chance", "chance_on_stated_annuity"]
    run.save("ours_gao_means", pd.DataFrame(means, columns=names))


def _hedges(run: Run, inputs: AnnuityOption, corrected: bool) -> None:
    option = inputs.gao(corrected=corrected)
    for level in (0.05, 0.06, 0.07, 0.08, 0.09, 0.10):
        cells = {"annuity": (price := option.annuity.value_at_yield(level))}
        for volatility in (inputs.example_volatility, inputs.hedge_volatility):
            value, annuities = lognormal_gao_hedge(option, price, volatility=volatility)
            cells |= {f"sigma={volatility:g}/hedge": value, f"sigma={volatility:g}/annuity_part": annuities}
        for column, cell in cells.items():
            run.record("table_12_2", f"yield={level:.2f}", column, float(cell), corrected=corrected)

    certain = replace(option, survival=1.0)
    value, annuities = lognormal_gao_hedge(certain, 1 / inputs.payout_rate, volatility=inputs.example_volatility)
    cells = {"hedge": value, "hedge_with_mortality": value * inputs.survival, "fund_part": value}
    for column, cell in (cells | {"annuity_part": annuities, "bond_part": -annuities}).items():
        row = f"annuity={1 / inputs.payout_rate:g}/sigma={inputs.example_volatility:g}"
        run.record("text_12_4", row, column, float(cell), corrected=corrected)

    continuous = inputs.continuous_annuity(inputs.canadian_table if corrected else inputs.annuitant_table)
    for level in (0.05, 0.06, 0.07, 0.08):
        share = certain.payoff(continuous.value_at_yield(level)) / inputs.premium
        run.record("text_12_1", f"yield={level:.2f}", "liability_pct_of_fund", 100 * float(share), corrected=corrected)


def _losses(run: Run, inputs: AnnuityOption, start: float) -> dict[bool, Array]:
    """By whether the annuity is corrected: rows of actuarial losses in the fund and in bonds, then of hedged ones."""
    options = {corrected: inputs.gao(corrected=corrected) for corrected in (False, True)}
    chunks: dict[bool, list[Array]] = {False: [], True: []}
    for scenarios in inputs.scenarios(start, run.rng()):
        for corrected, option in options.items():
            hedged = gao_hedged_losses(
                option,
                scenarios,
                rate=inputs.rate,
                volatility=inputs.hedge_volatility,
                transaction_cost=inputs.transaction_cost,
            )
            chunks[corrected].append(np.array([*gao_actuarial_losses(option, scenarios, rate=inputs.rate), *hedged]))
    return {corrected: np.hstack(parts) for corrected, parts in chunks.items()}


def _capital(run: Run, inputs: AnnuityOption, start: float, losses: Array, corrected: bool) -> None:
    rows = {("table_12_1", "stocks/lapses=no"): losses[0], ("table_12_3", "stocks"): losses[2]}
    if start == inputs.high_yield:
        staying = inputs.survival_with_lapses / inputs.survival
        rows["table_12_1", "bonds/lapses=yes"] = staying * losses[1]
        rows["table_12_1", "stocks/lapses=yes"] = staying * losses[0]
        rows["table_12_3", "bonds"] = losses[3]
    for (exhibit, assets), sample in rows.items():
        row = f"assets={assets}/yield={start:g}"
        for percent in (90, 95, 99):
            tail = sampled_cte(sample, percent / 100, inputs.source_paths).estimate
            _record(run, inputs, (exhibit, row, f"cte_{percent}"), tail, corrected=corrected)
        if exhibit == "table_12_3":
            run.record(exhibit, row, "hedge_cost", _first_hedge(inputs, start, corrected), corrected=corrected)


def _text(run: Run, inputs: AnnuityOption, start: float, losses: Array, corrected: bool) -> None:
    actuarial, hedged = losses[[0, 2]]
    cell = "text_12_4", f"yield={start:g}", "cte_crossover_level_pct"
    _record(run, inputs, cell, _crossing(actuarial, hedged), corrected=corrected)
    if start == inputs.high_yield:
        chance = mean_estimate(actuarial > 0).scaled(100)
        _record(run, inputs, ("text_12_3", "actuarial", "prob_nonzero_liability_pct"), chance, corrected=corrected)


def _first_hedge(inputs: AnnuityOption, start: float, corrected: bool) -> float:
    option = inputs.gao(corrected=corrected)
    price = option.annuity.value_at_yield(start)
    return float(lognormal_gao_hedge(option, price, volatility=inputs.hedge_volatility)[0])


def _crossing(actuarial: Array, hedged: Array) -> Estimate | None:
    """The level, in percent, above which hedging needs the less capital."""

    def gap(level: float) -> Estimate:
        unhedged, with_hedge = (
            edge + np.maximum(sample - edge, 0) / (1 - level)
            for sample, edge in ((each, quantile(each, level).value) for each in (actuarial, hedged))
        )
        return mean_estimate(with_hedge - unhedged)

    try:
        return sampled_break_even(gap, name="crossing level", guess=0.8, upper=0.999).scaled(100)
    except NoBreakEvenError:
        return None


def _record(
    run: Run, inputs: AnnuityOption, cell: tuple[str, str, str], value: Estimate | None, *, corrected: bool = False
) -> None:
    error = None if value is None or corrected else value.std_error * math.sqrt(inputs.paths / inputs.source_paths)
    run.record(*cell, value, source_error=error, corrected=corrected)
