"""Tables 13.2 and 13.3, and the worked examples of chapter 13."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb.contracts.eia import EIA
from gmxb.papers.hardy2003.inputs.eia import IndexedAnnuity
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.indexed.eia import (
    eia_lattice_value,
    eia_option_value,
    eia_participation,
    eia_simulated_value,
    eia_value,
    trinomial_year,
)
from gmxb.valuation.root_finding import NoBreakEvenError

STUDY = Study(
    exhibits=("table_13_2", "table_13_3", "text_13_2", "text_13_3", "text_13_4", "text_13_5", "text_13_6"),
    corrected=("text_13_5",),
    data=("ours_eia_methods",),
)


def compute(run: Run) -> None:
    inputs = run.inputs(IndexedAnnuity)
    _payouts(run, inputs)
    _ratchet_premiums(run, inputs)
    _with_guarantee(run, inputs)
    _lattices(run, inputs)
    ptp, spread, volatility = inputs.eia("ptp"), inputs.spreads[1], inputs.volatilities[0]
    for each in dict.fromkeys(inputs.spreads):
        run.record("text_13_3", f"spread={each:g}", "option_budget", ptp.option_budget(each))
    run.record(
        "text_13_3", f"spread={spread:g}", "guarantee_cost_per_unit", 1 - ptp.option_budget(spread) / ptp.premium
    )
    value = eia_option_value(ptp, inputs.market(volatility)).value
    run.record("text_13_4", f"method=ptp/sigma={volatility:.2f}", "option_value", value)


def _payouts(run: Run, inputs: IndexedAnnuity) -> None:
    index, cap = np.cumprod([1, *np.add(1, inputs.example_returns)]), inputs.caps[0]
    term = len(inputs.example_returns)
    run.record("text_13_2", "guarantee", "payout", inputs.eia("ptp", term=term).guarantee)
    # The book gives only the levels that these two designs need, so the others are filled in below them.
    ends = {
        inputs.eia("ptp", term=term): (1.0, inputs.example_growth),
        inputs.eia("hwm", term=term): inputs.example_levels,
    }
    for contract, (first, last) in ends.items():
        payout = float(contract.payoff(np.linspace(first, last, term + 1)))
        run.record("text_13_2", f"method={contract.design}", "payout", payout)
    for contract in (inputs.eia("car", term=term), inputs.eia("sar", term=term)):
        for label, limit in (("none", None), (f"{cap:.2f}", cap)):
            payout = float(replace(contract, cap=limit).payoff(index))
            run.record("text_13_2", f"method={contract.design}/cap={label}", "payout", payout)
    least_rise = min((rise for rise in inputs.example_returns if rise > 0), default=math.inf)
    run.record("text_13_2", f"method=car/cap={cap:.2f}", "saturating_participation_pct", 100 * cap / least_rise)

    index = np.cumprod([1, *np.add(1, inputs.short_example_returns)])
    for floor in dict.fromkeys((0.0, inputs.raised_floor)):
        factor = inputs.eia("car", term=index.size - 1, premium=1, floor=floor, cap=cap).indexed_amount(index)
        _record_unchanged(run, f"example_3_years/floor={floor:g}", "ratchet_factor", float(factor))


def _ratchet_premiums(run: Run, inputs: IndexedAnnuity) -> None:
    """Compound ratchets with no life-of-contract guarantee."""
    bare, floor = inputs.eia("car", guaranteed_share=0), inputs.raised_floor
    for exhibit, level, shares in (
        ("table_13_2", 0, (0.4, 0.5, 0.6, 0.7)),
        ("table_13_3", floor, (0.3, 0.4, 0.5, 0.6)),
    ):
        for share in shares:
            for label, volatility in {f"{each:.2f}": each for each in inputs.volatilities}.items():
                value = eia_value(replace(bare, participation=share, floor=level), inputs.market(volatility)).value
                run.record(exhibit, f"participation={share}", f"sigma={label}/value", value)
    market, cap = inputs.market(inputs.volatilities[1]), inputs.caps[0]
    cases = [(floor, None), (floor, cap), (floor, inputs.raised_cap), (0, None)]
    for row, contract in _by_row([replace(bare, floor=low, cap=high) for low, high in cases]).items():
        try:
            rate = 100 * eia_participation(contract, market, budget=inputs.premium).value
        except NoBreakEvenError:
            rate = None
        _record_unchanged(run, row, "participation_pct", rate)
    for row, contract in _by_row([replace(bare, floor=low, cap=cap) for low in (0, floor)]).items():
        _record_unchanged(run, row, "ratchet_premium", eia_value(contract, market).value)


def _with_guarantee(run: Run, inputs: IndexedAnnuity) -> None:
    """Our values are exact. Each source error is that of the estimator that the book used for the number."""
    market = inputs.market(inputs.volatilities[1])

    def error(contract: EIA, *, control: bool = True) -> float:
        estimate = eia_simulated_value(contract, market, paths=inputs.error_paths, rng=run.rng(), control=control)
        return estimate.std_error * math.sqrt(inputs.error_paths / inputs.source_paths)

    for row, contract in _by_row([inputs.eia("car", cap=cap) for cap in inputs.caps]).items():
        whole, bare, noise = eia_value(contract, market).value, replace(contract, guaranteed_share=0), error(contract)
        cells = {
            "value_with_guarantee": (whole, noise),
            "option_value": (eia_option_value(contract, market).value, noise),
        }
        if contract.cap == inputs.caps[0]:
            ratchet = eia_value(bare, market).value
            cells["guarantee_extra_cost"] = (whole - ratchet, noise)
            cells["value_with_guarantee_plain_mc"] = (whole, error(contract, control=False))
            cells["ratchet_premium_plain_mc"] = (ratchet, error(bare, control=False))
        for column, (value, source_error) in cells.items():
            _record_unchanged(run, row, column, value, source_error)
    simple, row = inputs.eia("sar", cap=inputs.caps[0]), f"method=sar/cap={inputs.caps[0]:.2f}"
    run.record("text_13_6", row, "value_with_guarantee", eia_value(simple, market).value, source_error=error(simple))
    run.record("text_13_6", row, "mean_credited_rate_pct", 100 * np.dot(*trinomial_year(simple, market, "mean")))


def _lattices(run: Run, inputs: IndexedAnnuity) -> None:
    market, cap = inputs.market(inputs.volatilities[1]), inputs.caps[0]
    contract = inputs.eia("car", cap=cap)
    middle = 1 + trinomial_year(contract, market, "recombining")[1][1]
    for node in range(2, 6):
        # After the second node the book takes the cap for a force.
        printed = middle if node == 2 else math.exp(cap * (node - 1) / 2)
        run.record("text_13_5", "lattice", f"node_{node}_factor", printed)
        run.record("text_13_5", "lattice", f"node_{node}_factor", middle ** (node - 1), corrected=True)
    _record_unchanged(run, "lattice", "conditional_mean_factor", 1 + trinomial_year(contract, market, "mean")[1][1])

    rows = []
    for capped in (inputs.eia("car", cap=each) for each in dict.fromkeys(inputs.caps)):
        exact = eia_value(capped, market)
        rows.append((capped.cap, "convolution", exact.value, exact.error))
        for method, control in (("Monte Carlo", False), ("Monte Carlo with the control", True)):
            estimate = eia_simulated_value(capped, market, paths=inputs.error_paths, rng=run.rng(), control=control)
            rows.append((capped.cap, method, estimate.value, estimate.std_error))
        rows.append((capped.cap, "recombining lattice", eia_lattice_value(capped, market), math.nan))
        rows.append((capped.cap, "lattice on the mean", eia_lattice_value(capped, market, middle="mean"), math.nan))
    run.save("ours_eia_methods", pd.DataFrame(rows, columns=["cap", "method", "value", "error"]).round(6))


def _by_row(contracts: list[EIA]) -> dict[str, EIA]:
    return {f"floor={each.floor:g}/cap={'none' if each.cap is None else f'{each.cap:.2f}'}": each for each in contracts}


def _record_unchanged(run: Run, row: str, column: str, value: float | None, source_error: float | None = None) -> None:
    """A number of `text_13_5` that the correction of its lattice leaves as it is."""
    for corrected in (False, True):
        run.record("text_13_5", row, column, value, source_error=source_error, corrected=corrected)
