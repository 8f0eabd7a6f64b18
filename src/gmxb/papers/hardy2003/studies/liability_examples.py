"""The worked examples of chapters 6, 8 and 11, each on one printed path."""

import math

import numpy as np

from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.papers.hardy2003.common.liability_basis import Basis, printed_input
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.cash_flows import project

STUDY = Study(
    early=True,
    exhibits=(
        "table_6_1",
        "table_6_3",
        "table_6_4",
        "text_6_examples",
        "table_8_7",
        "text_8_hedging",
        "text_11_antithetic",
    ),
    corrected=("text_8_hedging",),
)


def compute(run: Run) -> None:
    basis = Basis.of(run)
    _one_year(run, basis)
    _printed_months(run, basis)
    path = _hedged_path(run, basis)
    for corrected in (False, True):
        rate = basis.inputs.rate if corrected else basis.pricing_rate
        for (row, column), value in (path | _hedge_text(basis, rate)).items():
            run.record("text_8_hedging", row, column, value, corrected=corrected)
    _antithetic(run)


def _record_months(run: Run, exhibit: str, columns: dict[str, Array], *, from_month_1: str) -> None:
    for column, values in columns.items():
        for month in range(column == from_month_1, values.size):
            run.record(exhibit, f"month={month}", column, values[month])


def _one_year(run: Run, basis: Basis) -> None:
    contract = basis.charged(basis.gmab(1), charge=basis.inputs.example_charge)
    projection = project(contract, np.diff(np.log(printed_input("table_6_1_path")[1])), **basis.valuation, monthly=True)
    flows = projection.monthly
    assert flows is not None
    columns = {
        "fund": flows.fund[0],
        "margin_offset_income": flows.income[0],
        "benefit_outgo": flows.claims[0],
        "net_cash_flow": flows.net_outgo[0],
    }
    _record_months(run, "table_6_1", columns, from_month_1="benefit_outgo")
    run.record("text_6_examples", "table_6_1_path", "npv", projection.npv[0])


def _printed_months(run: Run, basis: Basis) -> None:
    """Only 22 of the 264 months are printed, so each starts from its own printed fund."""
    guarantee, survival_value = basis.example.initial_guarantee, 0.0
    deaths = basis.decrements.by_step(0, basis.example.term, 12).deaths
    for number, fund, percent in printed_input("table_6_3_path").T:
        month, start = int(number), (number - 1) / 12
        policy = basis.example.in_force(start, fund=fund, guarantee=guarantee)
        returns = np.full(round(12 * policy.term), math.log1p(percent / 100))
        flows = project(policy, returns, **basis.valuation, monthly=True).monthly
        assert flows is not None
        in_force, row = float(basis.decrements.in_force(start)), f"month={month}"
        income, claims = in_force * flows.income[0, 0], in_force * flows.claims[0, 1]
        early, late = (math.exp(-basis.inputs.rate * date) for date in (start, month / 12))
        for column, value in {
            "margin_offset": flows.income[0, 0],
            "fund_end": flows.fund[0, 1],
            "guarantee": guarantee,
            "shortfall": max(guarantee - flows.fund[0, 1], 0),
        }.items():
            run.record("table_6_3", row, column, value)
        for column, value in {
            "p_in_force_at_start": in_force,
            "q_death_deferred": deaths[month - 1],
            "death_benefit": in_force * flows.death_benefits[0, 1],
            "net_cash_flow": claims - income,
            "discounted_cash_flow": late * claims - early * income,
        }.items():
            run.record("table_6_4", row, column, value)
        survival = in_force * flows.survival_benefits[0, 1]
        if month in (25, 144, 264):
            run.record("table_6_4", row, "survival_benefit", survival)
        if month == 144:
            run.record("text_6_examples", f"table_6_3_path/{row}", "expected_survival_benefit", survival)
        guarantee, survival_value = flows.guarantee_after[0, 1], survival_value + late * survival
    run.record("text_6_examples", "table_6_3_path", "survival_benefit_pv", survival_value)


def _hedged_path(run: Run, basis: Basis) -> dict[tuple[str, str], float]:
    """Records Table 8.7 and returns the text's figures on it.

    The book's formula takes both years' charges from the fund at the start.
    """
    index = printed_input("table_8_7_path")[1]
    returns = np.diff(np.log(index))
    contract = GMAB(term=2, premium=index[0] * (1 - basis.inputs.management_charge) ** 2, guarantee=100)
    hedge = DeltaHedge(volatility=basis.inputs.volatility)
    projection = project(contract, returns, rate=basis.inputs.rate, hedge=hedge, monthly=True)
    flows = projection.monthly
    assert flows is not None
    price = flows.stock[0] + flows.bond[0]
    columns = {
        "stock_part": flows.stock[0],
        "bond_part": flows.bond[0],
        "price": price,
        "brought_forward": price - flows.hedge_purchases[0],
        "hedging_error": flows.hedging_error[0],
    }
    _record_months(run, "table_8_7", columns, from_month_1="hedging_error")
    return {
        ("table_8_7_path", "hedging_error_pv"): projection.hedging_error[0],
        ("table_8_7_path", "approx_realised_volatility_pct"): _yearly(returns.std(ddof=1)),
    }


def _hedge_text(basis: Basis, rate: float) -> dict[tuple[str, str], float]:
    cells = {}
    for row, column, contract in (
        ("gmmb_gmdb_10_years", "approx_initial_hedge_pct", basis.gmab(10)),
        ("gmab_22_years", "initial_hedge_pct", basis.example),
    ):
        flat = np.zeros(round(12 * contract.term))
        opening = project(contract, flat, rate=rate, mortality=basis.mortality, hedge=basis.hedge)
        cells[row, column] = opening.initial_hedge
    month = basis.rsln.accumulation_law(1)
    variance = month.weights @ (month.sigma**2 + (month.mu - month.weights @ month.mu) ** 2)
    cells["rsln", "approx_volatility_pct"] = _yearly(math.sqrt(variance))
    cells["rsln_regime_2", "approx_volatility_pct"] = _yearly(basis.rsln.sigma[-1])
    return cells


def _yearly(deviation: float) -> float:
    return 100 * math.sqrt(12) * deviation


def _antithetic(run: Run) -> None:
    mean, volatility = run.inputs(LiabilityModels).antithetic_example
    for shocks in ((3, -3), (0, 0), (-3, 3)):
        returns = np.repeat(10 * mean + math.sqrt(10) * volatility * np.array(shocks), 120) / 120
        flows = project(GMAB(term=20, rollovers=(10,)), returns, rate=0, monthly=True).monthly
        assert flows is not None
        row = f"z1={shocks[0]}/z2={shocks[1]}"
        for year in (10, 20):
            run.record("text_11_antithetic", row, f"fund_year_{year}", flows.fund[0, 12 * year])
            run.record("text_11_antithetic", row, f"liability_year_{year}", flows.claims[0, 12 * year])
