"""The insurer's cash flows on real-world scenarios, hedged or not (Hardy 2003, chapters 6 and 8).

`Policy` gives the order of a month's events. For a GMDB or GMAB, deaths and lapses count at the month's end. Continuous
fees count at its start. Amounts are expected values for one policy in force today, and losses are positive.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmxb._arguments import WrongKindError, checked
from gmxb._checks import check_count
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.contracts.cover import SAME_DATE
from gmxb.contracts.floor import FloorContract
from gmxb.contracts.policy import Policy
from gmxb.lives.lapses import OptimalLapses
from gmxb.lives.mortality import Mortality
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.joint.return_market import ReturnMarket
from gmxb.markets.scenarios import Scenarios, ScenarioSource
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
    """`trade(scenarios, states, monthly)` hedges one block, given the engine's `states` of the names in `reads`.

    Unless `monthly`, it may overwrite them.
    """

    reads: tuple[str, ...]
    trade: Callable[[Scenarios, dict[str, Array], bool], Trades]


class Hedge(Protocol):
    """What `project` needs of a hedge, such as `gmxb.hedging.DeltaHedge`."""

    def traders(
        self, contracts: Sequence[tuple[Walkable, Engine]], mortality: Mortality | None, rate_state: float
    ) -> list[Trader]:
        """Prepare to hedge each contract, which comes with its engine, from today's `rate_state` of their market."""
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
    differ by path. What falls between two month-ends counts at the later.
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
    """Present values, one for each path: at `rate`, or if that is None at each scenario's own rates.

    `income` is the fee or margin offset, and `penalties` the surrender charges.
    `hedge_purchases` is all that is paid into the hedge, the `initial_hedge` included,
    less all that comes out. `monthly` and `yearly` are None unless they were asked for.

    `yearly`, of shape (paths, years + 1), splits `npv` into the losses of today and of each year. The hedge counts in
    it as an asset, so by its gains and not by its purchases.
    """

    rate: float | None
    initial_hedge: float
    monthly: MonthlyFlows | None
    yearly: Array | None = None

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
    returns: ReturnModel | ScenarioSource | ArrayLike,
    *,
    rate: float | None = None,
    mortality: Mortality | None = None,
    hedge: Hedge | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    monthly: bool = False,
    yearly: bool = False,
) -> Projection:
    """The insurer's cash flows under one contract, on each scenario.

    Parameters
    ----------
    contract : a `Policy`, or any guarantee on an account.
    returns : a model, with `paths` and `rng`, or monthly log returns of shape (paths, months). A model of another
        frequency is interpolated in the log of its index, so a yearly one understates the moves within a year.
        Or any `ScenarioSource`, such as a market with several indices and random rates, or a set of scenarios.
    rate : the force of interest, a year, that discounts flows, and that the hedge assumes and its bonds earn. A
        `ScenarioSource` has its own.
    hedge : None leaves the guarantee unhedged, which is the actuarial approach.
    monthly : whether to keep every month's amounts, at about 100 bytes a path and month. Otherwise scenarios pass in
        chunks, and only the present values stay. A model with parameters for each path is drawn whole.
    yearly : whether to keep each year's losses, from which `gmxb.risk.greatest_deficiency` follows.

    Examples
    --------
    >>> import gmxb
    >>> falling = [[-0.01] * 12]  # one path of monthly log returns
    >>> gmxb.valuation.project(gmxb.GMMB(term=1), falling, rate=0.0).npv.round(2)
    array([11.31])
    """
    return project_many(
        [contract],
        returns,
        rate=rate,
        mortality=mortality,
        hedge=hedge,
        paths=paths,
        rng=rng,
        monthly=monthly,
        yearly=yearly,
    )[0]


@checked
def project_many(
    contracts: Sequence[Walkable],
    returns: ReturnModel | ScenarioSource | ArrayLike,
    *,
    rate: float | None = None,
    mortality: Mortality | None = None,
    hedge: Hedge | Sequence[Hedge | None] | None = None,
    paths: int | None = None,
    rng: np.random.Generator | None = None,
    monthly: bool = False,
    yearly: bool = False,
) -> list[Projection]:
    """`project` for several contracts in one pass over shared scenarios. `hedge` may have an item for each."""
    hedges = list(hedge) if isinstance(hedge, Sequence) else [hedge] * len(contracts)
    if not contracts or len(hedges) != len(contracts):
        raise ValueError(f"give at least one contract and one hedge for each, got {len(contracts)} and {len(hedges)}")
    source = _source(returns, rate, hedged=any(hedges))
    if (stored := _stored_paths(source)) is not None:
        paths, rng = (
            stored if paths is None else paths,
            rng or np.random.default_rng(0),
        )  # draws only a lookback's peaks
    if paths is None or rng is None:
        raise ValueError("a return model or market needs `paths` and `rng`")
    check_count("paths", paths)
    engine = Engine([monthly_policy(contract) for contract in contracts], source, mortality=mortality)
    parts = [engine.part(index) for index in range(len(contracts))]
    for contract in contracts:
        for date in (contract.term, *getattr(contract, "rollovers", ())) if isinstance(contract, FloorContract) else ():
            if abs(date - round(12 * date) / 12) > SAME_DATE:
                raise ValueError(
                    f"a monthly projection needs each date to be a whole number of months, got {date:g} years"
                )
    if monthly and (size := 100 * paths * (engine.book.policies["last_date"] + 1).sum()) > _MOST_KEPT_BYTES:
        raise ValueError(f"monthly amounts for {paths} paths would take {size / 1e9:.0f} GB; use fewer paths a call")
    blocks = engine.scenarios(paths=paths, rng=rng)
    scenarios: Scenarios | None = next(blocks)
    assert scenarios is not None
    traders: dict[int, Trader] = {}
    for each in filter(None, dict.fromkeys(hedges)):
        hedged = [index for index, other in enumerate(hedges) if other == each]
        pairs, today = [(contracts[index], parts[index]) for index in hedged], float(scenarios.rate_state[0].mean())
        traders |= zip(hedged, each.traders(pairs, mortality, today), strict=True)
    books, first = [_Books(part, traders.get(index), paths, monthly, yearly) for index, part in enumerate(parts)], 0
    with progress(paths, "Projecting") as advance:
        while scenarios is not None:
            for book in books:
                book.enter(scenarios, slice(first, first + scenarios.paths), rng)
            first += scenarios.paths
            advance(scenarios.paths)
            scenarios = next(blocks, None)
    return [each.projection(float(source.rate) if isinstance(source, ReturnMarket) else None) for each in books]


def _source(returns: Any, rate: float | None, *, hedged: bool) -> ScenarioSource:
    if isinstance(returns, ReturnModel) or not hasattr(returns, "index_names"):
        if rate is None:
            raise WrongKindError("returns need a `rate` to discount at")
        returns = ReturnMarket(returns=returns, rate=rate)
    elif rate is not None:
        raise ValueError(f"a {type(returns).__name__} has its own interest rates, so give no `rate`")
    model = returns.returns if isinstance(returns, ReturnMarket) else None
    if hedged and isinstance(model, ReturnModel) and model.periods_per_year < 12:
        raise ValueError(f"a hedge needs monthly returns, but the model has {model.periods_per_year} a year")
    return cast(ScenarioSource, returns)


def _stored_paths(source: ScenarioSource) -> int | None:
    """How many paths a source holds, if it does not draw them."""
    if isinstance(source, ReturnMarket):
        return None if isinstance(source.returns, ReturnModel) else len(np.asarray(source.returns))
    return getattr(source, "paths", None)


def monthly_policy(contract: Any) -> Any:
    """The contract as `project` walks it."""
    policy = contract.as_policy() if hasattr(contract, "as_policy") else contract
    if isinstance(policy, Policy) and isinstance(policy.lapses, OptimalLapses):
        raise ValueError("optimal surrender is a matter of prices, which real-world returns do not give; use `Lapses`")
    return replace(policy, exit_timing="competing") if isinstance(contract, FloorContract) else policy


class _Books:
    """Collects one contract's amounts, a block of paths at a time."""

    def __init__(self, engine: Engine, trader: Trader | None, paths: int, monthly: bool, yearly: bool) -> None:
        self.engine, self.trader, self.paths, self.monthly, self.yearly = engine, trader, paths, monthly, yearly
        self.dates, self.opening = int(engine.book.policies["last_date"][0]) + 1, 0.0
        self.month_ends, self.year_ends = (_last_dates(engine.times[: self.dates], per_year) for per_year in (12, 1))
        self.totals, self.history = dict[str, Array](), dict[str, Array]()

    def enter(self, scenarios: Scenarios, rows: slice, rng: np.random.Generator) -> None:
        kept, dated = _STATES | {"in_force": "in_force"} if self.monthly else {}, self.monthly or self.yearly
        record = list(dict.fromkeys([*kept.values(), *(self.trader.reads if self.trader else ())]))
        periods = np.arange(scenarios.times.size) if dated else None
        walk = self.engine.walk(scenarios, rng=rng, record=record, dates=range(self.dates), periods=periods)
        states, discount = {name: values[0] for name, values in walk.states.items()}, scenarios.discount[: self.dates]
        totals = {field: walk.flows[name][0] for field, name in _FLOWS.items()}
        flows = {field: walk.by_period[name][: self.dates] / discount for field, name in _FLOWS.items() if dated}
        held = {field: states[name] for field, name in kept.items()}
        if self.trader:
            trades = self.trader.trade(scenarios, states, dated)
            totals |= {"hedge_purchases": trades.purchases, "transaction_costs": trades.costs}
            if dated:
                flows |= zip(_TRADES[:2], trades.monthly[:2], strict=True)
                held |= zip(_TRADES[2:], trades.monthly[2:], strict=True)
            self.opening = trades.opening
        if self.yearly:
            net = sum(-values if name in ("income", "penalties") else values for name, values in flows.items())
            to_date = np.cumsum(net * discount, axis=0) - (held.get("stock", 0) + held.get("bond", 0)) * discount
            totals["yearly"] = np.diff(to_date[self.year_ends], axis=0, prepend=0.0)
        history = flows | held if self.monthly else {}
        if self.month_ends.size < self.dates:
            starts = np.append(0, self.month_ends[:-1] + 1)
            history = {
                name: np.add.reduceat(values, starts) if name in flows else values[self.month_ends]
                for name, values in history.items()
            }
        for store, amounts in ((self.totals, totals), (self.history, history)):
            for name, values in amounts.items():
                # A flow that the contract never has takes no memory.
                if name not in store and (name == "yearly" or values.any()):
                    store[name] = np.zeros((self.paths, *values.shape[:-1]))
                if name in store:
                    store[name][rows] = values.T

    def projection(self, rate: float | None) -> Projection:
        totals = dict.fromkeys([*_FLOWS, *_TRADES[:2]], np.broadcast_to(0.0, self.paths)) | self.totals
        flows = None
        if self.monthly:
            nothing = np.broadcast_to(0.0, (self.paths, self.month_ends.size))
            history = dict.fromkeys([*_FLOWS, *_STATES, *_TRADES], nothing) | self.history
            if not self.engine.book.policies["lapses_by_path"][0]:
                history["in_force"] = history["in_force"][0].copy()
            if "fund_after" in self.history:
                history["fund_after"][:, -1] = history["fund"][:, -1]  # the last claim goes to the holder
            flows = MonthlyFlows(**history)
        return Projection(**totals, rate=rate, initial_hedge=self.opening, monthly=flows)


def _last_dates(times: Array, per_year: int) -> NDArray[np.intp]:
    """The place of today, and of the last of `times` in each period."""
    return np.flatnonzero(np.diff(np.ceil((times - SAME_DATE) * per_year), append=np.inf))
