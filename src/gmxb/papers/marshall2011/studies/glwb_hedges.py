"""Ours: semi-static hedges of a GLWB in the thesis's market (section 5.3). Losses are present values."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb.contracts import GLWB
from gmxb.estimate import Estimate
from gmxb.hedging import PolicyHedger, ZeroCouponBond
from gmxb.lives import LifeTable
from gmxb.markets import HybridMarket
from gmxb.papers.marshall2011.common.richer_hedges import loss_rows, yearly_strategies
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.recipe import Run, Study
from gmxb.valuation import fair_fee, value

STUDY = Study(data=("ours_glwb_hedges", "ours_glwb_values", "glwb_loss_quantiles"))


def compute(run: Run) -> None:
    setup, premium, market = run.inputs(OpenProblems), run.inputs(Contract).premium, run.inputs(Market)
    lives, paths = LifeTable.from_pymort(setup.glwb_table), setup.glwb_fit_paths
    fee = fair_fee(setup.glwb(premium), market.model(), mortality=lives, paths=2 * paths, rng=run.rng("fee"))
    policy = setup.glwb(premium, fee=float(fee.value))
    hedger = PolicyHedger(
        policy, market.model(), drift=market.drift, mortality=lives, fit_paths=paths, rng=run.rng("fit")
    )
    hedges = yearly_strategies(run)
    with_bond = (*hedges["yearly, options"].instruments, ZeroCouponBond(maturity=setup.glwb_years + 5))
    hedges["yearly, options and long bond"] = replace(hedges["yearly, options"], instruments=with_bond)
    found = hedger.compare(list(hedges.values()), paths=setup.glwb_hedge_paths, rng=run.rng("fresh"))
    losses = {"none": found[0].unhedged * found[0].discount}
    losses |= {name: each.losses * each.discount for name, each in zip(hedges, found, strict=True)}
    run.save("ours_glwb_hedges", loss_rows(losses))
    levels = np.arange(1, 100) / 100
    quantiles = [pd.DataFrame({"hedge": k, "level": levels, "loss": np.quantile(v, levels)}) for k, v in losses.items()]
    run.save("glwb_loss_quantiles", pd.concat(quantiles))

    # Finite differences can value a GLWB with no step-up at a flat rate, and so check the hedger's target.
    plain = GLWB(
        withdrawal_rate=setup.withdrawal_rate, premium=premium, fee=0.005, withdrawals_per_year=1, age=setup.age
    )
    flat = HybridMarket.black_scholes(rate=run.inputs(SemiStatic).flat_rate, volatility=market.volatility)
    exact = value(plain, flat, mortality=lives, method="exact")
    fitted = PolicyHedger(plain, flat, drift=market.drift, mortality=lives, fit_paths=paths, rng=run.rng("plain"))
    numbers = {
        "fair fee, percent of the base": Estimate(100 * fee.value, 100 * fee.std_error),
        "guarantee, dollars": Estimate(float(fee.guarantee), fee.guarantee.std_error),
        "guarantee less fees by the hedger, dollars": hedger.value,
        "plain GLWB less fees by the hedger, dollars": fitted.value,
        "plain GLWB less fees by finite differences, dollars": Estimate(exact.value - premium, exact.error),
    }
    rows = [(name, each.value, each.std_error) for name, each in numbers.items()]
    run.save("ours_glwb_values", pd.DataFrame(rows, columns=["quantity", "value", "error"]))
