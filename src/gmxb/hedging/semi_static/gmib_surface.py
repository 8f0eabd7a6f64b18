"""The GMIB's value at any date and state, by backward induction on a grid, in place of an inner simulation."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.special import ndtr

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.hedging.semi_static._value_table import Axis, ValueTable
from gmxb.hedging.semi_static.gmib_payoff import GMIBPayoff
from gmxb.hedging.semi_static.liabilities import LiabilityState
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics import ornstein_uhlenbeck as ou

__all__ = ["GMIBSurface"]

_DEVIATIONS = 5
_MOST_RATE_NODES = 101
_TAPER_NODES = 24
# Quarterly dates over 30 years, or monthly over 10, at about 1.5 MB each.
_TABLES_KEPT = 120


def obstacle(liability: GMIBPayoff, market: HybridMarket) -> str | None:
    """Why a surface cannot serve, or None if it can."""
    if market.correlation and market.rates.volatility:
        return f"a value surface needs a correlation of 0, not {market.correlation:g}"
    if liability.contract.step_up_years:
        return "a value surface cannot follow step-ups"
    return None


class GMIBSurface:
    """The expected discounted payoff as a function of the date, account, peak and rate state: a `Target`.

    Given the rate state at both ends of a step, the integral of the rate and the stock's log-return are normal. So a
    step back is a multiplication of Fourier transforms in the log account, and a quadrature over the later rate
    state. Every date is one such step from the next anniversary. Once the peak passes the final roll-up base the
    value is homogeneous in account and peak, so the grid stops there.

    Parameters
    ----------
    drift : the stock's real-world growth, or None for the risk-neutral price.
    step : the grid's spacing in the log account. The error falls with its square; at the default it is about 0.02%
        of the premium in Marshall's (2011) market.
    """

    @checked
    def __init__(
        self, liability: GMIBPayoff, market: HybridMarket, *, drift: float | None = None, step: float = 0.02
    ) -> None:
        check_range("step", step, at_least=0.002, at_most=0.2)
        if drift is not None:
            check_range("drift", drift)
        if reason := obstacle(liability, market):
            raise ValueError(reason)
        self.liability, self.market, self.drift = liability, market, drift
        self._peaks, self._rates = self._peak_axis(step), self._rate_axis(step)
        low, high = self._peaks.start - 4, self._peaks.nodes[-1] + 4 * market.volatility + 0.7
        self._accounts = Axis(low, step, math.ceil((high - low) / step) + 1)
        # Beyond the table lies a year's worth of moves, and then a taper that makes the values periodic.
        self._margin = math.ceil((6 * market.volatility + market.volatility**2 + 0.3) / step) + _TAPER_NODES
        size = fft.next_fast_len(self._accounts.size + 2 * self._margin, real=True)
        self._padded = Axis(low - self._margin * step, step, size)
        self._table = lru_cache(maxsize=_TABLES_KEPT)(self._step_back)
        self._spectra: dict[int, Array] = {}
        for year in range(liability.term, 0, -1):
            self._spectra[year] = self._before_anniversary(year)

    @checked
    def __call__(self, state: LiabilityState, rng: np.random.Generator | None = None) -> Array:
        check_range("time", state.time, at_least=0, below=self.liability.term)
        return self._table(round(state.time, 12))(state.memory[0], state.memory[1], state.rate_state)

    def _peak_axis(self, step: float) -> Axis:
        """Nodes fall on the roll-up bases, where the value has kinks. Without one of the guarantees they go further."""
        contract, bases = self.liability.contract, np.log(self.liability.rollup_bases())
        yearly = math.log1p(contract.rollup) if bases[-1] > bases[0] else step
        spacing = yearly / math.ceil(yearly / (1.25 * step)) if yearly >= step else 1.25 * step
        reach = _DEVIATIONS * self.market.volatility + 0.1
        low = bases[0] - reach * ("rollup" not in contract.guarantees)
        above = math.ceil(reach * math.sqrt(contract.term) / 2 / spacing) * ("lookback" not in contract.guarantees)
        below = math.ceil((bases[-1] - low) / spacing - 1e-9)
        return Axis(bases[-1] - below * spacing, spacing, below + above + 1)

    def _rate_axis(self, step: float) -> Axis:
        """Nodes are close enough that the longest bond moves by about `step` between them."""
        rates, contract = self.market.rates, self.liability.contract
        if not (reach := _DEVIATIONS * float(rates.state_deviation(contract.term))):
            return Axis(0.0, 1.0, 1)
        duration = float(ou.loading(rates.mean_reversion, contract.term + contract.annuity.times[-1]))
        half = min(max(math.ceil(reach * duration / step), 2), _MOST_RATE_NODES // 2)
        return Axis(-reach, reach / half, 2 * half + 1)

    def _before_anniversary(self, year: int) -> Array:
        """The transform, along the log account, of the value just before the anniversary's ratchet and fee."""
        account, peak = np.exp(self._padded.nodes), np.exp(self._peaks.nodes)[:, None, None]
        memory = (account, peak, self.liability.rollup_bases()[year - 1])
        before = LiabilityState(time=year, stock=np.ones(()), rate_state=np.zeros(()), memory=memory)
        after = self.liability.advance(before, time=year, growth=np.ones(()), rate_state=self._rates.nodes[:, None])
        values = self.liability.payoff(after, self.market) if year == self.liability.term else self(after)
        rise = ndtr((np.arange(self._padded.size) - _TAPER_NODES / 2) / 2)
        return fft.rfft(values * rise * rise[::-1])

    def _step_back(self, time: float) -> ValueTable:
        year, rates, volatility = math.floor(time + 1e-9) + 1, self.market.rates, self.market.volatility
        length, nodes = year - time, self._rates.nodes
        decay, loadings = math.exp(-rates.mean_reversion * length), ou.innovation_loadings(rates.mean_reversion, length)
        # Given x and x' at the two ends, the integral of r has the mean level + slope (x + x') and this variance.
        level, slope = rates.mean_integral(time, year), loadings[1, 0] / loadings[0, 0]
        variance = (rates.volatility * loadings[1, 1]) ** 2
        wave = 2j * np.pi * fft.rfftfreq(self._padded.size, self._padded.step)
        # The integral discounts, and under Q it also moves the account.
        power = wave - 1 if self.drift is None else -np.ones(wave.size)
        own_growth = (self.drift or 0.0) - volatility**2 / 2
        factor = np.exp(
            power * level + power**2 * variance / 2 + (own_growth + volatility**2 * wave / 2) * wave * length
        )
        either_end = np.exp(slope * nodes[:, None] * power)
        scores, weights = np.polynomial.hermite_e.hermegauss(12)
        later = decay * nodes[:, None] + rates.volatility * loadings[0, 0] * scores
        transition = np.einsum("q,iqj->ij", weights / weights.sum(), self._rates.cubic_weights(later))
        mixed = (transition @ (self._spectra[year] * either_end).view(float)).view(complex)
        values = fft.irfft(mixed * (either_end * factor), self._padded.size)
        kept = np.ascontiguousarray(values[..., self._margin : self._margin + self._accounts.size])
        return ValueTable(kept, peaks=self._peaks, rates=self._rates, accounts=self._accounts)
