"""Monte Carlo values, fair fees and price decomposition of the GMIB."""

from collections import deque
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gmxb._arguments import checked
from gmxb._types import Array
from gmxb.contracts.gmib import GMIB, LEGS, GMIBState
from gmxb.estimate import Estimate
from gmxb.lives.annuities import Annuity
from gmxb.markets.joint.hybrid import MarketPaths
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.valuation.income._tilting import annuity_paths
from gmxb.valuation.monte_carlo import mean_estimate
from gmxb.valuation.root_finding import sampled_break_even

__all__ = ["GMIBDecomposition", "GMIBPricer"]

# Paths are projected so many at a time, to stay in the cache. Recent projections are kept, up to so many paths in all.
_BLOCK, _PATHS_KEPT = 8192, 2**20


@dataclass(frozen=True, kw_only=True)
class GMIBDecomposition:
    """Where a GMIB's value comes from (Marshall 2011, eqs 2.22-2.28).

    With no bonus or other charges, value - premium = guarantee - fees. `contributions` holds each leg's value on
    the paths where it is taken; they sum to the value, less what lapsing holders get. `legs` values each leg alone.
    """

    value: Estimate
    guarantee: Estimate
    fees: Estimate
    contributions: dict[str, Estimate]
    legs: dict[str, Estimate]


@dataclass(frozen=True, kw_only=True)
class GMIBCashflows:
    """Present values on each path, weighted by the chance that the policy is in force."""

    legs: Array
    lapses: Array
    fees: Array

    @cached_property
    def total(self) -> Array:
        """Everything the holder receives."""
        return self.legs.max(axis=0) + self.lapses


class _Projection(NamedTuple):
    """The state at maturity, and the present values of lapse payments and of fees."""

    state: GMIBState
    lapses: Array
    fees: Array


class GMIBPricer:
    """Values GMIBs on one set of risk-neutral paths, which must include every anniversary.

    Sharing the paths makes differences between contracts precise and the value smooth in the fee. Where rates or the
    fund are very volatile, the paths are shifted towards those that hold the value, and weighted to make up for it.
    """

    @checked
    def __init__(self, paths: MarketPaths) -> None:
        if paths.drift is not None:
            raise ValueError(f"prices need risk-neutral paths, but these have drift={paths.drift:g}")
        self.paths = paths
        self._shifted: dict[tuple[Annuity, int], MarketPaths] = {}
        self._annuity_values: dict[tuple[Annuity, int], Array] = {}
        self._projections = deque[tuple[GMIB, _Projection]](maxlen=max(_PATHS_KEPT // len(paths.stock), 1))

    @checked
    def value(self, contract: GMIB) -> Estimate:
        """The value of all that the holder receives, account included (Marshall 2011, eqs 2.12 and 2.29)."""
        return mean_estimate(
            self.cashflows(contract).total, controls=self.controls(contract), batches=self.paths.batches
        )

    @checked
    def fair_fee(self, contract: GMIB) -> Estimate:
        """The fee, on the contract's fee basis, at which its value equals the premium.

        Raises `NoBreakEvenError` when the guarantee is worth more than any fee can collect, or when other charges
        already leave the holder less than the premium.
        """

        def excess(fee: float) -> Estimate:
            value = self.value(replace(contract, fee=fee))
            return Estimate(value.value - contract.premium, value.std_error)

        return sampled_break_even(excess, guess=0.02)

    @checked
    def decompose(self, contract: GMIB) -> GMIBDecomposition:
        """The value split into guarantee and fees, and by leg."""
        flows, controls = self.cashflows(contract), self.controls(contract)
        taken = flows.legs.argmax(axis=0)

        def mean(samples: Array) -> Estimate:
            return mean_estimate(samples, controls=controls, batches=self.paths.batches)

        return GMIBDecomposition(
            value=mean(flows.total),
            guarantee=mean(flows.legs.max(axis=0) - flows.legs[-1]),
            fees=mean(flows.fees),
            contributions={leg: mean(flows.legs[k] * (taken == k)) for k, leg in enumerate(LEGS)},
            legs={leg: mean(flows.legs[k]) for k, leg in enumerate(LEGS)},
        )

    @checked
    def cashflows(self, contract: GMIB) -> GMIBCashflows:
        """Path-by-path present values of the maturity legs, of lapse payments and of fees."""
        contract._warn_if_age_is_idle()
        paths, (state, lapses, fees) = self._paths_for(contract), self._projected(contract)
        legs = contract.maturity_legs(state, self._annuity_value(contract))
        legs *= paths.discount[:, paths.anniversaries(contract.term)[-1]] * (1 - contract.lapse_rate) ** contract.term
        return GMIBCashflows(legs=legs, lapses=lapses.copy(), fees=fees.copy())

    @checked
    def controls(self, contract: GMIB) -> list[Array]:
        """Zero-mean controls: the deflated stock, and a simpler GMIB that is a put (Marshall 2011, eq. 2.45).

        The simpler contract has a continuous fee, no lookback, and the annuity fixed at its expected value. On shifted
        paths the annuity itself and the likelihood ratio take its place.
        """
        paths, market, term = self._paths_for(contract), self.paths.market, contract.term
        last = paths.anniversaries(term)[-1]
        stock, discount = paths.stock[:, last], paths.discount[:, last]
        deflated = contract.premium * (discount * stock - 1)
        if paths is not self.paths:
            forward_annuity = contract.annuity.value(lambda delay: market.rates.curve.discount(term + delay))
            bought = discount * self._annuity_value(contract) - forward_annuity
            return [deflated, contract.premium * bought, contract.premium * (paths.discount[:, 0] - 1)]
        force = contract.other_charges + (0.0 if contract.fee_basis == "upfront" else contract.fee)
        spot = contract.investment * np.exp(-force * term)
        income = contract.investment * (1 + contract.rollup) ** term * contract.payout_rate
        strike = income * expected_annuity(market.rates, contract.annuity, time=term)
        price = spot + market.option_price("put", spot=spot, strike=strike, expiry=term)
        return [deflated, discount * np.maximum(spot * stock, strike) - price]

    def _projected(self, contract: GMIB) -> _Projection:
        """Contracts that differ only in what they pay at maturity share their projection."""
        account_terms = replace(contract, payout_rate=0.0, guarantees=())
        for terms, projection in self._projections:
            if terms == account_terms:
                return projection
        self._projections.append((account_terms, projection := _project(contract, self._paths_for(contract))))
        return projection

    def _paths_for(self, contract: GMIB) -> MarketPaths:
        key = (contract.annuity, contract.term)
        if key not in self._shifted:
            self._shifted[key] = annuity_paths(self.paths, *key)
        return self._shifted[key]

    def _annuity_value(self, contract: GMIB) -> Array:
        key = (contract.annuity, contract.term)
        if key not in self._annuity_values:
            paths = self._paths_for(contract)
            state = paths.state[:, paths.anniversaries(contract.term)[-1]]
            rates = self.paths.market.rates
            self._annuity_values[key] = annuity_value(rates, contract.annuity, time=contract.term, state=state)
        return self._annuity_values[key]


def _project(contract: GMIB, paths: MarketPaths) -> _Projection:
    dates, stay = paths.anniversaries(contract.term), 1 - contract.lapse_rate
    # A lapsing holder escapes the anniversary's fee, but has paid a continuous one.
    fee_payers = stay if contract.fee_basis == "benefit_base" else 1.0
    lapses, fees = np.zeros((2, len(paths.stock)))
    final = {each.name: np.empty(fees.size) for each in fields(GMIBState)}
    for first in range(0, fees.size, _BLOCK):
        some, state = slice(first, first + _BLOCK), contract.at_issue()
        stock, discount = paths.stock[some].T, paths.discount[some].T
        for year, (before, date) in enumerate(pairwise(dates), start=1):
            state, weight = contract.advance(state, year=year, growth=stock[date] / stock[before]), discount[date]
            if contract.lapse_rate:
                weight = weight * stay ** (year - 1)
                lapses[some] += weight * state.account_before_fee
            fees[some] += weight * state.fee_paid
        for name, values in final.items():
            values[some] = getattr(state, name)
    upfront = contract.at_issue().fee_paid
    return _Projection(GMIBState(**final), contract.lapse_rate * lapses, upfront + fee_payers * fees)


def annuity_value(rates: HullWhite, annuity: Annuity, *, time: float, state: Array) -> Array:
    """The market value of an annuity bought at `time`, in each rate `state`."""
    return annuity.value(lambda delay: rates.bond_price(time + delay, time=time, state=state))


@lru_cache
def expected_annuity(rates: HullWhite, annuity: Annuity, *, time: float) -> float:
    """The risk-neutral expectation of `annuity_value`, by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    state = rates.state_deviation(time) * nodes[:, None]
    bonds = rates.bond_price(time + np.asarray(annuity.times), time=time, state=state)
    return float(weights @ bonds @ annuity.payments / weights.sum())
