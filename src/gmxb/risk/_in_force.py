"""A policy at a later date, where the ratio of its account to its base tells all that has happened."""

from collections.abc import Callable
from dataclasses import replace

from gmxb._arguments import check_kind
from gmxb._checks import check_range
from gmxb.contracts.cover import SAME_DATE, Rider
from gmxb.contracts.floor import FloorContract
from gmxb.contracts.policy import Policy
from gmxb.contracts.riders import AccumulationBenefit, DeathBenefit, IncomeBenefit, MaturityBenefit, WithdrawalBenefit
from gmxb.projection.engine import Walkable


def in_force_policies(contract: Walkable) -> tuple[Callable[[float, float], Walkable], float | None]:
    """A function of the years passed and the base then, which gives the contract with an account of 1; and the term."""
    if isinstance(contract, FloorContract):
        return lambda years, base: contract.in_force(years, fund=1.0, guarantee=base), contract.term
    check_kind("contract", contract, Walkable)
    policy = contract.as_policy()
    if reason := _hidden_state(policy):
        raise ValueError(f"a capital table by F / G cannot describe this policy: {reason}; use `cte_capital`")

    def later(years: float, base: float) -> Policy:
        check_range("years", years, at_least=0, below=policy.term or 150)
        return replace(
            policy,
            riders=tuple(_rider_after(rider, years, base) for rider in policy.riders),
            premium=1.0,
            term=policy.term and policy.term - years,
            age=None if policy.age is None else policy.age + years,
            duration=policy.duration + years,
            fee=0.0 if years and policy.fee_on == "upfront" else policy.fee,
        )

    return later, policy.term


def _rider_after(rider: Rider, years: float, level: float) -> Rider:
    if isinstance(rider, AccumulationBenefit):
        rider = replace(rider, rollovers=tuple(date - years for date in rider.rollovers if date > years + SAME_DATE))
    return replace(rider, base=replace(rider.base, level=level, peak=None))


def _hidden_state(policy: Policy) -> str | None:
    riders, kinds = policy.riders, (AccumulationBenefit, DeathBenefit, IncomeBenefit, MaturityBenefit)
    if not riders:
        return "it has no rider, and so no base"
    if any(isinstance(rider, WithdrawalBenefit) for rider in riders):
        return "withdrawals need capital even when the account is empty"
    if unknown := [type(rider).__name__ for rider in riders if type(rider) not in kinds]:
        return f"the state of a {unknown[0]} is not known"
    if len(policy.funds) > 1:
        return "the shares of its funds drift"
    base, renewing = riders[0].base, [rider for rider in riders if isinstance(rider, AccumulationBenefit)]
    # A renewal lifts only its own base, and that of a death benefit which shares it.
    apart = renewing and any(not isinstance(rider, DeathBenefit) for rider in riders if rider is not renewing[0])
    if apart or any(rider.base != base for rider in riders):
        return "its riders have different bases"
    if base.rollup and (base.step_up or base.peak is not None):
        return "its base is the greater of two"
    for rider in renewing:
        if rider.reset:
            return "a reset moves its rollovers"
        dates = [policy.duration + date for date in rider.rollovers] + [rider.every or 0]
        if base.rollup and base.rollups_per_year and any(abs(date - round(date)) > SAME_DATE for date in dates):
            return "a rollover between anniversaries moves its crediting dates"
    return None
