"""The GMIB on a two-factor Ho-Lee lattice: exactly, by simulation, or on chosen paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB
from gmxb.estimate import Estimate
from gmxb.markets.joint.lattice_market import LatticeMarket, LatticeScenarios
from gmxb.markets.rates.ho_lee import LatticePaths
from gmxb.valuation.monte_carlo import mean_estimate

__all__ = ["LatticeGMIB"]

_CHUNK = 10_000


@dataclass(frozen=True)
class LatticeGMIB:
    """The guarantee of a roll-up GMIB: at the term the insurer pays income - account, if that exceeds `exercise_cost`.

    The income is the market value of the guaranteed annuity (Ho, Lee and Choi 2005, eqs 10 and 17). The contract may
    have no lookback, step-up or fee on the benefit base, since those make the payoff depend on the stock's path.
    `account` is today's account value, if it is not the contract's investment; it leaves the income unchanged.
    """

    contract: GMIB
    market: LatticeMarket
    exercise_cost: float = 0.0
    account: float | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        contract = self.contract
        if (
            contract.guarantees != ("rollup",)
            or contract.step_up_years
            or (contract.fee and contract.fee_basis == "benefit_base")
        ):
            raise ValueError(
                'the lattice values a GMIB with guarantees=("rollup",), no step-ups and a continuous or upfront fee; '
                "GMIBPricer values the others"
            )
        check_range("exercise_cost", self.exercise_cost, at_least=0)
        check_range("account", self._account, above=0)

    def value(self) -> float:
        """The exact value of the guarantee on the lattice."""
        put = self.market.put(
            self.income_values, expiry=self.contract.term, spot=self._spot, exercise_cost=self.exercise_cost
        )
        return self._in_force * put

    def fee_value(self) -> float:
        """The value of the guarantee fees. Less `value`, it is what the contract is worth to the insurer."""
        state, total = self.contract.at_issue(), 0.0
        for year in range(1, self.contract.term + 1):
            state = self.contract.advance(state, year=year, growth=1.0)
            total += float(state.fee_paid) * (1 - self.contract.lapse_rate) ** (year - 1)
        return float(self.contract.at_issue().fee_paid) + total * self._account / self.contract.investment

    @checked
    def pathwise_values(self, scenarios: LatticeScenarios) -> Array:
        """The value of the guarantee along each rate path."""
        if scenarios.paths.steps != self._steps:
            raise ValueError(f"the paths have {scenarios.paths.steps} steps, but the term has {self._steps}")
        strike = self.income_values[scenarios.paths.states(self._steps)]
        return self._in_force * scenarios.put(strike, spot=self._spot, exercise_cost=self.exercise_cost)

    @checked
    def value_on(self, paths: LatticePaths) -> float:
        """The weighted mean of the pathwise values; with paths of a `LinearPathSpace`, the LPS value."""
        return float(paths.weights @ self.pathwise_values(self.market.scenarios(paths)))

    @checked
    def simulated_value(self, *, paths: int, rng: np.random.Generator) -> Estimate:
        """Monte Carlo over rate paths, with the stock integrated out in closed form along each."""
        check_count("paths", paths, at_least=2)
        sizes = np.diff([*range(0, paths, _CHUNK), paths])
        chunks = (LatticePaths.random(steps=self._steps, paths=int(size), rng=rng) for size in sizes)
        return mean_estimate(np.concatenate([self.pathwise_values(self.market.scenarios(chunk)) for chunk in chunks]))

    @cached_property
    def income_values(self) -> Array:
        """The value of the guaranteed income at each node of the term."""
        *_, last = self.contract.project(np.ones((1, self.contract.term + 1)))
        annuity = self.market.rates.annuity_values(self.contract.annuity, time=self.contract.term)
        return self.contract.payout_rate * float(np.max(last.rollup_base)) * annuity

    @property
    def _steps(self) -> int:
        return self.market.rates.step_of(self.contract.term)

    @property
    def _account(self) -> float:
        return self.contract.investment if self.account is None else self.account

    @property
    def _spot(self) -> float:
        """The account at the term per unit of the stock."""
        *_, last = self.contract.project(np.ones((1, self.contract.term + 1)))
        return float(last.account[0]) * self._account / self.contract.investment

    @property
    def _in_force(self) -> float:
        return (1 - self.contract.lapse_rate) ** self.contract.term
