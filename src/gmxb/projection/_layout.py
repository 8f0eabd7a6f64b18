"""Lays policies out as the records and tables that the kernel reads."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import warn_of_input
from gmxb._types import Array
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import SAME_DATE, Cover, Span
from gmxb.contracts.policy import Policy
from gmxb.lives.lapses import DynamicLapses, Lapses, OptimalLapses
from gmxb.lives.lifetime import Lifetime
from gmxb.lives.mortality import Mortality
from gmxb.markets.scenarios import ScenarioSource
from gmxb.projection import _kernel as kernel

Mix = tuple[tuple[str, float], ...]


class Terms(NamedTuple):
    """A policy with its span, and each base with what is paid on it."""

    policy: Policy
    span: Span
    covers: list[tuple[BenefitBase, Cover]]

    def event_dates(self) -> Array:
        """The dates that must be among the engine's."""
        policy, span = self.policy, self.span
        frequencies = [policy.fees_per_year or (12 if policy.fee_on == "base" else 0)]
        if isinstance(policy.lapses, OptimalLapses):
            frequencies.append(policy.lapses.dates_per_year)
        elif policy.lapses:
            frequencies.append(policy.lapses.on_anniversaries)
        dates: list[ArrayLike] = [[span.years]]
        for base, cover in self.covers:
            credited = base.rollup and policy.exit_timing == "continuous" and base.rollups_per_year
            frequencies += [base.step_up, credited or 0]
            dates += [cover.top_ups, cover.withdrawal_dates, _restarts(base, span)]
        return np.concatenate([*dates, *(span.every(each) for each in frequencies if each)])


def terms_of(policy: Policy, mortality: Mortality | None) -> Terms:
    """Ask each rider what it pays. A death benefit joins a rider whose base is the same."""
    life = Lifetime(mortality, policy.age)
    span = Span(policy.duration, life.horizon() if policy.term is None else policy.term, policy.age, mortality)
    covers = [(rider.base, rider.cover(span)) for rider in policy.riders]
    if mortality is None and any(cover.on_death or cover.share_of_gains for _, cover in covers):
        if not any(cover.top_ups or cover.withdrawal_dates for _, cover in covers):
            raise ValueError("a death benefit needs mortality: give a life table and an age, or a constant force")
        warn_of_input("the death benefit has no effect: without mortality nobody dies", even_if_derived=True)
    if policy.term is None and any(len(cover.top_ups) == 1 and not cover.reset for _, cover in covers):
        raise ValueError("a maturity or income benefit needs the policy's term; with term=None it runs for life")
    if policy.age is None and any(base.rollup_until_age or base.step_up_until_age for base, _ in covers):
        raise ValueError("a base that freezes at an age needs the policy's age")
    for base, cover in list(covers):
        death_alone = cover == Cover(on_death=True, reduced_by_withdrawals=cover.reduced_by_withdrawals)
        for index, (other_base, other) in enumerate(covers if death_alone else ()):
            if (other_base, other.reduced_by_withdrawals) == (
                base,
                cover.reduced_by_withdrawals,
            ) and not other.on_death:
                covers[index] = (base, replace(other, on_death=True))
                covers.remove((base, cover))
                break
    return Terms(policy, span, covers)


def common_dates(terms: Sequence[Terms]) -> Array:
    """Every month-end from today, and every other date on which something happens."""
    events = np.concatenate([each.event_dates() for each in terms])
    between = np.sort(events[np.abs(events - np.round(12 * events) / 12) > SAME_DATE])
    between = between[np.diff(between, prepend=-1.0) > SAME_DATE]
    return np.union1d(np.arange(math.floor(12 * (events.max() + SAME_DATE)) + 1) / 12, between)


class Pool:
    """Collects tables into one vector. Equal tables are stored once, and one of zeros starts at 0."""

    def __init__(self, dates: int) -> None:
        self._parts, self._size, self._starts = [np.zeros(dates + 1)], dates + 1, dict[bytes, int]()

    def add(self, table: ArrayLike) -> int:
        """Where `table` starts. A zero follows it, since the kernel looks one date ahead."""
        values = np.append(np.asarray(table, dtype=float), 0.0)
        if not values.any() and values.size <= self._parts[0].size:
            return 0
        if (key := values.tobytes()) not in self._starts:
            self._starts[key] = self._size
            self._parts.append(values)
            self._size += values.size
        return self._starts[key]

    def vector(self) -> Array:
        """All the tables."""
        return np.concatenate(self._parts)


def lay_out(terms: Sequence[Terms], times: Array, mixes: Sequence[Mix], market: ScenarioSource) -> kernel.Book:
    """The policies on `times`, holding funds that are numbered as in `mixes`."""
    pool, policies, holdings, covers = Pool(times.size), [], list[dict[str, Any]](), list[dict[str, Any]]()
    for each in terms:
        policy = each.policy
        dates = _Dates(times[: np.searchsorted(times, each.span.years + SAME_DATE)], each.span)
        place = {"first_holding": len(holdings), "holdings": len(policy.funds)}
        place |= {"first_cover": len(covers), "covers": len(each.covers), "last_date": dates.times.size - 1}
        policies.append(place | {"in_force": 1.0} | _charges(policy, dates, pool) | _exits(each, dates, pool))
        holdings += [
            {"fund": mixes.index(fund.mix), "value": policy.premium * fund.share, "charge_force": fund.charge}
            for fund in policy.funds
        ]
        for base, cover in each.covers:
            fields = _base(policy, base, cover, dates, pool) | _benefits(cover, dates, pool, market)
            covers.append(fields | (_reset(base, cover, dates, pool) if cover.reset else {}))
    tables = _records(policies, kernel.POLICY), _records(holdings, kernel.HOLDING), _records(covers, kernel.COVER)
    return kernel.Book(times, *tables, pool.vector())


class _Dates(NamedTuple):
    """One policy's part of the engine's dates."""

    times: Array
    span: Span

    def table(self, dates: ArrayLike, amounts: ArrayLike = 1.0) -> Array:
        """`amounts` on `dates`, and zero on the others."""
        table = np.zeros(self.times.size)
        np.add.at(table, np.searchsorted(self.times, np.asarray(dates) - SAME_DATE), amounts)
        return table

    def by_policy_year(self, rates: Sequence[float]) -> Array:
        """The rate of the step that ends on each date. The last rate goes on."""
        years = np.floor(self.span.duration + self.times[:-1] + SAME_DATE).astype(int)
        return np.append(0.0, np.asarray(rates)[np.minimum(years, len(rates) - 1)])


def _records(rows: Sequence[dict[str, Any]], kind: np.dtype[Any]) -> Any:
    records = np.zeros(len(rows), kind)
    for record, row in zip(records, rows, strict=True):
        for name, value in row.items():
            record[name] = value
    return records


def _charges(policy: Policy, dates: _Dates, pool: Pool) -> dict[str, Any]:
    fields = {"surrender_charges": pool.add(dates.by_policy_year((*policy.surrender_charges, 0.0)))}
    if policy.fee_on == "account" and policy.fees_per_year is None:
        return fields | {"fee_force": policy.fee, "other_force": policy.other_charges}
    per_year = policy.fees_per_year or 12
    years = dates.table([0.0]) if policy.fee_on == "upfront" else dates.table(dates.span.every(per_year), 1 / per_year)
    return fields | {
        "fee_years": pool.add(years),
        "fee_on_base" if policy.fee_on == "base" else "fee_on_account": policy.fee,
        "other_on_account" if policy.fee_on == "account" else "other_force": policy.other_charges,
    }


def _exits(terms: Terms, dates: _Dates, pool: Pool) -> dict[str, Any]:
    policy, timing = terms.policy, terms.policy.exit_timing
    lapses = policy.lapses if isinstance(policy.lapses, Lapses) else Lapses(rate=0.0)
    alive = Lifetime(terms.span.mortality, policy.age).survival(dates.times)
    hazard = np.append(0.0, -np.diff(np.log(np.maximum(alive, 1e-300))))
    rates, steps = dates.by_policy_year(lapses.by_year), np.diff(dates.times, prepend=0.0)
    # The share of a step's exits at each moment.
    shares = np.zeros((3, 1))
    moments = {"continuous": [kernel.BEFORE_EVENTS, kernel.AFTER_EVENTS], "mid_month": [kernel.BEFORE_EVENTS]}
    used = moments.get(timing, [kernel.AFTER_WITHDRAWAL])
    shares[used] = 1 / len(used)
    deaths, years = -np.expm1(-shares * hazard), shares * steps * (rates > 0)
    if lapses.on_anniversaries:
        years = np.zeros_like(years)
        years[kernel.BEFORE_EVENTS] = dates.table(terms.span.every(1)) * (rates > 0)
    elif timing in ("competing", "continuous") and not isinstance(lapses, DynamicLapses) and 0 < rates.max() < 1:
        # The kernel takes deaths first, so give it the chances that share the exits in the ratio of the forces.
        force = -np.log1p(-rates)
        both = shares * (hazard + force * steps)
        deaths = -np.expm1(-both) * shares * hazard / np.maximum(both, 1e-300)
        years = np.maximum(both + np.log1p(-np.minimum(deaths, 1 - 1e-16)), 0) / np.maximum(force, 1e-300) * (rates > 0)
    draws = any(cover.withdrawal_dates for _, cover in terms.covers)
    fields = {
        "deaths": [pool.add(table) for table in deaths],
        "lapse_years": [pool.add(table) for table in years],
        "lapse_rates": pool.add(rates),
        "lapses_by_path": rates.any() and (draws or isinstance(lapses, DynamicLapses)),
        "settles_midway": timing == "mid_month",
    }
    return fields | moneyness_fields(lapses, pool)


def moneyness_fields(lapses: Lapses, pool: Pool) -> dict[str, Any]:
    """The fields of a policy that make its lapses dynamic, if they are."""
    if not isinstance(lapses, DynamicLapses):
        return {}
    kind = kernel.BASE_OVER_ACCOUNT if lapses.moneyness == "base_over_account" else kernel.VALUE_OVER_BASE
    knots = np.column_stack([lapses.ratios, lapses.multipliers])
    return {"moneyness": kind, "knots": pool.add(knots), "knot_count": len(knots)}


def _base(policy: Policy, base: BenefitBase, cover: Cover, dates: _Dates, pool: Pool) -> dict[str, Any]:
    span, level = dates.span, policy.premium if base.level is None else base.level
    level = max(level, policy.premium) if base.lookback else level
    peak = level if base.peak is None else base.peak
    anniversaries = span.every(1) if base.step_up else np.empty(0)
    if base.step_up_until_age is not None:
        anniversaries = anniversaries[(span.age or 0) + anniversaries <= base.step_up_until_age + SAME_DATE]
    gradual, credits = _rollup_years(base, cover.renewals, dates)
    years = np.zeros((3, dates.times.size))
    years[kernel.WITH_GROWTH] = gradual
    if policy.exit_timing == "continuous" and not cover.reset:
        years[kernel.AFTER_EVENTS if base.credit_after_claims else kernel.BEFORE_EVENTS] = credits
    else:
        years[kernel.WITH_GROWTH] += np.append(0.0, credits[:-1]) if base.credit_after_claims else credits
    return {
        "level": level,
        "peak": peak,
        "balance": max(level, peak) if cover.balance is None else cover.balance,
        "rollup_force": math.log1p(base.rollup),
        "rollup_years": [pool.add(table * bool(base.rollup)) for table in years],
        "steps_before_fee" if base.step_up_before_fee else "steps": pool.add(dates.table(anniversaries)),
        "restarts": pool.add(dates.table(_restarts(base, span))),
        "lookback": base.lookback * (1 if base.rollups_per_year is None else 2),
    }


def _rollup_years(base: BenefitBase, renewals: Sequence[float], dates: _Dates) -> tuple[Array, Array]:
    """The years of growth credited within the step that ends on each date, and on the date itself."""
    span, times = dates.span, dates.times
    stop = min(
        math.inf if base.rollup_years is None else base.rollup_years - span.duration,
        math.inf if base.rollup_until_age is None else base.rollup_until_age - (span.age or 0),
    )
    gradual, credits = np.zeros((2, times.size))
    if (frequency := base.rollups_per_year) is None:
        return np.diff(np.minimum(times, stop), prepend=min(0, stop)), credits
    edges = [0, *np.flatnonzero(dates.table(renewals)), times.size - 1]
    for first, last in pairwise(edges):
        origin = times[first] if first else -span.duration
        run, most = (times[first : last + 1] - origin) * frequency, np.floor((stop - origin) * frequency + 1e-7)
        before, after = (np.clip(np.floor(run + nudge), 0, max(most, 0)) / frequency for nudge in (-1e-7, 1e-7))
        gradual[first + 1 : last + 1] = before[1:] - after[:-1]
        # Today's level has had today's credit, unless that comes after the claims; a renewed one has none to come.
        start = 0 if base.credit_after_claims else 1
        credits[first + start : last + 1] = (after - before)[start:]
    return gradual, credits


def _restarts(base: BenefitBase, span: Span) -> Array:
    dates = np.asarray(base.restart_years, dtype=float) - span.duration
    return dates[(dates > SAME_DATE) & (dates < span.years + SAME_DATE)]


def _benefits(cover: Cover, dates: _Dates, pool: Pool, market: ScenarioSource) -> dict[str, Any]:
    reductions = {"none": kernel.NOT_REDUCED, "pro_rata": kernel.PRO_RATA, "dollar": kernel.DOLLAR}
    fields = {
        "on_death": cover.on_death,
        "share_of_gains": cover.share_of_gains,
        "top_ups": pool.add(dates.table(cover.top_ups)),
        "renewals": pool.add(dates.table(cover.renewals)),
        "strike": cover.payout_rate,
        "withdrawals": pool.add(dates.table(cover.withdrawal_dates, cover.withdrawal_shares)),
        "withdrawal_rate": 1.0,
        "balance_follows_base": cover.balance_follows_base,
        "pays_balance": cover.pays_balance,
        "reduction": reductions[cover.reduced_by_withdrawals],
    }
    if cover.annuity is not None:
        if len(cover.top_ups) != 1:
            raise ValueError(f"a cover with an annuity must have one top-up date, got {len(cover.top_ups)}")
        level, loading = market.bond_terms(cover.top_ups[0], cover.top_ups[0] + np.asarray(cover.annuity.times))
        pairs = np.column_stack([np.asarray(cover.annuity.payments) * np.exp(level), loading])
        fields |= {"annuity": pool.add(pairs), "annuity_terms": len(pairs)}
    return fields


def _reset(base: BenefitBase, cover: Cover, dates: _Dates, pool: Pool) -> dict[str, Any]:
    assert cover.reset is not None
    reset, months = cover.reset, np.arange(dates.times.size)
    steps = round(12 * reset.term)
    if not np.allclose(12 * dates.times, months) or abs(12 * reset.term - steps) > 1e-4 or steps < 1:
        raise ValueError("a voluntary reset needs its term, and all the policy's dates, to be a whole number of months")
    policy_months = months + round(12 * dates.span.duration)
    allowed = (months > 0) & (policy_months % (12 // reset.dates_per_year) == 0) & (months + steps <= months[-1])
    due = np.flatnonzero(dates.table(cover.top_ups))
    fresh = replace(base, rollup_years=None, rollup_until_age=None)
    if fresh != base:
        raise ValueError("a voluntary reset restarts the roll-up, so that cannot also stop at a year or an age")
    gradual, credits = _rollup_years(fresh, (), _Dates(dates.times, dates.span._replace(duration=0.0)))
    return {
        "reset_steps": steps,
        "reset_dates": pool.add(allowed),
        "new_years": pool.add(policy_months % 12 == 1),
        "next_renewal": pool.add(due[np.searchsorted(due[:-1], months, side="right")]),
        "fresh_rollup_years": pool.add(
            gradual + (np.append(0.0, credits[:-1]) if base.credit_after_claims else credits)
        ),
        "reset_threshold": reset.threshold,
        "resets_a_year": reset.most_per_year or 12,
        "reset_delayed": reset.delayed,
        "covers_last_part": reset.covers_last_part,
    }
