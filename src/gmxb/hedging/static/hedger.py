"""A portfolio bought once and held until the liability falls due (Marshall 2011, chapter 3)."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB, LEGS
from gmxb.estimate import Estimate
from gmxb.hedging.losses import loss_statistics, split_losses
from gmxb.hedging.optimisers.one_period import InfeasibleHedgeError, Objective, optimal_positions
from gmxb.hedging.static.instruments import Instrument, MaturityScenarios, Struck, ZeroCouponBond
from gmxb.numerics.measures import cte

__all__ = ["StaticHedge", "StaticHedger", "StrikeSearch", "gmib_legs"]

# What is owed on each path, or the named legs of which the greatest is owed.
Owed = ArrayLike | Mapping[str, ArrayLike]
Limits = Mapping[Instrument, tuple[float, float]]


@checked
def gmib_legs(contract: GMIB, scenarios: MaturityScenarios) -> dict[str, Array]:
    """The lookback, roll-up and account legs at maturity, of which the holder takes the greatest."""
    if contract.lapse_rate:
        raise ValueError(f"a static hedge covers the payment at maturity only, but lapse_rate={contract.lapse_rate:g}")
    *_, state = contract.project(scenarios.stock)
    return dict(zip(LEGS, contract.maturity_legs(state, contract.annuity.value(scenarios.discount)), strict=True))


@dataclass(frozen=True, kw_only=True, eq=False)
class StaticHedge:
    """A portfolio and how it fares. A loss is what is owed less what the portfolio pays, at the end of the term.

    `positions` are units, whose `prices` and transaction `costs` are money a unit. `excess_funds` is the unspent
    budget. It buys bonds due at the term, which are not among the positions but count in the losses.
    """

    positions: dict[Instrument, float]
    prices: dict[Instrument, float]
    costs: dict[Instrument, float]
    excess_funds: float
    legs: dict[str, Array] = field(repr=False)
    proceeds: dict[str, Array] = field(repr=False)

    @cached_property
    def liability(self) -> Array:
        """What is owed on each path."""
        return _greatest(self.legs)

    @cached_property
    def losses(self) -> Array:
        """The loss on each path."""
        return self.liability - sum(self.proceeds.values())

    @property
    def transaction_costs(self) -> float:
        """What it costs to trade into the positions, long or short."""
        return sum(abs(units) * self.costs[each] for each, units in self.positions.items())

    @property
    def cost(self) -> float:
        """The positions' value plus their transaction costs."""
        return sum(units * self.prices[each] for each, units in self.positions.items()) + self.transaction_costs

    def holdings(self) -> pd.DataFrame:
        """Each instrument's `units`, `price` and `value`."""
        rows = {
            str(each): (units, self.prices[each], units * self.prices[each]) for each, units in self.positions.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["units", "price", "value"])

    def statistics(self, **options: Any) -> pd.DataFrame:
        """The losses' statistics with intervals; `options` go to `loss_statistics`."""
        return loss_statistics(self.losses, **options)

    def split(self, *, level: float = 0.99) -> pd.DataFrame:
        """The statistics by instrument and by the leg that is paid; see `split_losses`."""
        parts = {"liability": self.liability} | {name: -paid for name, paid in self.proceeds.items()}
        return split_losses(parts, self.legs, level=level)


class StrikeSearch(NamedTuple):
    """The best hedge found, and the `objective` of each set of instruments tried (NaN where it is infeasible)."""

    best: StaticHedge
    trials: pd.DataFrame


@dataclass(frozen=True, kw_only=True, eq=False)
class StaticHedger:
    """Builds and tests static hedges on one set of real-world scenarios.

    A hedge looks better on the scenarios that it was fitted to. For a fair test, pass its positions to `evaluate`
    of a hedger with fresh ones.

    Parameters
    ----------
    price : an instrument's price per unit of notional, such as the `price` method of an `InstrumentPricer`.
    budget : the money available today.
    notional : the size of a unit: the stock's starting level, and a bond's face value.
    transaction_cost, bond_cost : transaction costs as a share of the price, for bonds and for everything else.
    """

    scenarios: MaturityScenarios
    price: Callable[[Instrument], float | Estimate]
    budget: float
    notional: float = 1000.0
    transaction_cost: float = 0.005
    bond_cost: float = 0.001

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("budget", self.budget)
        check_range("notional", self.notional, above=0)
        for name in ("transaction_cost", "bond_cost"):
            check_range(name, getattr(self, name), at_least=0, below=1)

    def optimise(
        self,
        liability: Owed,
        instruments: Sequence[Instrument],
        *,
        objective: Objective = "cte",
        level: float = 0.99,
        mean_loss: float | None = None,
        limits: Limits | None = None,
    ) -> StaticHedge:
        """The hedge with the least CTE or mean squared loss, plus transaction costs; see `optimal_positions`.

        `liability` is what is owed on each path, or a mapping of legs of which the greatest is owed. `limits` gives
        the least and most units of an instrument. The objective and `mean_loss` leave out any excess funds.
        """
        legs, aim = self._legs(liability), dict[str, Any](objective=objective, level=level, mean_loss=mean_loss)
        units, payoffs = self._solve(_greatest(legs), instruments, limits or {}, **aim)
        return self._hedge(legs, dict(zip(instruments, units.tolist(), strict=True)), payoffs, invest_excess=True)

    @checked
    def evaluate(
        self, liability: Owed, positions: Mapping[Instrument, float], *, invest_excess: bool = True
    ) -> StaticHedge:
        """How given positions fare. With `invest_excess`, unspent budget buys bonds due at the term (eq. 3.30).

        Positions that cost more than the budget are taken as they are, and have negative `excess_funds`.
        """
        check_range("positions", list(positions.values()))
        return self._hedge(self._legs(liability), positions, self._payoffs(positions), invest_excess=invest_excess)

    def search_strikes(
        self,
        liability: Owed,
        instruments: Sequence[Instrument],
        strikes: Sequence[float],
        *,
        objective: Objective = "cte",
        level: float = 0.99,
        mean_loss: float | None = None,
        limits: Limits | None = None,
    ) -> StrikeSearch:
        """Move each option's strike in turn to the best of `strikes`, until no single move lowers the objective.

        The search starts from the strikes given. With several options it finds a local optimum. An option keeps its
        `limits` as its strike moves.
        """
        movable = [index for index, each in enumerate(instruments) if isinstance(each, Struck)]
        if not movable or not len(strikes):
            raise ValueError("a strike search needs an instrument with a strike, and at least one strike to try")
        legs, aim = self._legs(liability), dict[str, Any](objective=objective, level=level, mean_loss=mean_loss)
        owed, values, losses = _greatest(legs), dict[tuple[Any, ...], float](), None

        def bounds(chosen: tuple[Any, ...]) -> Limits:
            renamed = dict(zip(instruments, chosen, strict=True))
            return {renamed.get(each, each): pair for each, pair in (limits or {}).items()}

        def value(chosen: tuple[Any, ...]) -> float:
            nonlocal losses
            if chosen not in values:
                try:
                    units, payoffs = self._solve(owed, chosen, bounds(chosen), similar_losses=losses, **aim)
                except InfeasibleHedgeError:
                    values[chosen] = math.inf
                else:
                    losses = owed - units @ payoffs
                    risk = cte(losses, level).value if objective == "cte" else float(np.mean(losses**2))
                    values[chosen] = risk + np.abs(units) @ [self._quote(each)[1] for each in chosen]
            return values[chosen]

        best: tuple[Any, ...] = tuple(instruments)
        before = None
        while best != before:
            before = best
            for k in movable:
                moved = ((*best[:k], replace(best[k], strike=float(strike)), *best[k + 1 :]) for strike in strikes)
                best = min([best, *(each for each in moved if len(set(each)) == len(each))], key=value)
        rows = [(", ".join(str(chosen[k]) for k in movable), found) for chosen, found in values.items()]
        trials = pd.DataFrame(rows, columns=["options", "objective"]).replace(math.inf, math.nan)
        return StrikeSearch(self.optimise(legs, best, limits=bounds(best), **aim), trials)

    def _solve(self, owed: Array, instruments: Sequence[Instrument], limits: Limits, **aim: Any) -> tuple[Array, Array]:
        """The best units, and the instruments' payoffs."""
        if not instruments or len(set(instruments)) < len(instruments):
            raise ValueError(f"instruments must be distinct and at least one, got [{', '.join(map(str, instruments))}]")
        if strays := [str(each) for each in limits if each not in instruments]:
            raise ValueError(f"limits name {', '.join(strays)}, which is not among the instruments")
        prices, costs = np.transpose([self._quote(each) for each in instruments])
        lower, upper = np.transpose([limits.get(each, (-math.inf, math.inf)) for each in instruments])
        payoffs, terms = self._payoffs(instruments), {"prices": prices, "costs": costs, "lower": lower, "upper": upper}
        return optimal_positions(owed, payoffs.T, budget=self.budget, **terms, **aim), payoffs

    def _hedge(
        self, legs: dict[str, Array], positions: Mapping[Instrument, float], payoffs: Array, *, invest_excess: bool
    ) -> StaticHedge:
        quotes = {each: self._quote(each) for each in positions}
        excess = self.budget - sum(units * quotes[k][0] + abs(units) * quotes[k][1] for k, units in positions.items())
        excess = 0.0 if abs(excess) < 1e-8 * self.notional else excess
        proceeds = {str(each): units * paid for (each, units), paid in zip(positions.items(), payoffs, strict=True)}
        if len(proceeds) < len(positions):
            raise ValueError(f"two instruments share a name among {', '.join(map(str, positions))}")
        if invest_excess and excess > 0:
            bonds = excess / sum(self._quote(ZeroCouponBond(maturity=self.scenarios.term)))
            proceeds["excess funds"] = np.full(len(self.scenarios.stock), bonds * self.notional)
        return StaticHedge(
            positions=dict(positions),
            prices={each: quote[0] for each, quote in quotes.items()},
            costs={each: quote[1] for each, quote in quotes.items()},
            excess_funds=excess,
            legs=legs,
            proceeds=proceeds,
        )

    def _payoffs(self, instruments: Collection[Instrument]) -> Array:
        """What a unit pays, of shape (instruments, scenarios)."""
        payoffs = np.empty((len(instruments), len(self.scenarios.stock)))
        for row, each in zip(payoffs, instruments, strict=True):
            np.multiply(self.notional, each.payoff(self.scenarios), out=row)
        return payoffs

    def _quote(self, instrument: Instrument) -> tuple[float, float]:
        """The price and the transaction cost of a unit."""
        if instrument not in self._quotes:
            price = self.notional * float(self.price(instrument))
            check_range(f"the price of {instrument}", price)
            share = self.bond_cost if isinstance(instrument, ZeroCouponBond) else self.transaction_cost
            self._quotes[instrument] = price, abs(price) * share
        return self._quotes[instrument]

    @cached_property
    def _quotes(self) -> dict[Instrument, tuple[float, float]]:
        return {}

    def _legs(self, liability: Owed) -> dict[str, Array]:
        given = liability if isinstance(liability, Mapping) else {"all": liability}
        legs, count = {name: check_range("liability", leg) for name, leg in given.items()}, len(self.scenarios.stock)
        if (shapes := {leg.shape for leg in legs.values()}) != {(count,)}:
            raise ValueError(f"liability needs a value for each of {count} scenarios, got shapes {sorted(shapes)}")
        return legs


def _greatest(legs: Mapping[str, Array]) -> Array:
    return reduce(np.maximum, legs.values())
