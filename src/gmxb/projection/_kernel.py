"""The engine's loop. `Policy` states the order of events.

Paths are innermost, in tiles that stay in the cache, so that each event is a short vectorised loop. What depends on the
date alone comes from tables, which all lie in one `pool`; a record holds each table's start there. The pool begins with
zeros, so a start of 0 means "never". The account is `units` times the worth of the funds first bought, since every
charge and withdrawal falls on all funds alike; so a date on which nothing happens costs nothing. No time has passed
today, so today's entry for exits and growth is not read, and policies may share one such table at different starts.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmxb._jit import lean_kernel
from gmxb._linking import linked_part, merged_part
from gmxb._types import Array

TILE = 512
# Rows a power of two apart would compete for the same lines of the cache.
ROW_LENGTH = TILE + 24

# The three moments at which holders may leave, and at which a base may be credited.
BEFORE_EVENTS, AFTER_WITHDRAWAL, AFTER_EVENTS = range(3)
WITH_GROWTH = AFTER_WITHDRAWAL
FIXED, BASE_OVER_ACCOUNT, VALUE_OVER_BASE = 0, 1, 2
NOT_REDUCED, PRO_RATA, DOLLAR = 0, 1, 2

POLICY = np.dtype(
    [
        ("last_date", "i8"),
        ("first_holding", "i8"),
        ("holdings", "i8"),
        ("first_cover", "i8"),
        ("covers", "i8"),
        ("in_force", "f8"),  # today
        ("fee_force", "f8"),
        ("other_force", "f8"),
        ("fee_years", "i8"),  # table: the years of the next three rates that are taken on each date
        ("fee_on_account", "f8"),
        ("fee_on_base", "f8"),
        ("other_on_account", "f8"),
        ("deaths", "i8", 3),  # a table for each moment: the chance of dying then
        ("lapse_years", "i8", 3),  # and the years of the lapse rate that then fall due
        ("lapse_rates", "i8"),  # table, by the date that ends the step; so is the next
        ("surrender_charges", "i8"),
        ("moneyness", "i8"),
        ("knots", "i8"),  # the multiplier's (ratio, value) pairs
        ("knot_count", "i8"),
        ("lapses_by_path", "i8"),
        ("settles_midway", "i8"),
    ]
)
HOLDING = np.dtype([("fund", "i8"), ("value", "f8"), ("charge_force", "f8")])
COVER = np.dtype(
    [
        ("level", "f8"),
        ("peak", "f8"),
        ("balance", "f8"),
        ("rollup_force", "f8"),
        ("rollup_years", "i8", 3),  # tables: credited after the first exits, with the growth, and after all events
        ("steps_before_fee", "i8"),  # tables of 0 and 1
        ("steps", "i8"),
        ("restarts", "i8"),
        ("top_ups", "i8"),
        ("renewals", "i8"),
        ("lookback", "i8"),  # 1 if the roll-up is continuous, and 2 if it is credited
        ("on_death", "i8"),
        ("share_of_gains", "f8"),
        ("strike", "f8"),  # what a top-up lifts the account to, for each 1 of base and of annuity
        ("annuity", "i8"),  # (value, loading) pairs, whose sum of value x exp(-loading x rate state) is its price
        ("annuity_terms", "i8"),
        ("withdrawals", "i8"),  # table, times the next
        ("withdrawal_rate", "f8"),
        ("balance_follows_base", "i8"),
        ("pays_balance", "i8"),
        ("reduction", "i8"),
        ("reset_steps", "i8"),  # 0 if there is no voluntary reset; the rest describe it
        ("reset_dates", "i8"),
        ("new_years", "i8"),
        ("next_renewal", "i8"),
        ("fresh_rollup_years", "i8"),
        ("reset_threshold", "f8"),
        ("resets_a_year", "i8"),
        ("reset_delayed", "i8"),
        ("covers_last_part", "i8"),
    ]
)

# Present values on each path. `payouts` is all that the holder gets from the account, top-ups included.
FLOWS = ("death_benefits", "survival_benefits", "withdrawal_benefits", "fees", "penalties", "charges", "payouts")
_DEATH, _SURVIVAL, _WITHDRAWAL, _FEES, _PENALTIES, _CHARGES, _PAYOUTS = range(len(FLOWS))
# What can be recorded of a date. The first two are as its claims see them, and the rest follow all its events.
STATES = ("account_before", "base_before", "account", "base", "death_base", "balance", "in_force", "gain")
_ACCOUNT_BEFORE, _BASE_BEFORE, _ACCOUNT, _BASE, _DEATH_BASE, _BALANCE, _IN_FORCE, _GAIN = range(
    len(FLOWS), len(FLOWS) + len(STATES)
)
# The other rows of the workspace. `_WEIGHT` is the discount factor times `_STAYING`, the share that has not lapsed
# where that differs by path.
_UNITS, _WORTH, _STAYING, _WEIGHT, _OPENING, _SETTLED, _RATE, _SCRATCH = range(_GAIN + 1, _GAIN + 9)
ROWS = _SCRATCH + 1
# The rows of each cover's workspace.
_ROLLED, _PEAK, _LEFT, _DUE, _SET_AT, _RESETS, _WAS_HIGH = range(7)
COVER_ROWS = _WAS_HIGH + 1
_TINY = 1e-300


class Book(NamedTuple):
    """Policies as the kernel reads them: arrays of `POLICY`, `HOLDING` and `COVER`, and the tables."""

    times: Array
    policies: NDArray[Any]
    holdings: NDArray[Any]
    covers: NDArray[Any]
    pool: Array


class Paths(NamedTuple):
    """`funds` is (dates, funds, paths), and the rest (dates, paths); the first two may have a single path.

    `bridges` is -2 v log U for each step, with v its variance and U uniform. Only a lookback reads it.
    """

    discount: Array
    rate_state: Array
    funds: Array
    bridges: Array


class Output(NamedTuple):
    """`totals` is (policies, flows, paths). The others may be empty.

    `by_period` (periods, flows, paths) sums all policies' flows over the dates that `periods` maps to each period.
    `history` (policies, states, slots, paths) has the states numbered `recorded` on the dates that have `slots`.
    Without `whole_account`, `charges` and `payouts` are incomplete, which spares the dates with no claim or fee.
    """

    totals: Array
    periods: NDArray[np.int64]
    by_period: Array
    recorded: NDArray[np.int64]
    slots: NDArray[np.int64]
    history: Array
    whole_account: bool


class Workspace(NamedTuple):
    """(`ROWS`, `ROW_LENGTH`), (covers, `COVER_ROWS`, `ROW_LENGTH`) and (2, holdings)."""

    rows: Array
    bases: Array
    held: Array


@lean_kernel
def walk_book(book: Book, paths: Paths, output: Output, work: Workspace) -> None:
    """Fill `output`, whose sums must start at zero."""
    count = paths.funds.shape[2]
    for first in range(0, count, TILE):
        for index in range(len(book.policies)):
            _walk_policy(book, index, paths, first, min(TILE, count - first), output, work)


@merged_part
def _walk_policy(book: Book, index: int, paths: Paths, first: int, n: int, output: Output, work: Workspace) -> None:
    policy, pool, times = book.policies[index], book.pool, book.times
    covers = book.covers[policy.first_cover : policy.first_cover + policy.covers]
    holdings = book.holdings[policy.first_holding : policy.first_holding + policy.holdings]
    rows, bases, held = work
    whole, last, force = output.whole_account, policy.last_date, policy.fee_force + policy.other_force
    always_busy = _start(covers, holdings, pool, rows, bases, held, n)
    always_busy |= policy.surrender_charges > 0 and policy.lapse_rates > 0
    always_busy |= whole or force > 0 or policy.lapses_by_path or policy.settles_midway or len(output.recorded) > 0
    rolls = always_busy & 2 > 0
    for c in range(len(covers)):
        rolls |= covers[c].rollup_force != 0
    alive, kept, step, taken = policy.in_force, 1.0, -1.0, 0.0
    # How many of the flows, from the first, a date without an event can add to; and how many await a flush.
    quiet_flows, unflushed = len(FLOWS) if whole or force > 0 or policy.surrender_charges else min(always_busy, 1), 0
    for date in range(last + 1):
        eventful = date == last or _has_event(policy, covers, pool, date)
        busy = always_busy > 0 or eventful
        unflushed = max(unflushed, len(FLOWS) if eventful else quiet_flows)
        if busy:
            _value_account(holdings, held, kept, paths, date, first, rows, n)
        changed = rolls and date > 0 and _roll_up(covers, pool, WITH_GROWTH, date, paths.bridges, first, rows, bases, n)
        if changed or date == 0:
            _gather_bases(covers, rows, bases, n)
        if policy.deaths[BEFORE_EVENTS] or policy.lapse_years[BEFORE_EVENTS]:
            alive = _leave(policy, covers, pool, BEFORE_EVENTS, date, alive, busy, whole, rows, bases, n)
        changed = rolls and _roll_up(covers, pool, BEFORE_EVENTS, date, paths.bridges, first, rows, bases, n)
        moved = False
        if eventful:
            moved = _fees_steps_and_withdrawals(policy, covers, pool, date, alive, changed, rows, bases, n)
        elif changed:
            _gather_bases(covers, rows, bases, n)
        if policy.deaths[AFTER_WITHDRAWAL] or policy.lapse_years[AFTER_WITHDRAWAL]:
            alive = _leave(policy, covers, pool, AFTER_WITHDRAWAL, date, alive, busy, whole, rows, bases, n)
        recording = len(output.recorded) > 0 and output.slots[date] >= 0
        if recording:
            _copy(rows[_ACCOUNT], rows[_ACCOUNT_BEFORE], n)
            _copy(rows[_BASE], rows[_BASE_BEFORE], n)
        if eventful:
            moved |= _top_up_and_renew(covers, pool, date, last, alive, paths, first, rows, bases, n)
        if rolls and _roll_up(covers, pool, AFTER_EVENTS, date, paths.bridges, first, rows, bases, n):
            _gather_bases(covers, rows, bases, n)
        if moved:
            units, account, worth = rows[_UNITS], rows[_ACCOUNT], rows[_WORTH]
            for s in range(n):
                units[s] = account[s] / max(worth[s], _TINY)
        if recording:
            _record(output, index, covers, date, first, alive, rows, bases, n)
        if date == last:
            _tally(rows[_PAYOUTS], rows[_WEIGHT], alive, rows[_ACCOUNT], n)
        else:
            if policy.deaths[AFTER_EVENTS] or policy.lapse_years[AFTER_EVENTS]:
                alive = _leave(policy, covers, pool, AFTER_EVENTS, date + 1, alive, busy, whole, rows, bases, n)
            # The next step's continuous charges, which are worth today what the account will lose by them.
            if abs(times[date + 1] - times[date] - step) > 1e-12:
                step = times[date + 1] - times[date]
                taken = -math.expm1(-force * step)
                for h in range(len(holdings)):
                    held[1, h] = math.exp(-holdings[h].charge_force * step)
            if policy.fee_force:
                _tally(rows[_FEES], rows[_WEIGHT], alive * taken * policy.fee_force / force, rows[_ACCOUNT], n)
            if whole and policy.other_force:
                _tally(rows[_CHARGES], rows[_WEIGHT], alive * taken * policy.other_force / force, rows[_ACCOUNT], n)
            kept *= 1 - taken
            if whole:
                _charge_funds(holdings, held, alive * kept, paths.funds, date, first, rows, n)
            for h in range(len(holdings)):
                held[0, h] *= held[1, h]
            if policy.settles_midway or always_busy & 2:
                opening, account = rows[_OPENING], rows[_ACCOUNT]
                for s in range(n):
                    opening[s] = account[s] * (1 - taken if policy.settles_midway else 1.0)
        if date == last or (len(output.by_period) > 0 and output.periods[date + 1] != output.periods[date]):
            _flush(output, index, date, first, unflushed, rows, n)
            unflushed = 0


@linked_part
def _start(covers: Any, holdings: Any, pool: Array, rows: Array, bases: Array, held: Array, n: int) -> int:
    """Set today's state. Returns 1 if a cover needs the account on every date, plus 2 if the date before's too."""
    for flow in range(len(FLOWS)):
        _fill(rows[flow], 0.0, n)
    _fill(rows[_UNITS], 1.0, n)
    _fill(rows[_STAYING], 1.0, n)
    for h in range(len(holdings)):
        # An empty account still has funds, in case it is topped up.
        held[0, h] = max(holdings[h].value, 1e-100)
    needs = 0
    for c in range(len(covers)):
        cover = covers[c]
        _fill(bases[c, _ROLLED], cover.level, n)
        _fill(bases[c, _PEAK], cover.peak, n)
        _fill(bases[c, _LEFT], cover.balance, n)
        if cover.reset_steps:
            _fill(bases[c, _DUE], pool[cover.next_renewal], n)
            _fill(bases[c, _SET_AT], 0.0, n)
            _fill(bases[c, _RESETS], -1.0, n)
            _fill(bases[c, _WAS_HIGH], 0.0, n)
        needs |= 3 if cover.lookback else int(cover.on_death or cover.share_of_gains != 0 or cover.reset_steps > 0)
    return needs


@merged_part
def _has_event(policy: Any, covers: Any, pool: Array, date: int) -> bool:
    found = pool[policy.fee_years + date]
    for c in range(len(covers)):
        cover = covers[c]
        found += pool[cover.steps_before_fee + date] + pool[cover.steps + date] + pool[cover.restarts + date]
        found += pool[cover.top_ups + date] + pool[cover.withdrawals + date] + cover.reset_steps
    return bool(found != 0)


@merged_part
def _value_account(
    holdings: Any, held: Array, kept: float, paths: Paths, date: int, first: int, rows: Array, n: int
) -> None:
    worth, units, account = rows[_WORTH], rows[_UNITS], rows[_ACCOUNT]
    fund, amount = paths.funds[date, holdings[0].fund, first:], kept * held[0, 0]
    for s in range(n):
        worth[s] = amount * fund[s]
    for h in range(1, len(holdings), 2):  # two at a time, which halves the stores
        other = min(h + 1, len(holdings) - 1)
        fund, amount = paths.funds[date, holdings[h].fund, first:], kept * held[0, h]
        second, more = paths.funds[date, holdings[other].fund, first:], kept * held[0, other] * (other > h)
        for s in range(n):
            worth[s] += amount * fund[s] + more * second[s]
    for s in range(n):
        account[s] = units[s] * worth[s]
    weight, staying = rows[_WEIGHT], rows[_STAYING]
    if paths.discount.shape[1] == 1:
        shared = paths.discount[date, 0]
        for s in range(n):
            weight[s] = shared * staying[s]
    else:
        discount = paths.discount[date, first:]
        for s in range(n):
            weight[s] = discount[s] * staying[s]


@linked_part
def _charge_funds(
    holdings: Any, held: Array, share: float, funds: Array, date: int, first: int, rows: Array, n: int
) -> None:
    for h in range(len(holdings)):
        if holdings[h].charge_force:
            fund, amount = funds[date, holdings[h].fund, first:], share * held[0, h] * (1 - held[1, h])
            charges, weight, units = rows[_CHARGES], rows[_WEIGHT], rows[_UNITS]
            for s in range(n):
                charges[s] += amount * weight[s] * units[s] * fund[s]


@linked_part
def _roll_up(
    covers: Any, pool: Array, moment: int, date: int, bridges: Array, first: int, rows: Array, bases: Array, n: int
) -> bool:
    changed = False
    for c in range(len(covers)):
        cover = covers[c]
        years = pool[cover.rollup_years[moment] + date]
        if moment == WITH_GROWTH and date and (cover.lookback or (cover.reset_steps and cover.rollup_force)):
            _roll_up_by_path(cover, pool, years, date, bridges, first, rows, bases[c], n)
            changed = True
        elif years and cover.rollup_force:
            growth, rolled, left = math.exp(cover.rollup_force * years), bases[c, _ROLLED], bases[c, _LEFT]
            for s in range(n):
                rolled[s] *= growth
            if cover.balance_follows_base:
                for s in range(n):
                    left[s] *= growth
            changed = True
    return changed


@linked_part
def _roll_up_by_path(
    cover: Any, pool: Array, years: float, date: int, bridges: Array, first: int, rows: Array, base: Array, n: int
) -> None:
    """A reset restarts the crediting dates. A lookback draws the step's peak from the Brownian bridge."""
    usual = math.exp(cover.rollup_force * years)
    for s in range(n):
        growth = usual
        if cover.reset_steps and base[_SET_AT, s]:
            own = pool[cover.fresh_rollup_years + date - int(base[_SET_AT, s])]
            growth = usual if own == years else math.exp(cover.rollup_force * own)
        level, opening = base[_ROLLED, s], rows[_OPENING, s]
        if cover.lookback and opening > 0:
            move = math.log(max(rows[_ACCOUNT, s], _TINY) / opening / (growth if cover.lookback == 1 else 1.0))
            level = max(level, opening * math.exp((move + math.sqrt(move * move + bridges[date, first + s])) / 2))
        base[_ROLLED, s] = level * growth


@linked_part
def _gather_bases(covers: Any, rows: Array, bases: Array, n: int) -> None:
    """The greatest of all bases, and of those that death pays."""
    greatest, on_death = rows[_BASE], rows[_DEATH_BASE]
    _fill(greatest, 0.0, n)
    _fill(on_death, 0.0, n)
    for c in range(len(covers)):
        rolled, peak = bases[c, _ROLLED], bases[c, _PEAK]
        for s in range(n):
            greatest[s] = max(greatest[s], max(rolled[s], peak[s]))
        if covers[c].on_death:
            for s in range(n):
                on_death[s] = max(on_death[s], max(rolled[s], peak[s]))


@linked_part
def _leave(
    policy: Any,
    covers: Any,
    pool: Array,
    moment: int,
    date: int,
    alive: float,
    busy: bool,
    whole: bool,
    rows: Array,
    bases: Array,
    n: int,
) -> float:
    """Deaths, then lapses. Returns the share still in force, apart from lapses that differ by path."""
    dying, years = pool[policy.deaths[moment] + date], pool[policy.lapse_years[moment] + date]
    if not (date and (dying or years)):
        return alive
    if busy:
        account = rows[_SETTLED if policy.settles_midway else _ACCOUNT]
        if policy.settles_midway:
            for s in range(n):
                account[s] = (rows[_OPENING, s] + rows[_ACCOUNT, s]) / 2
        _die(covers, account, alive * dying, whole, rows, bases, n)
    alive *= 1 - dying
    if not years:
        return alive
    rate, penalty = pool[policy.lapse_rates + date], pool[policy.surrender_charges + date]
    account = rows[_SETTLED if policy.settles_midway else _ACCOUNT]
    if policy.lapses_by_path:
        _lapse_by_path(policy, pool, rate, years, penalty, alive, whole, account, rows, n)
        return alive
    lapsing = alive * (1 - (1 - rate) ** years)
    if penalty:
        _tally(rows[_PENALTIES], rows[_WEIGHT], lapsing * penalty, account, n)
    if whole:
        _tally(rows[_PAYOUTS], rows[_WEIGHT], lapsing * (1 - penalty), account, n)
    return alive - lapsing


@linked_part
def _die(covers: Any, account: Array, share: float, whole: bool, rows: Array, bases: Array, n: int) -> None:
    claims, weight, level, covered = rows[_DEATH], rows[_WEIGHT], rows[_DEATH_BASE], False
    for c in range(len(covers)):
        covered |= covers[c].on_death != 0
        if covers[c].share_of_gains:
            for s in range(n):
                gain = max(account[s] - max(bases[c, _ROLLED, s], bases[c, _PEAK, s]), 0.0)
                claims[s] += share * covers[c].share_of_gains * weight[s] * gain
    if covered:
        for s in range(n):
            claims[s] += share * weight[s] * max(level[s] - account[s], 0.0)
    if whole:
        _tally(rows[_PAYOUTS], rows[_WEIGHT], share, account, n)


@linked_part
def _lapse_by_path(
    policy: Any,
    pool: Array,
    usual: float,
    years: float,
    penalty: float,
    alive: float,
    whole: bool,
    account: Array,
    rows: Array,
    n: int,
) -> None:
    rate, chance, level = rows[_RATE], rows[_SCRATCH], rows[_BASE]
    if policy.moneyness == FIXED:
        _fill(chance, 1 - (1 - usual) ** years, n)
    else:
        ratio = chance
        if policy.moneyness == BASE_OVER_ACCOUNT:
            for s in range(n):
                ratio[s] = level[s] / max(account[s], 1e-100)
        else:
            for s in range(n):
                ratio[s] = (1 - penalty) * account[s] / max(level[s], 1e-100)
        _fill(rate, usual * pool[policy.knots + 1], n)
        for k in range(policy.knots, policy.knots + 2 * policy.knot_count - 2, 2):
            low, width = pool[k], pool[k + 2] - pool[k]
            slope = usual * (pool[k + 3] - pool[k + 1]) / width
            for s in range(n):
                rate[s] += slope * min(max(ratio[s] - low, 0.0), width)
        _chance_in_step(rate, years, chance, n)
    weight, staying = rows[_WEIGHT], rows[_STAYING]
    for s in range(n):
        chance[s] = chance[s] if account[s] > 1e-90 else 0.0
    if penalty or whole:
        penalties, payouts = rows[_PENALTIES], rows[_PAYOUTS]
        for s in range(n):
            leaving = alive * weight[s] * chance[s] * account[s]
            penalties[s] += penalty * leaving
            payouts[s] += (1 - penalty) * leaving
    for s in range(n):
        weight[s] *= 1 - chance[s]
        staying[s] *= 1 - chance[s]


@linked_part
def _chance_in_step(rate: Array, years: float, chance: Array, n: int) -> None:
    """1 - (1 - rate)^years. Series, which vectorise and are good to 1e-12, serve rates up to 30% over a month."""
    high = 0
    for s in range(n):
        z = rate[s] / (2 - rate[s])
        y = z * z
        atanh = z * (
            1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * (1 / 9 + y * (1 / 11 + y * (1 / 13 + y * (1 / 15)))))))
        )
        u = -2 * years * atanh
        chance[s] = -u * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24 + u * (1 / 120 + u * (1 / 720))))))
        high += rate[s] > 0.3
    if high or years > 0.1:
        for s in range(n):
            if rate[s] > 0.3 or years > 0.1:
                chance[s] = 1 - max(1 - rate[s], 0.0) ** years


@linked_part
def _fees_steps_and_withdrawals(
    policy: Any, covers: Any, pool: Array, date: int, alive: float, changed: bool, rows: Array, bases: Array, n: int
) -> bool:
    """Returns whether the account moved. `changed` says that the bases have, since they were gathered."""
    account, weight, moved = rows[_ACCOUNT], rows[_WEIGHT], False
    for c in range(len(covers)):
        if pool[covers[c].steps_before_fee + date]:
            changed = _step_up(covers[c], bases[c], bases[c, _PEAK], account, n)
    years = pool[policy.fee_years + date]
    if years:
        if changed:
            _gather_bases(covers, rows, bases, n)
        on_account, on_base = years * policy.fee_on_account, years * policy.fee_on_base
        other = years * policy.other_on_account
        fees, charges, level = rows[_FEES], rows[_CHARGES], rows[_BASE]
        for s in range(n):
            fee = min(on_account * account[s] + on_base * level[s], account[s])
            charge = min(other * account[s], account[s] - fee)
            fees[s] += alive * weight[s] * fee
            charges[s] += alive * weight[s] * charge
            account[s] -= fee + charge
        changed, moved = False, True
    for c in range(len(covers)):
        if pool[covers[c].steps + date]:
            changed = _step_up(covers[c], bases[c], bases[c, _PEAK], account, n)
        if pool[covers[c].restarts + date]:
            changed = _step_up(covers[c], bases[c], bases[c, _ROLLED], account, n)
    for c in range(len(covers)):
        share = pool[covers[c].withdrawals + date] * covers[c].withdrawal_rate
        if share:
            changed |= _withdraw(covers, c, share, alive, rows, bases, n)
            moved = True
    if changed:
        _gather_bases(covers, rows, bases, n)
    return moved


@linked_part
def _step_up(cover: Any, base: Array, level: Array, account: Array, n: int) -> bool:
    left = base[_LEFT]
    if cover.balance_follows_base:
        rolled, peak = base[_ROLLED], base[_PEAK]
        for s in range(n):
            left[s] = max(left[s], account[s]) if account[s] > max(rolled[s], peak[s]) else left[s]
    for s in range(n):
        level[s] = max(level[s], account[s])
    return True


@linked_part
def _withdraw(covers: Any, drawing: int, share: float, alive: float, rows: Array, bases: Array, n: int) -> bool:
    """Returns whether a base fell."""
    account, weight, amount, changed = rows[_ACCOUNT], rows[_WEIGHT], rows[_SCRATCH], False
    rolled, peak, left = bases[drawing, _ROLLED], bases[drawing, _PEAK], bases[drawing, _LEFT]
    for s in range(n):
        amount[s] = min(share * max(rolled[s], peak[s]), left[s])
        left[s] -= amount[s]
    for c in range(len(covers)):
        rolled, peak = bases[c, _ROLLED], bases[c, _PEAK]
        changed |= covers[c].reduction != NOT_REDUCED
        if covers[c].reduction == PRO_RATA:
            for s in range(n):
                factor = max(1 - amount[s] / max(account[s], 1e-100), 0.0)
                rolled[s] *= factor
                peak[s] *= factor
        elif covers[c].reduction == DOLLAR:
            for s in range(n):
                rolled[s] = max(rolled[s] - amount[s], 0.0)
                peak[s] = max(peak[s] - amount[s], 0.0)
    claims, payouts = rows[_WITHDRAWAL], rows[_PAYOUTS]
    for s in range(n):
        own = min(amount[s], account[s])
        claims[s] += alive * weight[s] * (amount[s] - own)
        payouts[s] += alive * weight[s] * own
        account[s] -= own
    return changed


@linked_part
def _top_up_and_renew(
    covers: Any,
    pool: Array,
    date: int,
    last: int,
    alive: float,
    paths: Paths,
    first: int,
    rows: Array,
    bases: Array,
    n: int,
) -> bool:
    """Returns whether the account may have moved. Riders top up in turn, so the holder gets the greatest."""
    account, target, moved = rows[_ACCOUNT], rows[_SCRATCH], False
    for c in range(len(covers)):
        cover = covers[c]
        if cover.reset_steps:
            moved |= _renew_or_reset(cover, pool, date, last, alive, rows, bases[c], n)
        elif pool[cover.top_ups + date]:
            _price_annuity(cover, pool, paths.rate_state[date], first, target, n)
            rolled, peak = bases[c, _ROLLED], bases[c, _PEAK]
            for s in range(n):
                target[s] *= max(rolled[s], peak[s])
            moved = _top_up(target, alive, rows, n)
        if cover.pays_balance and date == last:
            moved = _top_up(bases[c, _LEFT], alive, rows, n)
    for c in range(len(covers)):
        if pool[covers[c].renewals + date] and not covers[c].reset_steps:
            _copy(account, bases[c, _ROLLED], n)
            _copy(account, bases[c, _PEAK], n)
    if moved and date < last:
        _gather_bases(covers, rows, bases, n)
    return moved


@linked_part
def _price_annuity(cover: Any, pool: Array, states: Array, first: int, price: Array, n: int) -> None:
    """`price` becomes the strike times the annuity's price, if there is one."""
    distinct = n if len(states) > 1 and cover.annuity_terms else 1
    for s in range(distinct):
        total = 0.0 if cover.annuity_terms else 1.0
        for k in range(cover.annuity, cover.annuity + 2 * cover.annuity_terms, 2):
            total += pool[k] * math.exp(-pool[k + 1] * states[min(first + s, len(states) - 1)])
        price[s] = cover.strike * total
    if distinct < n:
        _fill(price, price[0], n)


@linked_part
def _top_up(target: Array, alive: float, rows: Array, n: int) -> bool:
    account, weight, claims = rows[_ACCOUNT], rows[_WEIGHT], rows[_SURVIVAL]
    for s in range(n):
        claims[s] += alive * weight[s] * max(target[s] - account[s], 0.0)
        account[s] = max(account[s], target[s])
    return True


@linked_part
def _renew_or_reset(
    cover: Any, pool: Array, date: int, last: int, alive: float, rows: Array, base: Array, n: int
) -> bool:
    """After a reset, each path has rollover dates of its own. `_RESETS` is -1 until its first."""
    allowed, new_year, moved = pool[cover.reset_dates + date], pool[cover.new_years + date], False
    accounts, rolled, peak = rows[_ACCOUNT], base[_ROLLED], base[_PEAK]
    due, resets, was_high = base[_DUE], base[_RESETS], base[_WAS_HIGH]
    threshold, delayed, pays_all = (
        cover.reset_threshold,
        cover.reset_delayed,
        date == last and cover.covers_last_part != 0,
    )
    for s in range(n if new_year else 0):
        resets[s] = min(resets[s], 0.0)
    for s in range(n):
        account, level, renews, afresh = accounts[s], max(rolled[s], peak[s]), date == due[s], False
        if renews or pays_all:
            rows[_SURVIVAL, s] += alive * rows[_WEIGHT, s] * max(level - account, 0.0)
            accounts[s] = account = max(account, level)
            moved = True
            if renews and date < last:
                level, afresh, was_high[s] = account, True, 0.0
                due[s] = date + cover.reset_steps if resets[s] >= 0 else pool[cover.next_renewal + date]
        high = account >= threshold * level
        if allowed and (was_high[s] > 0 if delayed else high) and resets[s] < cover.resets_a_year:
            level, afresh, high = max(account, level), True, False
            due[s], resets[s] = date + cover.reset_steps, max(resets[s], 0.0) + 1
        was_high[s] = high
        if afresh:
            rolled[s], peak[s], base[_SET_AT, s], moved = level, level, date, True
    return moved


@linked_part
def _record(
    output: Output, index: int, covers: Any, date: int, first: int, alive: float, rows: Array, bases: Array, n: int
) -> None:
    for k in range(len(output.recorded)):
        row, record = len(FLOWS) + output.recorded[k], output.history[index, k, output.slots[date], first:]
        if row == _IN_FORCE:
            for s in range(n):
                record[s] = alive * rows[_STAYING, s]
        elif row == _BALANCE:
            _fill(record, 0.0, n)
            for c in range(len(covers)):
                if covers[c].balance < math.inf:
                    for s in range(n):
                        record[s] += bases[c, _LEFT, s]
        elif row == _GAIN:
            # What the holder has had so far, beyond what an account with no riders and no charges would be worth.
            _fill(record, 0.0, n)
            for flow in range(_PAYOUTS):
                sign = 1.0 if flow < _FEES else -1.0
                for s in range(n):
                    record[s] += sign * (rows[flow, s] + output.totals[index, flow, first + s])
        else:
            _copy(rows[row], record, n)


@linked_part
def _flush(output: Output, index: int, date: int, first: int, flows: int, rows: Array, n: int) -> None:
    for flow in range(min(flows, output.totals.shape[1])):
        tally, total = rows[flow], output.totals[index, flow, first:]
        if len(output.by_period):
            period = output.by_period[output.periods[date], flow, first:]
            for s in range(n):
                period[s] += tally[s]
        for s in range(n):
            total[s] += tally[s]
            tally[s] = 0.0


@linked_part
def _tally(total: Array, weight: Array, share: float, amount: Array, n: int) -> None:
    for s in range(n):
        total[s] += share * weight[s] * amount[s]


@linked_part
def _copy(source: Array, target: Array, n: int) -> None:
    for s in range(n):
        target[s] = source[s]


@linked_part
def _fill(target: Array, value: float, n: int) -> None:
    """Far quicker to compile than an assignment to a slice."""
    for s in range(n):
        target[s] = value
