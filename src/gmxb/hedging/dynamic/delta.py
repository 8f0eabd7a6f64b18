"""The Black-Scholes delta hedge of a death or accumulation benefit (Hardy 2003, chapter 8)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.lives.decrements import Decrements
from gmxb.lives.mortality import Mortality
from gmxb.markets.black import black_delta, black_price
from gmxb.markets.scenarios import Scenarios
from gmxb.projection.engine import Walkable
from gmxb.valuation.cash_flows import Trader, Trades

__all__ = ["DeltaHedge"]

# Odd, so that a node lies at the money.
_NODES = 257
# In volatilities: half the nodes lie within this log-moneyness.
_SCALE = 3.0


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

    def traders(self, contracts: Sequence[Walkable], mortality: Mortality | None, rate: float) -> list[Trader]:
        """What `project` calls."""
        shared, traders = dict[object, Trader](), []
        for contract in contracts:
            if not isinstance(contract, GMDB | GMAB):
                raise ValueError(f"the closed-form hedge is for a GMDB or a GMAB, got {type(contract).__name__}")
            if isinstance(contract, GMAB) and contract.reset:
                raise ValueError("a voluntary reset has no closed-form hedge; project it without one")
            # Contracts that differ only in their amounts share a table.
            if (unit := replace(contract, premium=1.0, guarantee=None)) not in shared:
                shared[unit] = self._trader(unit, mortality, rate)
            traders.append(shared[unit])
        return traders

    def _trader(self, contract: GMDB | GMAB, mortality: Mortality | None, rate: float) -> Trader:
        from gmxb.hedging.dynamic._trading import TradingRule, look_up, trade  # numba is slow to import

        table, due = _table(contract, mortality, self.volatility, rate)
        between, move = int(self.months_between or len(due)), float(self.move or np.inf)
        rule = TradingRule(due, float(self.transaction_cost), between, move, rate)

        def block(scenarios: Scenarios, states: dict[str, Array], monthly: bool) -> Trades:
            stock, bond = (states[name].copy() if monthly else states[name] for name in ("account", "base"))
            look_up(table, _SCALE * self.volatility, stock, bond)
            return Trades(*trade(rule, np.ascontiguousarray(scenarios.levels[:, 0]), stock, bond, monthly))

        return Trader(("account", "base"), block)


def _table(
    contract: GMDB | GMAB, mortality: Mortality | None, volatility: float, rate: float
) -> tuple[Array, NDArray[np.bool_]]:
    """The hedge for each policy in force today, and the months of the rollovers and expiry.

    `table[month, node]` holds the bond part per unit of guaranteed level and the stock part per unit of account. The
    nodes are evenly spaced in x / (|x| + scale), where x is the log of the account over the level. It is built
    backwards through the periods between rollovers. All later periods are worth a fixed multiple of the topped-up
    account, which is the account plus a put. So each month's hedge is one strip of puts and one holding of the account.
    """
    accumulates, months = isinstance(contract, GMAB), round(12 * contract.term)
    rollovers, on_death = (contract.rollovers, contract.death_benefit) if isinstance(contract, GMAB) else ((), True)
    due, times = [*(round(12 * date) for date in rollovers), months], np.arange(months + 1) / 12
    exits = Decrements(mortality=mortality, age=contract.age, lapse_force=contract.lapse_force)
    deaths, survivors = exits.by_step(0, months / 12, 12).deaths * on_death, exits.in_force(times) * accumulates
    charge = (contract.fee + contract.other_charges) / 12
    nodes = np.linspace(-1, 1, _NODES).clip(-0.999, 0.999)
    ratios = np.exp(np.clip(_SCALE * volatility * nodes / (1 - abs(nodes)), -200, 200))
    table, later = np.zeros((months + 1, _NODES, 2)), 0.0
    for start, end in reversed(list(pairwise([0, *due]))):
        levels = contract.rollup_factor(times[: end - start + 1], duration=0.0 if start else contract.duration)
        rollups, weights = np.diff(np.log(levels)), deaths[start:end].copy()
        weights[-1] += survivors[end] + later
        strips: dict[int, Array] = {}
        for month in range(end - start):
            # Crediting dates repeat yearly, so months share their puts: all of them, if growth is even.
            phase = 0 if month == 0 or np.ptp(rollups) < 1e-12 else 1 + month % 12
            if phase not in strips:
                strips[phase] = _puts(ratios, rollups[month:], charge, rate, volatility)
            left = end - start - month
            table[start + month] = (weights[month:] @ strips[phase][:left]).reshape(_NODES, 2)
            table[start + month, :, 1] += later * np.exp(-charge * left)
        later = table[start, _NODES // 2].sum()
    return table, np.isin(np.arange(months + 1), due)


def _puts(ratios: Array, rollups: Array, charge: float, rate: float, volatility: float) -> Array:
    """The bond and stock parts of the put that expires at each later month-end, of shape (months, nodes x 2)."""
    months = np.arange(1, rollups.size + 1)[:, None]
    kept, strike = np.exp(-charge * months), np.exp(np.cumsum(rollups)[:, None] - rate * months / 12)
    put = {"forward": ratios * kept, "strike": strike, "deviation": volatility * np.sqrt(months / 12)}
    stock = kept * black_delta("put", **put)
    return np.stack([black_price("put", **put) - stock * ratios, stock], axis=-1).reshape(rollups.size, -1)
