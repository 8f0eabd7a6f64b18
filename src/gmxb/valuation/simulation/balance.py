"""A fair fee by simulation. A small pilot finds it roughly, and one pass at three fees around that pins it down."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from gmxb.estimate import Estimate
from gmxb.valuation._case import Case
from gmxb.valuation.root_finding import NoBreakEvenError, break_even
from gmxb.valuation.simulation.estimates import Simulation

_PILOT_PATHS = 2000
# Shares of the highest price that is tried.
_LADDER = (0, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.35, 1)
_MOST_PASSES = 12


class Balance(NamedTuple):
    """The fair price, the `error` of its interpolation, and the `legs` there."""

    price: Estimate
    error: float
    legs: dict[str, Estimate]
    notes: list[str]


def simulated_balance(case: Case, *, paths: int, seed: int, name: str, upper: float) -> Balance:
    """The price in [0, `upper`] at which the case's excess is zero on these paths."""
    levels = upper * np.array(_LADDER)
    pilot = Simulation(case, paths=min(paths, _PILOT_PATHS) if case.curve else paths, seed=seed)
    rough = _excesses(pilot, levels)
    if rough[0].value <= 0 or min(each.value for each in rough) > 0:
        # Only the whole sample can say that there is no fair price, or that it is zero.
        rough = rough if pilot.paths == paths else _excesses(Simulation(case, paths=paths, seed=seed), levels)
        if rough[0].value < -3 * rough[0].std_error - 1e-9 * case.contract.premium or min(map(float, rough)) > 0:
            break_even(lambda level: float(np.interp(level, levels, [*map(float, rough)])), name=name, upper=upper)
    above = max(next((place for place, each in enumerate(rough) if each.value <= 0), 1), 1)
    low, high = levels[above - 1 : above + 1]
    fall = max(rough[above - 1].value - rough[above].value, 1e-300)
    centre = low + (high - low) * max(rough[above - 1].value, 0) / fall
    reach = min(max(3 * rough[above].std_error / fall, 0.15), 2) * (high - low)
    for _ in range(_MOST_PASSES):
        levels = np.linspace(max(centre - reach, 0), min(centre + reach, upper), 3)
        # An optimal holder's rule is fitted afresh, at the middle price.
        simulation = Simulation(case.priced(levels[1]), paths=paths, seed=seed)
        runs = simulation.run([case.priced(level) for level in levels])
        excess = np.array([legs["excess"].value for legs in runs])
        if excess[-1] <= 0 and (excess[0] > 0 or levels[0] == 0):
            return _interpolated(levels, runs, simulation.notes)
        if excess[-1] > 0 and levels[-1] == upper:
            break
        secant = levels[1] + excess[1] * (levels[-1] - levels[0]) / max(excess[0] - excess[-1], 1e-300)
        moved = float(np.clip(secant, max(centre - 4 * reach, 0), min(centre + 4 * reach, upper)))
        centre, reach = moved, max(reach, abs(moved - centre) / 2)
    raise NoBreakEvenError(f"no {name} was found: at {100 * levels[-1]:.3g}% the sides are {excess[-1]:.6g} apart")


def _excesses(simulation: Simulation, levels: np.ndarray) -> list[Estimate]:
    return [legs["excess"] for legs in simulation.run([simulation.case.priced(level) for level in levels])]


def _interpolated(levels: np.ndarray, runs: list[dict[str, Estimate]], notes: list[str]) -> Balance:
    """The root of the parabola. Its error is the step from the chord's root, scaled as the next term would be."""
    excess, width = np.array([legs["excess"].value for legs in runs]), levels[-1] - levels[0]
    parabola = np.polynomial.Polynomial.fit(levels, excess, 2)
    root = levels[0]
    if excess[0] > 0:
        root = float(min(parabola.roots().real, key=lambda each: abs(each - levels[1])))
    weights = BarycentricInterpolator(levels, np.eye(3))(root)
    legs = {
        name: Estimate(
            float(weights @ [each[name].value for each in runs]),
            float(np.interp(root, levels, [each[name].std_error for each in runs])),
        )
        for name in runs[0]
    }
    slope = abs(parabola.deriv()(root))
    bend = abs(excess[0] - 2 * excess[1] + excess[2]) / max(excess[0] - excess[2], 1e-300)
    error = 16 * bend**2 * abs(np.prod(root - levels)) / width**2
    return Balance(Estimate(root, legs["excess"].std_error / slope if slope else math.inf), error, legs, notes)
