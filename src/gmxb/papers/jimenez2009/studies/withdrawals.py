"""Chapters 8 and 9: GMWB fees for a static holder, and for one who withdraws optimally."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from gmxb.contracts.gmwb import GMWB
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.papers.jimenez2009.common.fees import WITHDRAWAL_RATES, fee_bp
from gmxb.papers.jimenez2009.inputs.market import Market
from gmxb.papers.jimenez2009.inputs.withdrawals import Withdrawals
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.withdrawals.bounds import asian_fair_fee
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee
from gmxb.valuation.withdrawals.policies import optimal_withdrawals

STUDY = Study(
    exhibits=("table_8_3", "table_9_3"), data=("fees_by_penalty", "ours_static_bounds", "ours_withdrawal_policy")
)


def compute(run: Run) -> None:
    market, inputs, bounds = run.inputs(Market), run.inputs(Withdrawals), []
    for rate, volatility in product(WITHDRAWAL_RATES, (0.2, 0.3)):
        static, model = GMWB(withdrawal_rate=rate), market.model(volatility)
        fees = {
            "fee_lognormal_bp": fee_bp(asian_fair_fee, static, model, method="lognormal"),
            "fee_lower_bound_bp": fee_bp(asian_fair_fee, static, model, method="lower_bound"),
            "fee_pde_bp": fee_bp(withdrawal_fair_fee, static, model),
        }
        for column, fee in fees.items():
            run.record("table_8_3", f"g={rate:.2f}/sigma={volatility:.2f}", column, fee)
        upper = fee_bp(asian_fair_fee, static, model, method="upper_bound")
        bounds.append({"withdrawal_rate": rate, "volatility": volatility, **fees, "fee_upper_bound_bp": upper})
        for penalty in (0.05, 0.10):
            fee = fee_bp(withdrawal_fair_fee, inputs.partial(rate, penalty), model)
            row = f"g={rate:.2f}/penalty={penalty:.2f}/sigma={volatility:.2f}"
            run.record("table_9_3", row, "fee_pct", None if fee is None else fee / 100)
    run.save("ours_static_bounds", pd.DataFrame(bounds))
    run.save("fees_by_penalty", _fees_by_penalty(inputs, market.model()))
    run.save("ours_withdrawal_policy", _policy(inputs, market.model()))


def _fees_by_penalty(inputs: Withdrawals, market: HybridMarket) -> pd.DataFrame:
    contracts = [inputs.partial(inputs.figure_withdrawal_rate, penalty) for penalty in inputs.figure_penalties]
    static = replace(inputs.partial(inputs.figure_withdrawal_rate, 0.0), behaviour="static")
    return pd.DataFrame(
        {
            "penalty": inputs.figure_penalties,
            "fee_bp": [fee_bp(withdrawal_fair_fee, contract, market) for contract in contracts],
            "static_fee_bp": fee_bp(withdrawal_fair_fee, static, market),
            "withdrawal_rate": static.withdrawal_rate,
            "volatility": market.volatility,
        }
    )


def _policy(inputs: Withdrawals, market: HybridMarket) -> pd.DataFrame:
    """The best withdrawal at the fair fee, on an early date and halfway through."""
    contract = inputs.partial(inputs.policy_withdrawal_rate, inputs.policy_penalty)
    fee = fee_bp(withdrawal_fair_fee, contract, market) or 0.0
    policy = optimal_withdrawals(replace(contract, fee=fee / 1e4), market)
    account, balance = (grid.ravel() for grid in np.meshgrid(np.arange(0, 201, 5.0), np.arange(2.5, 101, 2.5)))
    frames = []
    for time in policy.times[[1, policy.times.size // 2]]:
        amounts = policy.withdrawal(time, account=account, balance=balance)
        frames.append(pd.DataFrame({"year": time, "account": account, "balance": balance, "withdrawal": amounts}))
    return pd.concat(frames).assign(free=contract.income / inputs.withdrawals_per_year)
