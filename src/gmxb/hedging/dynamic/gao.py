"""Delta hedging of a guaranteed annuity option under Vasicek, with the fund and zero-coupon bonds (Zhou and Gao, 5.2).

The hedge is that of Jamshidian's price, `gao_value` with "forward" independence. It holds the whole value in the
fund, buys a bond for each payment of the annuity, and pays for those by selling the bond due at vesting.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._jit import kernel
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.contracts.gao import GAO
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.numerics.draws import draw_normals
from gmxb.numerics.normal_cdf import normal_cdf
from gmxb.valuation.income.gao import annuity_price, critical_rate

__all__ = ["GAOHedge", "GAOHedgeOutcome", "gao_hedge", "simulate_gao_hedge"]

# Cubic interpolation at this spacing of h, the argument of N(h), errs by about a millionth of a holding.
_SPACING = 0.08
_SERIES_TOLERANCE = 1e-9


class GAOHedge(NamedTuple):
    """The money held in the fund, in the bond due at vesting, and in the bond of each payment (the last axis)."""

    fund: Array
    vesting_bond: Array
    payment_bonds: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class GAOHedgeOutcome:
    """On each path: the price that set up the hedge, and at vesting its `proceeds` and the option's `payoff`."""

    price: Array
    proceeds: Array
    payoff: Array

    @property
    def surplus(self) -> Array:
        """What is left at vesting, not discounted."""
        return self.proceeds - self.payoff


@checked
def gao_hedge(
    contract: GAO, model: Vasicek, *, short_rate: ArrayLike, time: float = 0.0, growth: ArrayLike = 1.0
) -> GAOHedge:
    """The hedge at `time`, for each policy sold, when the fund has grown by the factor `growth`."""
    check_range("time", time, at_least=0, below=contract.term)
    options = _BondOptions(contract, model, np.array([contract.term - time]))
    value, units = options.value_and_units(0, rates := check_range("short_rate", short_rate))
    size = contract.exposure * check_range("growth", growth, at_least=0)
    bonds = size[..., None] * units * options.forwards(0, rates)
    return GAOHedge(size * value, -bonds.sum(axis=-1), bonds)


@checked
def simulate_gao_hedge(
    contract: GAO,
    model: Vasicek,
    *,
    short_rate: ArrayLike,
    drift: float,
    volatility: float,
    steps: int,
    paths: int,
    rng: np.random.Generator,
) -> GAOHedgeOutcome:
    """Rebalance at `steps` equal intervals, free of costs, keeping gains and shortfalls in the bond due at vesting.

    The rate follows `model` under P, from one `short_rate` or one for each path. The fund is lognormal, with the
    continuous `drift` and with shocks independent of the rate's. That is "spot" independence, while the price assumes
    "forward", so the mean surplus stays positive however often the hedge is rebalanced.

    Each step draws ``rng.standard_normal((2, paths))``: the rate's shocks, then the fund's. Holdings depend only on
    the date and the rate, so they are interpolated from a grid, to about a millionth of the account.
    """
    check_count("steps", steps)
    check_count("paths", paths)
    check_range("drift", drift)
    check_range("volatility", volatility, at_least=0)
    start = check_range("short_rate", short_rate)
    if start.shape not in ((), (paths,)):
        raise ValueError(f"short_rate must be one rate or one for each of {paths} paths, got shape {start.shape}")
    length, remaining = contract.term / steps, np.linspace(contract.term, 0, steps + 1)
    options = _BondOptions(contract, model, remaining)
    level, loading = model.bond_coefficients(remaining)
    decay, shift = math.exp(-model.mean_reversion * length), float(model.mean(length, short_rate=0.0))
    deviation = math.sqrt(model.variance(length, short_rate=0.0))

    # Money is counted in bonds due at vesting, in which the balance earns nothing.
    rates, log_fund = start + np.zeros(paths), np.zeros(paths)
    price = options.value_and_units(0, start)[0] + np.zeros(paths)
    fund = np.exp(loading[0] * rates - level[0])
    wealth = price * fund
    with progress(steps, "Hedging", unit="steps") as advance:
        for k in range(steps):
            rate_shocks, fund_shocks = draw_normals(rng, (2, paths))
            next_rates = decay * rates + shift + deviation * rate_shocks
            log_fund += (drift - volatility**2 / 2) * length + volatility * math.sqrt(length) * fund_shocks
            next_fund = np.exp(log_fund + loading[k + 1] * next_rates - level[k + 1])
            value, gain = options.value_and_gain(k, rates, next_rates)
            wealth += value * (next_fund - fund) + fund * gain
            rates, fund = next_rates, next_fund
            advance(1)
    payoff = contract.payoff(annuity_price(contract.annuity, model, short_rate=rates), growth=fund)
    return GAOHedgeOutcome(price=contract.exposure * price, proceeds=contract.exposure * wealth, payoff=payoff)


class _BondOptions:
    """Jamshidian's options for each 1 of exposure, on each of the dates with `remaining` years to vesting."""

    def __init__(self, contract: GAO, model: Vasicek, remaining: Array) -> None:
        if not isinstance(model, Vasicek):
            raise ValueError(f"this hedge needs a Vasicek model, got {type(model).__name__}")
        check_range("rate volatility", model.volatility, above=0)
        times = np.array(contract.annuity.times)
        self.weights = contract.payout_rate * np.array(contract.annuity.payments)
        near, far = (model.bond_coefficients(remaining[:, None] + extra) for extra in (0.0, times))
        self.level, self.loading = far[0] - near[0], far[1] - near[1]
        spread = np.sqrt(model.variance(remaining, short_rate=0.0))
        self.deviations = spread[:, None] * model.bond_coefficients(times)[1]
        # All the options are exercised together, with probability N((centre - r) / width) under the forward measure.
        carry = np.exp(-model.mean_reversion * remaining)
        forward_mean = model.mean(remaining, short_rate=0.0, measure="Q") - (model.volatility * near[1][:, 0]) ** 2 / 2
        carry = np.maximum(carry, 1e-100)
        self.centre, self.width = (critical_rate(contract, model) - forward_mean) / carry, spread / carry

    def forwards(self, date: int, rates: Array) -> Array:
        return np.exp(self.level[date] - self.loading[date] * rates[..., None])

    def value_and_units(self, date: int, rates: Array, cdf: Callable[[Array], Array] = ndtr) -> tuple[Array, Array]:
        score = (self.centre[date] - rates) / self.width[date]
        units = self.weights * cdf(score[..., None] + self.deviations[date])
        return np.einsum("...n,...n", units, self.forwards(date, rates)) - ndtr(score), units

    def value_and_gain(self, date: int, rates: Array, next_rates: Array) -> tuple[Array, Array]:
        """The option's value, and what its bonds gain by the next date."""
        moves, loading = next_rates - rates, self.loading[date + 1]
        spacing = _SPACING * min(self.width[date], 0.5 / max(self.loading[date, -1], 1.0))
        lowest = rates.min() - spacing
        nodes, reach = int((rates.max() - lowest) / spacing) + 4, loading[-1] * np.abs(moves).max()
        direct = 2 * nodes > rates.size or reach > 2
        points = rates if direct else lowest + spacing * np.arange(nodes)
        value, units = self.value_and_units(date, points, normal_cdf)
        held = value + ndtr((self.centre[date] - points) / self.width[date])
        if direct:
            return value, np.einsum("pn,pn->p", units, self.forwards(date + 1, next_rates)) - held
        # The gain also depends on the rate's move, as a power series whose coefficients are tabulated.
        terms = [np.ones(loading.size)]
        while reach ** len(terms) / math.factorial(len(terms)) > _SERIES_TOLERANCE:
            terms.append(terms[-1] * -loading / len(terms))
        series = (units * self.forwards(date + 1, points)) @ np.transpose(terms)
        series[:, 0] -= held
        return _interpolate(value, series, (rates - lowest) / spacing, moves)


@kernel
def _interpolate(value: Array, series: Array, positions: Array, moves: Array) -> tuple[Array, Array]:
    values, gains = np.empty(moves.size), np.empty(moves.size)
    for path in range(moves.size):
        node = max(int(positions[path]), 1)
        x = positions[path] - node
        a, b = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
        c, d = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
        values[path] = a * value[node - 1] + b * value[node] + c * value[node + 1] + d * value[node + 2]
        gain = 0.0
        for j in range(series.shape[1] - 1, -1, -1):
            term = a * series[node - 1, j] + b * series[node, j] + c * series[node + 1, j] + d * series[node + 2, j]
            gain = gain * moves[path] + term
        gains[path] = gain
    return values, gains
