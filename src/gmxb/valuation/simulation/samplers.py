"""The legs of a contract on each path: of a policy by the engine, of an indexed annuity, and of a GMIB on a lattice."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from gmxb._types import Array
from gmxb.contracts.eia import EIA
from gmxb.contracts.gao import GAO
from gmxb.contracts.policy import Policy
from gmxb.lives.lapses import OptimalLapses
from gmxb.lives.lifetime import Lifetime
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.rates.ho_lee import LatticePaths
from gmxb.markets.scenarios import Scenarios, block_sizes
from gmxb.projection.engine import Engine
from gmxb.valuation._case import Case
from gmxb.valuation.simulation.sources import Source, needed_measure

_PARTS = ("death_benefits", "survival_benefits", "withdrawal_benefits", "penalties", "charges")
_MOST_FITTING_PATHS = 50_000


class Sample(NamedTuple):
    """Present values by path. Under the pricing measure the `controls` have a mean of zero."""

    legs: dict[str, Array]
    controls: list[Array]


class Sampler(Protocol):
    """Draws for one case and its bumps."""

    notes: list[str]

    def blocks(self, case: Case, paths: int, rng: np.random.Generator) -> Iterator[Any]:
        """Blocks of paths, which serve every case with the same volatility."""
        ...

    def sampling(self, case: Case) -> Callable[[Any, np.random.Generator], Sample]:
        """What gives the sample of `case` on a block."""
        ...


def sampler_for(case: Case, *, paths: int, rng: np.random.Generator) -> Sampler:
    """`paths` and `rng` serve to fit the behaviour of an optimal holder."""
    if isinstance(case.market, LatticeMarket):
        return _LatticeSampler()
    return _IndexedSampler(case) if isinstance(case.contract, EIA) else _PolicySampler(case, paths, rng)


def bumped_policy(case: Case) -> Policy:
    """The contract as a policy whose account has grown, while its bases and balances have stayed."""
    policy = case.contract.as_policy()
    if case.growth == 1:
        return policy
    riders = [
        replace(rider, base=replace(rider.base, level=policy.premium))
        if rider.base.level is None or (rider.base.lookback and rider.base.level < policy.premium)
        else rider
        for rider in policy.riders
    ]
    return replace(policy, premium=policy.premium * case.growth, riders=tuple(riders))


class _PolicySampler:
    def __init__(self, case: Case, paths: int, rng: np.random.Generator) -> None:
        engine = self._engine(case)
        optimal = isinstance(engine.policies[0].lapses, OptimalLapses)
        self._times, self._measure = engine.times, needed_measure(case, engine.times, weighted=not optimal)
        self._case, self._optimal, self.notes = case, optimal, _measure_notes(self._measure)
        self._fitting = min(paths, _MOST_FITTING_PATHS), int(rng.integers(2**63))
        self._rules: dict[Any, Any] = {}
        if optimal:
            self.notes = [
                "surrender follows a rule fitted by least squares to other paths, so the value is a lower bound"
            ]

    def blocks(self, case: Case, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        return Source(case, self._measure).unshifted(self._times, paths=paths, rng=rng)

    def sampling(self, case: Case) -> Callable[[Scenarios, np.random.Generator], Sample]:
        engine, source, rule = self._engine(case), Source(case), self._rule(case)

        def sample(block: Scenarios, rng: np.random.Generator) -> Sample:
            block = source.shifted(block)
            if rule is None:
                walk = engine.walk(block, rng=rng, whole_account=True)
            else:
                walk = rule.walk(engine, block, rng=rng)
            flows, guarantee = {name: each[0] for name, each in walk.flows.items()}, walk.guarantee[0]
            fees = flows["fees"] + flows["penalties"]
            value = flows["payouts"] + flows["death_benefits"] + flows["withdrawal_benefits"]
            gains = value + fees + flows["charges"] - guarantee - engine.policies[0].premium
            legs = {"value": guarantee if isinstance(case.contract, GAO) else value, "guarantee": guarantee}
            # A tilt's likelihood ratio is the whole of its first discount factor.
            ratio = [case.account * (block.discount[0] - np.ones(block.paths))] if self._measure else []
            return Sample(legs | {"fees": fees} | {name: flows[name] for name in _PARTS}, [gains, *ratio])

        return sample

    def _rule(self, case: Case) -> Any:
        """An optimal holder's. Each bumped market has its own, from the same draws, since he would adapt to it."""
        if self._optimal and (bumps := (case.volatility_shift, case.yield_shift)) not in self._rules:
            from gmxb.valuation.simulation.optimal import fit_stopping

            engine = self._engine(replace(self._case, volatility_shift=bumps[0], yield_shift=bumps[1]))
            self._rules[bumps] = fit_stopping(
                engine, paths=self._fitting[0], rng=np.random.default_rng(self._fitting[1])
            )
        return self._rules.get((case.volatility_shift, case.yield_shift))

    @staticmethod
    def _engine(case: Case) -> Engine:
        return Engine([bumped_policy(case)], Source(case), mortality=case.mortality)


class _IndexedSampler:
    """A bump of the account moves the index just after its starting level has been fixed."""

    def __init__(self, case: Case) -> None:
        if len(names := case.market.index_names()) > 1:
            raise ValueError(f"an EIA follows one index, but the market has {', '.join(names)}")
        self._times = np.arange(case.contract.term + 1.0)
        self._measure = needed_measure(case, self._times)
        self.notes = _measure_notes(self._measure)

    def blocks(self, case: Case, paths: int, rng: np.random.Generator) -> Iterator[Scenarios]:
        return Source(case, self._measure).unshifted(self._times, paths=paths, rng=rng)

    def sampling(self, case: Case) -> Callable[[Scenarios, np.random.Generator], Sample]:
        contract, source = case.contract, Source(case)
        scale = np.where(self._times > 0, case.growth, 1) * np.exp(-case.dividend_yield * self._times)

        def sample(block: Scenarios, rng: np.random.Generator) -> Sample:
            plain, block = block, source.shifted(block)
            indexed, discount = contract.indexed_amount(block.levels[:, 0].T * scale), block.discount[-1]
            shortfall = discount * np.maximum(contract.guarantee - indexed, 0)
            value = discount * indexed + shortfall
            legs = {"value": value, "guarantee": shortfall, "fees": 0 * value}
            gains = [case.growth * (discount * block.levels[-1, 0] - 1)]
            if case.curve is not None:
                gains.append(plain.discount[-1] - case.curve.discount(contract.term) + 0 * value)
            controls = [contract.premium * each for each in gains]
            return Sample(legs | {"option": value - discount * contract.guarantee}, controls)

        return sample


class _LatticeSampler:
    """The discounted stock does not depend on the curve, so one draw of it serves every shift."""

    def __init__(self) -> None:
        self.notes = list[str]()

    def blocks(self, case: Case, paths: int, rng: np.random.Generator) -> Iterator[tuple[LatticePaths, Array]]:
        market = case.drawn_market()
        steps = market.rates.step_of(case.contract.term)
        for size in block_sizes(paths, steps):
            rate_paths = LatticePaths.random(steps=steps, paths=size, rng=rng)
            yield rate_paths, market.discounted_stock(rate_paths, rng=rng)[:, :: market.rates.steps_per_year]

    def sampling(self, case: Case) -> Callable[[tuple[LatticePaths, Array], np.random.Generator], Sample]:
        contract, rates = case.contract, case.bumped_market().rates
        annuities = rates.annuity_values(contract.annuity, time=contract.term)
        years = np.arange(contract.term + 1)
        alive = Lifetime(case.mortality, contract.age).survival(years)
        if case.mortality is not None:
            self.notes = ["on the lattice a death is settled on the next anniversary"]
        in_force = alive * (1 - contract.lapse_rate) ** years
        # Those who leave escape the anniversary's fee, but have paid a continuous one.
        payers = in_force[1:] if contract.fee_basis == "benefit_base" else in_force[:-1]

        def sample(block: tuple[LatticePaths, Array], rng: np.random.Generator) -> Sample:
            paths, deflated = block
            discount = rates.path_discounts(paths)[:, :: rates.steps_per_year]
            stock, state = deflated / discount, contract.at_issue()
            state = replace(state, account=state.account * case.growth)
            left, fees = np.zeros(len(stock)), np.full(len(stock), state.fee_paid * case.growth)
            gains = np.zeros(len(stock))
            for year in years[1:].tolist():
                invested = in_force[year - 1] * discount[:, year - 1] * state.account
                gains += invested * (deflated[:, year] / deflated[:, year - 1] - 1)
                state = contract.advance(state, year=year, growth=stock[:, year] / stock[:, year - 1])
                left += (in_force[year - 1] - in_force[year]) * discount[:, year] * state.account_before_fee
                fees += payers[year - 1] * discount[:, year] * state.fee_paid
            taken = contract.maturity_legs(state, annuities[paths.states(paths.steps)]).max(axis=0)
            weight = in_force[-1] * discount[:, -1]
            legs = {"value": left + weight * taken, "guarantee": weight * (taken - state.account), "fees": fees}
            return Sample(legs, [gains])

        return sample


def _measure_notes(measure: object) -> list[str]:
    return ["the market is so volatile that paths are drawn where the value lies, and weighted"] if measure else []
