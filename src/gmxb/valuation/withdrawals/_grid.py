"""The grids on which withdrawal guarantees are solved. Each level halves every spacing of the one before.

The axes are the account W, the state x of the short rate if that is random, and, under partial withdrawal, the amount
withdrawn so far. Each column of that last axis sees the account nodes less its own amount, so that every withdrawal
leads from a node to a node.
"""

from dataclasses import dataclass
from functools import cached_property
from math import asinh, ceil, exp

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmxb._types import Array
from gmxb.contracts.gmwb import WithdrawalContract
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics import ornstein_uhlenbeck as ou

_RATE_DEVIATIONS = 4.5
# Above the premium the spacing grows by about one part in this many a node, on the coarsest grid.
_STRETCH_CELLS = 12


@dataclass(frozen=True, kw_only=True)
class WithdrawalGrid:
    """The grid of one `level` up to `horizon`, reaching well above `account`. Its size is known before it is built."""

    contract: WithdrawalContract
    market: HybridMarket
    horizon: float
    account: float
    level: int

    @cached_property
    def spacing(self) -> float:
        """The distance between accounts below the premium; it divides one date's income where that matters."""
        contract = self.contract
        widest = contract.premium * (0.0505 if self.market.rates.volatility else 0.0303)
        if contract.behaviour != "partial":
            widest /= 2
        if contract.behaviour == "total":
            # The fund's move between surrender dates must span a few nodes.
            move = self.market.volatility / contract.surrenders_per_year**0.5
            widest = min(widest, contract.premium * max(move / 2, 0.004))
        if contract.withdrawals_per_year is not None:
            income = contract.income / contract.withdrawals_per_year
            if contract.behaviour == "partial" or income > widest / 4:
                widest = income / ceil(income / widest)
        return widest / 2**self.level

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """The nodes on each axis."""
        rates, refinement = self.market.rates, 2**self.level
        states = columns = 1
        if rates.volatility:
            reach = _RATE_DEVIATIONS * rates.state_deviation(self.horizon)
            duration = ou.loading(rates.mean_reversion, self.horizon)
            states = 2 * refinement * int(np.clip(np.ceil(2 * reach * duration), 3, 16)) + 1
        if self.contract.behaviour == "partial":
            columns = (int(self.contract.premium / self.spacing + 1e-9) + 1) * len(self._offsets)
        return sum(self._account_cells) * refinement + 1, states, columns

    @property
    def nodes(self) -> int:
        """The nodes of the grid at one time."""
        return self.shape[0] * self.shape[1] * self.shape[2]

    @property
    def work(self) -> int:
        """Nodes times time steps, doubled under random rates or with one column, where each costs more."""
        _, states, columns = self.shape
        return self.nodes * int(self._periods[1].sum()) * 2**self.level * (2 if states > 1 or columns == 1 else 1)

    @cached_property
    def times(self) -> Array:
        """The ends of the time steps, from 0; they include every date of the contract."""
        dates, counts = self._periods
        positions = np.append(0, np.cumsum(counts)) * 2**self.level
        return np.interp(np.arange(positions[-1] + 1), positions, dates)

    def indices(self, dates: Array) -> NDArray[np.intp]:
        """Where `dates` fall in `times`."""
        return np.searchsorted(self.times, dates - 1e-9)

    @cached_property
    def axis(self) -> Array:
        """The accounts of the first column: evenly spaced up to the premium, and ever wider above it."""
        cells, even = np.arange(self.shape[0]), self._account_cells[0] * 2**self.level
        stretch = _STRETCH_CELLS * 2**self.level
        return self.spacing * (np.minimum(cells, even) + stretch * np.sinh(np.maximum(cells - even, 0) / stretch))

    @cached_property
    def withdrawn(self) -> Array:
        """The amount withdrawn so far, by column."""
        cells = np.arange(self.shape[2] // len(self._offsets))
        return np.minimum(self.spacing * cells[:, None] + self._offsets, self.contract.premium).ravel()

    def columns_in(self, amount: float) -> int:
        """How many columns a withdrawal of `amount`, a multiple of the spacing, moves across."""
        return round(amount / self.spacing) * len(self._offsets)

    @cached_property
    def accounts(self) -> Array:
        """W at every node, flattened."""
        return np.broadcast_to(np.maximum(self.axis[:, None, None] - self.withdrawn, 0), self.shape).flatten()

    def account_terms(self, income: float) -> Array:
        """Two operators: (volatility W)^2 / 2 d2/dW2 + (x W - income) d/dW - x, and W d/dW. Both stop at W = 0."""
        accounts, states = self.accounts.reshape(self.shape), self._states[:, None]
        first, second = _differences(accounts[:, :1])
        drift = (states * accounts - income) * (accounts > 0)
        terms = np.stack([(self.market.volatility * accounts) ** 2 / 2 * second + drift * first, accounts * first])
        terms[0, 1] -= states
        return terms.reshape(2, 3, -1)

    def rate_terms(self) -> Array:
        """Two operators: the generator of x, and d/dx times the covariance of x with the fund's return."""
        if self.shape[1] == 1:
            return np.zeros((2, 3, 1))
        market, rates = self.market, self.market.rates
        first, second = _differences(self._states)
        generator = rates.volatility**2 / 2 * second - rates.mean_reversion * self._states * first
        terms = np.stack([generator, market.correlation * market.volatility * rates.volatility * first])
        return np.broadcast_to(terms[:, :, None, :, None], (2, 3, *self.shape)).reshape(2, 3, -1).copy()

    def interpolation(self, accounts: ArrayLike) -> tuple[NDArray[np.intp], Array]:
        """The four nodes of `axis` around each of `accounts`, and their cubic weights, each of shape (4, accounts)."""
        points = np.atleast_1d(accounts)
        nodes = np.clip(np.searchsorted(self.axis, points) - 2, 0, self.axis.size - 4) + np.arange(4)[:, None]
        near, weights = self.axis[nodes], np.ones(nodes.shape)
        for turn in (1, 2, 3):
            other = np.roll(near, turn, axis=0)
            weights *= (points - other) / (near - other)
        return nodes, weights

    @cached_property
    def _offsets(self) -> tuple[float, ...]:
        """Where the columns lie within one spacing.

        The value has kinks at whole incomes drawn and at whole incomes left. If the premium is not a whole number of
        incomes these differ, and missing either would leave an error of first order.
        """
        cells = self.contract.premium / self.spacing
        whole = self.contract.behaviour != "partial" or abs(cells - round(cells)) <= 1e-9
        return (0.0,) if whole else (0.0, self.spacing * (cells % 1))

    @cached_property
    def _account_cells(self) -> tuple[int, int]:
        """The even and the stretched cells of the coarsest grid."""
        coarsest, premium = self.spacing * 2**self.level, self.contract.premium
        deviation = float(self.market.forward_deviation(self.horizon))
        # Values are linear in W beyond this, unless low rates make the income worth more than the premium.
        income = self.contract.income * np.mean(self.market.rates.curve.discount(np.linspace(0, self.horizon)))
        top = max(premium, self.account, income * self.horizon) * exp(np.clip(2.5 * deviation, 1.2, 9))
        stretched = _STRETCH_CELLS * asinh((top - premium) / (_STRETCH_CELLS * coarsest))
        return ceil(premium / coarsest - 1e-9), ceil(stretched)

    @cached_property
    def _periods(self) -> tuple[Array, NDArray[np.intp]]:
        """The contract's dates, and the coarsest grid's number of steps between them."""
        contract, horizon = self.contract, self.horizon
        dates = np.concatenate([[0, horizon], contract.withdrawal_dates(horizon), contract.surrender_dates(horizon)])
        dates = np.unique(dates)
        longest = min(0.5 if self.market.rates.volatility else 0.25, horizon / 20)
        return dates, np.ceil(np.diff(dates) / longest - 1e-9).astype(np.intp)

    @cached_property
    def _states(self) -> Array:
        reach = _RATE_DEVIATIONS * self.market.rates.state_deviation(self.horizon)
        return np.linspace(-reach, reach, self.shape[1])


def _differences(points: Array) -> tuple[Array, Array]:
    """Weights of the first and second derivatives down `points`; at each end a one-sided slope and no curvature."""
    gaps = np.diff(points, axis=0)
    gaps[gaps == 0] = 1  # between empty accounts, whose weights are never used
    below, above = gaps[:-1], gaps[1:]
    first, second = np.zeros((2, 3, *points.shape))
    second[0, 1:-1], second[2, 1:-1] = 2 / (below * (below + above)), 2 / (above * (below + above))
    first[0, 1:-1], first[2, 1:-1] = -above / 2 * second[0, 1:-1], below / 2 * second[2, 1:-1]
    first[2, 0], first[0, -1] = 1 / gaps[0], -1 / gaps[-1]
    for weights in (first, second):
        weights[1] = -weights[0] - weights[2]
    return first, second
