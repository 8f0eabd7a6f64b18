"""The GMIB that may be exercised on any anniversary after its waiting period."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB, GMIBState
from gmxb.estimate import Estimate
from gmxb.lives.annuities import Annuity
from gmxb.markets.joint.hybrid import HybridMarket, MarketPaths
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.valuation.income._tilting import PLAIN_RATE_VARIANCE, check_rate_variance
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import break_even
from gmxb.valuation.stopping import Choices, StoppingRule, fit_rule

__all__ = ["Bounds", "EarlyExercisePricer"]

_FEE_STEP = 1e-3
_INNER_PATHS = 100


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The true number lies between `lower` and `upper`, but for their sampling errors."""

    lower: Estimate
    upper: Estimate


@dataclass(frozen=True, eq=False)
class _Walked:
    """The policy on each exercise date and path, after that day's fee."""

    account: Array
    base: Array
    choices: Choices


class _Sample:
    """Yearly paths, with what every contract on them shares."""

    def __init__(self, paths: MarketPaths) -> None:
        self.paths = paths
        self._annuities: dict[tuple[Annuity, int, int], Array] = {}

    @cached_property
    def growth(self) -> Array:
        """The stock's growth in the year after each anniversary, of shape (years, paths)."""
        return self.paths.stock.T[1:] / self.paths.stock.T[:-1]

    def annuity(self, annuity: Annuity, year: int, delay: int = 0) -> Array:
        """The price in `year` of the annuity that starts `delay` years later."""
        if (key := (annuity, year, delay)) not in self._annuities:
            self._annuities[key] = _annuity_prices(self.paths.market.rates, *key, self.paths.state[:, year])
        return self._annuities[key]


class EarlyExercisePricer:
    """Values a GMIB whose `term` is only a waiting period.

    On each anniversary from then to `last_year`, after the fee, the holder may take max(B g a, A) as in `GMIB`, or wait
    while the base grows and the fees go on. The payout rate g and the annuity a keep their terms, and nobody dies.

    The rule is fitted by least squares on half as many other paths, so following it gives a lower bound. The upper
    bound is the dual: the mean of the best payoff with hindsight, less a martingale
    made from the fitted values by 100 stratified inner steps from each state. Their noise can only raise it.

    Parameters
    ----------
    paths : Sobol paths for the lower bound; a power of two.
    dual_paths : how many of them also measure the gap between the bounds.
    """

    @checked
    def __init__(
        self,
        market: HybridMarket,
        *,
        last_year: int,
        rng: np.random.Generator,
        paths: int = 2**14,
        dual_paths: int = 512,
    ) -> None:
        check_count("last_year", last_year)
        check_count("paths", paths, at_least=1024)
        check_count("dual_paths", dual_paths, at_least=100)
        check_range("dual_paths", dual_paths, at_most=paths)
        self.market, self.last_year, self._dual_paths = market, last_year, dual_paths
        times = np.arange(last_year + 1)
        self._fresh = _Sample(market.simulate(times=times, paths=paths, rng=rng, sobol=True))
        self._fitting = _Sample(market.simulate(times=times, paths=paths // 2, rng=rng, sobol=True))
        self._dual_seed = int(rng.integers(2**63))
        self._rule, self._dual = cache(self._fit), lru_cache(maxsize=1)(self._draw_dual)

    @checked
    def value(self, contract: GMIB) -> Bounds:
        """Bounds on the value of all that the holder receives, account included."""
        lower, gap = self._lower(contract), self._gap(contract)
        return Bounds(lower=lower, upper=Estimate(lower.value + gap.value, np.hypot(lower.std_error, gap.std_error)))

    @checked
    def fair_fee(self, contract: GMIB) -> Bounds:
        """Bounds on the fee at which the value is the premium. The upper is the lower plus the gap over the slope.

        Raises `NoBreakEvenError` if even the lower bound stays above the premium at any fee.
        """
        lower = cache(lambda fee: self._lower(replace(contract, fee=fee)))
        fee = break_even(lambda fee: lower(fee).value - contract.premium, guess=0.025, tolerance=1e-5)
        step = _FEE_STEP if fee + _FEE_STEP <= 1 else -_FEE_STEP
        slope, gap = abs((lower(fee + step).value - lower(fee).value) / step), self._gap(replace(contract, fee=fee))
        error = lower(fee).std_error
        return Bounds(
            lower=Estimate(fee, error / slope),
            upper=Estimate(fee + gap.value / slope, float(np.hypot(error, gap.std_error)) / slope),
        )

    @checked
    def decision(
        self, contract: GMIB, *, year: int, account: ArrayLike, base: ArrayLike, short_rate: ArrayLike
    ) -> NDArray[np.str_]:
        """The fitted rule's choice on anniversary `year`: "income", "account" or "wait". Arguments broadcast."""
        check_count("year", year, at_least=contract.term)
        check_range("year", year, at_most=self.last_year)
        accounts, bases, rates = np.broadcast_arrays(
            check_range("account", account, at_least=0),
            check_range("base", base, above=0),
            check_range("short_rate", short_rate) - self.market.rates.short_rate(year),
        )
        annuity = _annuity_prices(self.market.rates, contract.annuity, year, 0, rates.ravel())
        states, exercise = _seen(contract, accounts.ravel(), bases.ravel(), rates.ravel(), annuity)
        taken = np.where(exercise > 0, "income", "account")
        if year < self.last_year:
            taken = np.where(exercise > self._rule(contract).continuation(year - contract.term, states), taken, "wait")
        return taken.reshape(accounts.shape)

    def _fit(self, contract: GMIB) -> StoppingRule:
        return fit_rule(self._steadied(contract, self._fitting))

    def _lower(self, contract: GMIB) -> Estimate:
        gains = self._rule(contract).payoffs(self._steadied(contract, self._fresh))
        return mean_estimate(contract.premium * (1 + contract.bonus) + gains, batches=self._fresh.paths.batches)

    def _steadied(self, contract: GMIB, sample: _Sample) -> Choices:
        """The choices with a rough hedge of the stock and of rates. Its gains have mean zero under any rule.

        Waiting is often worth within 1% of exercise, which the noise of unhedged payoffs would hide.
        """
        walked, discount = self._walk(contract, sample), sample.paths.discount.T
        hedge = np.zeros(walked.account.shape)
        for date, year in enumerate(range(contract.term, self.last_year)):
            account, base, now, later = walked.account[date], walked.base[date], discount[year], discount[year + 1]
            stock = later * sample.growth[year] - now
            annuity = later * sample.annuity(contract.annuity, year + 1) - now * sample.annuity(
                contract.annuity, year, 1
            )
            exposure = 1 - np.minimum(account / base, 1) ** 2
            hedge[date + 1] = hedge[date] + exposure * (account * stock - contract.payout_rate * base * annuity)
        choices = walked.choices
        return replace(choices, accrued=choices.accrued + hedge[:-1], final=choices.final + hedge[-1])

    def _gap(self, contract: GMIB) -> Estimate:
        """The best hedged payoff with hindsight less the rule's, which is never negative and has little noise."""
        (sample, steps), count = self._dual(contract.term), self._dual_paths
        walked, rule = self._walk(contract, sample), self._rule(contract)
        choices, martingale = walked.choices, np.zeros(count)
        hedged = []
        for date, (rates, growth, discount) in enumerate(steps):
            hedged.append(choices.stopped(date) - martingale)
            values = discount * self._a_year_on(contract, contract.term + date, walked, growth, rates)
            martingale = martingale + values[:, -1] - values[:, :-1].mean(axis=1)
        payoffs = np.array([*hedged, choices.final - martingale])
        return mean_estimate(payoffs.max(axis=0) - payoffs[rule.stops(choices), np.arange(count)])

    def _draw_dual(self, first_year: int) -> tuple[_Sample, list[tuple[Array, Array, Array]]]:
        """The dual's paths, and the rate state, growth and discount factor after the steps from each year."""
        rng, count, steps = np.random.default_rng(self._dual_seed), self._dual_paths, []
        sample = _Sample(paths := self.market.simulate(times=self._fresh.paths.times, paths=count, rng=rng))
        for year in range(first_year, self.last_year):
            strata = rng.permuted(np.broadcast_to(np.arange(_INNER_PATHS), (3, count, _INNER_PATHS)), axis=-1)
            normals = ndtri((strata + rng.uniform(1e-12, 1 - 1e-12, strata.shape)) / _INNER_PATHS)
            rates, interest, log_return = self.market.step(year, year + 1, paths.state[:, [year]], normals)
            # The path's own step goes last, beside the inner ones.
            rates = np.c_[np.broadcast_to(rates, strata.shape[1:]), paths.state[:, year + 1]]
            growth = np.c_[np.exp(log_return), sample.growth[year]]
            discount = np.c_[paths.discount[:, [year]] * np.exp(-interest), paths.discount[:, year + 1]]
            steps.append((rates, growth, discount))
        return sample, steps

    def _a_year_on(self, contract: GMIB, year: int, walked: _Walked, growth: Array, rates: Array) -> Array:
        """The fitted worth of the guarantee after each step from `year`, less that step's charges."""
        account, base = (each[year - contract.term, :, None] for each in (walked.account, walked.base))
        credited = sum(contract.accrues(each, contract.rollup_until_age) for each in range(1, year + 1))
        rolled = np.asarray(contract.investment * (1 + contract.rollup) ** credited)
        now = GMIBState(account=account, peak=base, rollup_base=rolled, fee_paid=account, account_before_fee=account)
        later = contract.advance(now, year=year + 1, growth=growth)
        bases = np.broadcast_to(later.benefit_base, growth.shape)
        annuity = _annuity_prices(self.market.rates, contract.annuity, year + 1, 0, rates.ravel())
        states, best = _seen(contract, later.account.ravel(), bases.ravel(), rates.ravel(), annuity)
        if year + 1 < self.last_year:
            best = np.maximum(best, self._rule(contract).continuation(year + 1 - contract.term, states))
        return np.asarray(best.reshape(growth.shape) * bases - (account * growth - later.account))

    def _walk(self, contract: GMIB, sample: _Sample) -> _Walked:
        self._check(contract)
        discount, rates, state = sample.paths.discount.T, sample.paths.state.T, contract.at_issue()
        shape, charges = discount[contract.term :].shape, state.fee_paid
        (account, base, exercise, accrued), states = np.empty((4, *shape)), np.empty((shape[0], 3, shape[1]))
        for year, growth in enumerate(sample.growth, start=1):
            uncharged, state = state.account * growth, contract.advance(state, year=year, growth=growth)
            charges = charges + discount[year] * (uncharged - state.account)
            if (date := year - contract.term) >= 0:
                account[date], base[date], accrued[date] = state.account, state.benefit_base, -charges
                annuity = sample.annuity(contract.annuity, year)
                states[date], exercise[date] = _seen(contract, account[date], base[date], rates[year], annuity)
        unit = discount[contract.term :] * base
        final = accrued[-1] + unit[-1] * exercise[-1]
        choices = Choices(states=states[:-1], exercise=exercise[:-1], unit=unit[:-1], final=final, accrued=accrued[:-1])
        return _Walked(account, base, choices)

    def _check(self, contract: GMIB) -> None:
        check_range("the waiting period (the contract's term)", contract.term, at_most=self.last_year)
        if contract.lapse_rate or contract.step_up_years or len(set(contract.guarantees)) < 2:
            raise ValueError("early exercise needs a GMIB with both guarantees, no lapse_rate and no step_up_years")
        tenor = contract.annuity.times[-1]
        check_rate_variance(self.market.rates, time=self.last_year, tenor=tenor, most=PLAIN_RATE_VARIANCE)


def _seen(contract: GMIB, account: Array, base: Array, rates: Array, annuity: Array) -> tuple[Array, Array]:
    """The regression's variables, and what exercise adds to the account for each 1 of base."""
    states = np.array([account / base, rates, contract.premium / base])
    return states, np.maximum(contract.payout_rate * annuity - states[0], 0)


def _annuity_prices(rates: HullWhite, annuity: Annuity, year: int, delay: int, state: Array) -> Array:
    """The price in `year` of the annuity that starts `delay` years later, in each rate `state`."""
    states, prices = _annuity_table(rates, annuity, year, delay)
    # The grid is even, which spares the search that `np.interp` would make.
    places = (state - states[0]) / (states[1] - states[0])
    left = np.clip(places.astype(int), 0, states.size - 2)
    return np.asarray(prices[left] + (places - left) * np.diff(prices)[left])


@lru_cache
def _annuity_table(rates: HullWhite, annuity: Annuity, year: int, delay: int) -> tuple[Array, Array]:
    states = np.linspace(-8, 8, 2001) * max(float(rates.state_deviation(year)), 0.01)
    return states, annuity.value(lambda time: rates.bond_price(year + delay + time, time=year, state=states))
