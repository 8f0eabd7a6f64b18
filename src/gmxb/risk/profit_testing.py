"""What a guarantee costs the shareholders each year once its capital is counted (Hardy 2003, equations 10.1, 10.2)."""

from dataclasses import dataclass

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.risk.capital import CapitalTable
from gmxb.valuation.cash_flows import Projection
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import sampled_break_even

__all__ = ["EmergingCost", "emerging_cost"]


@dataclass(frozen=True, kw_only=True, eq=False)
class EmergingCost:
    """The shareholders' `outgo` at each anniversary, and the `capital` then held, of shape (paths, years + 1).

    Risk discount rates are effective a year. Errors take the capital table as given.
    """

    outgo: Array
    capital: Array

    def npv(self, risk_rate: float) -> Array:
        """The net present value of future loss on each path."""
        check_range("risk_rate", risk_rate, above=-1)
        return self.outgo @ (1 + risk_rate) ** -np.arange(self.outgo.shape[1], dtype=float)

    def mean_npv(self, risk_rate: float) -> Estimate:
        """The expected loss at `risk_rate`; a profit is negative."""
        return mean_estimate(self.npv(risk_rate))

    def break_even_rate(self) -> Estimate:
        """The risk discount rate at which the expected loss is zero: the expected return on the capital.

        Raises
        ------
        NoBreakEvenError
            If the contract loses money even undiscounted, or is profitable even at 100% a year.
        """
        return sampled_break_even(lambda rate: self.mean_npv(rate).scaled(-1), name="break-even rate", guess=0.1)

    def payback_year(self, risk_rate: float) -> int | None:
        """The first anniversary from which the expected discounted outgo to date stays at or below zero, if any."""
        check_range("risk_rate", risk_rate, above=-1)
        owed = np.cumsum(self.outgo.mean(axis=0) / (1 + risk_rate) ** np.arange(self.outgo.shape[1])) > 0
        return None if owed[-1] else int(np.flatnonzero(np.append(True, owed))[-1])


@checked
def emerging_cost(projection: Projection, capital: CapitalTable, *, floor: float | None = None) -> EmergingCost:
    """A projection's yearly outgo, with the capital revised at each anniversary from the table.

    Flows within a year, and the capital, earn the projection's rate until the year's end. `floor` is the least factor
    allowed, such as 0 to take no credit for future income. The table must be for the same contract and hedge.
    """
    return Anniversaries(projection).emerging_cost(capital, floor=floor)


class Anniversaries:
    """What `emerging_cost` reads of a projection, which serves any number of tables. Arrays are (years, paths)."""

    def __init__(self, projection: Projection) -> None:
        if (flows := projection.monthly) is None:
            raise ValueError("emerging costs need the monthly amounts: project with monthly=True")
        if (rate := projection.rate) is None:
            raise ValueError("emerging costs need one rate, as the capital table has: project returns with `rate`")
        if np.any(projection.withdrawal_benefits):
            raise ValueError("a table of capital per unit of account cannot cover withdrawals from an empty account")
        net = flows.net_outgo
        years, spare = divmod(net.shape[1] - 1, 12)
        if spare:
            raise ValueError(f"emerging costs need a term of whole years, got {net.shape[1] - 1} months")
        self._hedged, self._growth = bool(projection.initial_hedge), np.exp(rate)
        fund, level = flows.fund_after[:, :-1:12], flows.guarantee_after[:, :-1:12]
        self._ratios = (fund / np.maximum(level, 1e-100)).T.copy()
        self._funds = (flows.in_force[..., :-1:12] * fund).T.copy()
        within = net[:, 1:].reshape(-1, years, 12) @ np.exp(rate * np.arange(11, -1, -1) / 12)
        self._net = np.column_stack([net[:, 0], within]).T.copy()

    def emerging_cost(self, capital: CapitalTable, *, floor: float | None = None) -> EmergingCost:
        """As the function of that name."""
        if (capital.hedge_prices is None) == self._hedged:
            raise ValueError("the projection and the capital table must both be hedged, or both unhedged")
        least = -np.inf if floor is None else float(check_range("floor", floor))
        held = np.zeros(self._net.shape)
        for year, (fund, ratio) in enumerate(zip(self._funds, self._ratios, strict=True)):
            held[year] = fund * np.maximum(capital.factor(year, ratio), least)
        outgo = self._net + held
        outgo[1:] -= held[:-1] * self._growth
        return EmergingCost(outgo=outgo.T, capital=held.T)
