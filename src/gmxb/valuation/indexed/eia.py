"""Values and break-even participation rates of equity-indexed annuities (Hardy 2003, chapter 13)."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import gammaln, ndtr, xlogy

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb._types import Array
from gmxb.contracts.eia import EIA
from gmxb.estimate import Estimate
from gmxb.markets.black import black_d1, black_price
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.joint.market import Market
from gmxb.valuation.approximation import Approximation
from gmxb.valuation.income._tilting import check_fund_variance
from gmxb.valuation.indexed._laws import high_water_shortfall, mean_credit, mean_maximum, ratchet_shortfall
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import NoBreakEvenError, break_even

__all__ = ["eia_lattice_value", "eia_option_value", "eia_participation", "eia_simulated_value", "eia_value"]

Middle = Literal["recombining", "mean"]

_NODES = 2048
_DRAWS_PER_CHUNK = 1_000_000


@checked
def eia_value(contract: EIA, market: PriceIndex) -> Approximation:
    """The value of the whole benefit.

    Point-to-point designs, and ratchets whose guarantee cannot bite, have closed forms and no error. Otherwise the
    indexed amount has one, and the guarantee is a put by convolution, whose error is the change from half the nodes.
    """
    value = _value(contract, market, _NODES)
    return Approximation(value, abs(value - _value(contract, market, _NODES // 2)))


@checked
def eia_option_value(contract: EIA, market: PriceIndex) -> Approximation:
    """The value of the benefit beyond the guarantee, which is the option that the insurer must buy."""
    whole = eia_value(contract, market)
    return Approximation(max(whole.value - contract.guarantee * market.discount(contract.term), 0.0), whole.error)


@checked
def eia_participation(
    contract: EIA, market: PriceIndex, *, spread: float | None = None, budget: float | None = None, upper: float = 100.0
) -> Approximation:
    """The participation at which the option costs `budget`, or else ``contract.option_budget(spread)``.

    Raises
    ------
    NoBreakEvenError
        If the option costs more with no participation, or less even at `upper`, as it can under a cap.
    """
    if (spread is None) == (budget is None):
        raise ValueError("give either spread or budget")
    funds = contract.option_budget(spread) if spread is not None else float(check_range("budget", budget or 0))
    check_range("upper", upper, above=0)
    _check_index(market)
    guaranteed = contract.guarantee * market.discount(contract.term)

    def left(participation: float, nodes: int = _NODES) -> float:
        return funds + guaranteed - _value(replace(contract, participation=participation), market, nodes)

    try:
        root = break_even(left, name="break-even participation", guess=0.5, upper=upper)
    except NoBreakEvenError:
        where, at = ("with no participation", 0.0) if left(0) < 0 else (f"at a participation of {upper:.0%}", upper)
        raise NoBreakEvenError(
            f"no break-even participation exists: the budget is {funds:.6g}, "
            f"and even {where} the option costs {max(funds - left(at), 0):.6g}"
        ) from None
    here = left(root)
    slope = abs(left(root + 1e-4) - here) / 1e-4
    return Approximation(root, abs(left(root, _NODES // 2) - here) / slope if slope else 0.0)


@checked
def eia_simulated_value(
    contract: EIA, market: PriceIndex, *, paths: int, rng: np.random.Generator, control: bool = True
) -> Estimate:
    """The value of the whole benefit by Monte Carlo.

    The control variate is the compound ratchet with no guarantee, whose error on the same paths is subtracted, as
    in Hardy. The other designs, which it follows poorly, use their own indexed amount.
    """
    check_count("paths", paths, at_least=2)
    _check_index(market)
    if contract.cap is None and (not control or contract.design == "sar"):  # otherwise what is sampled is bounded
        check_fund_variance(market.volatility, contract.term)
    plain = replace(contract, design="car") if contract.is_ratchet else contract
    chunk, payoffs = max(_DRAWS_PER_CHUNK // contract.term, 1), []
    for start in range(0, paths, chunk):
        index = market.anniversaries(term=contract.term, paths=min(chunk, paths - start), rng=rng)
        error = plain.indexed_amount(index) - _mean_amount(plain, market) if control else 0.0
        payoffs.append(contract.payoff(index) - error)
    return mean_estimate(np.concatenate(payoffs)).scaled(market.discount(contract.term))


@checked
def eia_lattice_value(contract: EIA, market: PriceIndex, *, middle: Middle = "recombining") -> float:
    """A capped ratchet's value on Boyle and Tan's (2002) trinomial lattice, whose error has no estimate.

    Each year credits the floor, the cap or a `middle` value: the one that makes the lattice recombine, or the mean
    of the credits between the two.
    """
    check_choice("middle", middle, ("recombining", "mean"))
    chances, credits = trinomial_year(contract, market, middle)
    term = contract.term
    counts = np.array([(low, mid, term - low - mid) for low in range(term + 1) for mid in range(term + 1 - low)])
    law = np.exp(gammaln(term + 1) + np.sum(xlogy(counts, chances) - gammaln(counts + 1), axis=1))
    factors = np.exp(counts @ np.log1p(credits)) if contract.design == "car" else 1 + counts @ credits
    return float(market.discount(term) * law @ np.maximum(contract.premium * factors, contract.guarantee))


def trinomial_year(contract: EIA, market: PriceIndex, middle: Middle) -> tuple[list[float], list[float]]:
    """The chances and the credits of the floor, the middle and the cap."""
    floor, cap, share = contract.floor, contract.cap, contract.participation
    if cap is None:
        raise ValueError("the trinomial lattice needs a ratchet with a cap")
    forward = share * math.exp(market.rate - market.dividend_yield)
    d1 = black_d1(forward=forward, strike=[floor + share, cap + share], deviation=market.volatility)
    above_floor, high = ndtr(d1 - market.volatility).tolist()
    low, between = 1 - above_floor, above_floor - high
    credit = math.sqrt((1 + floor) * (1 + cap)) - 1 if contract.design == "car" else (floor + cap) / 2
    if middle == "mean" and between > 1e-12:
        credit = (mean_credit(contract, market) - low * floor - high * cap) / between
    return [low, between, high], [floor, credit, cap]


def eia_legs(contract: EIA, market: PriceIndex) -> tuple[Array, Array]:
    """The whole benefit, and the guarantee's top-up within it, each from all the nodes and from half of them."""
    value = np.array([_value(contract, market, nodes) for nodes in (_NODES, _NODES // 2)])
    return value, np.maximum(value - market.discount(contract.term) * _mean_amount(contract, market), 0)


def _value(contract: EIA, market: PriceIndex, nodes: int) -> float:
    share, term, target = contract.participation, contract.term, contract.guarantee / contract.premium
    mean = _mean_amount(contract, market) / contract.premium
    if contract.design == "ptp":
        shortfall = float(market.expected_payoff("put", strike=target - 1 + share, term=term, units=share))
    elif contract.design == "power":
        deviation = share * market.volatility * math.sqrt(term)
        shortfall = float(black_price("put", forward=mean, strike=target, deviation=deviation))
    else:
        shortfall = (ratchet_shortfall if contract.is_ratchet else high_water_shortfall)(contract, market, nodes)
    return contract.premium * market.discount(term) * (mean + shortfall)


def _check_index(market: object) -> None:
    if isinstance(market, HybridMarket | Market):
        raise ValueError(
            f"market must be of type PriceIndex, got a {type(market).__name__}; `gmxb.value` takes an EIA in any market"
        )


def _mean_amount(contract: EIA, market: PriceIndex) -> float:
    _check_index(market)
    share, term = contract.participation, contract.term
    if contract.is_ratchet:
        credit = mean_credit(contract, market)
        return contract.premium * ((1 + credit) ** term if contract.design == "car" else 1 + term * credit)
    if contract.design == "power":
        return contract.premium * math.exp(share * term * (market.log_drift + share * market.volatility**2 / 2))
    at_maturity = math.exp((market.rate - market.dividend_yield) * term)
    growth = mean_maximum(market, term) if contract.design == "hwm" else at_maturity
    return contract.premium * (1 + share * (growth - 1))
