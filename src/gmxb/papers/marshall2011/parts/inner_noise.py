"""The thesis's inner sampling noise, put back on the library's exact targets without paying for the inner paths."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from math import log, sqrt

import numpy as np

from gmxb._types import Array
from gmxb.hedging.semi_static._value_table import Axis, ValueTable
from gmxb.hedging.semi_static.gmib_nesting import GMIBNesting
from gmxb.hedging.semi_static.liabilities import LiabilityState, Target
from gmxb.hedging.semi_static.results import HedgeHistory
from gmxb.numerics.draws import draw_normals

_STEP = 0.2


class NoisyTarget:
    """`exact` plus an independent normal error, as large as that of `nesting` in the same state.

    The error's size is read from a pilot run of `pilot_paths` on a coarse grid of accounts and peaks, at the mean rate.
    `pilot_rng(time)` gives the pilot's draws, so they do not depend on which job asks first.
    """

    def __init__(
        self,
        exact: Target,
        nesting: GMIBNesting,
        *,
        pilot_paths: int,
        pilot_rng: Callable[[float], np.random.Generator],
    ) -> None:
        self.exact, self.nesting, self._pilot_rng = exact, nesting, pilot_rng
        self._pilot, self._errors = replace(nesting, inner_paths=pilot_paths), cache(self._run_pilot)

    def __call__(self, state: LiabilityState, rng: np.random.Generator) -> Array:
        error = self._errors(state.time)(state.memory[0], state.memory[1], 0.0)
        return self.exact(state, rng) + error * draw_normals(rng, state.shape)

    def _run_pilot(self, time: float) -> ValueTable:
        liability = self.nesting.liability
        origin = log(liability.contract.investment)
        peaks, accounts = Axis(origin, _STEP, 14), Axis(origin - 10 * _STEP, _STEP, 28)
        memory = (np.exp(accounts.nodes), np.exp(peaks.nodes)[:, None, None], liability.rollup_bases()[int(time)])
        state = LiabilityState(time=time, stock=np.ones(()), rate_state=np.zeros(()), memory=memory)
        errors = self._pilot.simulate(state, self._pilot_rng(time)).deviation / sqrt(self.nesting.inner_paths)
        return ValueTable(errors, peaks=peaks, rates=Axis(0.0, 1.0, 1), accounts=accounts)


def crude_targets(history: HedgeHistory, nesting: GMIBNesting, rng: np.random.Generator) -> Array:
    """The realised targets as the thesis seems to have reported them: plain means, without the control variate."""
    means = [nesting.simulate(state, rng).plain for state in history.states[:-1]]
    return np.column_stack([*means, history.targets[:, -1]])


def exact_targets(history: HedgeHistory, target: NoisyTarget, rng: np.random.Generator) -> Array:
    """The realised targets with no noise at all."""
    values = [target.exact(state, rng) for state in history.states[:-1]]
    return np.column_stack([*values, history.targets[:, -1]])
