"""Delta hedging of a point-to-point indexed annuity (Hardy 2003, eq. 13.30-13.33)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.contracts.eia import EIA
from gmxb.markets.black import black_d1, black_delta, black_price
from gmxb.markets.equity.price_index import PriceIndex

__all__ = ["EIAHedgeCosts", "eia_hedge_costs"]


@dataclass(frozen=True, kw_only=True, eq=False)
class EIAHedgeCosts:
    """The first hedge's cost, and each path's present value of hedging errors and of trading costs."""

    initial: float
    errors: Array
    transaction_costs: Array

    @property
    def additional(self) -> Array:
        """What each path costs beyond the first hedge."""
        return self.errors + self.transaction_costs

    @property
    def total(self) -> Array:
        """The losses whose CTE is the capital required."""
        return self.initial + self.additional


@checked
def eia_hedge_costs(
    contract: EIA, market: PriceIndex, index: ArrayLike, *, transaction_cost: float = 0.0
) -> EIAHedgeCosts:
    """Hedge the option at `market`'s volatility along real-world paths of the price index.

    `index` has shape (paths, dates), at equal steps from issue to maturity, and the hedge is reset on each date.
    Dividends are reinvested in between. `transaction_cost` is a share of each trade in stock after the first.
    """
    from gmxb.numerics.normal_cdf import normal_cdf  # numba is slow to import

    if contract.design != "ptp":
        raise ValueError(f"only the point-to-point design has this hedge, got {contract.design}")
    check_range("transaction_cost", transaction_cost, at_least=0, at_most=1)
    levels = check_range("index", index, above=0).T
    if levels.ndim != 2 or len(levels) < 2:
        raise ValueError(f"index must be (paths, dates), with at least two dates, got shape {levels.T.shape}")
    exposure = contract.premium * contract.participation
    strike = contract.guarantee - contract.premium + exposure
    # Amounts are discounted to issue. `stock` is worth the option's exposure at maturity.
    left = np.linspace(contract.term, 0, len(levels))
    scales = exposure * np.exp(-market.dividend_yield * left) * [market.discount(contract.term - each) for each in left]
    cash, deviations = strike * market.discount(contract.term), market.volatility * np.sqrt(left)
    initial = float(black_price("call", forward=scales[0], strike=cash, deviation=deviations[0]))
    stock, delta = scales[0], black_delta("call", forward=scales[0], strike=cash, deviation=deviations[0])
    gains, traded = np.zeros((2, levels.shape[1]))
    units = 1 / levels[0]
    for scale, deviation, level in zip(scales[1:], deviations[1:], levels[1:], strict=True):
        new_stock = scale * units * level
        new_delta = normal_cdf(black_d1(forward=new_stock, strike=cash, deviation=deviation))
        gains += delta * (new_stock - stock)
        traded += new_stock * np.abs(new_delta - delta)
        stock, delta = new_stock, new_delta
    # The option's values between issue and maturity cancel from the sum of the errors.
    errors = np.maximum(stock - cash, 0) - initial - gains
    return EIAHedgeCosts(initial=initial, errors=errors, transaction_costs=transaction_cost * traded)
