"""The Black-Scholes delta hedge of a death or accumulation benefit (Hardy 2003, chapter 8)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.markets.black import black_delta, black_price
from gmxb.valuation._floor_schedule import Schedule

__all__ = ["DeltaHedge"]

# Odd, so that a node lies at the money.
_NODES = 257


@dataclass(frozen=True, kw_only=True)
class DeltaHedge:
    """Stock and bonds that replicate the benefits, not the fees, if returns are lognormal at `volatility`.

    Pass it to `project`. At each rebalancing the insurer buys the portfolio that the formula asks for and sells the
    one that it has, so the difference and the claims are the hedging error. Rollovers and expiry always rebalance.

    Parameters
    ----------
    transaction_cost : the cost per unit of stock bought or sold, the first and last trades included.
    months_between : rebalance when this many months have passed since the last time; None for no such rule.
    move : also rebalance when the index has moved by this fraction since the last time. Only month-ends are seen.
    """

    volatility: float
    transaction_cost: float = 0.0
    months_between: int | None = 1
    move: float | None = None

    def __post_init__(self) -> None:
        check_range("volatility", self.volatility, above=0, at_most=2)
        check_range("transaction_cost", self.transaction_cost, at_least=0, below=1)
        if self.months_between is not None:
            check_count("months_between", self.months_between)
        if self.move is not None:
            check_range("move", self.move, above=0)
            if self.months_between == 1:
                raise ValueError(
                    "a hedge that trades every month ignores `move`; set months_between to None or above 1"
                )


class HedgeRule(NamedTuple):
    """A hedge as the projection reads it. An empty table means no hedge.

    `table[month, node]` holds the bond part per unit of guaranteed level and the stock part per unit of account. The
    nodes are evenly spaced in x / (|x| + `scale`), where x is the log of the account over the level.
    """

    table: Array
    scale: float
    transaction_cost: float
    months_between: int
    move: float


def hedge_rule(hedge: DeltaHedge | None, terms: Schedule, rate: float) -> HedgeRule:
    """Tabulate the hedge, for each policy in force today, backwards through the periods between rollovers.

    All later periods are worth a fixed multiple of the topped-up account, which is the account plus a put. So each
    month's hedge is one strip of puts and one holding of the account.
    """
    if hedge is None:
        return HedgeRule(np.empty((0, _NODES, 2)), 1.0, 0.0, 1, np.inf)
    months, scale = terms.in_force.size - 1, 3.0 * hedge.volatility
    nodes = np.linspace(-1, 1, _NODES).clip(-0.999, 0.999)
    ratios = np.exp(np.clip(scale * nodes / (1 - abs(nodes)), -200, 200))
    table, later = np.zeros((months + 1, _NODES, 2)), 0.0
    for start, end in reversed(list(pairwise([0, *np.unique(terms.next_due)]))):
        rollups = terms.rollups[months if start else 0 :][: end - start]
        weights = terms.deaths[start + 1 : end + 1].copy()
        weights[-1] += terms.survivors[end] + later
        strips: dict[int, Array] = {}
        for month in range(end - start):
            # Crediting dates repeat yearly, so months share their puts: all of them, if growth is even.
            phase = 0 if month == 0 or np.ptp(rollups) < 1e-12 else 1 + month % 12
            if phase not in strips:
                strips[phase] = _puts(ratios, rollups[month:], terms.charge, rate, hedge.volatility)
            left = end - start - month
            table[start + month] = (weights[month:] @ strips[phase][:left]).reshape(_NODES, 2)
            table[start + month, :, 1] += later * np.exp(-terms.charge * left)
        later = table[start, _NODES // 2].sum()
    between, move = int(hedge.months_between or months), float(hedge.move or np.inf)
    return HedgeRule(table, scale, float(hedge.transaction_cost), between, move)


def _puts(ratios: Array, rollups: Array, charge: float, rate: float, volatility: float) -> Array:
    """The bond and stock parts of the put that expires at each later month-end, of shape (months, nodes x 2)."""
    months = np.arange(1, rollups.size + 1)[:, None]
    kept, strike = np.exp(-charge * months), np.exp(np.cumsum(rollups)[:, None] - rate * months / 12)
    put = {"forward": ratios * kept, "strike": strike, "deviation": volatility * np.sqrt(months / 12)}
    stock = kept * black_delta("put", **put)
    return np.stack([black_price("put", **put) - stock * ratios, stock], axis=-1).reshape(rollups.size, -1)
