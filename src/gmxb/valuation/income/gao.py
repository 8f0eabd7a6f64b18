"""The price of a guaranteed annuity option, and the law of its cost, under one-factor interest rates.

The option pays F(T) (g a(T) - 1)+, so its price is today's fund times the mean of (g a(T) - 1)+ under the measure
whose numeraire is the fund. That measure depends on what the fund is taken to be independent of.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp, ndtr, ndtri, roots_legendre

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.contracts.gao import GAO
from gmxb.lives.annuities import Annuity
from gmxb.markets.black import black_price
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.short_rates import Measure, ShortRateModel
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.valuation.root_finding import break_even

__all__ = ["GAOCost", "annuity_price", "critical_rate", "gao_fair_fee", "gao_hull_white_value", "gao_value"]

Independence = Literal["spot", "forward"]

_NODES, _WEIGHTS = roots_legendre(96)
# The normal law has no mass to speak of beyond this many standard deviations.
_REACH = 8.0
# Under CIR the cost is bounded, so a shorter reach serves; scipy cannot always invert its law further out.
_CIR_REACH = 6.0
_NEAR_ZERO = 1e-12


@checked
def annuity_price(annuity: Annuity, model: ShortRateModel, *, short_rate: ArrayLike) -> Array:
    """The price of an income of 1 a year, at each `short_rate`."""
    return model.bond_price(annuity.times, short_rate=np.asarray(short_rate)[..., None]) @ np.array(annuity.payments)


@checked
def critical_rate(contract: GAO, model: ShortRateModel) -> float:
    """r*, the short rate at vesting below which the option pays. Under CIR, a negative one says that it never does."""
    return _exercise_point(contract, *model.bond_coefficients(contract.annuity.times))


@checked
def gao_value(contract: GAO, model: ShortRateModel, *, short_rate: float, independence: Independence = "spot") -> float:
    """The option's price today, under Vasicek or CIR.

    With `independence` "spot", the Brownian motions of the fund and of the rate are independent, and the price is
    the mean cost under Q, by quadrature. With "forward", the fund's forward price is independent of rates, so that
    the fund carries the rate risk of a bond due at vesting. The price is then Jamshidian's (1989) sum of options on
    zero-coupon bonds, divided by that bond's price, as in Zhou and Gao. It is the higher of the two.
    """
    check_choice("independence", independence, get_args(Independence))
    if independence == "spot":
        return GAOCost(contract=contract, model=model, short_rate=short_rate, measure="Q").mean
    times = np.array(contract.annuity.times)
    level, loading = model.bond_coefficients(times)
    strikes = np.exp(level - loading * critical_rate(contract, model))
    calls = model.bond_option(
        "call", strike=strikes, expiry=contract.term, maturity=contract.term + times, short_rate=short_rate
    )
    forward = calls @ np.array(contract.annuity.payments) / model.bond_price(contract.term, short_rate=short_rate)
    return float(contract.exposure * contract.payout_rate * forward)


@checked
def gao_hull_white_value(contract: GAO, market: HybridMarket, *, independence: Independence = "spot") -> float:
    """The option's price on today's curve, in closed form.

    "spot" is the price in `market`, with its correlation. "forward" is as in `gao_value`, and ignores the fund.
    """
    check_choice("independence", independence, get_args(Independence))
    rates, term, times = market.rates, contract.term, np.array(contract.annuity.times)
    forwards = rates.bond_price(term + times) / rates.bond_price(term)
    loading = ou.loading(rates.mean_reversion, times)
    if independence == "spot":
        # Taking the fund for numeraire, in place of the bond, raises the mean of r(T) by its covariance with F / P.
        reach = rates.volatility * ou.loading(rates.mean_reversion, term)
        forwards = forwards * np.exp(-loading * reach * (reach / 2 + market.correlation * market.volatility))
    deviations = loading * rates.volatility * np.sqrt(ou.state_variance(rates.mean_reversion, term))
    level = np.log(forwards) - deviations**2 / 2
    strikes = np.exp(level - loading * _exercise_point(contract, level, loading))
    calls = black_price("call", forward=forwards, strike=strikes, deviation=deviations)
    return float(contract.exposure * contract.payout_rate * calls @ np.array(contract.annuity.payments))


@checked
def gao_fair_fee(contract: GAO, *, value: float, in_force: Callable[[Array], ArrayLike] | None = None) -> float:
    """The fee whose income pays for the option, given the option's `value` at the contract's own fee.

    `in_force` gives the chance that the policy lasts to each time. By default it leaves at a constant force.
    """
    check_range("value", value, at_least=0)
    times = contract.term * (np.arange(2000) + 0.5) / 2000
    staying = contract.survival ** (times / contract.term) if in_force is None else np.asarray(in_force(times))

    def excess(fee: float) -> float:
        income = contract.premium * fee * contract.term * np.mean(staying * np.exp(-fee * times))
        return float(value * math.exp((contract.fee - fee) * contract.term) - income)

    return break_even(excess)


@dataclass(frozen=True, kw_only=True)
class GAOCost:
    """The law of the option's cost, discounted at the fund's own growth, as when capital is held in the fund.

    The cost falls as r(T) rises, so its quantiles are exact, and its means are one-dimensional integrals, good to
    eight digits or so. `model` prices the annuity. r(T) follows `scenarios`, if given, and else `model`.
    """

    contract: GAO
    model: ShortRateModel
    short_rate: float
    measure: Measure = "P"
    scenarios: ShortRateModel | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        _ = self._moments

    @property
    def probability(self) -> float:
        """The chance that the option pays."""
        return float(ndtr(self._exercise_score))

    @property
    def mean(self) -> float:
        """The expected cost."""
        return self.cte(0.0)

    def quantile(self, level: float) -> float:
        """The cost that is not exceeded with probability `level`."""
        score = self._score(level)
        return 0.0 if score >= self._exercise_score else float(self._cost(np.array(score)))

    def cte(self, level: float) -> float:
        """The mean of the worst share 1 - `level` of the costs."""
        return self.quantile(level) + self._excess_moments(level)[0] / (1 - level)

    def quantile_error(self, level: float, *, paths: int) -> float:
        """The large-sample standard error that a quantile of `paths` simulated costs would have."""
        check_count("paths", paths)
        step = 1e-3 * min(level, 1 - level)
        slope = (self.quantile(level + step) - self.quantile(level - step)) / (2 * step) if step else 0.0
        return slope * math.sqrt(level * (1 - level) / paths)

    def cte_error(self, level: float, *, paths: int) -> float:
        """The large-sample standard error that a CTE of `paths` simulated costs would have; the mean's at level 0."""
        check_count("paths", paths)
        first, second = self._excess_moments(level)
        return math.sqrt(max(second - first**2, 0) / paths) / (1 - level)

    def _excess_moments(self, level: float) -> tuple[float, float]:
        """E (cost - quantile)+ and the mean of its square, integrated over the normal score of r(T)."""
        top = min(self._score(level), self._exercise_score, _REACH)
        if self._law is not None:
            # Where the Feller condition fails badly, CIR has all but a mass at zero, which is taken on its own.
            bottom = min(max(float(ndtri(self._law.cdf(_NEAR_ZERO))), -_CIR_REACH), top)
        else:
            # The cost grows exponentially as a Gaussian rate falls, which moves the integrand's mass outward.
            loading = float(self.model.bond_coefficients(self.contract.annuity.times[-1])[1])
            bottom = -_REACH - min(2 * self._moments[1] * loading, 25)
        if top < bottom or top == -math.inf:
            return 0.0, 0.0
        scores = bottom + (top - bottom) * (_NODES + 1) / 2
        weights = _WEIGHTS * (top - bottom) / 2 * np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
        weights, excess = np.append(weights, ndtr(bottom)), self._cost(np.append(scores, bottom)) - self.quantile(level)
        return float(weights @ excess), float(weights * excess @ excess)

    @staticmethod
    def _score(level: float) -> float:
        return min(-float(ndtri(check_range("level", level, at_least=0, below=1))), _REACH)

    def _cost(self, scores: Array) -> Array:
        mean, deviation = self._moments
        if self._law is None:
            rates = mean + deviation * scores
        else:
            rates, levels = np.zeros(scores.shape), np.asarray(ndtr(scores))
            positive = levels > self._law.cdf(_NEAR_ZERO) * (1 + 1e-9)
            rates[positive] = self._law.ppf(levels[positive])
        return self.contract.payoff(annuity_price(self.contract.annuity, self.model, short_rate=rates))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        model, term = self.scenarios or self.model, self.contract.term
        variance = model.variance(term, short_rate=self.short_rate, measure=self.measure)
        return float(model.mean(term, short_rate=self.short_rate, measure=self.measure)), math.sqrt(variance)

    @cached_property
    def _law(self) -> Any:
        """The law of r(T), or None where it is normal."""
        model = self.scenarios or self.model
        if isinstance(model, Vasicek) or not self._moments[1]:
            return None
        return model.transition(self.contract.term, short_rate=self.short_rate, measure=self.measure)

    @cached_property
    def _exercise_score(self) -> float:
        rate, (mean, deviation) = critical_rate(self.contract, self.model), self._moments
        if self._law is not None:
            return float(ndtri(self._law.cdf(rate)))
        return (rate - mean) / deviation if deviation else math.copysign(math.inf, rate - mean)


def _exercise_point(contract: GAO, level: Array, loading: Array) -> float:
    """The x at which the guaranteed income is worth the account, if the bonds' prices are exp(level - loading x)."""
    weights = contract.payout_rate * np.array(contract.annuity.payments)
    reach = 50 / loading[loading > 0].min()
    return break_even(
        lambda x: float(logsumexp(level - loading * x, b=weights)),
        name="rate at which the option is at the money",
        guess=0.1,
        lower=-reach,
        upper=reach,
        tolerance=1e-14,
    )
