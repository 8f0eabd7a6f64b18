"""Optimal surrender of any policy, by least-squares Monte Carlo on the engine's walks."""

from dataclasses import dataclass, fields

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_count
from gmxb._types import Array
from gmxb.contracts.cover import SAME_DATE, Span
from gmxb.lives.lapses import OptimalLapses
from gmxb.markets.scenarios import Scenarios
from gmxb.projection.engine import Engine, Walk
from gmxb.valuation.simulation.states import MOST_FIT_BYTES, STATE_NAMES, scaled_states
from gmxb.valuation.stopping import Choices, StoppingRule, fit_rule

__all__ = ["SurrenderRule", "fit_stopping"]

_CHARGES = ("fees", "penalties", "charges")
_FLOWS = ("death_benefits", "survival_benefits", "withdrawal_benefits", *_CHARGES, "payouts")
# Five variables and three amounts, in single precision.
_BYTES_A_CHOICE = 32


@dataclass(frozen=True, kw_only=True, eq=False)
class SurrenderRule:
    """When the holder surrenders: the `stopping` rule on `times`, fitted to so many `paths`.

    It also serves the same policy with another fee or in a nearby market. Any rule gives a lower bound, and the loss
    from a slightly wrong one is of second order, so Greeks need no new fit.
    """

    stopping: StoppingRule
    times: Array
    paths: int

    def walk(self, engine: Engine, scenarios: Scenarios, *, rng: np.random.Generator | None = None) -> Walk:
        """The whole account of the policy, surrendered by this rule. On fresh paths its value is a lower bound.

        The walk's one state is "surrendered_at", of shape (1, 1, paths): the year, or infinity.
        """
        times, charges = _surrender_terms(engine)
        if times.shape != self.times.shape or not np.allclose(times, self.times):
            raise ValueError("the rule was fitted to a policy with other surrender dates")
        dates = engine.dates(times)
        walk = engine.walk(scenarios, rng=rng, whole_account=True, record=(*STATE_NAMES, "gain", *_FLOWS), dates=dates)
        stops = self.stopping.stops(_choices(walk, dates, charges))
        gone = np.flatnonzero(stops < times.size)
        at = {name: values[0, stops[gone], gone] for name, values in walk.states.items()}
        discount = np.broadcast_to(scenarios.discount[dates], (times.size, scenarios.paths))[stops[gone], gone]
        accounts, lost = discount * at["in_force"] * at["account"], charges[stops[gone]]
        at["penalties"] += lost * accounts
        at["payouts"] += (1 - lost) * accounts
        for name, values in walk.flows.items():
            values[0, gone] = at[name]
        states = {"surrendered_at": np.append(times, np.inf)[stops][None, None]}
        return Walk(scenarios=scenarios, flows=walk.flows, by_period=walk.by_period, states=states)


@checked
def fit_stopping(engine: Engine, *, paths: int, rng: np.random.Generator) -> SurrenderRule:
    """The surrender rule that makes the engine's one policy worth most to its holder, who has `OptimalLapses`.

    Surrender follows the date's other events, and pays the account less the charge of the policy year that the date is
    in or ends. The regression is of the benefits less the charges still to come, which is far less noisy than the
    payouts. It uses fewer `paths` if they would take over 400 MB; the rule says how many.
    """
    check_count("paths", paths)
    times, charges = _surrender_terms(engine)
    dates = engine.dates(times)
    paths = min(paths, MOST_FIT_BYTES // (_BYTES_A_CHOICE * max(times.size, 1)))
    sample, first = dict[str, Array](), 0
    for scenarios in engine.scenarios(paths=paths, rng=rng):
        walk = engine.walk(scenarios, rng=rng, whole_account=True, record=(*STATE_NAMES, "gain"), dates=dates)
        block = _choices(walk, dates, charges)
        for name in (field.name for field in fields(Choices)):
            values = getattr(block, name)
            if not first:
                sample[name] = np.empty((*values.shape[:-1], paths), np.float32)
            sample[name][..., first : first + scenarios.paths] = values
        first += scenarios.paths
    return SurrenderRule(stopping=fit_rule(Choices(**sample)), times=times, paths=paths)


def _surrender_terms(engine: Engine) -> tuple[Array, Array]:
    """The times at which the holder may surrender, and the share of the account that he then loses."""
    if len(engine.policies) != 1:
        raise ValueError(f"a surrender rule is for one policy, got {len(engine.policies)}; use `Engine.part`")
    policy = engine.policies[0]
    if not isinstance(policy.lapses, OptimalLapses):
        raise ValueError(f"a surrender rule needs a policy with OptimalLapses, got lapses={policy.lapses}")
    end = engine.times[engine.book.policies["last_date"][0]]
    times = Span(policy.duration, end, None, None).every(policy.lapses.dates_per_year)
    times = times[times < end - SAME_DATE]
    years = np.floor(policy.duration + times - SAME_DATE).astype(int)
    return times, np.append(policy.surrender_charges, 0.0)[np.minimum(years, len(policy.surrender_charges))]


def _choices(walk: Walk, dates: list[int], charges: Array) -> Choices:
    """Amounts are gains over an account with no riders or charges, so that surrender pays minus its charge."""
    states = {name: values[0] for name, values in walk.states.items()}
    variance = np.zeros(1) if walk.scenarios.variance is None else walk.scenarios.variance[dates].mean(axis=1)
    size, variables = scaled_states(states, walk.scenarios.rate_state[dates], variance)
    return Choices(
        states=variables,
        exercise=np.where(states["account"] > 1e-9 * size, -charges[:, None] * variables[:, 0], -np.inf),
        unit=walk.scenarios.discount[dates] * states["in_force"] * size,
        final=walk.guarantee[0] - sum(walk.flows[name][0] for name in _CHARGES),
        accrued=states["gain"],
    )
