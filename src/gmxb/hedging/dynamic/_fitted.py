"""The hedge of any policy's benefits, by hedged Monte Carlo (Potters, Bouchaud and Sestovic 2001).

Working backwards along lognormal risk-neutral paths, the benefits still to come, less the gains of the later hedges,
are regressed on a basis and on the basis times the next stock gain. The first fit is the value, and the second the
holding that leaves the least variance over the step.
"""

from dataclasses import dataclass

import numpy as np

from gmxb._types import Array
from gmxb.markets.scenarios import Scenarios, block_sizes
from gmxb.numerics.draws import draw_normals
from gmxb.numerics.splines import SplineBasis, least_squares
from gmxb.projection.engine import Engine, walk_book
from gmxb.valuation.simulation.states import MOST_FIT_BYTES, STATE_NAMES, scaled_states

READS = (*STATE_NAMES, "base_before")
_BENEFITS = ("death_benefits", "survival_benefits", "withdrawal_benefits")
_KNOTS = 20
# Up to four variables and three amounts, in single precision.
_BYTES_A_DATE = 28


@dataclass(frozen=True, kw_only=True, eq=False)
class FittedHedge:
    """For each date but the last, a basis and the coefficients of the value and of the delta."""

    bases: list[SplineBasis]
    values: list[Array]
    deltas: list[Array]
    reset_steps: int

    def positions(self, states: dict[str, Array]) -> tuple[Array, Array]:
        """The stock and the bonds to hold on each date and path."""
        size, variables = _variables(states, self.reset_steps)
        value, stock = np.zeros((2, *size.shape))
        for date, basis in enumerate(self.bases):
            value[date] = basis.combine(self.values[date], variables[date])
            stock[date] = basis.combine(self.deltas[date], variables[date])
        stock *= states["in_force"] * states["account"]
        return stock, np.maximum(value, 0) * states["in_force"] * size - stock


def fit_hedge(
    engine: Engine, *, volatility: float, discount: Array, rate_state: float, paths: int, rng: np.random.Generator
) -> FittedHedge:
    """The hedge of the engine's one policy, if all its funds follow one index and rates follow today's `discount`."""
    dates, reset_steps = int(engine.book.policies["last_date"][0]) + 1, _reset_steps(engine)
    paths, first = min(paths, MOST_FIT_BYTES // (_BYTES_A_DATE * dates)), 0
    variables = np.empty((dates, 4 if reset_steps else 3, paths), np.float32)
    units, benefits, gains = np.zeros((3, dates, paths), np.float32)
    times, funds = engine.times, engine.book.holdings["fund"].max() + 1
    # Accounts start spread out by a year's variance, so that the fit covers more than the pricing measure would reach.
    variances = volatility**2 * np.diff(times, prepend=-1.0)[:, None]
    for count in block_sizes(paths, times.size):
        moves = np.sqrt(variances) * draw_normals(rng, (times.size, count)) - variances / 2
        levels = (np.exp(moves.cumsum(axis=0)) / discount[:, None])[:, None]
        state = np.full((times.size, 1), rate_state)
        block = Scenarios(times=times, levels=levels, discount=discount[:, None], rate_state=state)
        bridges = (
            2 * variances * rng.standard_exponential(moves.shape) if engine.book.covers["lookback"].any() else None
        )
        held = levels.repeat(funds, axis=1)
        walk = walk_book(
            engine.book, block, held, bridges, record=READS, dates=range(dates), periods=np.arange(times.size)
        )
        states, rows = {name: values[0] for name, values in walk.states.items()}, slice(first, first + count)
        size, variables[..., rows] = _variables(states, reset_steps)
        units[:, rows] = discount[:dates, None] * states["in_force"] * size
        benefits[:, rows] = sum(walk.by_period[name][:dates] for name in _BENEFITS)
        gains[:-1, rows] = np.expm1(moves[1:dates]) * (states["account"] / size)[:-1]
        first += count
    hedge, ahead = FittedHedge(bases=[], values=[], deltas=[], reset_steps=reset_steps), np.zeros(paths)
    for date in reversed(range(dates - 1)):
        ahead += benefits[date + 1]
        basis = SplineBasis.spanning(variables[date], knots=_KNOTS)
        functions = basis(variables[date])
        targets = np.divide(ahead, units[date], out=np.zeros(paths), where=units[date] > 0)
        value, delta = np.split(least_squares(np.vstack([functions, functions * gains[date]]), targets), 2)
        ahead -= units[date] * gains[date] * (delta @ functions)
        hedge.bases.insert(0, basis)
        hedge.values.insert(0, value)
        hedge.deltas.insert(0, delta)
    return hedge


def _reset_steps(engine: Engine) -> int:
    policy = engine.book.policies[0]
    return int(engine.book.covers["reset_steps"][policy["first_cover"] :][: policy["covers"]].max(initial=0))


def _variables(states: dict[str, Array], reset_steps: int) -> tuple[Array, Array]:
    """A reset moves the rollovers, so the months since the base was last set are part of the state."""
    if not reset_steps:
        return scaled_states(states)
    months = np.arange(len(states["base"]), dtype=float)[:, None]
    set_at = np.maximum.accumulate(months * (states["base"] > states["base_before"]), axis=0)
    return scaled_states(states, (months - set_at) % reset_steps)
