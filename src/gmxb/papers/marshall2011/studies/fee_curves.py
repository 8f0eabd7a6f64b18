"""The price and its parts against the fee: the data of Figures 2.1, 2.2, 2.7, 2.8, 2.10 and 2.12-2.18."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from gmxb.papers.marshall2011.common.pricing import PLOTTED_FEES, PLOTTED_PAYOUTS, sobol_pricer
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.pricing import Pricing
from gmxb.papers.recipe import Run, Study
from gmxb.valuation import GMIBPricer

STUDY = Study(data=("fee_curves", "price_parts", "yield_curves"))


def compute(run: Run) -> None:
    market, terms, sizes = run.inputs(Market), run.inputs(Contract), run.inputs(Pricing)

    def pricer(term: int = terms.term, **changes: Any) -> GMIBPricer:
        return sobol_pricer(run, market.model(**changes), term=term, paths=sizes.curve_paths)

    rows = []

    def trace(
        varied: str, case: str, on: GMIBPricer, payouts: Iterable[float] = (0.065, 0.075), **changes: Any
    ) -> None:
        for g in payouts:
            for fee in PLOTTED_FEES:
                value = on.value(terms.gmib(payout_rate=g, fee=fee, **changes))
                rows.append((varied, case, g, fee, value.value, value.std_error, terms.premium))

    benchmark = pricer()
    trace("nothing", "benchmark", benchmark, (0.05, 0.055, 0.06, 0.065, 0.07, 0.08, 0.1))
    trace(
        "other_charges",
        f"{sizes.other_charges:.1%}",
        benchmark,
        np.arange(50, 76, 5) / 1000,
        other_charges=sizes.other_charges,
    )
    for rate in sizes.lapse_rates:
        trace("lapse_rate", f"p = {rate:.1%}", benchmark, lapse_rate=rate)
    trace("guarantees", "Both guarantees, $V$", benchmark)
    trace("guarantees", "Roll-up only, $z_2$", benchmark, guarantees=("rollup",))
    trace("guarantees", "Lookback only, $z_1$", benchmark, guarantees=("lookback",))
    for correlation in sizes.correlations:
        trace("correlation", rf"$\rho$ = {correlation:g}", pricer(correlation=correlation))
    for term in sizes.terms:
        trace("term", f"T = {term} years", pricer(term), term=term)
    curves = {
        "Benchmark": market.curve,
        **{f"{shift:.0%} shift": market.curve.shifted(shift) for shift in sizes.curve_shifts},
        "Change in convexity": sizes.convex_curve,
        "Inverse": sizes.inverse_curve,
    }
    for name, curve in curves.items():
        trace("curve", name, pricer(curve=curve))
    columns = ["varied", "case", "payout_rate", "fee", "value", "std_error", "premium"]
    run.save("fee_curves", pd.DataFrame(rows, columns=columns))
    run.save("price_parts", pd.DataFrame(_parts(benchmark, terms)))
    yields = [(name, t, np.expm1(curve.zero_rate(t))) for name, curve in curves.items() for t in range(31)]
    run.save("yield_curves", pd.DataFrame(yields, columns=["curve", "maturity", "annual_yield"]))


def _parts(pricer: GMIBPricer, terms: Contract) -> Iterator[dict[str, Any]]:
    for basis in ("benefit_base", "continuous"):
        for g in PLOTTED_PAYOUTS:
            for fee in PLOTTED_FEES:
                parts = pricer.decompose(terms.gmib(payout_rate=g, fee=fee, fee_basis=basis))
                yield {
                    **{"fee_basis": basis, "payout_rate": g, "fee": fee, "premium": terms.premium},
                    **{"value": parts.value.value, "guarantee": parts.guarantee.value, "fees": parts.fees.value},
                    **{f"{leg}_taken": part.value for leg, part in parts.contributions.items()},
                    **{f"{leg}_alone": part.value for leg, part in parts.legs.items()},
                }
