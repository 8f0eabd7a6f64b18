"""The numbers of section 2.4, and the data of Figures 2.3, 2.4, 2.6, 2.9 and 2.11."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import sqrt

import pandas as pd

from gmxb._types import Array
from gmxb.contracts import GMIB
from gmxb.estimate import Estimate
from gmxb.markets import YieldCurve
from gmxb.papers.marshall2011.common.pricing import PLOTTED_FEES, PLOTTED_PAYOUTS, sobol_pricer
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.pricing import Pricing
from gmxb.papers.recipe import Run, Study
from gmxb.valuation import GMIBPricer, mean_estimate
from gmxb.valuation.monte_carlo import control_coefficients

STUDY = Study(
    exhibits=("text_2_4",), data=("sensitivities", "flat_rate_curves"), needs=("fair_fees", "maturity_values")
)


def compute(run: Run) -> None:
    market, terms, sizes = run.inputs(Market), run.inputs(Contract), run.inputs(Pricing)
    fees = run.result_of("fair_fees")
    fee, error = (fees[0.06].percent, fees[0.06].run_error / sqrt(sizes.source_runs)) if fees[0.06] else (None, None)
    run.record("text_2_4", "g=0.06", "fair_fee_pct", fee, source_error=error)
    for volatility, chance in run.result_of("maturity_values").items():
        run.record("text_2_4", f"sigma_r={volatility:g}", "prob_negative_r10_pct", 100 * chance)

    cases = [(g, 0.0) for g in PLOTTED_PAYOUTS]
    cases += [(g, fees[g].percent.value / 100) for g in (0.05, 0.055, 0.06, 0.065) if fees[g]]
    grids = {
        "volatility": sizes.volatilities,
        "rate_volatility": sizes.rate_volatilities,
        "mean_reversion": sizes.mean_reversions,
        "rollup": sizes.rollups,
    }
    rows, free = [], {}
    for varied, grid in grids.items():
        for level in grid:
            in_contract = {varied: level} if varied == "rollup" else {}
            model = market.model(**({} if in_contract else {varied: level}))
            pricer = sobol_pricer(run, model, term=terms.term, paths=sizes.sensitivity_paths)
            for g, charged in cases:
                samples = _controlled(pricer, terms.gmib(payout_rate=g, fee=charged, **in_contract))
                rows.append((varied, level, g, charged, samples.mean(), terms.premium))
                if not charged:
                    free[varied, g, level] = samples
    run.save("sensitivities", pd.DataFrame(rows, columns=["varied", "level", "payout_rate", "fee", "value", "premium"]))
    for row, varied, payouts in (
        ("sigma_s_step=0.05", "volatility", PLOTTED_PAYOUTS),
        ("sigma_r_step=0.01", "rate_volatility", PLOTTED_PAYOUTS),
        ("rollup_step=0.005/g=0.055", "rollup", (0.055,)),
        ("rollup_step=0.005/g=0.065_and_0.075", "rollup", (0.065, 0.075)),
        ("rollup_step=0.005/g=0.085", "rollup", (0.085,)),
    ):
        chains = ([free[varied, g, level] for level in grids[varied]] for g in payouts)
        _record_range(run, row, "price_rise_pct", chains, batches=pricer.paths.batches, sign=1)
    _flat_rates(run)


def _flat_rates(run: Run) -> None:
    market, terms, sizes = run.inputs(Market), run.inputs(Contract), run.inputs(Pricing)
    chains: dict[tuple[float, float], list[Array]] = {}
    rows = []
    for rate in sizes.flat_rates:
        model = market.model(curve=YieldCurve.flat(rate), rate_volatility=0.0)
        pricer = sobol_pricer(run, model, term=terms.term, paths=sizes.sensitivity_paths)
        for g in (0.065, 0.075):
            for fee in PLOTTED_FEES:
                samples = _controlled(pricer, terms.gmib(payout_rate=g, fee=fee))
                chains.setdefault((g, fee), []).append(samples)
                rows.append((f"r = {rate:.0%}", g, fee, samples.mean(), terms.premium))
    run.save("flat_rate_curves", pd.DataFrame(rows, columns=["case", "payout_rate", "fee", "value", "premium"]))
    _record_range(run, "flat_rate_step=0.01", "price_fall_pct", chains.values(), batches=pricer.paths.batches, sign=-1)


def _controlled(pricer: GMIBPricer, contract: GMIB) -> Array:
    """Path values net of the control variates, kept whole so that the error of a ratio can be measured."""
    flows, controls = pricer.cashflows(contract).total, pricer.controls(contract)
    return flows - control_coefficients(flows, controls) @ controls


def _record_range(
    run: Run, row: str, column: str, chains: Iterable[Sequence[Array]], *, batches: int | None, sign: int
) -> None:
    """The least and greatest percentage change in price between neighbours in any chain."""
    steps: list[tuple[Estimate, float]] = []
    for before, after in (pair for chain in chains for pair in pairwise(chain)):
        ratio = after.mean() / before.mean()
        effects = 100 * sign * (ratio - 1 + (after - ratio * before) / before.mean())
        steps.append((mean_estimate(effects, batches=batches), effects.std() / sqrt(run.inputs(Pricing).source_paths)))
    for pick in (min, max):
        step, error = pick(steps, key=lambda step: step[0].value) if steps else (None, None)
        run.record("text_2_4", row, f"{column}_{pick.__name__}", step, source_error=error)
