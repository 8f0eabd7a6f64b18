"""Recognises a `Policy` that is one of the contracts with an exact method."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.contracts.gmwb import GMWB
from gmxb.contracts.policy import Policy
from gmxb.contracts.riders import AccumulationBenefit, DeathBenefit, MaturityBenefit, WithdrawalBenefit
from gmxb.lives.lapses import Lapses, OptimalLapses


def as_floor(policy: Policy, *, mortal: bool) -> tuple[GMAB | GMDB, int | None] | None:
    """The death or accumulation benefit that `policy` is, with the `steps_per_year` of its exits."""
    kinds = [type(rider) for rider in policy.riders]
    living = [rider for rider in policy.riders if type(rider) in (MaturityBenefit, AccumulationBenefit)]
    lapses = policy.lapses or Lapses(rate=0.0)
    if (
        policy.term is None
        or not _is_plain(policy)
        or policy.surrender_charges
        or len({rider.base for rider in policy.riders}) != 1
        or len(living) > 1
        or len(living) + (DeathBenefit in kinds) != len(kinds)
        or any(getattr(rider, "every", None) or getattr(rider, "reset", None) for rider in living)
        or type(lapses) is not Lapses
        or lapses.on_anniversaries
        or len(set(lapses.by_year)) > 1
        or lapses.by_year[0] > 0.99
    ):
        return None
    base, rate = policy.riders[0].base, lapses.by_year[0]
    terms: dict[str, Any] = {
        name: getattr(base, name) for name in ("rollup", "rollups_per_year", "credit_after_claims", "lookback")
    }
    if base != type(base)(level=base.level, **terms):
        return None
    terms |= {name: getattr(policy, name) for name in ("term", "premium", "fee", "other_charges", "age", "duration")}
    terms |= {"guarantee": base.level, "lapse_force": -math.log1p(-rate)}
    rollovers = [date for rider in living for date in getattr(rider, "rollovers", ())]
    if max(rollovers, default=0) >= policy.term or (DeathBenefit in kinds and not mortal):
        return None
    floor = GMAB(rollovers=tuple(rollovers), death_benefit=DeathBenefit in kinds, **terms) if living else GMDB(**terms)
    if policy.exit_timing == "continuous":
        return floor, None
    # The closed form shares a month's exits between the causes, which is step 6 only if there is one cause.
    shared = policy.exit_timing == "competing" or (policy.exit_timing == "month_end" and not (mortal and rate))
    whole_months = all(abs(12 * date - round(12 * date)) < 1e-9 for date in (policy.term, policy.duration, *rollovers))
    return (floor, 12) if shared and whole_months and not base.credit_after_claims else None


def as_withdrawals(policy: Policy, *, mortal: bool) -> GMWB | GLWB | None:
    """The withdrawal benefit that `policy` is."""
    if not _is_plain(policy) or [type(rider) for rider in policy.riders] != [WithdrawalBenefit]:
        return None
    alike = policy if mortal else replace(policy, exit_timing="continuous")
    return next((each for each in _withdrawal_candidates(policy) if each.as_policy() == alike), None)


def _withdrawal_candidates(policy: Policy) -> Iterator[GMWB | GLWB]:
    rider: Any = policy.riders[0]
    terms: dict[str, Any] = {name: getattr(policy, name) for name in ("premium", "fee", "age")}
    if isinstance(policy.lapses, OptimalLapses):
        terms |= {"behaviour": "total", "surrenders_per_year": policy.lapses.dates_per_year}
    terms |= {"penalty": max(policy.surrender_charges, default=0.0), "withdrawals_per_year": rider.withdrawals_per_year}
    if rider.rate >= 0.01:
        yield (GLWB if rider.for_life else GMWB)(withdrawal_rate=rider.rate, **terms)


def _is_plain(policy: Policy) -> bool:
    """Whether it has money in one fund, and pays a continuous fee on that."""
    one_fund = len(policy.funds) == 1 and not policy.funds[0].mix and not policy.funds[0].charge
    return one_fund and policy.premium > 0 and policy.fee_on == "account" and policy.fees_per_year is None
