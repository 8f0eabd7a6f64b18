"""The losses on a guaranteed annuity option, unhedged or hedged, on a flat yield curve (Hardy 2003, chapter 12).

Solvency capital is a quantile or a CTE of these losses. Yields are compounded annually.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.contracts.gao import GAO
from gmxb.lives.annuities import Annuity
from gmxb.markets.black import black_d1
from gmxb.markets.equity.regime_switching import RSAR
from gmxb.markets.equity.returns import ReturnModel

__all__ = ["GAOLosses", "YieldScenarios", "gao_actuarial_losses", "gao_hedged_losses", "lognormal_gao_hedge"]

_TABLE_NODES = 4096


@dataclass(frozen=True, kw_only=True, eq=False)
class YieldScenarios:
    """Long-term `yields` and the `fund`, which starts at 1, both of shape (paths, dates), from issue to vesting."""

    yields: Array
    fund: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "yields", check_range("yields", self.yields, above=-1))
        object.__setattr__(self, "fund", check_range("fund", self.fund, above=0))
        if self.yields.shape != self.fund.shape or self.fund.ndim != 2 or self.fund.shape[1] < 2:
            raise ValueError(f"yields and fund must both be (paths, dates), got {self.yields.shape}, {self.fund.shape}")
        if not np.allclose(self.fund[:, 0], 1):
            raise ValueError("fund must start at 1 on every path")

    @classmethod
    @checked
    def simulate(
        cls,
        yields: RSAR,
        fund: ReturnModel,
        *,
        start_yield: float,
        term: float,
        paths: int,
        rng: np.random.Generator,
        least_yield: float = 0.005,
    ) -> "YieldScenarios":
        """Independent paths of the two models. `yields` is a model of log(1 + yield), centred on the current regime."""
        if yields.centre != "current":
            raise ValueError('a model of yields needs centre="current", or the yield jumps with each change of regime')
        if yields.periods_per_year != fund.periods_per_year:
            raise ValueError(f"the models have {yields.periods_per_year} and {fund.periods_per_year} periods a year")
        steps = round(float(check_range("term", term, above=0)) * fund.periods_per_year)
        if not math.isclose(steps, term * fund.periods_per_year):
            raise ValueError(f"term must be a whole number of periods, got {term:g} years")
        check_range("start_yield", start_yield, at_least=float(check_range("least_yield", least_yield, above=-1)))
        forces = replace(yields, previous=math.log1p(start_yield)).log_returns(steps=steps, paths=paths, rng=rng)
        rates = np.full((steps + 1, paths), start_yield, dtype=float)
        np.maximum(np.expm1(forces.T), least_yield, out=rates[1:])
        return cls(yields=rates.T, fund=fund.simulate(steps=steps, paths=paths, rng=rng))


class GAOLosses(NamedTuple):
    """Each path's present value of all costs, when the capital that meets them is held in the fund or in bonds."""

    in_fund: Array
    in_bonds: Array


@checked
def lognormal_gao_hedge(
    contract: GAO, annuity_price: ArrayLike, *, volatility: float, time: float = 0.0, growth: ArrayLike = 1.0
) -> tuple[Array, Array]:
    """The option's value, and the holding of deferred annuities, if the annuity's price is lognormal (eq. 12.7-12.10).

    The value, F (g a N(d1) - N(d2)), is held in the fund. F g a N(d1) is held in annuities, and owed in bonds due at
    vesting. `volatility` is that of the annuity's price.
    """
    check_range("time", time, at_least=0, at_most=contract.term)
    deviation = check_range("volatility", volatility, at_least=0) * math.sqrt(contract.term - time)
    forward = contract.payout_rate * check_range("annuity_price", annuity_price, at_least=0)
    return _holdings(forward, deviation, contract.exposure * check_range("growth", growth, at_least=0), ndtr)


def _holdings(
    forward: Array, deviation: Array | float, size: Array, cdf: Callable[[Array], Array]
) -> tuple[Array, Array]:
    d1 = black_d1(forward=forward, strike=1.0, deviation=deviation)
    annuities = forward * cdf(d1)
    return size * (annuities - cdf(d1 - deviation)), size * annuities


@checked
def gao_actuarial_losses(contract: GAO, scenarios: YieldScenarios, *, rate: float) -> GAOLosses:
    """The payoff with no hedge. Capital in bonds earns the continuous `rate`."""
    cost = contract.payoff(_annuity_pricer(contract.annuity, scenarios.yields[:, -1])(scenarios.yields[:, -1]))
    return GAOLosses(cost, cost * scenarios.fund[:, -1] * math.exp(-check_range("rate", rate) * contract.term))


@checked
def gao_hedged_losses(
    contract: GAO, scenarios: YieldScenarios, *, rate: float, volatility: float, transaction_cost: float = 0.0
) -> GAOLosses:
    """The first `lognormal_gao_hedge`, plus the hedging errors and trading costs of resetting it on every date.

    Annuities and bonds are both deferred, so together they gain H (a' / a - 1) B' / B, B being the price of the bond
    due at vesting. `transaction_cost` is a share of each later trade in the fund; other trades are free. Capital in
    bonds earns the continuous `rate`.
    """
    from gmxb.numerics.normal_cdf import normal_cdf  # numba is slow to import

    check_range("rate", rate)
    check_range("transaction_cost", transaction_cost, at_least=0, at_most=1)
    yields, fund = scenarios.yields.T, scenarios.fund.T
    times, pricer = np.linspace(0, contract.term, len(fund)), _annuity_pricer(contract.annuity, yields)
    price, bond = pricer(yields[0]), (1 + yields[0]) ** -contract.term
    value, annuities = lognormal_gao_hedge(contract, price, volatility=volatility)
    losses = GAOLosses(value.copy(), value.copy())
    for k, time in enumerate(times[1:], start=1):
        new_price, new_bond = pricer(yields[k]), np.exp(np.log(1 + yields[k]) * (time - contract.term))
        carried, gain = value * fund[k] / fund[k - 1], annuities * (new_price / price - 1) * new_bond / bond
        deviation, size = volatility * math.sqrt(contract.term - time), contract.exposure * fund[k]
        value, annuities = _holdings(contract.payout_rate * new_price, deviation, size, normal_cdf)
        cost = value - carried - gain + transaction_cost * np.abs(value - carried)
        losses.in_fund[:] += cost / fund[k]
        losses.in_bonds[:] += cost * math.exp(-rate * time)
        price, bond = new_price, new_bond
    return losses


def _annuity_pricer(annuity: Annuity, yields: Array) -> Callable[[Array], Array]:
    """The annuity's price over the range of `yields`, from a table that is good to about seven digits."""
    grid, spacing = np.linspace(yields.min(), yields.max() + 1e-6, _TABLE_NODES, retstep=True)
    prices = annuity.value_at_yield(grid)
    slopes = np.diff(prices)

    def price(at: Array) -> Array:
        position = (at - grid[0]) / spacing
        node = position.astype(int)
        return prices.take(node) + slopes.take(node) * (position - node)

    return price
