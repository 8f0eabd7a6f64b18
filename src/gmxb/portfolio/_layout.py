"""Lays out many of a book's policies at once, as `projection._layout` does one at a time.

A policy starts at its own age in a shared table of deaths, and at its own duration in those of lapses and roll-ups.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmxb._types import Array
from gmxb.lives.lapses import DynamicLapses, Lapses
from gmxb.portfolio import _products as products
from gmxb.portfolio._limits import MAX_YEARS
from gmxb.portfolio.book import Portfolio
from gmxb.projection import _kernel as kernel
from gmxb.projection._layout import Pool, moneyness_fields

Whole = NDArray[np.int64]
# From months of maturity and numbers of yearly payments, the (a, b) of `bond_terms`; a row for each.
Bonds = Callable[[Whole, Whole], tuple[Array, Array]]


def lay_out(portfolio: Portfolio, rows: slice, bonds: Bonds) -> kernel.Book:
    """The policies of `rows`, on every month-end until the last of them."""
    terms, accounts = portfolio.terms[rows], portfolio.accounts[rows]
    months = np.arange(terms["last"].max() + 2)
    pool, policies = Pool(months.size), np.zeros(len(terms), kernel.POLICY)

    held = accounts > 0
    held[:, 0] |= ~held.any(axis=1)
    holdings = np.zeros(held.sum(), kernel.HOLDING)
    holdings["fund"], holdings["value"] = portfolio.funds[rows][held], accounts[held]
    holdings["charge_force"] = portfolio.charge_forces[rows][held]
    policies["holdings"] = held.sum(axis=1)
    policies["first_holding"] = policies["holdings"].cumsum() - policies["holdings"]
    policies["first_cover"], policies["covers"] = np.arange(len(terms)), 1
    policies["last_date"], policies["in_force"] = terms["last"], terms["count"]

    anniversaries = _tables(pool, lambda phase: ((phase + months) % 12 == 0) & (months > 0), terms["duration"] % 12)
    policies["fee_years"] = anniversaries * (terms["fee"] + terms["other_charges"] > 0)
    policies["fee_on_account"], policies["other_on_account"] = terms["fee"], terms["other_charges"]
    if portfolio.lives.mortal:
        deaths = portfolio.lives.deaths
        policies["deaths"][:, kernel.AFTER_WITHDRAWAL] = (
            pool.add(deaths) + terms["sex"] * deaths.shape[1] + terms["age"]
        )
    if portfolio.lapses:
        _add_lapses(policies, terms, portfolio.lapses, pool)
    covers = _covers(terms, anniversaries, months, pool)
    if (income := np.flatnonzero(products.INCOME[terms["product"]])).size:
        _add_annuities(covers, income, terms[income], portfolio, bonds, pool)
    return kernel.Book(months[:-1] / 12, policies, holdings, covers, pool.vector())


def _tables(pool: Pool, table: Callable[..., Any], *keys: Whole) -> Whole:
    """Where each policy's table starts. `table` takes columns of the distinct keys, and gives a row for each."""
    packed = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    _, first, places = np.unique(packed, return_index=True, return_inverse=True)
    tables = table(*(key[first, None] for key in keys))
    return np.asarray(pool.add(tables) + places * tables.shape[1])


def _covers(terms: NDArray[Any], anniversaries: Whole, months: Whole, pool: Pool) -> NDArray[Any]:
    covers, product = np.zeros(len(terms), kernel.COVER), terms["product"]
    duration, period = terms["duration"], terms["duration"] + terms["term"]
    since_issue, renews = np.arange(duration.max() + months.size), terms["last"] > terms["term"]
    covers["level"] = covers["peak"] = terms["base"]
    covers["on_death"], covers["strike"] = products.DEATH[product], 1.0
    covers["steps"] = anniversaries * products.STEPS_UP[product]

    # A renewal restarts the years of the roll-up, which matters only if the term is not a whole number of them.
    def credits(cycle: Whole) -> Any:
        return (np.where(cycle > 0, (since_issue - 1) % np.maximum(cycle, 1) + 1, since_issue)) % 12 == 0

    rolls = terms["rollup"] > 0
    covers["rollup_force"] = np.log1p(terms["rollup"])
    starts = _tables(pool, credits, period * (rolls & renews & (period % 12 > 0)))
    covers["rollup_years"][:, kernel.WITH_GROWTH] = (starts + duration) * rolls

    tops_up = (products.MATURITY | products.ACCUMULATION | products.INCOME)[product]
    ends = _tables(pool, lambda each: (since_issue % each == 0) & (since_issue > 0), np.where(tops_up, period, 1))
    covers["top_ups"], covers["renewals"] = (ends + duration) * tops_up, (ends + duration) * renews

    # A term that ends between anniversaries ends with that part of a year's withdrawal.
    def years_drawn(phase: Whole, odd_end: Whole) -> Any:
        part = (phase + months) % 12 / 12
        return ((part == 0) + part * (months == odd_end)) * (months > 0)

    draws = products.WITHDRAWAL[product]
    covers["withdrawals"] = (
        _tables(pool, years_drawn, duration % 12, terms["term"] * (draws & (period % 12 > 0))) * draws
    )
    covers["withdrawal_rate"], covers["balance"] = terms["withdrawal_rate"], np.where(draws, terms["balance"], np.inf)
    return covers


def _add_lapses(policies: NDArray[Any], terms: NDArray[Any], lapses: Lapses, pool: Pool) -> None:
    since_issue = np.arange(24 * MAX_YEARS + 1)
    rates = np.array(lapses.by_year)[np.clip((since_issue - 1) // 12, 0, len(lapses.by_year) - 1)]
    years = (rates > 0) * (since_issue % 12 == 0 if lapses.on_anniversaries else 1 / 12)
    moment = kernel.BEFORE_EVENTS if lapses.on_anniversaries else kernel.AFTER_WITHDRAWAL
    policies["lapse_rates"] = pool.add(rates) + terms["duration"]
    policies["lapse_years"][:, moment] = pool.add(years) + terms["duration"]
    policies["lapses_by_path"] = products.WITHDRAWAL[terms["product"]] | isinstance(lapses, DynamicLapses)
    for name, value in moneyness_fields(lapses, pool).items():
        policies[name] = value


def _add_annuities(
    covers: NDArray[Any], rows: Whole, terms: NDArray[Any], portfolio: Portfolio, bonds: Bonds, pool: Pool
) -> None:
    payments = portfolio.lives.annuities(terms["sex"], terms["age"] + terms["term"])
    lengths, width = np.count_nonzero(payments, axis=1), payments.shape[1]
    levels, loadings = bonds(terms["term"], lengths)
    pairs = np.stack([payments * np.exp(levels[:, :width]), loadings[:, :width]], axis=-1)
    covers["annuity"][rows], covers["annuity_terms"][rows] = pool.add(pairs) + 2 * width * np.arange(len(rows)), lengths
    guaranteed = (payments * np.exp(-products.GUARANTEED_FORCE * np.arange(width))).sum(axis=1)
    covers["strike"][rows] = np.where(np.isnan(terms["payout_rate"]), 1 / guaranteed, terms["payout_rate"])
