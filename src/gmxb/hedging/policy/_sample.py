"""A policy and its market on chosen dates of the engine's walks, and the guarantee's value fitted to them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.markets.scenarios import Scenarios
from gmxb.numerics.splines import SplineBasis, least_squares
from gmxb.projection.engine import Engine
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.simulation.states import STATE_NAMES, scaled_states

# How much each of a sample's variables counts, in standard deviations, in the distance between two states. The account
# shapes the hedge most. Rates move the target's level, which the fitted value carries, far more than its shape.
RELEVANCE = np.array([1.0, 0.5, 0.5, 0.5, 0.15, 0.4])
_OUTGO = ("payouts", "death_benefits", "withdrawal_benefits", "charges")
_LONG_BOND_YEARS = 10.0
_LIFT = 3
_PULL = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """Arrays of shape (dates, paths), after each date's events. Nothing is in force after the last.

    `account` and `size` allow for the share in force. `paid` is the present value of all that has left the insurer, and
    `gain` that of the benefits less the charges. `variables` has shape (dates, variables, paths).
    """

    times: Array
    stock: Array
    discount: Array
    rate_state: Array
    variance: Array
    account: Array
    size: Array
    variables: Array
    paid: Array
    gain: Array


def draw_sample(engine: Engine, blocks: Iterable[Scenarios], times: Array, rng: np.random.Generator) -> Sample:
    """Walk the engine's one policy along `blocks`, and keep `times`, the last of which is its end."""
    dates, policy, parts = engine.dates(times), engine.policies[0], []
    rolls_up = any(rider.base.rollup for rider in policy.riders)
    for block in blocks:
        walk = engine.walk(block, rng=rng, whole_account=True, record=(*STATE_NAMES, "gain", *_OUTGO), dates=dates)
        states = {name: values[0] for name, values in walk.states.items()}
        assert block.variance is not None
        market = (block.levels[dates, 0], block.discount[dates], block.rate_state[dates], block.variance[dates, 0])
        stock, discount, rate_state, variance = np.broadcast_arrays(*market)
        # Where a base rolls up, its own size says how far a step-up has lifted it above the roll-up.
        lift = (1 - states["base"][:1] / np.maximum(states["base"], 1e-12)) * rolls_up
        size, variables = scaled_states(states, lift, rate_state, np.sqrt(variance))
        paid = sum(states[name] for name in _OUTGO)
        assert isinstance(paid, np.ndarray)
        paid[-1], states["in_force"][-1] = sum(walk.flows[name][0] for name in _OUTGO), 0
        parts.append(
            {"stock": stock, "discount": discount, "rate_state": rate_state, "variance": variance}
            | {"account": states["in_force"] * states["account"], "size": states["in_force"] * size}
            | {"variables": variables, "paid": paid, "gain": states["gain"]}
        )
    return Sample(times=times, **{name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]})


class _Basis:
    """A `SplineBasis`, and the products of splines in the account and in the lift.

    Real-world paths reach lifts that few risk-neutral ones do, where a quadratic in the lift would be far off.
    """

    def __init__(self, variables: Array) -> None:
        self._main = SplineBasis.spanning(variables)
        self.by_account = SplineBasis.spanning(variables[:1], knots=6)
        self._by_lift = SplineBasis.spanning(variables[[_LIFT]], knots=8)

    def __call__(self, variables: Array) -> Array:
        products = self._by_lift(variables[[_LIFT]])[1:, None] * self.by_account(variables[:1])
        return np.vstack([self._main(variables), *products])

    def combine(self, coefficients: Array, variables: Array) -> Array:
        lifts, accounts = self._by_lift(variables[[_LIFT]])[1:], self.by_account(variables[:1])
        main, products = np.split(coefficients, [coefficients.size - len(lifts) * len(accounts)])
        crossed = np.sum(lifts * (products.reshape(len(lifts), len(accounts)) @ accounts), axis=0)
        return np.asarray(self._main.combine(main, variables) + crossed)


class GuaranteeValue:
    """The benefits less the charges still to come, on each date, as a function of the state.

    Working backwards along risk-neutral paths, a period's flows and the next value are regressed on a spline basis.
    The gains of the stock and of a long bond, whose means are zero, take most of the noise.
    """

    def __init__(self, sample: Sample, engine: Engine) -> None:
        self._fits: dict[int, tuple[_Basis, Array]] = {}
        hedged = sample.gain[-1].copy()
        for date in reversed(range(sample.times.size - 1)):
            unit = sample.discount[date] * sample.size[date]
            ahead = sample.gain[date + 1] - sample.gain[date] + sample.discount[date + 1] * self(sample, date + 1)
            basis = _Basis(sample.variables[date])
            functions = basis(sample.variables[date])
            coarse = basis.by_account(sample.variables[date, :1])
            controls = np.vstack([coarse * each for each in _fair_gains(sample, date, engine)])
            targets = np.divide(ahead, unit, out=np.zeros(unit.size), where=unit > 0)
            # The pull settles the functions that the sample hardly meets.
            fit = least_squares(np.vstack([functions, controls]), targets, pull=_PULL)
            self._fits[date] = basis, fit[: len(functions)]
            hedged -= unit * (fit[len(functions) :] @ controls)
        self.today: Estimate = mean_estimate(hedged)

    def __call__(self, sample: Sample, date: int) -> Array:
        """The value on each path, in the money of `date`."""
        if date not in self._fits:
            return np.zeros(sample.size.shape[1])
        basis, coefficients = self._fits[date]
        return np.asarray(sample.size[date] * basis.combine(coefficients, sample.variables[date]))


def _fair_gains(sample: Sample, date: int, engine: Engine) -> list[Array]:
    """The discounted gains over the period after `date`, on 1 of the stock and on 1 of a long bond."""
    due, deflator = sample.times[[date + 1]] + _LONG_BOND_YEARS, sample.discount[date + 1] / sample.discount[date]
    logs = []
    for each in (date, date + 1):
        level, loading = engine.market.bond_terms(float(sample.times[each]), due)
        logs.append(level - loading * sample.rate_state[each])
    gains = (deflator * sample.stock[date + 1] / sample.stock[date] - 1, deflator * np.exp(logs[1] - logs[0]) - 1)
    return [each for each in gains if each.std() > 1e-9]
