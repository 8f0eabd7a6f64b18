"""The calculation that reproduces the tables of Jimenez (2009), chapters 10 and 11.

It departs from the stated model, which the library solves, in the ways that the findings `surrender-as-run` and
`weak-mortality` describe. The grid is part of the recipe, since the printed fees carry its error.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from gmxb._types import Array
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.papers.jimenez2009.inputs.surrender import Surrender
from gmxb.risk.stresses import Stress
from gmxb.valuation.root_finding import break_even

PREMIUM = 100
ACCOUNTS = np.arange(201.0)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The forward rate and the force of mortality in each policy year, and the dates a year."""

    rates: Array
    forces: Array
    steps_per_year: int

    @classmethod
    def of(cls, inputs: Surrender, stress: Stress, *, years: int) -> "Scenario":
        """The inputs under `stress`, with mortality read at a younger age and scaled down."""
        starts = np.arange(years)
        deaths = inputs.table().death_probability(inputs.age - inputs.as_run_years_younger + starts)
        return cls(
            rates=stress.curve(inputs.curve).forward_rate(starts, starts + 1),
            forces=stress.mortality_factor * deaths / inputs.as_run_mortality_divisor,
            steps_per_year=inputs.surrenders_per_year,
        )


@dataclass(frozen=True, kw_only=True)
class AsRun:
    """One cell of the tables."""

    withdrawal_rate: float
    volatility: float
    charge: float

    def values(self, scenario: Scenario, fee: float) -> Array:
        """The value of keeping the contract at time 0, at each of `ACCOUNTS`, by Crank-Nicolson."""
        per_year, income = scenario.steps_per_year, PREMIUM * self.withdrawal_rate
        steps, half = int(per_year / self.withdrawal_rate + 1e-9), 0.5 / per_year
        diffusion, surrendered = (self.volatility * ACCOUNTS) ** 2 / 2, (1 - self.charge) * ACCOUNTS
        values = ACCOUNTS
        for year in reversed(range(-(-steps // per_year))):
            rate, force = scenario.rates[year], scenario.forces[year]
            drift = (rate - fee) * ACCOUNTS - income
            lower, upper = diffusion - drift / 2, diffusion + drift / 2
            lower[-1], upper[-1] = -drift[-1], 0
            centre = -lower - upper - rate - force
            centre[0] = upper[0] = 0
            *factors, _ = dgttrf(-half * lower[1:], 1 - half * centre, -half * upper[:-1])
            source = half * (income + force * ACCOUNTS)
            dates = np.arange(year * per_year, min((year + 1) * per_year, steps))[::-1]
            # An empty account is valued as a certain annuity, all at this year's forward rate.
            for annuity in income * ou.loading(rate, (steps - dates) / per_year):
                values = np.maximum(values, surrendered)
                known = values + source
                known[0] = (values[0] + annuity) / 2
                values = 2 * dgttrs(*factors, known)[0] - values
        return values

    def fair_fee(self, scenario: Scenario) -> float:
        """The fee at which keeping the contract is worth the premium."""
        guess = 8 * self.withdrawal_rate * self.volatility**2
        return break_even(lambda fee: self.values(scenario, fee)[PREMIUM] - PREMIUM, guess=guess, tolerance=1e-10)

    def net_assets(self, scenario: Scenario, fee: float, fund: float) -> float:
        """The insurer's net assets once the fund has moved to `fund`, rounded to a whole euro."""
        account = round(fund)
        return account - max(float(self.values(scenario, fee)[account]), (1 - self.charge) * account)
