"""Chapter 12's static replication with swaptions, which the book describes without results, beside its dynamic hedge.

The premium goes either into the fund, or into the bond due at vesting, which makes it a fixed sum insured. The same
swaptions, on that fixed sum, are bought for both: it is the fund's forward value, if like the book we take the fund
after its charge for an asset. The book quotes no swaption price, so we give two.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.hedging.dynamic.gao_capital import GAOLosses, gao_actuarial_losses, gao_hedged_losses, lognormal_gao_hedge
from gmxb.hedging.static.swaptions import gao_static_losses, replicating_swaptions
from gmxb.markets.curves import YieldCurve
from gmxb.numerics.measures import cte, cte_curve
from gmxb.papers.hardy2003.inputs.gao import AnnuityOption
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(data=("ours_gao_static", "ours_gao_swaptions", "gao_static_curves"))
_LEVELS = np.arange(100) / 100


def compute(run: Run) -> None:
    inputs, rows, curves = run.inputs(AnnuityOption), [], []
    for start in dict.fromkeys((inputs.high_yield, inputs.low_yield)):
        costs, losses, volatility = _losses(run, inputs, start)
        for (benefit, method), pair in losses.items():
            keys = {"start_yield": start, "benefit": benefit, "method": method}
            for capital, sample in zip(("own asset", "bonds"), pair, strict=True):
                rows.append(
                    keys | {"capital": capital, "yield_volatility": volatility} | _summary(sample, costs[method])
                )
            tails = cte_curve(pair[0], _LEVELS)
            curves.append(pd.DataFrame(keys | {"level": _LEVELS, "cte": np.round(tails, 4)}))
    run.save("ours_gao_static", pd.DataFrame(rows))
    run.save("gao_static_curves", pd.concat(curves))
    # On a flat curve the strikes do not depend on its level.
    held = replicating_swaptions(replace(inputs.gao(), premium=100.0, survival=1.0), YieldCurve.flat(0.0))
    run.save(
        "ours_gao_swaptions", pd.DataFrame({"tenor": held.tenors, "strike": held.strikes, "notional": held.notionals})
    )


def _losses(
    run: Run, inputs: AnnuityOption, start: float
) -> tuple[dict[str, float], dict[tuple[str, str], Array], float]:
    """Each method's first cost; its losses by benefit, with capital in the policy's own asset and in bonds; and the
    lognormal volatility that gives the simulated spread of the yield at vesting."""
    option, curve, sum_insured = inputs.gao(), YieldCurve.flat(math.log1p(start)), (1 + start) ** inputs.term
    swaptions = replicating_swaptions(option, curve, growth=sum_insured)
    # The swaptions pay exactly the option on a fixed sum, so in the book's pricing model they cost its first hedge.
    first = float(
        lognormal_gao_hedge(option, option.annuity.value_at_yield(start), volatility=inputs.hedge_volatility)[0]
    )
    chunks: dict[tuple[str, str], list[GAOLosses]] = {}
    last_yields = []
    for paths in inputs.scenarios(start, run.rng()):
        last_yields.append(paths.yields[:, -1].copy())
        bond = sum_insured * (1 + paths.yields) ** np.linspace(-inputs.term, 0, paths.yields.shape[1])
        # The book charges for trades in the fund only.
        cases = {"Fixed sum": (replace(paths, fund=bond), 0.0), "Fund": (paths, inputs.transaction_cost)}
        for benefit, (scenarios, charge) in cases.items():
            dynamic = {"volatility": inputs.hedge_volatility, "transaction_cost": charge}
            for method, losses in {
                "No hedge": gao_actuarial_losses(option, scenarios, rate=inputs.rate),
                "Dynamic hedge": gao_hedged_losses(option, scenarios, rate=inputs.rate, **dynamic),
                "Swaptions": gao_static_losses(option, scenarios, swaptions, price=first, rate=inputs.rate),
            }.items():
                chunks.setdefault((benefit, method), []).append(losses)
    volatility = float(np.log(np.concatenate(last_yields)).std(ddof=1)) / math.sqrt(inputs.term)
    dearer = swaptions.price(curve, volatility=volatility)
    joined = {}
    for (benefit, method), parts in chunks.items():
        joined[benefit, method] = np.hstack([np.array(part) for part in parts])
        if method == "Swaptions":
            joined[benefit, "Swaptions at the yield's volatility"] = joined[benefit, method] + dearer - first
    costs = {"No hedge": 0.0, "Dynamic hedge": first, "Swaptions": first, "Swaptions at the yield's volatility": dearer}
    return costs, joined, volatility


def _summary(losses: Array, cost: float) -> dict[str, Any]:
    """The hedging error is all that is paid after the first `cost`, trading included."""
    columns = {"cost": cost, "std_of_error": losses.std(ddof=1)}
    estimates = {"mean_error": mean_estimate(losses - cost), "cte_95": cte(losses, 0.95), "cte_99": cte(losses, 0.99)}
    for name, estimate in estimates.items():
        columns |= {name: estimate.value, f"{name}_std_error": estimate.std_error}
    return {name: round(value, 4) + 0.0 for name, value in columns.items()}
