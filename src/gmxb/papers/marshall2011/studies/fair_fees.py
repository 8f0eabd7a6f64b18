"""Tables 2.2 and 2.3, and the fair fees and shares quoted in sections 2.5-2.8."""

from dataclasses import replace
from math import hypot, sqrt
from typing import Any, NamedTuple

import numpy as np

from gmxb.contracts import GMIB
from gmxb.estimate import Estimate
from gmxb.papers.marshall2011.common.pricing import fee_if_any, sobol_pricer
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.pricing import Pricing
from gmxb.papers.recipe import Run, Study
from gmxb.valuation import GMIBPricer, mean_estimate

STUDY = Study(exhibits=("table_2_2", "table_2_3", "text_2_5", "text_2_6", "text_2_7", "text_2_8"))


class Fee(NamedTuple):
    """A fair fee in percent, and the error of one of the thesis's plain runs."""

    percent: Estimate
    run_error: float


def compute(run: Run) -> dict[float, Fee | None]:
    """Returns the fees of Table 2.2, by payout rate."""
    terms, sizes = run.inputs(Contract), run.inputs(Pricing)
    pricer = sobol_pricer(run, run.inputs(Market).model(), term=terms.term, paths=sizes.fee_paths)

    def fee(payout_rate: float, **changes: Any) -> Fee | None:
        return _fee(pricer, terms.gmib(payout_rate=payout_rate, **changes), sizes.source_paths)

    def record(exhibit: str, row: str, column: str, found: Fee | None, runs: int = sizes.source_runs) -> None:
        error = found.run_error / sqrt(runs) if found else None
        run.record(exhibit, row, column, found.percent if found else None, source_error=error)

    fees = {g: fee(g) for g in (0.05, 0.055, 0.06, 0.065, 0.07)}
    for g, found in fees.items():
        record("table_2_2", f"g={g:g}", "fair_fee_pct", found)
    for g in np.arange(50, 101, 5) / 1000:
        # The thesis gives no number of runs here, so assume the 100 of "the same technique".
        record("table_2_3", f"g={g:g}", "upfront_fee_pct", _upfront(pricer, terms.gmib(payout_rate=g), sizes))
    for g in (0.055, 0.065):
        record("text_2_5", f"g={g:g}", "fair_fee_pct", fees[g])
    _shares(run, pricer, fees[0.065])
    record("text_2_6", "g=0.065/lapse=0.025", "fair_fee_pct", fee(0.065, lapse_rate=sizes.lapse_rate), runs=1)

    gaps = [_difference(fee(g, fee_basis="continuous"), fees[g]) for g in (0.055, 0.065)]
    widest = max(filter(None, gaps), key=lambda gap: gap.percent.value, default=None)
    record("text_2_7", "continuous_minus_discrete", "fair_fee_gap_pct_max", widest, runs=1)
    for g in (0.06, 0.065, 0.07):
        charged = fee(g, other_charges=sizes.other_charges)
        record("text_2_8", f"g={g:g}/q=0.025", "fair_fee_pct", charged)
        excess = _difference(charged, fees[g], plus=100 * sizes.other_charges)
        record("text_2_8", f"g={g:g}/q=0.025", "total_fee_excess_pct", excess)
    return fees


def _fee(pricer: GMIBPricer, contract: GMIB, source_paths: int) -> Fee | None:
    """Equation 2.26 solves on a plain mean, so its error is that mean's divided by the slope of the value."""
    if (fee := fee_if_any(pricer, contract)) is None:
        return None
    flows, bumped = (pricer.cashflows(replace(contract, fee=fee.value + step)).total for step in (0, 1e-4))
    slope = (flows.mean() - bumped.mean()) / 1e-4
    return Fee(fee.scaled(100), 100 * flows.std() / sqrt(source_paths) / slope)


def _upfront(pricer: GMIBPricer, contract: GMIB, sizes: Pricing) -> Fee:
    """The value is proportional to the investment, so the fair upfront fee is 1 - premium / V(0)."""
    flows = pricer.cashflows(contract).total
    value = mean_estimate(flows, controls=pricer.controls(contract), batches=pricer.paths.batches)
    per_value = 100 * contract.premium / value.value**2
    fee = Estimate(100 * (1 - contract.premium / value.value), per_value * value.std_error)
    return Fee(fee, per_value * flows.std() / sqrt(sizes.source_paths))


def _difference(first: Fee | None, second: Fee | None, plus: float = 0.0) -> Fee | None:
    if first is None or second is None:
        return None
    error = hypot(first.percent.std_error, second.percent.std_error)
    gap = Estimate(first.percent.value - second.percent.value + plus, error)
    return Fee(gap, hypot(first.run_error, second.run_error))


def _shares(run: Run, pricer: GMIBPricer, fee: Fee | None) -> None:
    contract = run.inputs(Contract).gmib(payout_rate=0.065, fee=fee.percent.value / 100 if fee else 0.0)
    flows = pricer.cashflows(contract)
    for leg, column in ((1, "guaranteed_return_share_pct"), (0, "lookback_share_pct")):
        taken = flows.legs[leg] * (flows.legs.argmax(axis=0) == leg)
        share = taken.mean() / flows.total.mean()
        # The delta method: each path's effect on the ratio.
        effects = 100 * (share + (taken - share * flows.total) / flows.total.mean())
        estimate = mean_estimate(effects, batches=pricer.paths.batches)
        error = effects.std() / sqrt(run.inputs(Pricing).source_paths)
        run.record("text_2_5", "g=0.065", column, estimate if fee else None, source_error=error)
