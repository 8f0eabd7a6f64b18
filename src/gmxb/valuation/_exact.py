"""The exact methods behind one interface, and the choice among them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gmxb.contracts.eia import EIA
from gmxb.contracts.floor import FloorContract
from gmxb.contracts.gao import GAO
from gmxb.contracts.gmib import GMIB
from gmxb.contracts.gmwb import WithdrawalContract
from gmxb.contracts.policy import Policy
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.joint.market import Market
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.valuation._case import Case
from gmxb.valuation._special_cases import as_floor, as_withdrawals
from gmxb.valuation.approximation import Approximation
from gmxb.valuation.floors.closed_form import floor_legs
from gmxb.valuation.income.gao import gao_hull_white_value, gao_value
from gmxb.valuation.income.lattice_gmib import LatticeGMIB
from gmxb.valuation.income.rollup import account_legs, is_rollup_only, rollup_guarantee
from gmxb.valuation.indexed.eia import eia_legs
from gmxb.valuation.withdrawals.legs import withdrawal_legs
from gmxb.valuation.withdrawals.pde import GridLadder, withdrawal_fair_fee

# Each leg by name: "value", "guarantee", "fees" and any others. It is a pair, the best answer and a rougher one.
Legs = dict[str, Any]


@dataclass(frozen=True)
class Exact:
    """A method that needs no sampling, with the `case` in the terms that it takes.

    `step` is the relative bump of the account that suits its round-off. `compared` gives the legs that are to be
    subtracted from one another, if those must share a grid.
    """

    name: str
    case: Case
    legs: Callable[[Case], Legs]
    step: float = 1e-3
    compared: Callable[[Case], Legs] | None = None
    fair_fee: Callable[[Case], Approximation] | None = None


def exact_method(case: Case) -> Exact | None:
    """The most exact method for `case`, or None if it has to be simulated."""
    contract, steps = case.contract, None
    if isinstance(contract, Policy):
        mortal = case.mortality is not None
        contract, steps = as_floor(contract, mortal=mortal) or (as_withdrawals(contract, mortal=mortal), None)
        case = replace(case, contract=contract)
    if isinstance(contract, FloorContract):
        return _for_floor(case, steps)
    if isinstance(contract, WithdrawalContract) and case.hybrid:
        return _for_withdrawals(case)
    if isinstance(contract, GMIB) and is_rollup_only(contract) and case.mortality is None:
        if isinstance(case.market, LatticeMarket):
            return Exact("lattice", case, _income) if case.market.has_exact_put(contract.term) else None
        return Exact("quadrature", case, _income) if case.hybrid else None
    if isinstance(contract, GAO) and (case.hybrid or isinstance(case.market, ShortRateModel)):
        return Exact("closed form" if case.hybrid else "quadrature", case, _annuity_option)
    if isinstance(contract, EIA) and _is_black_scholes(case) and case.growth == 1:
        return Exact("closed form" if contract.design in ("ptp", "power") else "convolution", case, _indexed)
    return None


def _is_black_scholes(case: Case) -> bool:
    level_shift = case.yield_shift is None or len(case.yield_shift.sizes) == 1
    return case.hybrid and level_shift and not (case.market.rates.volatility or np.ptp(case.market.rates.curve.yields))


def _for_floor(case: Case, steps: int | None) -> Exact | None:
    contract, market = case.contract, case.market
    rollovers = getattr(contract, "rollovers", ())
    if getattr(contract, "reset", None):
        return None
    if not case.hybrid:
        priced = not (rollovers or contract.lookback) and isinstance(market, Market) and market.has_option_price()
        return Exact("Fourier", case, partial(_floor, steps=steps), step=2e-3) if priced else None
    if rollovers and market.rates.volatility:
        return None
    credited = contract.rollups_per_year and contract.rollup
    if contract.lookback and (credited or not _is_black_scholes(case) or not market.volatility):
        return None
    return Exact("closed form", case, partial(_floor, steps=steps), step=2e-4)


def _floor(case: Case, steps: int | None) -> Legs:
    guarantee, charges = floor_legs(case.contract, case.bumped_market(), case.mortality, steps, growth=case.growth)
    value = case.contract.premium * case.growth + guarantee - charges
    fees = charges * case.contract.fee_share
    return {"value": value, "guarantee": guarantee, "fees": fees, "charges": charges - fees}


def _for_withdrawals(case: Case) -> Exact | None:
    try:
        ladder = GridLadder(case.contract, case.market, case.mortality)
    except ValueError:
        if case.contract.behaviour == "partial":
            raise
        return None
    grids = 3 if ladder.is_cheap() else 2

    def legs(case: Case, grids: int | None = None) -> Legs:
        account = case.contract.premium * case.growth
        value, fees = withdrawal_legs(case.contract, case.bumped_market(), case.mortality, account=account, grids=grids)
        return {"value": value, "guarantee": value - account + fees, "fees": fees}

    def fair_fee(case: Case) -> Approximation:
        return withdrawal_fair_fee(case.contract, case.market, mortality=case.mortality)

    return Exact("finite differences", case, legs, step=0.02, compared=partial(legs, grids=grids), fair_fee=fair_fee)


def _income(case: Case) -> Legs:
    contract, market = case.contract, case.bumped_market()
    if isinstance(market, LatticeMarket):
        account = contract.investment * case.growth
        guarantee = np.full(2, LatticeGMIB(contract, market, account=max(account, 1e-9)).value())
    else:
        guarantee = rollup_guarantee(contract, market, growth=case.growth)
    kept, fees = (np.full(2, leg * case.growth) for leg in account_legs(contract))
    return {"value": kept + guarantee, "guarantee": guarantee, "fees": fees}


def _annuity_option(case: Case) -> Legs:
    contract = case.contract
    if case.hybrid:
        option = gao_hull_white_value(contract, case.bumped_market())
    else:
        # The fund earns a shift of the yields up to vesting, so only the annuity's price feels it.
        interest = case.extra_interest(case.annuity_dates()) - case.extra_interest(contract.term)
        annuity = replace(contract.annuity, payments=tuple(contract.annuity.payments * np.exp(-interest)))
        option = gao_value(replace(contract, annuity=annuity), case.market, short_rate=case.short_rate)
    force = contract.fee - math.log(max(contract.survival, 1e-300)) / contract.term
    fees = -contract.premium * contract.fee * math.expm1(-force * contract.term) / force if force else 0.0
    legs = {"value": option, "guarantee": option, "fees": fees}
    return {name: np.full(2, leg * case.growth) for name, leg in legs.items()}


def _indexed(case: Case) -> Legs:
    contract, market = case.contract, case.bumped_market()
    rate = float(market.rates.curve.zero_rate(1.0))
    index = PriceIndex(rate=rate, volatility=market.volatility, dividend_yield=case.dividend_yield)
    value, guarantee = eia_legs(contract, index)
    option = np.maximum(value - contract.guarantee * index.discount(contract.term), 0)
    return {"value": value, "guarantee": guarantee, "fees": np.zeros(2), "option": option}
