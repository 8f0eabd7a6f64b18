"""Walks policies along blocks of scenarios, risk-neutral or real-world."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import as_generator, check_kind
from gmxb._checks import check_choice, check_count
from gmxb._types import Array
from gmxb.contracts.cover import SAME_DATE
from gmxb.contracts.policy import Policy
from gmxb.lives.mortality import Mortality
from gmxb.markets.scenarios import Scenarios, ScenarioSource

if TYPE_CHECKING:
    from gmxb.projection._kernel import Book
    from gmxb.projection._layout import Mix

__all__ = ["Engine", "Walk"]


class Walkable(Protocol):
    """A contract that is a special `Policy`."""

    def as_policy(self) -> Policy:
        """The same contract in the engine's terms."""
        ...


@dataclass(frozen=True, kw_only=True, eq=False)
class Walk:
    """What happened on one block of `scenarios`. Amounts are for one policy in force today.

    Parameters
    ----------
    flows : present values of shape (policies, paths). The insurer pays "death_benefits", "survival_benefits" and
        "withdrawal_benefits", and earns "fees" and "penalties". With `whole_account`, others earn "charges", and
        "payouts" is what the holder gets from the account, top-ups included. Under the pricing measure the mean of
        payouts + fees + penalties + charges - survival_benefits is the premium.
    by_period : the same summed over the policies, of shape (periods, paths).
    states : of shape (policies, recorded dates, paths), for a policy still in force. "account_before" and "base_before"
        are as the date's top-up sees them. "account", "base" (the greatest), "death_base", "balance" and "in_force"
        follow all its events. So does "gain": the present value so far of the benefits, less all charges.
        With `whole_account` and no periods, a flow's name records its present value so far.
    """

    scenarios: Scenarios
    flows: dict[str, Array]
    by_period: dict[str, Array]
    states: dict[str, Array]

    @property
    def guarantee(self) -> Array:
        """The present value of all that the insurer pays."""
        return self.flows["death_benefits"] + self.flows["survival_benefits"] + self.flows["withdrawal_benefits"]


class Engine:
    """Policies laid out for one market. `gmxb.value` and `project` run on it; use it to build something else.

    Its `times` are the month-ends and any other date on which something happens. Holders with `OptimalLapses` stay:
    their choice is a matter of stopping a recorded walk.
    """

    def __init__(
        self, contracts: Sequence[Walkable], market: ScenarioSource, *, mortality: Mortality | None = None
    ) -> None:
        from gmxb.projection._layout import common_dates, lay_out, terms_of  # brings numba, which is slow to import

        check_kind("market", market, ScenarioSource)
        check_count("the number of contracts", len(contracts))
        for contract in contracts:
            if not hasattr(contract, "as_policy"):
                raise ValueError(
                    f"a monthly projection takes a Policy or a guarantee on an account, got {type(contract).__name__}"
                )
        self.policies, self.market = [contract.as_policy() for contract in contracts], market
        terms = [terms_of(policy, mortality) for policy in self.policies]
        self.times = common_dates(terms)
        self._mixes: list[Any] = list(dict.fromkeys(fund.mix for policy in self.policies for fund in policy.funds))
        self._weights = mix_weights(self._mixes, market.index_names())
        self.book = lay_out(terms, self.times, self._mixes, market)

    def part(self, index: int) -> Self:
        """The engine of one of the policies, on the same dates and funds."""
        part = copy(self)
        part.policies = [self.policies[index]]
        part.book = self.book._replace(policies=self.book.policies[index : index + 1])
        return part

    def dates(self, times: ArrayLike) -> list[int]:
        """The places of `times` among the engine's."""
        wanted = np.atleast_1d(times)
        found = np.minimum(np.searchsorted(self.times, wanted - SAME_DATE), self.times.size - 1)
        if (absent := wanted[np.abs(self.times[found] - wanted) > SAME_DATE]).size:
            raise ValueError(f"the engine has no date at year {absent[0]:g}")
        return found.tolist()

    def scenarios(self, *, paths: int, rng: np.random.Generator | int) -> Iterator[Scenarios]:
        """The market's blocks of paths on the engine's dates."""
        check_count("paths", paths)
        return self.market.scenarios(self.times, paths=paths, rng=as_generator(rng))

    def walk(
        self,
        scenarios: Scenarios,
        *,
        rng: np.random.Generator | None = None,
        whole_account: bool = False,
        record: Sequence[str] = (),
        dates: Sequence[int] | None = None,
        periods: ArrayLike | None = None,
    ) -> Walk:
        """Walk every policy along one block.

        Parameters
        ----------
        rng : needed only for a lookback, whose peaks between dates are drawn.
        whole_account : whether to follow the charges and payouts too, which is slower.
        record, dates : the states to keep, and the places of the dates on which to keep them; all by default.
        periods : for each date, the number of the period that its flows count in.
        """
        times = scenarios.times
        if times is not self.times and (times.shape != self.times.shape or not np.allclose(times, self.times)):
            raise ValueError("the scenarios must be on the engine's times")
        bridges = self._bridges(scenarios, rng) if self.book.covers["lookback"].any() else None
        funds = fund_levels(scenarios, self._weights)
        return walk_book(self.book, scenarios, funds, bridges, whole_account, record, dates, periods)

    def _bridges(self, scenarios: Scenarios, rng: np.random.Generator | None) -> Array:
        if scenarios.variance is None or len(self._mixes) > 1 or np.count_nonzero(self._weights) > 1:
            raise ValueError(
                "a lookback follows the account between month-ends, so it needs one index and a pricing model of it; "
                "give `gmxb.value` such a Market, or use a base that steps up on anniversaries"
            )
        variance = scenarios.variance[:-1, self._weights.argmax()] * np.diff(self.times)[:, None]
        bridges = np.zeros((self.times.size, scenarios.paths))
        bridges[1:] = 2 * variance * as_generator(rng).standard_exponential(bridges[1:].shape)
        return bridges


def mix_weights(mixes: Sequence["Mix"], indices: Sequence[str]) -> Array:
    """Each fund's weight in each index."""
    weights = np.zeros((len(mixes), len(indices)))
    for row, mix in zip(weights, mixes, strict=True):
        if not mix and len(indices) > 1:
            raise ValueError(f"the market has the indices {', '.join(indices)}, so each fund must name its mix")
        for name, weight in mix or ((indices[0], 1.0),):
            check_choice("the index of a fund", name, indices)
            row[indices.index(name)] = weight
    return weights / weights.sum(axis=1, keepdims=True)


def fund_levels(scenarios: Scenarios, weights: Array) -> Array:
    """The levels of funds that keep these `weights` at each step, of shape (dates, funds, paths)."""
    levels = scenarios.levels
    if weights.shape[0] == weights.shape[1] and np.array_equal(weights, np.eye(len(weights))):
        return np.ascontiguousarray(levels)
    funds = np.ones((len(levels), len(weights), scenarios.paths))
    growth = levels[1:] / levels[:-1]
    for fund, row in enumerate(weights):
        # A sum in a fixed order, where a matrix product's round-off would depend on the other funds.
        np.cumprod(sum(row[k] * growth[:, k] for k in np.flatnonzero(row)), axis=0, out=funds[1:, fund])
    return funds


def walk_book(
    book: "Book",
    scenarios: Scenarios,
    funds: Array,
    bridges: Array | None = None,
    whole_account: bool = False,
    record: Sequence[str] = (),
    dates: Sequence[int] | None = None,
    periods: ArrayLike | None = None,
) -> Walk:
    """`Engine.walk` for policies that are already laid out."""
    from gmxb.projection import _kernel as kernel

    recordable = (*kernel.FLOWS, *kernel.STATES)
    for name in record:
        check_choice("a state to record", name, recordable if whole_account and periods is None else kernel.STATES)
    names = kernel.FLOWS if whole_account else kernel.FLOWS[: kernel.FLOWS.index("charges")]
    count, slots = len(book.policies), np.full(book.times.size, -1)
    kept = range(slots.size) if dates is None else dates
    slots[list(kept)] = np.arange(len(kept))
    numbers = np.zeros(0, np.int64) if periods is None else np.asarray(periods, dtype=np.int64)
    if periods is not None and (numbers.shape != slots.shape or numbers.min() < 0):
        raise ValueError(f"periods must hold a number from 0 up for each of the {slots.size} dates")
    if "gain" in record and not whole_account:
        raise ValueError("the gain can be recorded only with whole_account=True")
    output = kernel.Output(
        totals=np.zeros((count, len(names), scenarios.paths)),
        periods=numbers,
        by_period=np.zeros((numbers.max(initial=-1) + 1, len(names), scenarios.paths)),
        recorded=np.array([recordable.index(name) - len(kernel.FLOWS) for name in record], dtype=np.int64),
        slots=slots,
        history=np.zeros((count, len(record), len(kept), scenarios.paths)),
        whole_account=bool(whole_account),
    )
    work = kernel.Workspace(
        rows=np.zeros((kernel.ROWS, kernel.ROW_LENGTH)),
        bases=np.zeros((book.policies["covers"].max(), kernel.COVER_ROWS, kernel.ROW_LENGTH)),
        held=np.ones((2, book.policies["holdings"].max())),
    )
    arrays = (scenarios.discount, scenarios.rate_state, funds, np.zeros((0, 0)) if bridges is None else bridges)
    # The kernel checks no bounds.
    if any(len(each) < slots.size or each.shape[-1] not in (1, scenarios.paths) for each in arrays[:3]):
        raise ValueError(f"the scenarios must have {slots.size} dates, and {scenarios.paths} paths or one")
    kernel.walk_book(book, kernel.Paths(*(np.require(each, float, ["C", "W"]) for each in arrays)), output, work)
    if not np.isfinite(output.totals).all():
        raise ValueError("the account overflowed on some path; are the log returns decimals a month?")
    return Walk(
        scenarios=scenarios,
        flows=dict(zip(names, output.totals.swapaxes(0, 1), strict=True)),
        by_period=dict(zip(names, output.by_period.swapaxes(0, 1), strict=True)),
        states=dict(zip(record, output.history.swapaxes(0, 1), strict=True)),
    )
