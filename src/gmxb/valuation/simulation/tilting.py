"""The importance sampling of `income/_tilting.py`, for any policy on the engine's dates.

Each claim that may bound a payoff is the exponential of a linear form in the normals, so its measure only shifts their
means. Paths come from a mixture of those measures, and their discount factors carry the likelihood ratio.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from gmxb._types import Array
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.scenarios import Scenarios, block_sizes
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.draws import draw_normals
from gmxb.valuation.income._tilting import linear_forms

_MOST_DATES = 40
_MOST_PAIRED = 12


class Tilt(NamedTuple):
    """The `shifts` of the normals, of shape (measures, 3 x steps), and the `chances` of the measures."""

    shifts: Array
    chances: Array

    def scenarios(
        self, market: HybridMarket, times: Array, paths: int, rng: np.random.Generator
    ) -> Iterator[Scenarios]:
        """Blocks on which a price is still the plain mean of discount times payoff. They serve a bumped market too."""
        offsets = np.log(self.chances) - np.square(self.shifts).sum(axis=1) / 2
        for size in block_sizes(paths, times.size - 1):
            chosen = rng.choice(self.chances.size, size, p=self.chances)
            normals = draw_normals(rng, (self.shifts.shape[1], size)) + self.shifts[chosen].T
            state, log_discount, log_stock = np.zeros((3, times.size, size))
            for k, step in enumerate(normals.reshape(-1, 3, size)):
                state[k + 1], interest, growth = market.step(times[k], times[k + 1], state[k], step)
                log_discount[k + 1], log_stock[k + 1] = log_discount[k] - interest, log_stock[k] + growth
            log_discount -= logsumexp(self.shifts @ normals + offsets[:, None], axis=0)
            yield Scenarios(
                times=times,
                levels=np.exp(log_stock)[:, None],
                discount=np.exp(log_discount),
                rate_state=state,
                variance=np.full((times.size, 1, 1), market.volatility**2),
            )


def tilt_for(market: HybridMarket, times: Array, *, horizon: float, annuity_dates: Array) -> Tilt:
    """Equal chances for five kinds of claim: cash; the fund, and a bond, on each date up to `horizon`; the bonds paid
    last, which are the annuity's if there is one; and each of those times the fund's value on an earlier date."""
    last = min(int(np.searchsorted(times, horizon - 1e-9)), times.size - 1)
    kept = _spread(np.arange(last + 1), _MOST_DATES)
    states, discounts, stocks = linear_forms(market, times, kept)
    tenors = _spread(annuity_dates - times[last], _MOST_DATES) if annuity_dates.size else np.zeros(1)
    tenors = np.maximum(tenors, 0)
    final = discounts[-1] - np.outer(ou.loading(market.rates.mean_reversion, tenors), states[-1])
    final[:, 0] += market.rates.bond_terms(times[last], times[last] + tenors)[0]
    paired = _spread(final, _MOST_PAIRED) + _spread(stocks, _MOST_PAIRED)[:, None]
    groups = [0 * final[:1], (discounts + stocks)[1:], discounts[1:], final, paired.reshape(-1, final.shape[1])]
    by_price = [softmax(group[:, 0] + np.square(group[:, 1:]).sum(axis=1) / 2) for group in groups]
    # A contract may hold any part of a group, so half of the group's chance is spread evenly.
    chances = np.concatenate([(each + 1 / each.size) / 2 for each in by_price]) / len(groups)
    return Tilt(np.concatenate(groups)[:, 1:], chances)


def _spread(rows: np.ndarray, most: int) -> np.ndarray:
    """At most so many of `rows`, evenly spaced, with the first and the last."""
    return rows[np.unique(np.linspace(0, len(rows) - 1, most).round().astype(int))]
