"""Tables 13.1 and 13.4 to 13.7: break-even participation rates."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from gmxb.contracts.eia import EIA, Design
from gmxb.papers.hardy2003.inputs.eia import IndexedAnnuity
from gmxb.papers.hardy2003.parts.eia_as_run import rising_years_error, rising_years_option
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.indexed.eia import eia_option_value, eia_participation, eia_simulated_value
from gmxb.valuation.root_finding import NoBreakEvenError, break_even

STUDY = Study(
    exhibits=("table_13_1", "table_13_4", "table_13_5", "table_13_6", "table_13_7"),
    corrected=("table_13_6", "table_13_7"),
    data=("eia_option_values", "ours_eia_participation"),
)


def compute(run: Run) -> None:
    inputs = run.inputs(IndexedAnnuity)
    solve = cache(partial(_solve, run, inputs))
    usual, caps = inputs.volatilities[1], {f"{cap:.2f}": cap for cap in inputs.caps} | {"none": None}
    contracts = {
        "ptp": inputs.eia("ptp"),
        "car/cap=none": inputs.eia("car"),
        f"car/cap={inputs.caps[1]:.2f}": inputs.eia("car", cap=inputs.caps[1]),
        "sar/cap=none": inputs.eia("sar"),
        "hwm": inputs.eia("hwm"),
    }

    def record(exhibit: str, row: str, case: str, contract: EIA, volatility: float, spread: float) -> None:
        cell = (exhibit, row, f"{case}/participation_pct")
        value, error = solve(contract, volatility, spread, contract.design == "hwm")
        run.record(*cell, value, source_error=error)
        if exhibit in STUDY.corrected:
            run.record(*cell, solve(contract, volatility, spread, False)[0], corrected=True)

    ratchets: dict[str, Design] = {"table_13_4": "car", "table_13_5": "sar"}
    for spread in dict.fromkeys(inputs.spreads):
        for volatility in dict.fromkeys(inputs.volatilities):
            for exhibit, name in (("table_13_1", "ptp"), ("table_13_6", "hwm")):
                record(exhibit, f"spread={spread:g}", _label(volatility), contracts[name], volatility, spread)
        for exhibit, design in ratchets.items():
            for label, cap in caps.items():
                record(exhibit, f"spread={spread:g}", f"cap={label}", inputs.eia(design, cap=cap), usual, spread)
    for volatility in dict.fromkeys(inputs.volatilities[:2]):
        for name, contract in contracts.items():
            record("table_13_7", f"method={name}", _label(volatility), contract, volatility, inputs.spreads[1])

    contracts |= {"power": inputs.eia("power")}
    contracts |= {
        f"{design}/cap={inputs.caps[0]:.2f}": inputs.eia(design, cap=inputs.caps[0]) for design in ratchets.values()
    }
    rates = [
        (name, spread, solve(contract, usual, spread, False)[0])
        for name, contract in contracts.items()
        for spread in dict.fromkeys(inputs.spreads)
    ]
    run.save("ours_eia_participation", pd.DataFrame(rates, columns=["design", "spread", "participation_pct"]))
    run.save("eia_option_values", _curves(inputs, contracts))


def _label(volatility: float) -> str:
    return f"sigma={volatility:.2f}" if round(volatility, 2) == volatility else f"sigma={volatility:g}"


def _solve(
    run: Run, inputs: IndexedAnnuity, contract: EIA, volatility: float, spread: float, as_run: bool
) -> tuple[float | None, float | None]:
    """The rate in percent, if there is one, and the error of the book's simulation of it."""
    market, budget = inputs.market(volatility), contract.option_budget(spread)

    def cost(participation: float) -> float:
        trial = replace(contract, participation=participation)
        return rising_years_option(trial, market) if as_run else eia_option_value(trial, market).value

    try:
        if as_run:
            root = break_even(lambda share: budget - cost(share), guess=0.5, upper=100)
        else:
            root = eia_participation(contract, market, spread=spread).value
    except NoBreakEvenError:
        return None, None
    if not (as_run or contract.is_ratchet) or root == 0:
        return 100 * root, None
    fair, rng = replace(contract, participation=root), run.rng()
    if as_run:
        error = rising_years_error(fair, market, paths=inputs.error_paths, rng=rng)
    else:
        error = eia_simulated_value(fair, market, paths=inputs.error_paths, rng=rng).std_error
    slope = (cost(root + 1e-3) - budget) / 1e-3
    return 100 * root, 100 * error / slope * math.sqrt(inputs.error_paths / inputs.source_paths)


def _curves(inputs: IndexedAnnuity, contracts: dict[str, EIA]) -> pd.DataFrame:
    market, shares = inputs.market(inputs.volatilities[1]), np.linspace(0.05, 1.2, 24)
    columns = {
        name: [eia_option_value(replace(contract, participation=share), market).value for share in shares]
        for name, contract in contracts.items()
    }
    columns["hwm as run"] = [rising_years_option(inputs.eia("hwm", participation=share), market) for share in shares]
    budget = inputs.eia("ptp").option_budget(inputs.spreads[1])
    return pd.DataFrame({"participation": shares, "budget": budget, "volatility": market.volatility} | columns)
