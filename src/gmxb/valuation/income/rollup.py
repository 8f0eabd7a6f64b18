"""A GMIB whose base only rolls up: a put on the account, struck at the price of the income."""

import numpy as np
from scipy.special import logsumexp

from gmxb._types import Array
from gmxb.contracts.gmib import GMIB, GMIBState
from gmxb.markets.black import black_price
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics import ornstein_uhlenbeck as ou

_NODES = 2001
_REACH = 9


def is_rollup_only(contract: GMIB) -> bool:
    """Whether the payoff depends on the fund's last value alone."""
    fee_on_base = contract.fee_basis == "benefit_base"
    return tuple(contract.guarantees) == ("rollup",) and not (contract.step_up_years or (fee_on_base and contract.fee))


def account_legs(contract: GMIB) -> tuple[float, float]:
    """The values of what the holder gets from the account, and of the fees."""
    states, stay = _states(contract), 1 - contract.lapse_rate
    in_force = stay ** np.arange(contract.term)
    lapsed = contract.lapse_rate * in_force @ [state.account_before_fee[0] for state in states]
    fees = contract.at_issue().fee_paid + in_force @ [np.max(state.fee_paid) for state in states]
    return float(lapsed + stay**contract.term * states[-1].account[0]), float(fees)


def rollup_guarantee(contract: GMIB, market: HybridMarket, *, growth: float = 1.0) -> Array:
    """The guarantee's value, and that from half the nodes, after the account has jumped by the factor `growth`.

    Under the term's forward measure the fund is lognormal given the rate state, which is normal. The trapezoid rule
    integrates Black's put over that state, as far out as the longest bond has value.
    """
    rates, term, last = market.rates, contract.term, _states(contract)[-1]
    tenors, spread = np.asarray(contract.annuity.times), float(rates.state_deviation(term))
    loadings = ou.loading(rates.mean_reversion, tenors) * spread
    reach = rates.volatility * float(ou.loading(rates.mean_reversion, term))
    # The covariance of the fund's log with the standardised state.
    tied = reach * (reach / 2 + market.correlation * market.volatility) / spread if spread else 0.0
    own = np.sqrt(max(float(market.forward_deviation(term)) ** 2 - tied**2, 0))
    scores = np.linspace(-_REACH - loadings[-1], _REACH, _NODES)
    # The normal density goes into both sides of the put, which keeps them within the range of a float.
    log_weights = -(scores**2) / 2 + np.log((scores[1] - scores[0]) / np.sqrt(2 * np.pi))
    prices = rates.curve.discount(term + tenors) * contract.annuity.payments
    annuity = np.exp(log_weights + logsumexp(-loadings * (scores[:, None] + loadings / 2), b=prices, axis=1))
    account = growth * last.account[0] * np.exp(log_weights + tied * (scores - tied / 2))
    strike = contract.payout_rate * np.max(last.rollup_base) * annuity
    puts = black_price("put", forward=account, strike=strike, deviation=own)
    return (1 - contract.lapse_rate) ** term * np.array([puts.sum(), 2 * puts[::2].sum()])


def _states(contract: GMIB) -> list[GMIBState]:
    return list(contract.project(np.ones((1, contract.term + 1))))
