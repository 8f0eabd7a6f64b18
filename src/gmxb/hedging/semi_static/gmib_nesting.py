"""The GMIB's value by literal inner simulation, compiled, with the control variate of Marshall (2011), eq. 4.11."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gmxb._checks import check_count, check_range
from gmxb._jit import kernel
from gmxb._types import Array
from gmxb.hedging.semi_static.gmib_payoff import GMIBPayoff
from gmxb.hedging.semi_static.liabilities import LiabilityState
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.income.gmib import annuity_value

__all__: list[str] = []

_RATE_NODES = 801


class InnerMeans(NamedTuple):
    """For each scenario: the plain mean, the mean with the control, and the deviation of one controlled path."""

    plain: Array
    controlled: Array
    deviation: Array


@dataclass(frozen=True, eq=False)
class GMIBNesting:
    """A `Target` from `inner_paths` fresh paths a scenario. It serves any correlation, but not step-ups.

    The control is the greater of a fixed income and an account with a continuous fee, under Q. Its coefficient is
    fitted on the same paths, which leaves a bias of order 1 / inner_paths.
    """

    liability: GMIBPayoff
    market: HybridMarket
    drift: float | None = None
    inner_paths: int = 200

    def __post_init__(self) -> None:
        check_count("inner_paths", self.inner_paths, at_least=3)
        if self.liability.contract.step_up_years:
            raise ValueError("the compiled inner simulation cannot follow step-ups; use NestedTarget")

    def __call__(self, state: LiabilityState, rng: np.random.Generator) -> Array:
        return self.simulate(state, rng).controlled

    def simulate(self, state: LiabilityState, rng: np.random.Generator) -> InnerMeans:
        """Both estimators, on the same paths."""
        contract, rates, term, now = self.liability.contract, self.market.rates, self.liability.term, state.time
        check_range("time", now, at_least=0, below=term)
        flat = state.map(lambda values: np.array(values, dtype=float).ravel())
        years, bases = list(range(math.floor(now + 1e-9) + 1, term + 1)), self.liability.rollup_bases()
        ratchets = np.array([float(contract.accrues(year, contract.lookback_until_age)) for year in years])
        steps = np.array([self._affine_step(max(year - 1.0, now), year) for year in years])

        reach = 8 * float(rates.state_deviation(term)) + np.abs(flat.rate_state).max() + 1e-6
        nodes = np.linspace(-reach, reach, _RATE_NODES)
        income = contract.payout_rate * annuity_value(rates, contract.annuity, time=term, state=nodes)
        # Any strike makes a valid control, so the income at the expected rate serves for the expected income.
        expected_state = flat.rate_state * math.exp(-rates.mean_reversion * (term - now))
        strike = bases[-1] * np.interp(expected_state, nodes, income)
        yearly = contract.fee if contract.fee_basis == "benefit_base" else 0.0
        spot = flat.memory[0] * math.exp(-(contract.account_force + yearly) * (term - now))
        put = self.market.option_price("put", spot=spot, strike=strike, expiry=term, time=now, state=flat.rate_state)

        starts = np.column_stack([*flat.memory[:2], flat.rate_state, spot, strike, spot + put])
        legs = [float(leg in contract.guarantees) for leg in ("lookback", "rollup")]
        terms = np.array([yearly, math.exp(-contract.account_force), *legs, reach])
        found = _inner_means(starts, steps, bases[years], ratchets, terms, income, self.inner_paths, rng)
        return InnerMeans(*found.reshape(3, *state.shape))

    def _affine_step(self, start: float, end: float) -> Array:
        """Rows: the new rate state, the rate's integral, the log-return, and that under Q. Columns: 1, x, 3 normals."""
        inputs = np.eye(5)[1:]
        rows = [*self.market.step(start, end, inputs[0], inputs[1:], drift=self.drift)]
        rows.append(self.market.step(start, end, inputs[0], inputs[1:])[2])
        return np.array([[row[0], *(row[1:] - row[0])] for row in rows])


@kernel
def _inner_means(
    starts: Array,
    steps: Array,
    bases: Array,
    ratchets: Array,
    terms: Array,
    income: Array,
    paths: int,
    rng: np.random.Generator,
) -> Array:
    fee, kept, lookback, rollup, reach = terms[0], terms[1], terms[2], terms[3], terms[4]
    found, moves = np.empty((3, len(starts))), np.empty(4)
    for n in range(len(starts)):
        total = control_total = squares = control_squares = products = 0.0
        for _ in range(paths):
            account, peak, rate, integral, log_growth = starts[n, 0], starts[n, 1], starts[n, 2], 0.0, 0.0
            for k in range(bases.size):
                z0, z1, z2 = rng.standard_normal(), rng.standard_normal(), rng.standard_normal()
                for row in range(4):
                    moves[row] = steps[k, row, 0] + steps[k, row, 1] * rate
                    moves[row] += steps[k, row, 2] * z0 + steps[k, row, 3] * z1 + steps[k, row, 4] * z2
                rate, integral, log_growth = moves[0], integral + moves[1], log_growth + moves[3]
                account *= kept * math.exp(moves[2])
                peak = max(peak, ratchets[k] * account)
                account = max(account - fee * max(peak, bases[k]), 0.0)
            place = min(max((rate / reach + 1) / 2 * (income.size - 1), 0.0), income.size - 1.001)
            node = int(place)
            value = (income[node] + (place - node) * (income[node + 1] - income[node])) * max(
                lookback * peak, rollup * bases[-1]
            )
            discount = math.exp(-integral)
            value = discount * max(value, account)
            control = discount * max(starts[n, 3] * math.exp(log_growth), starts[n, 4]) - starts[n, 5]
            total, squares, products = total + value, squares + value * value, products + value * control
            control_total, control_squares = control_total + control, control_squares + control * control
        mean, control_mean = total / paths, control_total / paths
        covariance, variance = products / paths - mean * control_mean, control_squares / paths - control_mean**2
        slope = covariance / (variance + 1e-12 * mean * mean + 1e-300)
        found[0, n], found[1, n] = mean, mean - slope * control_mean
        found[2, n] = math.sqrt(max(squares / paths - mean * mean - slope * covariance, 0.0) * paths / (paths - 2))
    return found
