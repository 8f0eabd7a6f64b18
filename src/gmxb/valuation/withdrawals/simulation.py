"""Withdrawal guarantees by simulation, which shares nothing with the PDE but the contract and the holder's policy."""

from itertools import pairwise

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.estimate import Estimate
from gmxb.lives.lifetime import Lifetime
from gmxb.lives.mortality import Mortality
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics.draws import draw_normals
from gmxb.valuation.income._tilting import PLAIN_RATE_VARIANCE, bond_variance, check_fund_variance, check_rate_variance
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.withdrawals.pde import contract_horizon
from gmxb.valuation.withdrawals.policies import SurrenderFrontier, WithdrawalPolicy

__all__ = ["simulate_withdrawal_value"]


@checked
def simulate_withdrawal_value(
    contract: GMWB | GLWB,
    market: HybridMarket,
    *,
    paths: int,
    rng: np.random.Generator,
    mortality: Mortality | None = None,
    policy: WithdrawalPolicy | SurrenderFrontier | None = None,
    steps_per_year: int = 4,
) -> Estimate:
    """The value of all that the holder receives when she follows `policy`, which a "static" holder does not need.

    The market's steps are exact, and the account's discounted gains in each fifth of the term are control variates.
    A continuous income and deaths fall half at each end of a step, with a bias of order 1 / `steps_per_year`^2.
    Where rates are too volatile for a sample of discount factors, a static holder's income is valued on the curve, and
    any other holder is refused.
    """
    check_count("paths", paths, at_least=100)
    check_count("steps_per_year", steps_per_year)
    check_range("steps_per_year", steps_per_year, at_most=1000)
    needed = {"static": type(None), "partial": WithdrawalPolicy, "total": SurrenderFrontier}[contract.behaviour]
    if not isinstance(policy, needed):
        raise ValueError(f"a {contract.behaviour} holder's policy is a {needed.__name__}, got {type(policy).__name__}")
    life = Lifetime(mortality, contract.age)
    horizon = contract_horizon(contract, life)
    check_fund_variance(market.volatility, min(horizon, 1 / contract.withdrawal_rate))
    check_rate_variance(market.rates, time=horizon, **({"most": PLAIN_RATE_VARIANCE} if policy else {}))
    on_curve = bond_variance(market.rates, time=horizon) > PLAIN_RATE_VARIANCE

    def income_weight(time: float) -> Array:
        return market.rates.curve.discount(time) if on_curve else weight

    dates = contract.withdrawal_dates(horizon)
    periods = dict(zip(dates, np.diff(dates, prepend=0), strict=True))
    frontier = dict(zip(policy.times, policy.accounts, strict=True)) if isinstance(policy, SurrenderFrontier) else {}
    steps = np.arange(np.ceil(horizon * steps_per_year - 1e-7)) / steps_per_year
    times = np.unique([*steps, *periods, *frontier, horizon])

    account, balance = np.full((2, paths), float(contract.premium))
    # `weight` is the discount factor, and 0 after surrender.
    weight, received, state, gains = np.ones(paths), np.zeros(paths), np.zeros(paths), np.zeros((5, paths))
    for (start, alive_before), (end, alive) in pairwise(zip(times, life.survival(times), strict=True)):
        drawn, deaths = (0.0 if periods else contract.income * (end - start) / 2), (alive_before - alive) / 2
        received += income_weight(start) * alive_before * drawn + weight * deaths * account
        state, interest, log_return = market.step(start, end, state, draw_normals(rng, (3, paths)))
        invested = np.maximum(account - drawn, 0)
        gains[int(5 * start / horizon)] += alive * weight * invested * np.expm1(log_return - interest)
        account = np.maximum(invested * np.exp(log_return - contract.fee * (end - start)) - drawn, 0)
        weight = weight * np.exp(-interest)
        received += income_weight(end) * alive * drawn + weight * deaths * account
        if end in periods:
            amount = proceeds = np.asarray(contract.income * periods[end])
            if isinstance(policy, WithdrawalPolicy) and isinstance(contract, GMWB):
                last = end == horizon
                amount = balance if last else policy.withdrawal(end, account=account, balance=balance)
                balance, proceeds = balance - amount, contract.proceeds(amount, period=periods[end])
                amount = proceeds if last else amount
            received += alive * income_weight(end) * proceeds
            account = np.maximum(account - amount, 0)
        if end in frontier:
            leaves = account >= frontier[end]
            received += alive * weight * leaves * (1 - contract.penalty) * account
            weight = weight * ~leaves
    return mean_estimate(received + life.survival(horizon) * weight * account, controls=list(gains))
