"""The markets that a book is walked through: the given one, its bumps for the Greeks, and the real world."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.markets.joint.market import Market
from gmxb.markets.joint.scenario_set import ScenarioSet
from gmxb.markets.scenarios import Scenarios
from gmxb.portfolio._limits import MAX_YEARS, OLDEST_AGE
from gmxb.valuation._case import YieldShift

# Scenarios are drawn and walked in blocks of this many, which is within one tile of the kernel.
BLOCK = 500
KEY_RATES = (1.0, 5.0, 10.0, 20.0, 30.0)
_INDEX_STEP, _YIELD_STEP, _VOLATILITY_STEP = 0.01, 0.0005, 0.005


@dataclass(frozen=True, eq=False)
class View:
    """A `market`, perhaps with each index moved today by the share `moves`, or with a `shift` of its yields."""

    market: Any
    paths: int
    moves: Array | None = None
    shift: YieldShift | None = None
    _bonds: dict[tuple[int, int], Array] = field(default_factory=dict, init=False)

    def draw(self, block: int, *, months: int, seed: int) -> Scenarios:
        """The market's block with this number, before any bump."""
        market, rows = self.market, slice(block * BLOCK, min((block + 1) * BLOCK, self.paths))
        if isinstance(market, ScenarioSet):
            discount = market.discount[rows] if len(market.discount) > 1 else market.discount
            market = replace(
                market, levels={name: each[rows] for name, each in market.levels.items()}, discount=discount
            )
        # A model is always drawn to the limit, so that a longer policy in the book changes no other's scenarios.
        times = np.arange((months if isinstance(market, ScenarioSet) else 12 * MAX_YEARS) + 1) / 12
        parts = list(market.scenarios(times, paths=rows.stop - rows.start, rng=np.random.default_rng([seed, block])))

        def joined(name: str) -> Array:
            arrays = [getattr(part, name)[: months + 1] for part in parts]
            return arrays[0] if arrays[0].shape[-1] < parts[0].paths else np.concatenate(arrays, axis=-1)

        return Scenarios(
            times=times[: months + 1],
            levels=joined("levels"),
            discount=joined("discount"),
            rate_state=joined("rate_state"),
        )

    def bumped(self, scenarios: Scenarios, funds: Array, weights: Array) -> tuple[Scenarios, Array]:
        """The deflators and the funds' levels after this view's bump."""
        if self.moves is not None:
            return scenarios, funds * (1 + weights @ self.moves)[:, None]
        if self.shift is not None:
            growth = np.exp(self._extra_interest(scenarios.times))[:, None]
            return replace(scenarios, discount=scenarios.discount / growth), funds * growth[:, None]
        return scenarios, funds

    def bonds(self, months: NDArray[np.int64], lengths: NDArray[np.int64]) -> tuple[Array, Array]:
        """As `_layout.Bonds` asks."""
        # A set of scenarios may end too soon for more payments than the annuity has.
        needed = lengths if isinstance(self.market, ScenarioSet) else np.full_like(lengths, OLDEST_AGE + 1)
        keys, places = np.unique(months * 1000 + needed, return_inverse=True)
        levels, loadings = np.stack([self._bond_terms(*divmod(key, 1000)) for key in keys.tolist()], axis=1)
        return levels[places], loadings[places]

    def _bond_terms(self, month: int, length: int) -> Array:
        if (month, length) not in self._bonds:
            dates, terms = month / 12 + np.arange(length), np.zeros((2, OLDEST_AGE + 1))
            terms[:, :length] = self.market.bond_terms(dates[0], dates)
            extra = self._extra_interest(dates)
            terms[0, :length] -= extra - extra[0]
            self._bonds[month, length] = terms
        return self._bonds[month, length]

    def _extra_interest(self, times: NDArray[Any]) -> Array:
        return self.shift.at(times) * times if self.shift else np.zeros_like(times)


class Greek(NamedTuple):
    """A derivative, as the weights of the values in some views, by their numbers."""

    name: str
    of: str
    weights: dict[int, float]


def with_greeks(base: View) -> tuple[list[View], list[Greek]]:
    """The views, of which `base` is the first, and the differences of second order that give each Greek."""
    views, greeks, indices = [base], list[Greek](), base.market.index_names()

    def central(name: str, of: str, step: float, up: View, down: View) -> None:
        greeks.append(Greek(name, of, {len(views): 0.5 / step, len(views) + 1: -0.5 / step}))
        views.extend([up, down])

    for index, move in zip(indices, _INDEX_STEP * np.eye(len(indices)), strict=True):
        central("delta", index, _INDEX_STEP, replace(base, moves=move), replace(base, moves=-move))
    for key, sizes in zip(KEY_RATES, _YIELD_STEP * np.eye(len(KEY_RATES)), strict=True):
        up, down = (replace(base, shift=YieldShift(KEY_RATES, tuple(sign * sizes))) for sign in (1, -1))
        central("rho", f"{key:g}y", _YIELD_STEP, up, down)
    rhos = {view: weight for greek in greeks[len(indices) :] for view, weight in greek.weights.items()}
    greeks.append(Greek("rho", "all", rhos))
    if isinstance(base.market, Market):
        # One-sided, since the volatility of a money fund cannot be lowered.
        weights = {0: -1.5, len(views): 2.0, len(views) + 1: -0.5}
        greeks.append(Greek("vega", "all", {view: weight / _VOLATILITY_STEP for view, weight in weights.items()}))
        views += [View(base.market.with_volatility_shift(move * _VOLATILITY_STEP), base.paths) for move in (1, 2)]
    return views, greeks
