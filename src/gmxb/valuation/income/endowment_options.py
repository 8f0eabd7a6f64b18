"""The income guarantee on a bond fund, as options on pure endowments (Jimenez 2009, chapter 6).

The short rate and the hazard are independent, and mortality carries no price of risk. Given the hazard's state at
expiry, a pure endowment is a multiple of a zero-coupon bond, so every price here is a sum of bond options.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB
from gmxb.lives.stochastic_hazard import BrownianGompertz
from gmxb.markets.rates.short_rates import ShortRateModel

__all__ = ["IncomeOption", "endowment_call", "income_option"]


@dataclass(frozen=True, kw_only=True)
class IncomeOption:
    """The `value` of the right to the guaranteed income, and that of a `strip` of calls, one on each payment.

    The strip's strikes add up to the option's, so it is an upper bound, and exact if the hazard is not random.
    `intrinsic` is the value if the choice had to be made today.
    """

    value: float
    strip: float
    intrinsic: float


@checked
def endowment_call(
    rates: ShortRateModel, hazard: BrownianGompertz, *, short_rate: float, strike: float, expiry: float, maturity: float
) -> float:
    """The right, if alive at `expiry`, to pay `strike` for 1 that is due on survival to `maturity`."""
    tenor = check_range("maturity - expiry", [maturity - expiry], at_least=0)
    reached, survival = hazard.survival_by_state(start=expiry, times=tenor)
    return float(reached @ _calls(rates, short_rate, expiry, tenor, survival, np.asarray(strike))[:, 0])


@checked
def income_option(
    contract: GMIB, rates: ShortRateModel, hazard: BrownianGompertz, *, short_rate: float
) -> IncomeOption:
    """The guarantee of a GMIB whose account grows at today's forward rates, so that only the annuity's price is random.

    The contract's `annuity` is the schedule that is paid while the holder lives, so give a long certain one, such as
    ``Annuity.certain(50)``. Death or lapse before the term forfeits the guarantee.
    """
    years, tenors = np.arange(contract.term + 1), np.asarray(contract.annuity.times)
    *_, state = contract.project(1 / rates.bond_price(years, short_rate=short_rate)[None, :])
    legs = contract.maturity_legs(state, 1.0)[:, 0]
    income, account = legs[:2].max(), legs[2]
    reached, survival = hazard.survival_by_state(start=contract.term, times=tenors)
    reached = reached * (1 - contract.lapse_rate) ** contract.term
    amounts = income * np.asarray(contract.annuity.payments) * survival
    level, loading = rates.bond_coefficients(tenors)

    def strikes(expected: Array) -> Array:
        """Jamshidian's split of the account: the payments' values at the rate that makes them add up to it."""

        def log_values(rate: float) -> Array:
            return np.log(np.maximum(expected, 1e-300)) + level - loading * rate

        def gap(rate: float) -> float:
            return float(np.logaddexp.reduce(log_values(rate)) - np.log(max(account, 1e-300)))

        # Without a root the choice does not depend on the rate, and the split at the nearer end says the same.
        rate = 50.0 if gap(50) >= 0 else -50.0 if gap(-50) <= 0 else brentq(gap, -50, 50, xtol=1e-13)
        return account * np.exp(log_values(rate) - np.logaddexp.reduce(log_values(rate)))

    def price(split: Array) -> float:
        return float(reached @ _calls(rates, short_rate, contract.term, tenors, amounts, split).sum(axis=1))

    bonds = rates.bond_price(contract.term + tenors, short_rate=short_rate)
    forward = reached @ (amounts @ bonds - account * rates.bond_price(contract.term, short_rate=short_rate))
    return IncomeOption(
        value=price(np.array([strikes(row) for row in amounts])),
        strip=price(strikes(reached @ amounts / max(reached.sum(), 1e-300))),
        intrinsic=max(float(forward), 0.0),
    )


def _calls(
    rates: ShortRateModel, short_rate: float, expiry: float, tenors: Array, amounts: Array, strikes: Array
) -> Array:
    """Calls on `amounts` of the bonds due `tenors` after expiry."""
    per_unit = strikes / np.maximum(amounts, 1e-100)
    return amounts * rates.bond_option(
        "call", strike=per_unit, expiry=expiry, maturity=expiry + tenors, short_rate=short_rate
    )
