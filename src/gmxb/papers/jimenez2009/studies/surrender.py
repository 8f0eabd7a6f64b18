"""Chapters 10 and 11: fees under optimal surrender and the QIS4 stresses, as run and as stated."""

from dataclasses import replace
from math import ceil

import pandas as pd

from gmxb.papers.jimenez2009.common.fees import WITHDRAWAL_RATES, fee_bp
from gmxb.papers.jimenez2009.common.surrender_tables import CELLS, EQUITY_SHARES, record_cell
from gmxb.papers.jimenez2009.inputs.shocks import Shocks
from gmxb.papers.jimenez2009.inputs.surrender import Surrender
from gmxb.papers.jimenez2009.parts.as_run import PREMIUM, AsRun, Scenario
from gmxb.papers.recipe import Run, Study
from gmxb.risk.stresses import Stress, withdrawal_nav_changes
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee
from gmxb.valuation.withdrawals.policies import surrender_frontier

STUDY = Study(
    exhibits=(
        "table_10_2_a", "table_10_2_b", "table_11_1_a", "table_11_1_b", "text_11_1", "table_11_2_a", "table_11_2_b",
        "table_11_3_a", "table_11_3_b", "table_11_4_a", "table_11_4_b",
    ),
    corrected=(
        "table_10_2_a", "table_10_2_b", "table_11_1_a", "table_11_1_b", "table_11_2_b", "table_11_3_a", "table_11_3_b",
        "table_11_4_a", "table_11_4_b",
    ),
    data=("surrender_frontiers", "fees_by_charge", "ours_fees_by_surrender_dates"),
)  # fmt: skip


def compute(run: Run) -> None:
    inputs, shocks = run.inputs(Surrender), run.inputs(Shocks)
    _as_run(run, inputs, shocks)
    _as_stated(run, inputs, shocks)
    _figures(run, inputs)


def _as_run(run: Run, inputs: Surrender, shocks: Shocks) -> None:
    stresses, years = shocks.stresses(), ceil(1 / min(WITHDRAWAL_RATES))
    base = Scenario.of(inputs, Stress(name="base"), years=years)
    scenarios = {name: Scenario.of(inputs, stress, years=years) for name, stress in stresses.items()}
    funds = {
        (name, share): PREMIUM
        * stress.fund_factor(inputs.curve, equity_share=share, bond_duration=shocks.bond_duration)
        for name, stress in stresses.items()
        for share in EQUITY_SHARES
    }
    for share in EQUITY_SHARES:
        run.record("text_11_1", f"equity={share:.2f}", "fund_after_rates_up", funds["rates_up", share])
        run.record("table_11_2_a", f"equity={share:.2f}", "fund_shock_pct", PREMIUM - funds["equity", share])
    for cell in CELLS:
        volatility = inputs.equity_volatility * cell.equity_share
        contract = AsRun(withdrawal_rate=cell.withdrawal_rate, volatility=volatility, charge=cell.charge)
        changes = {}
        if (fee := fee_bp(contract.fair_fee, base)) is not None:
            for name, scenario in scenarios.items():
                changes[name] = contract.net_assets(scenario, fee / 1e4, funds[name, cell.equity_share])
        record_cell(run, cell, fee, changes, corrected=False)


def _as_stated(run: Run, inputs: Surrender, shocks: Shocks) -> None:
    table, stresses = inputs.table(), shocks.stresses().values()
    for cell in CELLS:
        contract, market = inputs.contract(cell.withdrawal_rate, cell.charge), inputs.market(cell.equity_share)
        changes = {}
        if (fee := fee_bp(withdrawal_fair_fee, contract, market, mortality=table)) is not None:
            changes = withdrawal_nav_changes(
                replace(contract, fee=fee / 1e4),
                market,
                mortality=table,
                stresses=stresses,
                equity_share=cell.equity_share,
                bond_duration=shocks.bond_duration,
            )
        record_cell(run, cell, fee, changes, corrected=True)


def _figures(run: Run, inputs: Surrender) -> None:
    """The figures follow the stated model."""
    table, market = inputs.table(), inputs.market(inputs.figure_equity_share)
    terms = {"withdrawal_rate": inputs.figure_withdrawal_rate, "equity_share": inputs.figure_equity_share}
    free = inputs.contract(inputs.figure_withdrawal_rate, 0.0)

    def fee(charge: float, dates: int = inputs.surrenders_per_year) -> float | None:
        contract = replace(free, penalty=charge, surrenders_per_year=dates)
        return fee_bp(withdrawal_fair_fee, contract, market, mortality=table)

    static = fee_bp(withdrawal_fair_fee, replace(free, behaviour="static"), market, mortality=table)
    fees = [{"charge": k, "fee_bp": fee(k), "static_fee_bp": static, **terms} for k in inputs.figure_charges]
    run.save("fees_by_charge", pd.DataFrame(fees))
    by_dates = [
        {"dates_a_year": dates, "fee_bp_no_charge": fee(0.0, dates), "fee_bp_charge_50bp": fee(0.005, dates)}
        for dates in inputs.compared_dates
    ]
    run.save("ours_fees_by_surrender_dates", pd.DataFrame(by_dates))

    frontiers = []
    for charge in (0.0, 0.005):
        contract = replace(free, penalty=charge, fee=(fee(charge) or 0.0) / 1e4)
        frontier = surrender_frontier(contract, market, mortality=table)
        balance = contract.premium - contract.income * frontier.times
        columns = {"charge": charge, "year": frontier.times, "account": frontier.accounts, "balance": balance}
        frontiers.append(pd.DataFrame(columns | terms).replace(float("inf"), float("nan")))
    run.save("surrender_frontiers", pd.concat(frontiers))
