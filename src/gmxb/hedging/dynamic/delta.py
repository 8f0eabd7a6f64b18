"""The Black-Scholes delta hedge of a policy's benefits (Hardy 2003, chapter 8)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.contracts.cover import Span
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.hedging.dynamic._fitted import READS, fit_hedge
from gmxb.lives.decrements import Decrements
from gmxb.lives.mortality import Mortality
from gmxb.markets.black import black_delta, black_price
from gmxb.markets.scenarios import Scenarios
from gmxb.projection.engine import Engine, Walkable, fund_levels, mix_weights
from gmxb.valuation.cash_flows import Trader, Trades

__all__ = ["DeltaHedge"]

# Odd, so that a node lies at the money.
_NODES = 257
# In volatilities: half the nodes lie within this log-moneyness.
_SCALE = 3.0

# The stock and the bonds that a hedge wants on each date and path, given the engine's states.
Positions = Callable[[dict[str, Array]], tuple[Array, Array]]


@dataclass(frozen=True, kw_only=True)
class DeltaHedge:
    """Stock and bonds that replicate the benefits, not the fees, if returns are lognormal at `volatility`.

    Pass it to `project`. At each rebalancing the insurer buys the portfolio that the formula asks for and sells the
    one that it has, so the difference and the claims are the hedging error. Rollovers and expiry always rebalance.

    A GMDB or GMAB on a flat curve, with no reset or lookback, has a closed form. Any other hedge is fitted by
    regression on risk-neutral paths. The stock is the policy's own basket of funds, and the bonds earn the short rate.
    The hedge assumes today's curve, so it leaves the risk of rates and of volatility open.

    Parameters
    ----------
    transaction_cost : the cost per unit of stock bought or sold, the first and last trades included.
    months_between : rebalance when this many months have passed since the last time; None for no such rule.
    move : also rebalance when the index has moved by this fraction since the last time. Only month-ends are seen.
    fit_paths, fit_seed : the paths of a fitted hedge, or as many as 400 MB hold, and the seed that draws them.
    """

    volatility: float
    transaction_cost: float = 0.0
    months_between: int | None = 1
    move: float | None = None
    fit_paths: int = 20_000
    fit_seed: int = 0

    def __post_init__(self) -> None:
        check_range("volatility", self.volatility, above=0, at_most=2)
        check_range("transaction_cost", self.transaction_cost, at_least=0, below=1)
        check_count("fit_paths", self.fit_paths, at_least=1000)
        check_count("fit_seed", self.fit_seed, at_least=0)
        if self.months_between is not None:
            check_count("months_between", self.months_between)
        if self.move is not None:
            check_range("move", self.move, above=0)
            if self.months_between == 1:
                raise ValueError(
                    "a hedge that trades every month ignores `move`; set months_between to None or above 1"
                )

    def traders(
        self, contracts: Sequence[tuple[Walkable, Engine]], mortality: Mortality | None, rate_state: float
    ) -> list[Trader]:
        """What `project` calls."""
        times, market = contracts[0][1].times, contracts[0][1].market
        level, loading = market.bond_terms(0.0, times[1:])
        yields = (loading * rate_state - level) / times[1:]
        tabulates = np.ptp(yields) < 1e-12 and np.allclose(12 * times, np.arange(times.size))
        tables, traders = dict[object, Array](), []
        for contract, engine in contracts:
            if (
                tabulates
                and isinstance(contract, GMDB | GMAB)
                and not (contract.lookback or getattr(contract, "reset", None))
            ):
                # Contracts that differ only in their amounts share a table.
                if (unit := replace(contract, premium=1.0, guarantee=None)) not in tables:
                    tables[unit] = _table(unit, mortality, self.volatility, float(yields[0]))
                traders.append(self._trader(engine, mortality, ("account", "base"), self._looked_up(tables[unit])))
            else:
                fitted = fit_hedge(
                    engine,
                    volatility=self.volatility,
                    discount=np.exp(-np.append(0.0, yields) * times),
                    rate_state=rate_state,
                    paths=self.fit_paths,
                    rng=np.random.default_rng(self.fit_seed).spawn(1)[0],  # unlike the scenarios of the same seed
                )
                traders.append(self._trader(engine, mortality, READS, fitted.positions))
        return traders

    def _looked_up(self, table: Array) -> Positions:
        from gmxb.hedging.dynamic._trading import look_up  # numba is slow to import

        def positions(states: dict[str, Array]) -> tuple[Array, Array]:
            look_up(table, _SCALE * self.volatility, states["account"], states["base"])
            return states["account"], states["base"]

        return positions

    def _trader(
        self, engine: Engine, mortality: Mortality | None, reads: tuple[str, ...], positions: Positions
    ) -> Trader:
        from gmxb.hedging.dynamic._trading import TradingRule, trade

        policy, times = engine.policies[0], engine.times[: engine.book.policies["last_date"][0] + 1]
        span, due = Span(policy.duration, times[-1], policy.age, mortality), np.zeros(times.size, bool)
        due[engine.dates([times[-1], *(date for rider in policy.riders for date in rider.cover(span).top_ups)])] = True
        between, move = int(self.months_between or times.size), float(self.move or np.inf)
        rule = TradingRule(np.round(12 * times, 6), due, float(self.transaction_cost), between, move)

        def block(scenarios: Scenarios, states: dict[str, Array], monthly: bool) -> Trades:
            wanted = positions({name: states[name].copy() if monthly else states[name] for name in reads})
            discount = np.require(scenarios.discount, float, ["C", "W"])
            return Trades(*trade(rule, _basket(engine, scenarios), discount, *wanted, monthly))

        return Trader(reads, block)


def _basket(engine: Engine, scenarios: Scenarios) -> Array:
    """The total return index, before charges, of the funds as the account holds them."""
    funds = engine.policies[0].funds
    levels = fund_levels(
        scenarios, mix_weights([tuple(dict(fund.mix).items()) for fund in funds], engine.market.index_names())
    )
    if len(funds) == 1:
        return np.require(levels[:, 0], float, ["C", "W"])
    units = np.array([fund.share * np.exp(-fund.charge * scenarios.times[:-1]) for fund in funds]).T[:, :, None]
    growth = (units * levels[1:]).sum(axis=1) / (units * levels[:-1]).sum(axis=1)
    return np.vstack([np.ones(scenarios.paths), growth.cumprod(axis=0)])


def _table(contract: GMDB | GMAB, mortality: Mortality | None, volatility: float, rate: float) -> Array:
    """The hedge for each policy in force today.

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
    return table


def _puts(ratios: Array, rollups: Array, charge: float, rate: float, volatility: float) -> Array:
    """The bond and stock parts of the put that expires at each later month-end, of shape (months, nodes x 2)."""
    months = np.arange(1, rollups.size + 1)[:, None]
    kept, strike = np.exp(-charge * months), np.exp(np.cumsum(rollups)[:, None] - rate * months / 12)
    put = {"forward": ratios * kept, "strike": strike, "deviation": volatility * np.sqrt(months / 12)}
    stock = kept * black_delta("put", **put)
    return np.stack([black_price("put", **put) - stock * ratios, stock], axis=-1).reshape(rollups.size, -1)
