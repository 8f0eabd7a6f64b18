"""One backward solve of a withdrawal guarantee on one grid.

The unknown is V = survival x the value to a living holder, which keeps mortality out of the matrices:

    dV/dt + L V - r V + survival x income + density of death x W = 0

between the dates of the contract, where L generates the account and the short rate (Jimenez 2009, section 10.1).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.contracts.gmwb import GMWB, WithdrawalContract
from gmxb.lives.lifetime import Lifetime
from gmxb.valuation.withdrawals._grid import WithdrawalGrid
from gmxb.valuation.withdrawals._kernels import march, withdraw_optimally

_DEATHS, _SURRENDER = 3, 4


class WithdrawalSolver:
    """Holds all that does not depend on the fee."""

    def __init__(self, grid: WithdrawalGrid, life: Lifetime) -> None:
        self.grid, contract, times = grid, grid.contract, grid.times
        self._survival = survival = life.survival(times)
        income = contract.income if contract.withdrawals_per_year is None else 0.0
        lengths, surrender = np.diff(times), np.zeros(times.size)
        self._surrenders = grid.indices(contract.surrender_dates(grid.horizon))
        surrender[self._surrenders] = (1 - contract.penalty) * survival[self._surrenders]
        model = grid.market.rates
        rates = np.diff(model.curve.zero_rate(times) * times + model.integral_variance(times) / 2) / lengths
        paid, deaths = income * (survival[:-1] + survival[1:]) / 2, -np.diff(survival) / lengths
        self._steps = np.column_stack([lengths, rates, paid, deaths, surrender[:-1]])
        self._withdrawals = grid.indices(contract.withdrawal_dates(grid.horizon))
        self._periods = np.diff(times[self._withdrawals], prepend=0)
        self._account_terms, self._rate_terms = grid.account_terms(income), grid.rate_terms()
        self._work, self._factorised = np.zeros((4, 3, grid.nodes)), np.zeros(3)
        self._stencils: dict[float, tuple[NDArray[np.intp], Array]] = {}
        self._solved, self._today = (np.nan, np.nan), np.empty(0)

    def value(self, fee: float, *, rebate: float = 0.0, account: float | None = None) -> float:
        """The value at time 0, if the share `rebate` of fees and penalties is paid back.

        It is of the grid's account, or of a smaller `account`. The last solve is kept for that.
        """
        if (account := self.grid.account if account is None else account) not in self._stencils:
            self._stencils[account] = self.grid.interpolation(account)
        if self._solved != (fee, rebate):
            values = self._solve(fee, rebate=rebate).reshape(self.grid.shape)
            self._solved, self._today = (fee, rebate), values[:, self.grid.shape[1] // 2, 0].copy()
        nodes, weights = self._stencils[account]
        return float(np.sum(weights * self._today[nodes]))

    def targets(self, fee: float) -> NDArray[np.int16]:
        """The column that the best withdrawal leads to, by date before maturity, account node and column."""
        found: list[NDArray[np.int16]] = []
        self._solve(fee, targets=found)
        return np.array(found[::-1], dtype=np.int16).reshape(-1, self.grid.shape[0], self.grid.shape[2])

    def frontier(self, fee: float) -> Array:
        """The least account that is surrendered on each surrender date; infinite where none is."""
        found: list[float] = []
        self._solve(fee, frontier=found)
        return np.array(found[::-1])

    def _solve(
        self,
        fee: float,
        *,
        rebate: float = 0.0,
        targets: list[NDArray[np.int16]] | None = None,
        frontier: list[float] | None = None,
    ) -> Array:
        grid, steps, contract = self.grid, self._steps, self.grid.contract
        if rebate:
            contract, steps = replace(contract, penalty=min(contract.penalty * (1 - rebate), 1)), steps.copy()
            # Like a death, a rebated fee pays a share of the account.
            steps[:, _DEATHS] += rebate * fee * (self._survival[:-1] + self._survival[1:]) / 2
            steps[self._surrenders, _SURRENDER] = (1 - contract.penalty) * self._survival[self._surrenders]
        _, states, columns = grid.shape
        values, end = self._survival[-1] * grid.accounts, len(steps)
        periods = dict(zip(self._withdrawals.tolist(), self._periods.tolist(), strict=True))
        watched = set() if frontier is None else set(self._surrenders.tolist())
        if watched:
            steps = steps.copy()
            steps[:, _SURRENDER] = 0
        partial = grid.contract.behaviour == "partial"
        withdraw = self._optimal_withdrawal(contract, targets) if partial else self._contractual_withdrawal()
        layout = (self._account_terms, states * columns, self._rate_terms, columns if states > 1 else 0)
        for index in sorted({0, *periods, *watched}, reverse=True):
            march(values, grid.accounts, *layout, steps[index:end], float(fee), self._work, self._factorised)
            if frontier is not None and index in watched:
                surrendered = self._steps[index, _SURRENDER] * grid.accounts
                frontier.append(_first_crossing(grid.accounts, surrendered - values))
                values = np.maximum(values, surrendered)
            if index in periods:
                values = withdraw(values, index, periods[index])
            end = index
        return values

    def _contractual_withdrawal(self) -> Callable[[Array, int, float], Array]:
        grid = self.grid
        stencils: dict[float, tuple[NDArray[np.intp], Array]] = {}

        def withdraw(values: Array, index: int, period: float) -> Array:
            amount = grid.contract.income * period
            if (key := round(period, 9)) not in stencils:
                stencils[key] = grid.interpolation(np.maximum(grid.axis - amount, 0))
            nodes, weights = stencils[key]
            left = np.einsum("ka,kax->ax", weights, values.reshape(grid.shape[:2])[nodes])
            return left.ravel() + self._survival[index] * amount

        return withdraw

    def _optimal_withdrawal(
        self, contract: WithdrawalContract, targets: list[NDArray[np.int16]] | None
    ) -> Callable[[Array, int, float], Array]:
        grid, survival = self.grid, self._survival
        assert isinstance(contract, GMWB)
        chosen = np.empty((grid.shape[0] * grid.shape[1], grid.shape[2]), dtype=np.int16)

        def withdraw(values: Array, index: int, period: float) -> Array:
            table = values.reshape(chosen.shape)
            if index == survival.size - 1:
                proceeds = contract.proceeds(contract.premium - grid.withdrawn, period=period)
                return np.maximum(table, survival[index] * proceeds).ravel()
            free_columns = grid.columns_in(contract.income * period)
            withdraw_optimally(table, survival[index] * grid.withdrawn, free_columns, float(contract.penalty), chosen)
            if targets is not None:
                targets.append(chosen.copy())
            return values

        return withdraw


def _first_crossing(accounts: Array, gains: Array) -> float:
    worthwhile = gains > 1e-10 * accounts + 1e-300
    if not worthwhile.any():
        return np.inf
    first = int(worthwhile.argmax())
    return float(np.interp(0, gains[first - 1 : first + 1], accounts[first - 1 : first + 1]))
