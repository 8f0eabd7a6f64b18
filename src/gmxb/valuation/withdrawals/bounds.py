"""The static withdrawal guarantee as an Asian option: a lognormal approximation, and Rogers and Shi's bounds.

With the fund as numeraire, the account left at T is worth premium x exp(-fee T) x E[(1 - g I)+], where I integrates
Y(t) = exp(fee t) / S(t) up to T (Jimenez 2009, sections 8.1-8.2). log Y is Gaussian in any `HybridMarket`. Under
mortality the contract is a mixture of these over the time of death (chapter 12).
"""

import math
from collections.abc import Callable
from typing import Literal, get_args

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_range
from gmxb._types import Array
from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.lifetime import Lifetime
from gmxb.lives.mortality import Mortality
from gmxb.markets.black import black_price
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.valuation.root_finding import break_even
from gmxb.valuation.withdrawals.pde import contract_horizon

__all__ = ["asian_fair_fee", "asian_value"]

Method = Literal["lognormal", "lower_bound", "upper_bound"]
_POINTS, _WEIGHTS = (leggauss(24)[0] + 1) / 2, leggauss(24)[1] / 2
_MOST_STEPS, _FAR = 100, 40.0


@checked
def asian_value(
    contract: GMWB | GLWB, market: HybridMarket, *, method: Method = "lower_bound", mortality: Mortality | None = None
) -> float:
    """The value to a static holder with a continuous income. The lower bound is tight; the upper one is not."""
    return _valuer(contract, market, method, mortality)(contract.fee)


@checked
def asian_fair_fee(
    contract: GMWB | GLWB, market: HybridMarket, *, method: Method = "lower_bound", mortality: Mortality | None = None
) -> float:
    """The fee at which `asian_value` is the premium; a bound on the value gives the same bound on the fee."""
    value = _valuer(contract, market, method, mortality)
    # The margin keeps round-off from passing for a root where the value only tends to the premium.
    return break_even(lambda fee: max(value(fee) / contract.premium - 1 + 1e-12 * fee, -fee))


def _valuer(
    contract: GMWB | GLWB, market: HybridMarket, method: Method, mortality: Mortality | None
) -> Callable[[float], float]:
    check_choice("method", method, get_args(Method))
    check_range("volatility", market.volatility, above=0)
    if contract.behaviour != "static" or contract.withdrawals_per_year is not None:
        raise ValueError("the Asian formulas need behaviour 'static' and a continuous income")
    life, curve = Lifetime(mortality, contract.age), market.rates.curve
    horizon = contract_horizon(contract, life)
    times, deaths = life.death_quadrature(0, horizon, nodes=3) if mortality else (np.empty(0), np.empty(0))
    terms, chances = np.append(times, horizon), np.append(deaths, life.survival(horizon))
    income = chances @ (terms * (curve.discount(np.outer(terms, _POINTS)) @ _WEIGHTS))
    accounts = [_account(market, term, contract.withdrawal_rate, method) for term in terms]

    def value(fee: float) -> float:
        left = np.exp(-fee * terms) * [account(fee) for account in accounts]
        return float(contract.income * income + contract.premium * chances @ left)

    return value


def _account(market: HybridMarket, term: float, rate: float, method: Method) -> Callable[[float], float]:
    """E[(1 - g I)+] as a function of the fee. Double integrals run over s < t, where the covariance is smooth."""
    times = term * _POINTS
    earlier = np.outer(times, _POINTS)
    weights = rate * term * _WEIGHTS * market.rates.curve.discount(times)
    earlier_weights = rate * np.outer(times, _WEIGHTS) * market.rates.curve.discount(earlier)
    covariance = _covariance(market, earlier, times[:, None])

    def means(fee: float) -> tuple[Array, Array]:
        return weights * np.exp(fee * times), earlier_weights * np.exp(fee * earlier)

    def lognormal(fee: float) -> float:
        mean, earlier_mean = means(fee)
        variance = 2 * mean @ np.sum(earlier_mean * np.expm1(covariance), axis=1)
        deviation = np.sqrt(np.log1p(variance / mean.sum() ** 2))
        return float(black_price("put", forward=mean.sum(), strike=1.0, deviation=deviation))

    if method == "lognormal":
        return lognormal

    # The bounds condition on Z, the integral of log Y, standardised; `loading` is the covariance of log Y with it.
    with_integral = _covariance_with_integral(market, times, term)
    scale = np.sqrt(term * _WEIGHTS @ with_integral)
    loading = with_integral / scale
    rising = loading.min() > 0

    def lower_bound(fee: float) -> float:
        mean = weights * np.exp(fee * times)
        at_zero = np.log(mean) - loading**2 / 2

        # The option pays where E[g I | Z] is below 1. That rises with Z, unless the rate's moves offset the fund's.
        high = _last_root(at_zero, loading, start=0.0 if rising else _FAR)
        low = -np.inf if rising else -_last_root(at_zero, -loading, start=_FAR)
        if low >= high:
            return 0.0
        return max(float(ndtr(high) - ndtr(low) - mean @ (ndtr(high - loading) - ndtr(low - loading))), 0.0)

    if method == "lower_bound":
        return lower_bound

    earlier_loading = _covariance_with_integral(market, earlier, term) / scale
    residual = np.expm1(covariance - loading[:, None] * earlier_loading)
    normals, chances = hermegauss(40)

    def upper_bound(fee: float) -> float:
        mean, earlier_mean = means(fee)
        given = mean * np.exp(np.multiply.outer(normals, loading) - loading**2 / 2)
        earlier_given = earlier_mean * np.exp(np.multiply.outer(normals, earlier_loading) - earlier_loading**2 / 2)
        variance = 2 * np.einsum("zt,zts,ts->z", given, earlier_given, residual)
        return lower_bound(fee) + float(chances @ np.sqrt(np.maximum(variance, 0)) / chances.sum()) / 2

    return upper_bound


def _last_root(at_zero: Array, loading: Array, *, start: float) -> float:
    """The greatest z up to `_FAR` with sum(exp(at_zero + loading z)) at most 1, by Newton's steps on its convex log.

    The bound is flat in z there, so few digits are needed.
    """
    root = start
    for _ in range(_MOST_STEPS):
        logs = at_zero + loading * root
        terms = np.exp(logs - (top := float(logs.max())))
        total = float(terms.sum())
        excess, slope = top + math.log(total), float(terms @ loading) / total
        if slope <= 0:
            return root if excess <= 0 else -_FAR
        earlier, root = root, min(max(root - excess / slope, -_FAR), _FAR)
        if abs(root - earlier) < 1e-4:
            break
    return root


def _covariance(market: HybridMarket, earlier: Array, later: Array) -> Array:
    """Cov(log S(earlier), log S(later)): the earlier variance, and what the rate then goes on to add."""
    rates = market.rates
    exposure = rates.volatility * ou.loading(rates.mean_reversion, earlier)
    with_rate = exposure * (exposure / 2 + market.correlation * market.volatility)
    return market.forward_deviation(earlier) ** 2 + with_rate * ou.loading(rates.mean_reversion, later - earlier)


def _covariance_with_integral(market: HybridMarket, times: Array, term: float) -> Array:
    at = times[..., None]
    before, after = _covariance(market, at * _POINTS, at), _covariance(market, at, at + (term - at) * _POINTS)
    return times * (before @ _WEIGHTS) + (term - times) * (after @ _WEIGHTS)
