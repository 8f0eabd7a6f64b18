"""Static replication of a guaranteed annuity option with receiver swaptions (Hardy 2003, chapter 12, after Pelsser).

A receiver swaption is a call on a coupon bond, struck at par. Bonds of every term can be mixed so that their coupons
and redemptions add up to the annuity's expected payments. If their coupons are the par rates of a curve on which the
option is just at the money, their strikes also add up to the sum insured.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_increasing, check_range
from gmxb._types import Array
from gmxb.contracts.gao import GAO
from gmxb.hedging.dynamic.gao_capital import GAOLosses, YieldScenarios, gao_actuarial_losses
from gmxb.markets.black import black_price
from gmxb.markets.curves import YieldCurve
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.valuation.income.gao import critical_rate
from gmxb.valuation.root_finding import break_even

__all__ = ["ReceiverSwaptions", "gao_static_losses", "replicating_swaptions"]

Discount = Callable[[float], ArrayLike]


@dataclass(frozen=True, kw_only=True, eq=False)
class ReceiverSwaptions:
    """Options, all due at `expiry`, to receive the fixed rates `strikes` on `notionals` for `tenors` more years.

    Each swap pays on the dates of all the tenors up to its own. Strikes are simple rates a year between those dates.
    """

    expiry: float
    tenors: Array
    strikes: Array
    notionals: Array

    def __post_init__(self) -> None:
        check_range("expiry", self.expiry, above=0)
        object.__setattr__(self, "tenors", check_increasing("tenors", check_range("tenors", self.tenors, above=0)))
        for name in ("strikes", "notionals"):
            object.__setattr__(self, name, values := check_range(name, getattr(self, name)))
            if values.shape != self.tenors.shape:
                raise ValueError(f"got {values.size} {name} for {self.tenors.size} tenors")

    def payoff(self, discount: Discount) -> Array:
        """The value at expiry. `discount` is then the price of 1 due so many years later, and may be an array."""
        total = np.zeros(())
        for notional, strike, (annuity, rate) in zip(self.notionals, self.strikes, self._swaps(discount), strict=True):
            total = total + notional * annuity * np.maximum(strike - rate, 0)
        return total

    def price(self, curve: YieldCurve, *, volatility: ArrayLike) -> float:
        """Today's price by Black's formula, given the lognormal `volatility` of all the swap rates or of each."""
        volatilities = check_range("volatility", volatility, at_least=0)
        if volatilities.shape not in ((), self.tenors.shape):
            raise ValueError(f"volatility must be one number or one for each of {self.tenors.size} tenors")
        today = curve.discount(self.expiry)
        annuities, rates = np.array(list(self._swaps(lambda time: curve.discount(self.expiry + time) / today))).T
        check_range("forward swap rate under Black's formula", rates, above=0)
        puts = black_price("put", forward=rates, strike=self.strikes, deviation=volatilities * math.sqrt(self.expiry))
        return float(today * self.notionals @ (annuities * puts))

    def _swaps(self, discount: Discount) -> Iterator[tuple[Array, Array]]:
        """For each tenor, the value of a fixed rate of 1, and the par rate."""
        annuity = np.zeros(())
        for tenor, accrual in zip(self.tenors, np.diff(self.tenors, prepend=0), strict=True):
            bond = check_range("discount factor", discount(tenor), above=0)
            annuity = annuity + accrual * bond
            yield annuity, (1 - bond) / annuity


def replicating_swaptions(
    contract: GAO, rates: YieldCurve | ShortRateModel, *, growth: float = 1.0
) -> ReceiverSwaptions:
    """The swaptions that pay the option on a fixed sum: the account, had the fund grown by the factor `growth`.

    The strikes are the par rates at which the option is at the money: in a short-rate model those at its critical
    rate, and on a curve the forward ones after a parallel shift. The replication is exact if all swap rates end on
    the same side of their strikes, as they do in that model or after any parallel shift. Otherwise the swaptions pay
    more than the option, provided that no notional is negative, which a rising annuity can make it.
    """
    check_range("growth", growth, above=0)
    times, flows = np.array(contract.annuity.times), contract.payout_rate * np.array(contract.annuity.payments)
    if isinstance(rates, ShortRateModel):
        level, loading = rates.bond_coefficients(times)
        bonds = np.exp(level - loading * critical_rate(contract, rates))
    else:
        forwards = rates.discount(contract.term + times) / rates.discount(contract.term)
        shift = break_even(
            lambda shift: float(flows @ (forwards * np.exp(-shift * times))) - 1,
            name="shift of the curve at which the option is at the money",
            guess=0.05,
            lower=-1,
            upper=5,
            tolerance=1e-14,
        )
        bonds = forwards * np.exp(-shift * times)
    # A payment on the vesting date needs no swap: it only lowers the sum of the notionals.
    tenors, flows, bonds = (values[times > 0] for values in (times, flows, bonds))
    accruals = np.diff(tenors, prepend=0)
    strikes, notionals, coupons = (1 - bonds) / np.cumsum(accruals * bonds), np.empty(tenors.size), 0.0
    for n in reversed(range(tenors.size)):
        notionals[n] = (flows[n] - accruals[n] * coupons) / (1 + accruals[n] * strikes[n])
        coupons += notionals[n] * strikes[n]
    return ReceiverSwaptions(
        expiry=contract.term, tenors=tenors, strikes=strikes, notionals=contract.exposure * growth * notionals
    )


def gao_static_losses(
    contract: GAO, scenarios: YieldScenarios, swaptions: ReceiverSwaptions, *, price: float, rate: float
) -> GAOLosses:
    """The `price` paid for the swaptions, plus what the option costs at vesting beyond their payoff.

    Capital in bonds earns the continuous `rate`. The swaptions' writer is taken never to default.
    """
    check_range("price", price)
    if not math.isclose(swaptions.expiry, contract.term):
        raise ValueError(f"the swaptions expire after {swaptions.expiry:g} years, the option after {contract.term:g}")
    unhedged, forces = gao_actuarial_losses(contract, scenarios, rate=rate), np.log1p(scenarios.yields[:, -1])
    payoff = swaptions.payoff(lambda time: np.exp(-forces * time))
    return GAOLosses(
        price + unhedged.in_fund - payoff / scenarios.fund[:, -1],
        price + unhedged.in_bonds - payoff * math.exp(-rate * contract.term),
    )
