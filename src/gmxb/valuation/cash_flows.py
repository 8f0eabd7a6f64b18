"""The insurer's cash flows on real-world scenarios, hedged or not (Hardy 2003, chapters 6 and 8).

`Policy` gives the order of a month's events. For a GMDB or GMAB, deaths and lapses count at the month's end. Continuous
fees count at its start. Amounts are expected values for one policy in force today, and losses are positive.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_count
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.contracts.floor import FloorContract
from gmxb.contracts.policy import Policy
from gmxb.lives.lapses import OptimalLapses
from gmxb.lives.mortality import Mortality
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.joint.return_market import ReturnMarket
from gmxb.markets.scenarios import Scenarios
from gmxb.projection.engine import Engine, Walkable

__all__ = ["MonthlyFlows", "Projection", "project", "project_many"]

# The engine's names for the fields of a projection.
_FLOWS = {name: name for name in ("death_benefits", "survival_benefits", "withdrawal_benefits", "penalties")}
_FLOWS["income"] = "fees"
_STATES = {"fund": "account_before", "guarantee": "base_before", "fund_after": "account", "guarantee_after": "base"}
_TRADES = ("hedge_purchases", "transaction_costs", "stock", "bond")
_MOST_KEPT_BYTES = 4e9


class Trades(NamedTuple):
    """A hedge on a block of paths: present values for each path, and the `opening` cost today.

    `monthly`, if asked for, is (4, dates, paths): the undiscounted purchases and costs, and the stock and bond held.
    """

    purchases: Array
    costs: Array
    opening: float
    monthly: Array


class Trader(NamedTuple):
    """`trade(scenarios, states, monthly)` hedges one block, given the engine's `states` of the names in `reads`."""

    reads: tuple[str, ...]
    trade: Callable[[Scenarios, dict[str, Array], bool], Trades]


class Hedge(Protocol):
    """What `project` needs of a hedge, such as `gmxb.hedging.DeltaHedge`."""

    def traders(self, contracts: Sequence[Walkable], mortality: Mortality | None, rate: float) -> list[Trader]:
        """Prepare to hedge each of `contracts`, with bonds that earn `rate`."""
        ...


@dataclass(frozen=True, kw_only=True, eq=False)
class _Flows:
    death_benefits: Array
    survival_benefits: Array
    income: Array
    hedge_purchases: Array
    transaction_costs: Array
    withdrawal_benefits: Array | float = 0.0
    penalties: Array | float = 0.0

    @property
    def claims(self) -> Array:
        """What the guarantee pays."""
        return self.death_benefits + self.survival_benefits + self.withdrawal_benefits

    def _net(self) -> Array:
        return self.claims + self.hedge_purchases + self.transaction_costs - self.income - self.penalties


@dataclass(frozen=True, kw_only=True, eq=False)
class MonthlyFlows(_Flows):
    """Undiscounted amounts of shape (paths, months + 1), today included.

    `fund` and `guarantee` are those of a policy still in force, as that date's claims see them; `fund_after` and
    `guarantee_after` follow any rollover or reset. `stock` and `bond` are the hedge carried into the next month, and
    `hedge_purchases` its cost less the hedge brought forward. `in_force` is a vector, unless lapses
    differ by path.
    """

    fund: Array
    guarantee: Array
    fund_after: Array
    guarantee_after: Array
    stock: Array
    bond: Array
    in_force: Array

    @cached_property
    def net_outgo(self) -> Array:
        """Claims and hedging costs, less income."""
        return self._net()

    @property
    def hedging_error(self) -> Array:
        """H(t) + claims - H(t-), and 0 today."""
        return (self.claims + self.hedge_purchases) * (np.arange(self.in_force.shape[-1]) > 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Projection(_Flows):
    """Present values at `rate`, one for each path.

    `income` is the fee or margin offset, and `penalties` the surrender charges.
    `hedge_purchases` is all that is paid into the hedge, the `initial_hedge` included,
    less all that comes out. `monthly` is None unless it was asked for.
    """

    rate: float
    initial_hedge: float
    monthly: MonthlyFlows | None

    @property
    def npv(self) -> Array:
        """The net liability: claims and hedging costs, less income."""
        return self._net()

    @property
    def hedging_error(self) -> Array:
        """What the claims and the rebalancing cost beyond the initial hedge, before transaction costs."""
        return self.claims + self.hedge_purchases - self.initial_hedge


@checked
def project(
    contract: Walkable,
    returns: ReturnModel | ArrayLike,
    *,
    rate: float,
    mortality: Mortality | None = None,
    hedge: Hedge | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    monthly: bool = False,
) -> Projection:
    """The insurer's cash flows under one contract, on each scenario.

    Parameters
    ----------
    contract : a `Policy`, or any guarantee on an account.
    returns : a model, with `paths` and `rng`, or monthly log returns of shape (paths, months). A model of another
        frequency is interpolated in the log of its index, so a yearly one understates the moves within a year.
    rate : the force of interest, a year, that discounts flows, and that the hedge assumes and its bonds earn.
    hedge : None leaves the guarantee unhedged, which is the actuarial approach.
    monthly : whether to keep every month's amounts, at about 100 bytes a path and month. Otherwise scenarios pass in
        chunks, and only the present values stay. A model with parameters for each path is drawn whole.
    """
    return project_many(
        [contract], returns, rate=rate, mortality=mortality, hedge=hedge, paths=paths, rng=rng, monthly=monthly
    )[0]


@checked
def project_many(
    contracts: Sequence[Walkable],
    returns: ReturnModel | ArrayLike,
    *,
    rate: float,
    mortality: Mortality | None = None,
    hedge: Hedge | Sequence[Hedge | None] | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    monthly: bool = False,
) -> list[Projection]:
    """`project` for several contracts in one pass over shared scenarios. `hedge` may have an item for each."""
    source = ReturnMarket(returns=returns, rate=rate)
    hedges = list(hedge) if isinstance(hedge, Sequence) else [hedge] * len(contracts)
    if not contracts or len(hedges) != len(contracts):
        raise ValueError(f"give at least one contract and one hedge for each, got {len(contracts)} and {len(hedges)}")
    if not isinstance(returns, ReturnModel):
        paths, rng = len(np.asarray(source.returns)) if paths is None else paths, np.random.default_rng(0)  # no draws
    elif any(hedges) and returns.periods_per_year < 12:
        raise ValueError(f"a hedge needs monthly returns, but the model has {returns.periods_per_year} a year")
    if paths is None or rng is None:
        raise ValueError("a return model needs `paths` and `rng`")
    check_count("paths", paths)
    engine = Engine([monthly_policy(contract) for contract in contracts], source, mortality=mortality)
    times, lengths = engine.times, engine.book.policies["last_date"] + 1
    if not np.allclose(12 * times, np.arange(times.size)):
        odd = times[np.argmax(np.abs(12 * times - np.round(12 * times)))]
        raise ValueError(f"a monthly projection needs each date to be a whole number of months, got {odd:g} years")
    if monthly and (size := 100 * paths * lengths.sum()) > _MOST_KEPT_BYTES:
        raise ValueError(f"monthly amounts for {paths} paths would take {size / 1e9:.0f} GB; use fewer paths a call")
    traders: dict[int, Trader] = {}
    for each in filter(None, dict.fromkeys(hedges)):
        hedged = [index for index, other in enumerate(hedges) if other == each]
        traders |= zip(
            hedged, each.traders([contracts[index] for index in hedged], mortality, float(rate)), strict=True
        )
    books = [_Books(engine.part(index), traders.get(index), paths, monthly) for index in range(len(contracts))]
    first = 0
    with progress(paths, "Projecting") as advance:
        for scenarios in engine.scenarios(paths=paths, rng=rng):
            for book in books:
                book.enter(scenarios, slice(first, first + scenarios.paths))
            first += scenarios.paths
            advance(scenarios.paths)
    return [each.projection(float(rate)) for each in books]


def monthly_policy(contract: Any) -> Any:
    """The contract as `project` walks it."""
    policy = contract.as_policy() if hasattr(contract, "as_policy") else contract
    if isinstance(policy, Policy) and isinstance(policy.lapses, OptimalLapses):
        raise ValueError("optimal surrender is a matter of prices, which real-world returns do not give; use `Lapses`")
    return replace(policy, exit_timing="competing") if isinstance(contract, FloorContract) else policy


class _Books:
    """Collects one contract's amounts, a block of paths at a time."""

    def __init__(self, engine: Engine, trader: Trader | None, paths: int, monthly: bool) -> None:
        self.engine, self.trader, self.paths, self.monthly = engine, trader, paths, monthly
        self.dates, self.opening = int(engine.book.policies["last_date"][0]) + 1, 0.0
        self.totals, self.history = dict[str, Array](), dict[str, Array]()

    def enter(self, scenarios: Scenarios, rows: slice) -> None:
        kept = [*_STATES.values(), "in_force"] if self.monthly else []
        record = list(dict.fromkeys([*kept, *(self.trader.reads if self.trader else ())]))
        periods = np.arange(scenarios.times.size) if self.monthly else None
        walk = self.engine.walk(scenarios, record=record, dates=range(self.dates), periods=periods)
        states = {name: values[0] for name, values in walk.states.items()}
        totals = {field: walk.flows[name][0] for field, name in _FLOWS.items()}
        history = {field: states[name] for field, name in (_STATES | {"in_force": "in_force"}).items() if self.monthly}
        if self.monthly:
            history |= {
                field: (walk.by_period[name] / scenarios.discount)[: self.dates] for field, name in _FLOWS.items()
            }
        if self.trader:
            trades = self.trader.trade(scenarios, states, self.monthly)
            totals |= {"hedge_purchases": trades.purchases, "transaction_costs": trades.costs}
            history |= dict(zip(_TRADES, trades.monthly, strict=True)) if self.monthly else {}
            self.opening = trades.opening
        for store, amounts in ((self.totals, totals), (self.history, history)):
            for name, values in amounts.items():
                if name not in store and values.any():  # a flow that the contract never has takes no memory
                    store[name] = np.zeros((self.paths, *values.shape[:-1]))
                if name in store:
                    store[name][rows] = values.T

    def projection(self, rate: float) -> Projection:
        totals = dict.fromkeys([*_FLOWS, *_TRADES[:2]], np.broadcast_to(0.0, self.paths)) | self.totals
        flows = None
        if self.monthly:
            nothing = np.broadcast_to(0.0, (self.paths, self.dates))
            history = dict.fromkeys([*_FLOWS, *_STATES, *_TRADES], nothing) | self.history
            if not self.engine.book.policies["lapses_by_path"][0]:
                history["in_force"] = history["in_force"][0].copy()
            if "fund_after" in self.history:
                history["fund_after"][:, -1] = history["fund"][:, -1]  # the last claim goes to the holder
            flows = MonthlyFlows(**history)
        return Projection(**totals, rate=rate, initial_hedge=self.opening, monthly=flows)
