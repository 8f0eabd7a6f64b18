"""Our hedging programmes for section D.3: static, dynamic and both, with what each trades."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmxb._types import Array
from gmxb.markets.black import black_delta, black_price
from gmxb.valuation.income.lattice_accounts import LatticeAccounts
from gmxb.valuation.root_finding import break_even


class Exchange(NamedTuple):
    """`size` options, each worth `price`, to give one asset for another: (position in `assets`, units) for both."""

    size: float
    price: float
    receive: tuple[int, float]
    give: tuple[int, float]


STOCK, SHORT_BOND, LONG_BOND = range(3)


def traded_assets(accounts: LatticeAccounts, *, term: int, horizon: int) -> Array:
    """Discounted prices of the stock and of the bonds due at `term` and `horizon`: shape (3, paths, steps + 1)."""
    rates, paths = accounts.market.rates, accounts.paths
    backwards = range(paths.steps, -1, -1)  # so that each step's prices follow from the last
    bonds = [
        np.column_stack([rates.path_bond_prices(paths, step=step, maturity=maturity) for step in backwards][::-1])
        for maturity in (term, horizon)
    ]
    return np.array([accounts.stock, *bonds]) * accounts.discount


def dynamic_hedge(options: Sequence[Exchange], assets: Array, *, every: int) -> tuple[Array, float]:
    """The discounted gains on each path of delta hedging `options` `every` so many steps, and the mean value traded.

    Deltas are Margrabe's, at the deviation that gives each option its price, shrinking with the root of the time left.
    They only approximate the lattice's, but the strategy finances itself, so its gains are exact.
    """
    steps = assets.shape[-1] - 1
    dates = np.array([*range(0, steps, every), steps])
    prices = assets[..., dates]
    units = np.zeros_like(prices[..., :-1])
    for option in options:
        (long, long_units), (short, short_units) = option.receive, option.give
        received, given = long_units * prices[long, :, :-1], short_units * prices[short, :, :-1]
        deviation = _implied_deviation(option.price, received[0, 0], given[0, 0]) * np.sqrt(1 - dates[:-1] / steps)
        units[long] += (
            option.size * long_units * black_delta("call", forward=received, strike=given, deviation=deviation)
        )
        units[short] += (
            option.size * short_units * black_delta("put", forward=given, strike=received, deviation=deviation)
        )
    traded = np.abs(np.diff(units, prepend=0)) * prices[..., :-1]
    return np.sum(units * np.diff(prices), axis=(0, 2)), float(traded.sum(axis=(0, 2)).mean())


def _implied_deviation(price: float, received: float, given: float) -> float:
    def excess(deviation: float) -> float:
        return price - float(black_price("call", forward=received, strike=given, deviation=deviation))

    return break_even(excess, name="implied deviation", guess=0.5, upper=10.0) if excess(0.0) > 1e-9 else 0.0
