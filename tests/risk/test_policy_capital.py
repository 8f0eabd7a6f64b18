"""Capital for any policy."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from gmxb.contracts import GMAB, GMWB, BenefitBase, DeathBenefit, MaturityBenefit, Policy
from gmxb.hedging import DeltaHedge
from gmxb.lives import ConstantForce
from gmxb.lives.lapses import DynamicLapses
from gmxb.markets import HybridMarket, Lognormal
from gmxb.risk import capital_table, cte_capital, emerging_cost, greatest_deficiency, maturity_loss, quantile
from gmxb.valuation import floor_value, project

MODEL = Lognormal.from_annual(mean_log_return=0.07, volatility=0.2)
BASIS = {"rate": 0.04, "mortality": ConstantForce(force=0.02)}
DYNAMIC = Policy(riders=(MaturityBenefit(), DeathBenefit()), term=3, fee=0.01, lapses=DynamicLapses.c3_phase_2(0.1))


def test_the_value_at_risk_of_feng_cui_and_li(rng):
    contract, pricing = GMAB(term=5, guarantee=110), HybridMarket.black_scholes(rate=0.05, volatility=0.3)
    # The put falls as the account rises, so its 95th percentile is at the account's 5th.
    later = contract.in_force(1, fund=100 * np.exp(0.07 + 0.2 * ndtri(0.05)), guarantee=110)
    assert np.exp(-0.05) * floor_value(later, pricing).guarantee == pytest.approx(25.4792, abs=5e-5)
    flows = project(contract, MODEL, rate=0.05, hedge=DeltaHedge(volatility=0.3), paths=20_000, rng=rng, monthly=True)
    found = quantile(np.exp(-0.05) * (flows.monthly.stock + flows.monthly.bond)[:, 12], 0.95)
    assert abs(found.value - 25.4792) < 4 * found.std_error < 0.5


@pytest.mark.parametrize("loss", ["present_value", "greatest_deficiency"])
def test_the_capital_of_a_lone_claim_is_its_exact_cte(loss, rng):
    found = cte_capital(Policy(riders=MaturityBenefit(), term=3), MODEL, **BASIS, paths=20_000, rng=rng, loss=loss)
    assert abs(found.value - maturity_loss(GMAB(term=3), MODEL, **BASIS).cte(0.95)) < 4 * found.std_error < 1.5


def test_the_deficiency_takes_no_credit_for_later_income():
    assert greatest_deficiency([[-1, 3, -4], [-1, -1, 1]]).tolist() == [2, 0]
    returns = np.zeros((200, 36))
    returns[:, 0], returns[:, 12] = np.log(0.5), 0.1
    contract = GMAB(term=3, rollovers=(1,), fee=0.01)
    flows = project(contract, returns, rate=0, monthly=True).monthly
    assert cte_capital(contract, returns, rate=0, loss="greatest_deficiency").value == pytest.approx(
        flows.net_outgo[0, :13].sum()
    )
    assert cte_capital(contract, returns, rate=0).value == pytest.approx(flows.net_outgo[0].sum())
    assert flows.net_outgo[0, 13:].sum() < -0.5


def test_a_policy_has_the_table_of_the_contract_that_it_restates():
    contract = GMAB(term=4, rollovers=(2,), death_benefit=True, fee=0.01, rollup=0.02, rollups_per_year=1)
    policy = replace(contract.as_policy(), exit_timing="competing")
    own, restated = (capital_table(each, MODEL, **BASIS, paths=500, rng=1) for each in (contract, policy))
    assert restated.factors == pytest.approx(own.factors)


def test_emerging_costs_at_the_earned_rate_add_up_to_the_liability_under_dynamic_lapses(rng):
    table = capital_table(DYNAMIC, MODEL, **BASIS, paths=500, rng=rng)
    found = project(DYNAMIC, MODEL, **BASIS, paths=50, rng=rng, monthly=True)
    costs, flows = emerging_cost(found, table), found.monthly
    assert costs.npv(np.expm1(0.04)) == pytest.approx(found.npv)
    fund = flows.fund_after[:, 24]
    assert costs.capital[:, 2] == pytest.approx(flows.in_force[:, 24] * fund * table.factor(2, fund / 100))


@pytest.mark.parametrize(
    ("contract", "reason"),
    [
        (GMWB(withdrawal_rate=0.1), "the account is empty"),
        (replace(DYNAMIC, riders=(MaturityBenefit(), DeathBenefit(base=BenefitBase(step_up=True)))), "different bases"),
        (replace(DYNAMIC, riders=MaturityBenefit(base=BenefitBase(step_up=True, rollup=0.02))), "greater of two"),
        (replace(DYNAMIC, riders=DeathBenefit(), term=None), "needs the `durations`"),
    ],
)
def test_a_table_refuses_a_policy_that_one_ratio_cannot_describe(contract, reason, rng):
    with pytest.raises(ValueError, match=reason):
        capital_table(contract, MODEL, **BASIS, paths=10, rng=rng)


def test_the_manual_s_example_prints_what_it_says(root, capsys):
    page, names = (root / "docs/risk.md").read_text(encoding="utf-8"), {}
    code, printed, hedging = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    exec(code, names)
    assert capsys.readouterr().out == printed
    exec(hedging, names)
