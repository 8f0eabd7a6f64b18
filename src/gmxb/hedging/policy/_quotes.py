"""What each instrument costs on one date of a sample, and is worth on the next."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from gmxb._types import Array
from gmxb.hedging.policy._sample import Sample
from gmxb.hedging.policy.strategy import LongerPut
from gmxb.hedging.static.instruments import Call, Instrument, MaturityScenarios, Put, Stock, ZeroCouponBond
from gmxb.markets.joint.market import Market
from gmxb.valuation.monte_carlo import mean_estimate

# A simulated price takes this many paths for each one that the hedge is fitted to.
PRICE_PATHS = 5
_VOLATILITY_NODES = 16


class Quotes:
    """Prices for 1 of spot at purchase, or 1 of a bond's face. Options come from tables by moneyness and volatility."""

    def __init__(self, market: Market, variances: Array, *, paths: int, seed: int) -> None:
        self._market, self._paths, self._seed = market, paths, seed
        # A model with few variances, such as regimes, has prices at those alone.
        seen = np.unique(np.sqrt(variances[:, :1000]))
        self._volatilities = (
            seen
            if seen.size <= _VOLATILITY_NODES
            else np.sqrt(variances.max()) * np.linspace(0, 1, _VOLATILITY_NODES) ** 1.5
        )
        self._table, self._simulated = cache(self._time_values), cache(self._mean)
        self._pricing = cache(self._pricing_paths)

    def of(self, instrument: Instrument | LongerPut, sample: Sample, start: int, end: int) -> tuple[Array, Array]:
        """The price on date `start` and the worth on date `end`, on each path."""
        now, later = float(sample.times[start]), float(sample.times[end])
        growth = sample.stock[end] / sample.stock[start]
        match instrument:
            case Stock():
                return np.ones(growth.size), growth
            case ZeroCouponBond(maturity=maturity):
                return self.bond(sample, start, maturity), self.bond(sample, end, maturity)
            case Put(strike=strike):
                return self.put(sample, start, strike, later), np.maximum(strike - growth, 0)
            case Call(strike=strike):
                price = self.put(sample, start, strike, later) + 1 - strike * self.bond(sample, start, later)
                return np.maximum(price, 0), np.maximum(growth - strike, 0)
            case LongerPut(strike=strike, years_left=left):
                return self.put(sample, start, strike, later + left), growth * self.put(
                    sample, end, strike / growth, later + left
                )
        if now > 0 or end < sample.times.size - 1 or not np.allclose(sample.times, np.arange(sample.times.size)):
            raise ValueError(f"{instrument} is priced by simulation, so it needs a static hedge over whole years")
        payoff = instrument.payoff(self._at_maturity(sample.stock, sample.rate_state[end]))
        return np.full(growth.size, self._simulated(instrument, end)), payoff

    def bond(self, sample: Sample, date: int, maturity: float) -> Array:
        """The price of 1 due at `maturity`."""
        return self._market.rates.bond_price(maturity, time=float(sample.times[date]), state=sample.rate_state[date])

    def put(self, sample: Sample, date: int, strike: float | Array, expiry: float) -> Array:
        """The price of a put on a spot of 1."""
        logs, table = self._table(round(expiry - float(sample.times[date]), 9))
        discounted = strike * self.bond(sample, date, expiry)
        column, across = _cell((np.log(discounted) - logs[0]) / (logs[1] - logs[0]), logs.size)

        def along(places: NDArray[np.intp]) -> Array:
            left = table.take(places)
            return np.asarray(left + across * (table.take(places + 1) - left))

        if len(table) == 1:
            return np.maximum(discounted - 1, 0) + along(column)
        row, up = _cell(np.interp(sample.variance[date], self._volatilities**2, np.arange(len(table))), len(table))
        below, above = along(row * logs.size + column), along((row + 1) * logs.size + column)
        return np.asarray(np.maximum(discounted - 1, 0) + below + up * (above - below))

    def _time_values(self, term: float) -> tuple[Array, Array]:
        """A put's price above its floor, by volatility and by the log of the discounted strike."""
        reach = 1.5 * np.sqrt(term) + 0.5
        coarse, logs = reach * np.sinh(np.linspace(-3, 3, 61)) / np.sinh(3), np.linspace(-reach, reach, 2001)
        strikes, variances = np.exp(coarse) / self._market.rates.bond_price(term), self._volatilities[:, None] ** 2
        prices = self._market.option_price("put", spot=1.0, strike=strikes, expiry=term, variance=variances)
        # The price over 1 + strike is smooth and bounded, so it suits a spline.
        fine = CubicSpline(coarse, np.atleast_2d(prices) / (1 + np.exp(coarse)), axis=1)(logs) * (1 + np.exp(logs))
        return logs, np.maximum(fine - np.maximum(np.expm1(logs), 0), 0, order="C")

    def _mean(self, instrument: Instrument, term: int) -> float:
        stock, discount, rate_state = self._pricing(term)
        present = discount[-1] * instrument.payoff(self._at_maturity(stock, rate_state[-1]))
        return mean_estimate(present, controls=list(discount[1:] * stock[1:] - 1)).value

    def _pricing_paths(self, term: int) -> list[Array]:
        blocks = self._market.scenarios(
            np.arange(term + 1.0), paths=PRICE_PATHS * self._paths, rng=np.random.default_rng(self._seed)
        )
        parts = [np.broadcast_arrays(block.levels[:, 0], block.discount, block.rate_state) for block in blocks]
        return [np.hstack(each) for each in zip(*parts, strict=True)]

    def _at_maturity(self, stock: Array, rate_state: Array) -> MaturityScenarios:
        term, rates = len(stock) - 1, self._market.rates
        return MaturityScenarios(
            stock=stock.T, discount=lambda delay: rates.bond_price(term + delay, time=term, state=rate_state)
        )


def _cell(places: Array, nodes: int) -> tuple[NDArray[np.intp], Array]:
    """The node before each fractional place, and the share of the way to the next. Beyond the ends, the end."""
    places = np.clip(places, 0, nodes - 1)
    before = np.minimum(places.astype(np.intp), nodes - 2)
    return before, places - before
