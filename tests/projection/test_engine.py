"""The engine against a plain projection that follows `Policy`'s stated order of events, one path at a time."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts import (
    AccumulationBenefit,
    BenefitBase,
    DeathBenefit,
    Fund,
    IncomeBenefit,
    MaturityBenefit,
    Policy,
    WithdrawalBenefit,
)
from gmxb.lives import Annuity, ConstantForce, DynamicLapses, Lapses, LifeTable
from gmxb.markets import HybridMarket, Scenarios
from gmxb.projection import Engine

RATE, MORTALITY, ANNUITY = 0.03, LifeTable.from_pymort(2585), Annuity.certain(15)
MARKET = HybridMarket.black_scholes(rate=RATE, volatility=0.25)


class TwoIndices:
    def index_names(self):
        return ("a", "b")

    def bond_terms(self, time, maturities):
        return -RATE * (maturities - time), np.zeros(len(maturities))

    def scenarios(self, times, *, paths, rng):
        logs = np.cumsum(rng.normal(0, 0.08, (times.size, 2, paths)), axis=0)
        discount = np.exp(-RATE * times)[:, None]
        yield Scenarios(times=times, levels=np.exp(logs - logs[0]), discount=discount, rate_state=0 * discount)


def random_policy(rng):
    def pick(*options):
        return options[rng.integers(len(options))]

    def base():
        return BenefitBase(level=pick(None, 130.0), rollup=pick(0, 0.04), step_up=pick(False, True))

    reduction = pick("pro_rata", "dollar", "none")
    menu = [
        DeathBenefit(base=base(), reduced_by_withdrawals=pick("pro_rata", "dollar")),
        MaturityBenefit(base=base(), reduced_by_withdrawals=reduction),
        AccumulationBenefit(base=replace(base(), level=95.0), every=3, reduced_by_withdrawals=reduction),
        IncomeBenefit(base=base(), payout_rate=0.08, annuity=ANNUITY, reduced_by_withdrawals=reduction),
        WithdrawalBenefit(
            base=base(), rate=0.15, for_life=pick(False, True), deferral=pick(0, 2), withdrawals_per_year=pick(1, 12)
        ),
    ]
    rates = (0.1, 0.05, 0.4, 0.02)
    return Policy(
        riders=[rider for rider in menu if rng.random() < 0.5] or menu,
        term=pick(10, 7 + 5 / 12),
        age=70,
        duration=pick(0, 1.25),
        funds=(
            Fund(share=0.3, mix={"a": 1}, charge=0.01),
            Fund(share=0.5, mix={"a": 0.4, "b": 0.6}),
            Fund(share=0.2, mix="b"),
        ),
        fee=0.02,
        fee_on=pick("account", "base"),
        fees_per_year=pick(1, 4),
        other_charges=0.01,
        surrender_charges=(0.07, 0.05, 0.03),
        lapses=pick(None, Lapses(rate=rates), DynamicLapses.c3_phase_2(rates), DynamicLapses.proportional(rates)),
    )


def plain_projection(policy, index):
    months, start = round(12 * policy.term), round(12 * policy.duration)
    funds = np.array([policy.premium * fund.share for fund in policy.funds])
    riders = policy.riders
    rolled = [policy.premium if rider.base.level is None else rider.base.level for rider in riders]
    peaks = list(rolled)
    left = [
        math.inf if getattr(rider, "for_life", True) else level for rider, level in zip(riders, rolled, strict=True)
    ]
    flows, in_force = dict.fromkeys(("death", "survival", "withdrawal", "fees", "penalties"), 0.0), 1.0
    for month in range(1, months + 1):
        run, discount = start + month, math.exp(-RATE * month / 12)
        anniversary, growth = run % 12 == 0, index[month] / index[month - 1]
        for k, fund in enumerate(policy.funds):
            force = fund.charge + policy.other_charges * (policy.fee_on == "base")
            funds[k] *= sum(weight * growth["ab".index(name)] for name, weight in fund.mix) * math.exp(-force / 12)
        account = invested = funds.sum()
        for k, rider in enumerate(riders):
            if anniversary:
                rolled[k] *= 1 + rider.base.rollup
                left[k] *= 1 + rider.base.rollup
        if run % (12 // policy.fees_per_year) == 0:
            on_account = policy.fee_on == "account"
            fee = min(policy.fee / policy.fees_per_year * (account if on_account else max(*rolled, *peaks)), account)
            flows["fees"] += discount * in_force * fee
            account -= fee + on_account * policy.other_charges / policy.fees_per_year * account
        for k, rider in enumerate(riders):
            if anniversary and rider.base.step_up:
                left[k] = max(left[k], account) if account > max(rolled[k], peaks[k]) else left[k]
                peaks[k] = max(peaks[k], account)
        for k, rider in enumerate(riders):
            if isinstance(rider, WithdrawalBenefit):
                period = 12 // rider.withdrawals_per_year
                since = max((run - 1) // period * period, 12 * rider.deferral)
                accrued = max(run - since, 0) / 12 if run % period == 0 or month == months else 0
                amount = min(rider.rate * accrued * max(rolled[k], peaks[k]), left[k])
                left[k] -= amount
                for j, other in enumerate(riders):
                    for part in (rolled, peaks) if amount else ():
                        if (how := getattr(other, "reduced_by_withdrawals", "none")) == "dollar":
                            part[j] = max(part[j] - amount, 0)
                        elif how == "pro_rata":
                            part[j] *= 1 - amount / account if amount < account else 0
                flows["withdrawal"] += discount * in_force * max(amount - account, 0)
                account = max(account - amount, 0)
        bases = list(map(max, rolled, peaks))
        dying = 1 - MORTALITY.survival(policy.age + (month - 1) / 12, 1 / 12)
        if isinstance(riders[0], DeathBenefit):
            flows["death"] += discount * in_force * dying * max(bases[0] - account, 0)
        in_force *= 1 - dying
        by_path = isinstance(policy.lapses, DynamicLapses) or isinstance(riders[-1], WithdrawalBenefit)
        if policy.lapses and (account > 1e-90 or not by_path):
            year = (run - 1) // 12
            rate, penalty = policy.lapses.rate[min(year, 3)], (*policy.surrender_charges, 0)[min(year, 3)]
            if getattr(policy.lapses, "moneyness", "") == "base_over_account":
                rate *= min(1, max(0.5, 1 - 1.25 * (max(bases) / account - 1.1)))
            elif isinstance(policy.lapses, DynamicLapses):
                rate *= (1 - penalty) * account / max(*bases, 1e-100)
            lapsing = 1 - (1 - min(rate, 1)) ** (1 / 12)
            flows["penalties"] += discount * in_force * lapsing * penalty * account
            in_force *= 1 - lapsing
        for k, rider in enumerate(riders):
            renews = isinstance(rider, AccumulationBenefit) and run % 36 == 0
            target = 0
            if (renews or month == months) and not isinstance(rider, DeathBenefit):
                target = bases[k]
                if isinstance(rider, IncomeBenefit):
                    target *= rider.payout_rate * ANNUITY.value_at_yield(math.expm1(RATE))
                elif isinstance(rider, WithdrawalBenefit):
                    target = 0 if rider.for_life else left[k]
            flows["survival"] += discount * in_force * max(target - account, 0)
            account = max(account, target)
            if renews:
                rolled[k] = peaks[k] = account
        # An emptied account keeps its mix, for a later top-up.
        funds *= max(account, 1e-200) / invested
    return list(flows.values())


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_riders_follows_the_stated_order_of_events(seed):
    rng = np.random.default_rng(seed)
    engine = Engine([policy := random_policy(rng)], TwoIndices(), mortality=MORTALITY)
    scenarios = next(engine.scenarios(paths=3, rng=rng))
    expected = np.array([plain_projection(policy, scenarios.levels[..., path]) for path in range(3)]).T
    for whole_account in (False, True):
        flows = list(engine.walk(scenarios, whole_account=whole_account).flows.values())
        assert np.array(flows)[:5, 0] == pytest.approx(expected, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_all_that_leaves_the_account_is_accounted_for(seed):
    """With no volatility the funds earn the rate, so what goes out is worth what went in, path by path."""
    policy = replace(random_policy(np.random.default_rng(seed)), funds=(Fund(share=0.5, charge=0.02), Fund(share=0.5)))
    policy = replace(policy, exit_timing=("month_end", "competing", "continuous")[seed % 3])
    engine = Engine([policy], HybridMarket.black_scholes(rate=RATE, volatility=0), mortality=MORTALITY)
    walk = engine.walk(next(engine.scenarios(paths=2, rng=0)), whole_account=True, record=["gain"])
    flows = {name: values[0, 0] for name, values in walk.flows.items()}
    taken = flows["fees"] + flows["penalties"] + flows["charges"]
    assert flows["payouts"] + taken - flows["survival_benefits"] == pytest.approx(policy.premium)
    assert walk.states["gain"][0, -1, 0] == pytest.approx(walk.guarantee[0, 0] - taken)


def test_a_path_s_result_does_not_depend_on_its_neighbours():
    policies = [random_policy(np.random.default_rng(seed)) for seed in range(3)]
    engine = Engine(policies, TwoIndices(), mortality=MORTALITY)
    scenarios = next(engine.scenarios(paths=700, rng=1))
    alone = engine.part(1).walk(replace(scenarios, levels=scenarios.levels[..., 509:516]))
    assert np.array_equal(alone.guarantee[0], engine.walk(scenarios).guarantee[1, 509:516])


def test_a_death_benefit_shares_an_equal_base_and_so_its_renewals():
    def death_claims(base):
        policy = Policy(term=10, riders=(AccumulationBenefit(every=2), DeathBenefit(base=base)))
        engine = Engine([policy], MARKET, mortality=ConstantForce(force=0.05))
        return engine.walk(next(engine.scenarios(paths=200, rng=1))).flows["death_benefits"].mean()

    assert death_claims(BenefitBase()) > 1.5 * death_claims(BenefitBase(level=100.0))


def test_the_docs_new_rider_needs_no_other_change(root):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/architecture.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(next(block for block in blocks if "(Rider)" in block), names := {"__name__": __name__})
    policy = Policy(term=1 / 12, riders=(names["EarningsEnhancement"](share=0.4),))
    engine = Engine([policy], HybridMarket.black_scholes(rate=0.12, volatility=0), mortality=ConstantForce(force=0.3))
    paid = engine.walk(next(engine.scenarios(paths=2, rng=0))).guarantee[0, 0]
    assert paid == pytest.approx(-math.expm1(-0.025) * 0.4 * 100 * -math.expm1(-0.01))


@pytest.mark.parametrize(
    ("policy", "mortality", "message"),
    [
        (Policy(riders=DeathBenefit(), term=5), None, "a death benefit needs mortality"),
        (Policy(riders=WithdrawalBenefit(rate=0.05, for_life=True)), None, "for life needs mortality"),
        (Policy(riders=MaturityBenefit(), age=60), MORTALITY, "needs the policy's term"),
        (Policy(riders=IncomeBenefit(payout_rate=0.06), term=5), None, "needs an annuity"),
        (Policy(term=5, funds=Fund(mix="US")), None, "the index of a fund must be one of 'equity', got 'US'"),
    ],
)
def test_a_mix_with_no_meaning_is_refused(policy, mortality, message):
    with pytest.raises(ValueError, match=message):
        Engine([policy], MARKET, mortality=mortality)
