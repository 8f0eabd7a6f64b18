"""Optimal stopping of anything, by least-squares Monte Carlo (Longstaff and Schwartz 2001)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.numerics.splines import SplineBasis, least_squares

__all__ = ["Choices", "StoppingRule", "fit_rule"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Choices:
    """What a holder faces on each date on which he may stop. Arrays are (dates, paths), unless it says otherwise.

    Parameters
    ----------
    states : what he knows, of shape (dates, variables, paths). Put first the variable that matters most.
    exercise : what stopping pays, in any unit; -inf where it is not allowed, or is known to be wrong.
    unit : the present value of that unit, such as the discount factor. Choose it so that the value of going on, in
        units, depends on the states alone.
    final : of shape (paths,): the present value of all that he gets if he never stops.
    accrued : the present value of what he has had up to each date, and keeps if he stops then.
    """

    states: Array
    exercise: Array
    unit: Array
    final: Array
    accrued: Array

    def __post_init__(self) -> None:
        if self.states.ndim != 3:
            raise ValueError(f"states must have shape (dates, variables, paths), got {self.states.shape}")
        dates, _, paths = self.states.shape
        for name in ("exercise", "unit", "accrued", "final"):
            values, shape = getattr(self, name), (paths,) if name == "final" else (dates, paths)
            if np.shape(values) != shape:
                raise ValueError(f"{name} must have shape {shape}, got {np.shape(values)}")
        for name in ("states", "exercise", "unit", "accrued", "final"):
            if np.isnan(getattr(self, name)).any():
                raise ValueError(f"{name} must not hold NaN")

    def stopped(self, date: int) -> Array:
        """The present value of all that he gets if he stops on `date`, where he may."""
        allowed = np.isfinite(self.exercise[date])
        return np.asarray(self.accrued[date] + self.unit[date] * np.where(allowed, self.exercise[date], 0.0))


@dataclass(frozen=True, kw_only=True, eq=False)
class StoppingRule:
    """Stop when that pays more than the fitted value of going on.

    On paths that it was not fitted to, the mean of `payoffs` is a lower bound on the optimal value. The fit covers all
    states, in the money or not, so `value` can also make the martingale of a dual upper bound.
    """

    bases: tuple[SplineBasis, ...]
    coefficients: tuple[Array, ...]

    def continuation(self, date: int, states: Array) -> Array:
        """The value of going on, in units, in `states` of shape (variables, paths)."""
        return self.bases[date].combine(self.coefficients[date], states)

    def value(self, date: int, choices: Choices) -> Array:
        """The fitted present value of the whole claim, seen from `date` by a holder who has not stopped before."""
        best = np.maximum(choices.exercise[date], self.continuation(date, choices.states[date]))
        return np.asarray(choices.accrued[date] + choices.unit[date] * best)

    def stops(self, choices: Choices) -> NDArray[np.intp]:
        """The date on which each path stops, or the number of dates if it never does."""
        if (dates := len(self.bases)) != len(choices.states):
            raise ValueError(f"the rule was fitted to {dates} dates, got {len(choices.states)}")
        stops = np.full(choices.final.size, dates)
        for date in range(dates):
            if (free := np.flatnonzero((stops == dates) & (choices.exercise[date] > -np.inf))).size:
                going_on = self.continuation(date, choices.states[date][:, free])
                stops[free[choices.exercise[date, free] > going_on]] = date
        return stops

    def payoffs(self, choices: Choices) -> Array:
        """The present value of all that a holder who follows the rule gets, on each path."""
        stops, payoffs = self.stops(choices), choices.final.astype(float)
        for date in np.unique(stops[stops < len(self.bases)]):
            payoffs = np.where(stops == date, choices.stopped(date), payoffs)
        return payoffs


def fit_rule(choices: Choices, *, knots: int = 16) -> StoppingRule:
    """Work backwards, regressing what each path goes on to get on a `SplineBasis` of its states."""
    payoffs, bases, fits = choices.final.astype(float), list[SplineBasis](), list[Array]()
    for date in reversed(range(len(choices.states))):
        states, unit = choices.states[date], choices.unit[date]
        ahead = np.divide(payoffs - choices.accrued[date], unit, out=np.zeros(unit.size), where=unit > 0)
        bases.append(SplineBasis.spanning(states, knots=knots))
        functions = bases[-1](states)
        fits.append(least_squares(functions, ahead))
        payoffs = np.where(choices.exercise[date] > fits[-1] @ functions, choices.stopped(date), payoffs)
    return StoppingRule(bases=tuple(reversed(bases)), coefficients=tuple(reversed(fits)))
