"""The guarantee of a ratchet or a high water mark, as a put on a law that is convolved on a grid.

A year's law is moved onto the nodes so as to keep its mean, which makes the error of second order in the spacing.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft

from gmxb._types import Array
from gmxb.contracts.eia import EIA
from gmxb.markets.equity.price_index import PriceIndex


def mean_credit(contract: EIA, market: PriceIndex) -> float:
    """The mean of a year's credit under Q: the floor and a spread of calls (Hardy 2003, eq. 13.25)."""
    share = contract.participation
    above_floor = market.expected_payoff("call", strike=contract.floor + share, units=share)
    above_cap = 0 if contract.cap is None else market.expected_payoff("call", strike=contract.cap + share, units=share)
    return float(contract.floor + above_floor - above_cap)


def mean_maximum(market: PriceIndex, term: int) -> float:
    """The mean of the index's highest anniversary level, the start included, by Spitzer's identity."""
    floored = 1 + market.expected_payoff("call", strike=1.0, term=np.arange(1, term + 1))
    means = [1.0]
    for years in range(1, term + 1):
        means.append(float(floored[:years] @ means[::-1]) / years)
    return means[-1]


def ratchet_shortfall(contract: EIA, market: PriceIndex, nodes: int) -> float:
    """E (guarantee - indexed amount)+ for each 1 of premium. Only credits that can fall short need nodes."""
    target, term, floor = contract.guarantee / contract.premium, contract.term, contract.floor
    # Credits add up on this scale.
    scaled, unscaled = (np.log1p, np.expm1) if contract.design == "car" else (np.positive, np.positive)
    if target - 1 <= unscaled(term * scaled(floor)) + 1e-12:
        return 0.0
    reach = scaled(target - 1) - term * scaled(floor)
    spacing = reach / nodes
    if contract.cap is not None and (span := scaled(contract.cap) - scaled(floor)) >= spacing / 8:
        spacing = span / math.ceil(span / spacing)  # the cap's mass lies on a node
    steps = spacing * np.arange(int(reach / spacing) + 2)
    credits = unscaled(scaled(floor) + steps)
    capped, share = np.minimum(credits, math.inf if contract.cap is None else contract.cap), contract.participation
    year = _masses(credits, market.expected_payoff("put", strike=capped + share, units=share) + credits - capped)
    law = year
    for _ in range(term - 1):
        law = _convolve(law, year)[: year.size]
    return float(law @ np.maximum(target - 1 - unscaled(term * scaled(floor) + steps[:-1]), 0))


def high_water_shortfall(contract: EIA, market: PriceIndex, nodes: int) -> float:
    """E (guarantee - indexed amount)+ for each 1 of premium."""
    levels, law = _maximum_law(market, contract.term, nodes)
    return float(law @ np.maximum(contract.guarantee / contract.premium - 1 - contract.participation * (levels - 1), 0))


@lru_cache(maxsize=8)
def _maximum_law(market: PriceIndex, term: int, nodes: int) -> tuple[Array, Array]:
    """The highest level has the law of M after `term` steps of M <- max(M x a year's growth, 1)."""
    top = max(market.log_drift, 0) * term + 7 * market.volatility * math.sqrt(term) + 0.01
    growths = np.exp(top / nodes * np.arange(-nodes, nodes + 2))
    year = _masses(growths, market.expected_payoff("put", strike=growths))
    law = np.ones(1)
    for _ in range(term):
        moved = _convolve(law, year)
        law = np.append(moved[: nodes + 1].sum(), moved[nodes + 1 : 2 * nodes + 1])
    return growths[nodes:-1], law


def _masses(points: Array, puts: ArrayLike) -> Array:
    """The masses, at all but the last of `points`, that give these put prices. The first takes all that is below."""
    return np.diff(np.diff(puts) / np.diff(points), prepend=0.0)


def _convolve(first: Array, second: Array) -> Array:
    size = first.size + second.size - 1
    length = next_fast_len(size, real=True)
    return irfft(rfft(first, length) * rfft(second, length), length)[:size]
