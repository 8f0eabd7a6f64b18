"""Importance sampling for payoffs whose value lies in risk-neutral paths too rare to be drawn.

When rates are volatile, the discount factor is lognormal with a wide spread, and a sample misses most of its mean
without showing it in the standard error. One forward measure cures one payment date only. So the paths are drawn from a
mixture of measures, one for each claim that bounds the payoff, and each then carries a bounded share of the value.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp, softmax

from gmxb._types import Array
from gmxb.lives.annuities import Annuity
from gmxb.markets.joint.hybrid import HybridMarket, MarketPaths
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.numerics import ornstein_uhlenbeck as ou

# Variances of a logarithm. Up to the first two, plain sampling and its standard error hold.
PLAIN_RATE_VARIANCE = 1.5
PLAIN_FUND_VARIANCE = 4
_MOST_FUND_VARIANCE = 12
_MOST_RATE_VARIANCE = 300  # beyond it, discount factors leave the range of a float


def bond_variance(rates: HullWhite, *, time: float, tenor: float = 0.0) -> float:
    """The variance of the log of the discounted price, at `time`, of a bond with `tenor` years left."""
    return float(rates.integral_variance(time + tenor) - rates.integral_variance(tenor))


def check_fund_variance(volatility: float, term: float) -> None:
    """Refuse a fund so volatile that a simulation of it says nothing."""
    if volatility**2 * term > _MOST_FUND_VARIANCE:
        raise ValueError(
            f"a volatility of {volatility:g} over {term:g} years is too much to simulate: the value would "
            f"lie in paths too rare to be drawn. Volatility squared times term may be at most {_MOST_FUND_VARIANCE}"
        )


def check_rate_variance(
    rates: HullWhite, *, time: float, tenor: float = 0.0, most: float = _MOST_RATE_VARIANCE
) -> None:
    """Refuse rates so volatile that `bond_variance` exceeds `most`."""
    if (variance := bond_variance(rates, time=time, tenor=tenor)) > most:
        raise ValueError(
            f"a rate volatility of {rates.volatility:g} with mean reversion {rates.mean_reversion:g} over "
            f"{time + tenor:g} years is too much to simulate: the log of the discount factor has a variance of "
            f"{variance:.3g}, and may have at most {most:g}"
        )


def annuity_paths(paths: MarketPaths, annuity: Annuity, term: int) -> MarketPaths:
    """Paths that price claims on the fund and on `annuity`, bought at `term`: `paths` themselves if they will do.

    Otherwise they are shifted to an equal mixture of five measures, whose numeraires are cash, the fund, the bond due
    at `term`, the annuity, and the annuity times the sum of the fund's anniversary values. Their `discount` then
    includes the likelihood ratio, so a price is still the plain mean of discount times payoff.
    """
    market, tenors = paths.market, np.asarray(annuity.times)
    check_fund_variance(market.volatility, term)
    check_rate_variance(market.rates, time=term, tenor=tenors[-1])
    calm_rates = bond_variance(market.rates, time=term, tenor=tenors[-1]) <= PLAIN_RATE_VARIANCE
    if (calm_rates and market.volatility**2 * term <= PLAIN_FUND_VARIANCE) or not any(annuity.payments):
        return paths

    # Each claim is the exponential of a form that is linear in the normals, held as (constant, loadings).
    forms = linear_forms(market, np.arange(term + 1), np.arange(term + 1))
    (state_form, discount_form, stock_form), paid = forms, np.asarray(annuity.payments) > 0
    levels = np.log(market.rates.bond_price(term + tenors[paid], time=term) * np.asarray(annuity.payments)[paid])
    loadings = ou.loading(market.rates.mean_reversion, tenors[paid])
    bonds = discount_form[-1] - np.outer(loadings, state_form[-1])
    bonds[:, 0] += levels
    peaks = (bonds + stock_form[1:, None]).reshape(-1, bonds.shape[1])
    groups = [0 * bonds[:1], discount_form[-1:] + stock_form[-1:], discount_form[-1:], bonds, peaks]
    log_prices = [group[:, 0] + np.square(group[:, 1:]).sum(axis=1) / 2 for group in groups]

    chosen = _allotted(np.concatenate([softmax(each) for each in log_prices]) / len(groups), paths)
    shifts = forms[..., 1:] @ np.concatenate(groups)[:, 1:].T
    dates = paths.anniversaries(term)
    state = paths.state[:, dates] + shifts[0].T[chosen]
    log_discount = np.log(paths.discount[:, dates]) + shifts[1].T[chosen]
    log_stock = np.log(paths.stock[:, dates]) + shifts[2].T[chosen]

    last, income = log_discount[:, -1], np.full(len(state), -np.inf)
    for level, loading in zip(levels, loadings, strict=True):
        income = np.logaddexp(income, last + level - loading * state[:, -1])
    claims = [0 * last, last + log_stock[:, -1], last, income, income + logsumexp(log_stock[:, 1:], axis=1)]
    densities = [claim - logsumexp(prices) for claim, prices in zip(claims, log_prices, strict=True)]
    log_discount -= (logsumexp(densities, axis=0) - np.log(len(groups)))[:, None]
    return replace(paths, times=paths.times[dates], state=state, discount=np.exp(log_discount), stock=np.exp(log_stock))


def linear_forms(market: HybridMarket, times: np.ndarray, kept: np.ndarray) -> Array:
    """The rate state, log discount and log stock on the `kept` dates: a constant, then a loading on each normal."""
    size = 3 * times.size - 2
    now, forms = np.zeros((3, size)), np.zeros((3, len(kept), size))
    for k in range(int(kept[-1])):
        state, interest, growth = market.step(times[k], times[k + 1], now[0], np.eye(3, size, 3 * k + 1))
        now = np.array([state, now[1] - interest, now[2] + growth])
        forms[:, kept == k + 1] = now[:, None]
    forms[..., 1:] -= forms[..., :1]
    return forms


def _allotted(chances: Array, paths: MarketPaths) -> Array:
    """The measure of each path. Sobol batches are stratified; independent paths stay independent."""
    count = len(paths.stock)
    # The paths bring no generator, so their last bits seed one.
    rng = np.random.default_rng(np.ascontiguousarray(paths.stock[:4, -1] + paths.state[:4, -1]).view(np.uint64))
    size = count // paths.batches if paths.batches else 1
    uniforms = (np.arange(count) % size + rng.random(count)) / size
    return np.minimum(np.searchsorted(np.cumsum(chances), uniforms), chances.size - 1).astype(int)
