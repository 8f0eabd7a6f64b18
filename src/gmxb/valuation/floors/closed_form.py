"""Death and accumulation benefits as portfolios of puts (Jimenez 2009, chapters 4 and 5; Hardy 2003, chapter 8).

Mortality is independent of the market and diversified. With `steps_per_year`, a death or lapse counts at the end of its
step, in the benefit and the fees alike; without it, at its moment. Return-of-premium and rising floors take any
`HybridMarket`. Rollovers need rates without volatility, and a lookback needs a flat rate too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range, warn_of_input
from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.lives.decrements import Decrements
from gmxb.lives.mortality import Mortality
from gmxb.markets.black import black_d1, black_price
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.approximation import Approximation
from gmxb.valuation.root_finding import break_even

__all__ = ["FloorGreeks", "FloorValue", "floor_fair_fee", "floor_greeks", "floor_value", "margin_offset"]

_NODES = 16
_FEE_TOLERANCE = 1e-12


@dataclass(frozen=True)
class FloorValue(Approximation):
    """The `value` of all that the holder receives, and of the insurer's two legs: its `guarantee` and `fees`.

    With no other charges, value = premium + guarantee - fees.
    """

    guarantee: float
    fees: float


@dataclass(frozen=True, kw_only=True)
class FloorGreeks:
    """Derivatives of the guarantee leg, per unit (not per point) of each input.

    `delta` and `gamma` move the account under a fixed guaranteed level; `rho` shifts all quoted yields; `term` and
    `rollup` move those terms of the contract. The value jumps where the term passes a date on which the roll-up is
    credited, and `term` is the slope between such jumps.
    """

    delta: float
    gamma: float
    vega: float
    rho: float
    term: float
    rollup: float


class _Period(NamedTuple):
    """The ways to leave a period between rollovers. The last is survival to its end.

    `covered` is the part of each probability on which the guarantee pays.
    """

    start: float
    times: Array
    probabilities: Array
    covered: Array


@checked
def floor_value(
    contract: GMDB | GMAB,
    market: HybridMarket,
    *,
    mortality: Mortality | None = None,
    steps_per_year: int | None = None,
) -> FloorValue:
    """The contract's value at its own fee. The error is the change from halving the quadrature's nodes."""
    fine, coarse = floor_legs(contract, market, mortality, steps_per_year).T.tolist()
    guarantee, charges = fine
    income = charges * contract.fee_share
    error = abs(guarantee - coarse[0]) + abs(charges - coarse[1])
    return FloorValue(contract.premium + guarantee - charges, error, guarantee, income)


def floor_legs(
    contract: GMDB | GMAB, market: Any, mortality: Mortality | None, steps_per_year: int | None, *, growth: float = 1.0
) -> Array:
    """The guarantee and all charges, each from all the nodes and from half of them.

    Without rollovers or a lookback, `market` may be any that prices a put.
    """
    most = _NODES if isinstance(market, HybridMarket) else _NODES // 2  # each Fourier price is an integral itself
    exits = (_periods(contract, mortality, steps_per_year, nodes) for nodes in (most, most // 2))
    return np.transpose([_legs(contract, market, periods, growth) for periods in exits])


@checked
def floor_fair_fee(
    contract: GMDB | GMAB,
    market: HybridMarket,
    *,
    mortality: Mortality | None = None,
    steps_per_year: int | None = None,
) -> Approximation:
    """The fee, a force a year, whose income is worth the guarantee.

    Raises
    ------
    NoBreakEvenError
        If no fee up to 100% a year is enough, as when a GMAB's floor grows at least as fast as cash.
    """

    def solve(nodes: int, guess: float) -> float:
        periods = _periods(contract, mortality, steps_per_year, nodes)

        def excess(fee: float) -> float:
            charged = replace(contract, fee=fee)
            guarantee, charges = _legs(charged, market, periods)
            # The margin keeps round-off from passing for a root where the excess only tends to zero.
            return (guarantee - charges * charged.fee_share) / contract.premium + 1e-13 * fee

        return break_even(excess, guess=guess, tolerance=_FEE_TOLERANCE)

    fee = solve(_NODES, 0.001)
    coarse = fee if steps_per_year or (mortality is None and not contract.lapse_force) else solve(_NODES // 2, fee)
    return Approximation(fee, abs(fee - coarse) + _FEE_TOLERANCE)


@checked
def margin_offset(contract: GMDB | GMAB, market: HybridMarket, *, mortality: Mortality | None = None) -> float:
    """The part of a fixed monthly management charge that is worth the guarantee, as a nominal rate a year.

    It is 12 B / (F a), with B the guarantee's value and F a that of the account at the start of every month in force
    (Hardy 2003, equation 8.15, extended to the top-ups at rollovers). Unlike `floor_fair_fee`, it leaves the total
    charge as it is, so a result above that charge says that the charge cannot pay for the guarantee.
    """
    periods = _periods(contract, mortality, 12, _NODES)
    # The account's value is that of the charges over their monthly rate, which is 0/0 with no charge.
    charged = contract if contract.fee + contract.other_charges else replace(contract, fee=1e-12)
    guarantee, charges = _legs(charged, market, periods)
    return float(-12 * np.expm1(-(charged.fee + charged.other_charges) / 12) * guarantee / charges)


@checked
def floor_greeks(
    contract: GMDB | GMAB,
    market: HybridMarket,
    *,
    mortality: Mortality | None = None,
    steps_per_year: int | None = None,
) -> FloorGreeks:
    """The Greeks of the guarantee leg at the contract's own fee, by second-order differences of its closed form."""
    step = 1e-4

    def leg(terms: GMDB | GMAB = contract, model: HybridMarket = market, growth: float = 1.0) -> float:
        return _legs(terms, model, _periods(terms, mortality, steps_per_year, _NODES), growth)[0]

    def slope(bumped: Callable[[float], float], step: float = step) -> float:
        # One-sided, since a roll-up or volatility of zero cannot be lowered.
        return (4 * bumped(step) - bumped(2 * step) - 3 * base) / (2 * step)

    def shifted(shift: float) -> HybridMarket:
        return replace(market, rates=replace(market.rates, curve=market.rates.curve.shifted(shift)))

    down, base, up = (leg(growth=1 + move) for move in (-step, 0, step))
    return FloorGreeks(
        delta=(up - down) / (2 * step * contract.premium),
        gamma=(up - 2 * base + down) / (step * contract.premium) ** 2,
        vega=slope(lambda bump: leg(model=replace(market, volatility=market.volatility + bump))),
        rho=slope(lambda bump: leg(model=shifted(bump))),
        term=slope(lambda bump: leg(replace(contract, term=contract.term + bump)), _term_step(contract, step)),
        rollup=slope(lambda bump: leg(replace(contract, rollup=contract.rollup + bump))),
    )


def _term_step(contract: GMDB | GMAB, step: float) -> float:
    """`step`, or its negative if two of them would carry the term over a crediting date."""
    if contract.rollups_per_year is None:
        return step
    level_set = contract.rollovers[-1] if isinstance(contract, GMAB) and contract.rollovers else 0.0
    run = contract.term - level_set
    now, later = contract.rollup_factor([run, run + 2 * step], duration=0.0 if level_set else contract.duration)
    return step if now == later else -min(step, run / 4)


def _check_death_benefit(contract: GMDB | GMAB, mortality: Mortality | None) -> None:
    """Without mortality a GMDB has no value to give, and a GMAB's death benefit has no effect."""
    if mortality is None and not isinstance(contract, GMAB):
        raise ValueError("a death benefit needs mortality: give a life table and an age, or a constant force")
    if mortality is None and isinstance(contract, GMAB) and contract.death_benefit:
        warn_of_input("death_benefit has no effect: without mortality nobody dies", even_if_derived=True)


def _periods(
    contract: GMDB | GMAB, mortality: Mortality | None, steps_per_year: int | None, nodes: int
) -> list[_Period]:
    accumulates = isinstance(contract, GMAB)
    _check_death_benefit(contract, mortality)
    if isinstance(contract, GMAB) and contract.reset is not None:
        raise ValueError("a voluntary reset has no closed form; `gmxb.value` and `project` simulate it")
    if steps_per_year is not None:
        check_count("steps_per_year", steps_per_year)
        check_range("steps_per_year", steps_per_year, at_most=1000)
    exits, periods = Decrements(mortality=mortality, age=contract.age, lapse_force=contract.lapse_force), []
    rollovers, on_death = (contract.rollovers, contract.death_benefit) if isinstance(contract, GMAB) else ((), True)
    for start, end in pairwise((0.0, *rollovers, contract.term)):
        if steps_per_year is None:
            level_set = start or -contract.duration
            credits = np.arange(level_set, end, 1 / contract.rollups_per_year) if contract.rollups_per_year else ()
            times, deaths, lapses = exits.quadrature(start, end, nodes=nodes, breaks=credits)
        else:
            times, deaths, lapses = exits.by_step(start, end, steps_per_year)
        staying = exits.in_force(end)
        covered = np.append(deaths * on_death, staying * accumulates)
        periods.append(_Period(start, np.append(times, end), np.append(deaths + lapses, staying), covered))
    return periods


def _legs(
    contract: GMDB | GMAB, market: HybridMarket, periods: list[_Period], growth: float = 1.0
) -> tuple[float, float]:
    """The values of the guarantee and of all charges, after the account has jumped by the factor `growth`."""
    if len(periods) > 1 and market.rates.volatility:
        raise ValueError("rollovers have a closed form only if rates have no volatility; `gmxb.value` simulates them")
    force, curve = contract.fee + contract.other_charges, market.rates.curve
    # Present values, for a holder who lives, of the account and of the guaranteed level at the start of the period.
    account, level = contract.premium * growth, contract.initial_guarantee
    guarantee = charges = 0.0
    for period in periods:
        elapsed = period.times - period.start
        forward = account * np.exp(-force * elapsed)
        rolled_up = contract.rollup_factor(elapsed, duration=0.0 if period.start else contract.duration)
        if period.start:
            strike = level * rolled_up * curve.discount(period.times) / curve.discount(period.start)
            puts = black_price("put", forward=forward, strike=strike, deviation=market.forward_deviation(elapsed))
        else:
            # A Fourier price is slow, so none is made for a date on which nothing is paid.
            puts, due = np.zeros(elapsed.size), np.append(period.covered[:-1] > 0, True)
            puts[due] = market.option_price(
                "put", spot=forward[due], strike=level * rolled_up[due], expiry=elapsed[due]
            )
        if contract.lookback:
            puts = puts + _lookback_premium(contract, market, account, level, elapsed)
        guarantee += float(period.covered @ puts)
        charges += float(period.probabilities @ -np.expm1(-force * elapsed)) * account
        account = level = float(forward[-1] + puts[-1])
    return guarantee, charges


def _lookback_premium(contract: GMDB | GMAB, market: HybridMarket, account: float, peak: float, times: Array) -> Array:
    """What following the peak adds to the put struck at today's peak (Goldman, Sosin and Gatto's formula)."""
    if market.rates.volatility or np.ptp(market.rates.curve.yields) or (contract.rollups_per_year and contract.rollup):
        raise ValueError(
            "a lookback has a closed form only with a flat, constant rate and a continuous roll-up; `gmxb.value` "
            "simulates the others"
        )
    volatility = float(check_range("volatility under a lookback", market.volatility, above=0))
    rate = float(market.rates.curve.zero_rate(1.0)) - np.log1p(contract.rollup)
    carry, deviation = rate - contract.fee - contract.other_charges, volatility * np.sqrt(times)

    def premium(carry: float) -> Array:
        d1 = black_d1(forward=account * np.exp(carry * times), strike=peak, deviation=deviation)
        power = 2 * carry / volatility**2
        reflected = power * np.log(peak / account) + log_ndtr(d1 - power * deviation)
        return account * np.exp(-rate * times) * (np.exp(carry * times + log_ndtr(d1)) - np.exp(reflected)) / power

    if abs(carry) >= (gap := 1e-6):
        return premium(carry)
    # The formula is 0/0 when the charges equal the rate.
    return (premium(gap) * (gap + carry) + premium(-gap) * (gap - carry)) / (2 * gap)
