"""The month-by-month loop of `project`."""

import math

import numpy as np

from gmxb._jit import kernel
from gmxb._types import Array
from gmxb.hedging.dynamic import HedgeRule
from gmxb.valuation._floor_schedule import ResetRule, Schedule

# The order of the kernel's outputs.
TOTALS = ("death_benefits", "survival_benefits", "income", "hedge_purchases", "transaction_costs")
STATES = ("fund", "guarantee", "fund_after", "guarantee_after", "stock", "bond")


@kernel
def project_paths(
    log_returns: Array,
    growths: Array,
    premium: float,
    guarantee: float,
    rate: float,
    terms: Schedule,
    reset: ResetRule,
    hedge: HedgeRule,
    totals: Array,
    history: Array,
) -> None:
    """Fill `totals` (paths, 3 or 5) with present values, and `history` (paths, dates, 11) too unless it is empty."""
    in_force, deaths, survivors, next_due, rollups, charge, income_rate = terms
    allowed, new_year, threshold, reset_months, most_per_year, delayed, covers_last_part = reset
    table, scale, transaction_cost, months_between, move = hedge
    months, middle = in_force.size - 1, table.shape[1] // 2
    hedged, keeps = table.shape[0] > 0, history.shape[0] > 0
    discounts, rollup_growths = np.exp(-rate / 12 * np.arange(months + 1)), np.exp(rollups)
    kept, interest = math.exp(-charge), math.exp(rate / 12)
    for path in range(log_returns.shape[0]):
        fund, level, moneyness = premium, guarantee, math.log(premium / max(guarantee, 1e-100))
        due, clock, resets, was_reset, traded_at, was_high = next_due[0], 0, 0, False, 0, False
        stock = bond = all_deaths = all_survivals = all_income = all_purchases = all_costs = 0.0
        index = 1.0
        for month in range(months + 1):
            if month:
                growth = growths[path, month - 1]
                fund *= kept * growth
                level *= rollup_growths[clock]
                if hedged:
                    moneyness += log_returns[path, month - 1] - charge - rollups[clock]
                    stock, bond, index = stock * growth, bond * interest, index * growth
                clock += 1
            fund_before, level_before, shortfall = fund, level, max(level - fund, 0.0)
            death, survival, renews = deaths[month] * shortfall, 0.0, month == due
            if renews or (month == months and covers_last_part):
                survival = survivors[month] * shortfall
            if renews and month < months:
                fund = level = max(fund, level)
                due = month + reset_months if was_reset else next_due[month]
                moneyness, clock, was_high = 0.0, months, False
            if reset_months:
                resets = 0 if new_year[month] else resets
                high = fund >= threshold * level
                if month and allowed[month] and resets < most_per_year and (was_high if delayed else high):
                    level, due, clock = max(fund, level), month + reset_months, months
                    resets, was_reset, high = resets + 1, True, False
                was_high = high
            income = in_force[month] * income_rate * fund if month < months else 0.0
            purchase = cost = 0.0
            if hedged and (month == 0 or renews or month - traded_at >= months_between or abs(index - 1) >= move):
                # A cubic through four nodes on one side of the money, where the grid's spacing has a kink.
                place = middle * (1 + moneyness / (abs(moneyness) + scale))
                low = middle if moneyness >= 0 else 0
                node = min(max(int(place) - 1, low), low + middle - 3)
                z = place - node
                outer, inner = z * (z - 3) / 2, (z - 1) * (z - 2) / 6
                a, b, c, d = inner * (3 - z), outer * (z - 2), outer * (1 - z), inner * z
                new_bond = level * (
                    a * table[month, node, 0]
                    + b * table[month, node + 1, 0]
                    + c * table[month, node + 2, 0]
                    + d * table[month, node + 3, 0]
                )
                new_stock = fund * (
                    a * table[month, node, 1]
                    + b * table[month, node + 1, 1]
                    + c * table[month, node + 2, 1]
                    + d * table[month, node + 3, 1]
                )
                purchase, cost = new_stock + new_bond - stock - bond, transaction_cost * abs(new_stock - stock)
                stock, bond, index, traded_at = new_stock, new_bond, 1.0, month
                all_purchases += discounts[month] * purchase
                all_costs += discounts[month] * cost
            all_deaths += discounts[month] * death
            all_survivals += discounts[month] * survival
            all_income += discounts[month] * income
            if keeps:
                row = (death, survival, income, purchase, cost, fund_before, level_before, fund, level, stock, bond)
                for column in range(11):
                    history[path, month, column] = row[column]
        sums = (all_deaths, all_survivals, all_income, all_purchases, all_costs)
        for column in range(totals.shape[1]):
            totals[path, column] = sums[column]
