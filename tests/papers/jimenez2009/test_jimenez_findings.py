"""Second methods behind the findings on Jimenez (2009)."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import solve_banded
from scipy.optimize import brentq
from scipy.stats import norm

from gmxb.contracts.gmdb import GMDB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import ConstantForce
from gmxb.papers.jimenez2009.inputs.floors import Floors
from gmxb.papers.jimenez2009.inputs.market import Market
from gmxb.papers.jimenez2009.inputs.shocks import Shocks
from gmxb.papers.jimenez2009.inputs.surrender import Surrender
from gmxb.papers.jimenez2009.inputs.withdrawals import Withdrawals
from gmxb.papers.jimenez2009.studies import surrender
from gmxb.papers.jimenez2009.studies.floors import _fit_exponential
from gmxb.papers.recipe import Run
from gmxb.replication.tables import published
from gmxb.risk.stresses import QIS4, withdrawal_nav_changes
from gmxb.valuation.floors.closed_form import floor_fair_fee, floor_greeks
from gmxb.valuation.withdrawals.bounds import asian_fair_fee
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee
from gmxb.valuation.withdrawals.policies import optimal_withdrawals, surrender_frontier
from gmxb.valuation.withdrawals.simulation import simulate_withdrawal_value


def integral(a, b, term):
    """M_K(a, b) of section 4.2.4, in a form that holds for either sign of b."""
    root = np.sqrt(b**2 + 2 * a)
    return (0.5 - np.exp(-a * term) * norm.cdf(-b * term**0.5) + b / root * (norm.cdf(-root * term**0.5) - 0.5)) / a


def test_the_mens_table_and_the_closed_form_give_the_gmdb_fee():
    force, _ = _fit_exponential(Floors().table(60), 60, 15)
    women, _ = _fit_exponential(Floors(table_id=1577).table(60), 60, 15)
    assert (force, women) == pytest.approx((0.00642, 0.00414), abs=5e-6)

    def excess(fee):
        d1 = (0.05 - fee + 0.02) / 0.2
        guarantee = force * (integral(0.05 + force, d1 - 0.2, 15) - integral(fee + force, d1, 15))
        return guarantee + fee / (fee + force) * np.expm1(-15 * (fee + force))

    fee = floor_fair_fee(GMDB(term=15), Market().model(), mortality=ConstantForce(force=force))
    assert fee.value == pytest.approx(brentq(excess, 0, 0.01), rel=1e-7)


def test_the_printed_delta_and_integral_have_slips_of_sign():
    assert quad(lambda t: np.exp(-0.1 * t) * norm.cdf(0.3 * t**0.5), 0, np.inf)[0] == pytest.approx(7.785, abs=1e-3)
    assert (1 - 0.3 / np.sqrt(0.3**2 + 0.2)) / 0.2 == pytest.approx(2.215, abs=1e-3)
    force, d1 = 0.00642, 0.35
    delta = floor_greeks(GMDB(term=140), Market().model(), mortality=ConstantForce(force=force)).delta
    assert delta == pytest.approx(-force * integral(force, d1, 140), rel=1e-5)
    assert (delta, -(1 + d1 / np.sqrt(d1**2 + 2 * force)) / 2) == pytest.approx((-0.024, -0.976), abs=1e-3)


def test_the_lower_bound_needs_half_the_variance_in_its_drift():
    times, z = (np.arange(200) + 0.5) / 20, np.linspace(-6, 6, 601)[:, None]
    loading = times * (10 - times / 2) / np.sqrt(1000 / 3)

    def excess(fee, variance_share):
        drift = 0.05 - fee + variance_share * 0.04
        average = np.exp(-drift * times - 0.2 * loading * z + 0.02 * (times - loading**2)).mean(axis=1)
        option = 0.02 * np.maximum(1 - average, 0) @ norm.pdf(z[:, 0])
        return np.exp(-10 * fee) * option - np.expm1(-0.5) / 0.5 - 1

    ours = asian_fair_fee(GMWB(withdrawal_rate=0.1), Market().model())
    assert brentq(excess, 0, 0.1, args=(0.5,)) == pytest.approx(ours, abs=2e-6)
    assert brentq(excess, 0, 0.1, args=(1.0,)) == pytest.approx(0.01958, abs=1e-5)


def test_the_memoirs_implicit_scheme_falls_to_our_static_fee_at_first_order(rng):
    contract, market, z = GMWB(withdrawal_rate=0.1), Market().model(), np.linspace(-1, 15, 801)
    fee = withdrawal_fair_fee(contract, market).value

    def value(steps):
        values, length = np.maximum(z, 0), 10 / steps
        for time in length * np.arange(steps)[::-1]:
            account = z + 1 - time / 10
            drift, diffusion = (0.05 - fee) * account / 0.04, 0.02 * (account / 0.02) ** 2
            lower, upper = length * (diffusion - drift), length * (diffusion + drift)
            lower[[0, -1]], upper[[0, -1]] = (0, -2 * length * drift[-1]), 0
            values = solve_banded((1, 1), [np.roll(-upper, 1), 1 + lower + upper, np.roll(-lower, -1)], values)
        return 100 * (np.exp(-0.5) * values[50] - np.expm1(-0.5) / 0.5)

    coarse, fine = value(50) - 100, value(100) - 100
    assert coarse > 0.2 and coarse / fine == pytest.approx(2, abs=0.1)
    assert 2 * fine - coarse == pytest.approx(0, abs=0.01)
    ours, printed = (
        simulate_withdrawal_value(replace(contract, fee=level), market, paths=30_000, rng=rng)
        for level in (fee, 0.010379)
    )
    assert abs(ours.value - 100) < 4 * ours.std_error and 100 - printed.value > 4 * printed.std_error


def test_a_simulated_holder_beats_the_premium_at_the_printed_fee_for_partial_withdrawal(rng):
    contract, market = Withdrawals().partial(0.04, 0.1), Market().model(0.3)

    def simulate(fee):
        charged = replace(contract, fee=fee)
        policy = optimal_withdrawals(charged, market)
        return simulate_withdrawal_value(charged, market, policy=policy, paths=50_000, rng=rng, steps_per_year=2)

    ours, printed = simulate(withdrawal_fair_fee(contract, market).value), simulate(0.0125)
    assert abs(ours.value - 100) < 4 * ours.std_error and printed.value - 100 > 4 * printed.std_error


def test_the_stated_surrender_model_by_simulation():
    inputs = Surrender()
    contract, market, table = inputs.contract(0.1, 0.005), inputs.market(1.0), inputs.table()
    fair = replace(contract, fee=withdrawal_fair_fee(contract, market, mortality=table).value)

    def simulate(charged, mortality):
        policy = surrender_frontier(charged, market, mortality=table)
        draws = np.random.default_rng(0)
        return simulate_withdrawal_value(charged, market, mortality=mortality, policy=policy, paths=15_000, rng=draws)

    ours, printed = simulate(fair, table), simulate(replace(contract, fee=0.135301), table)
    assert abs(ours.value - 100) < 4 * ours.std_error and ours.value - printed.value > 0.15
    # The same draws and frontier leave only the effect of mortality, to first order.
    longer = simulate(fair, QIS4["longevity"].mortality(table))
    change = withdrawal_nav_changes(fair, market, mortality=table, stresses=[QIS4["longevity"]])["longevity"]
    assert ours.value - longer.value == pytest.approx(change, rel=0.1) and change < -0.04


def test_a_curve_refitted_to_all_the_fees_moves_the_gaps_of_other_tables():
    """The yields are least squares on the 56 fees of chapter 10; no table of chapter 11 had a part in them."""
    tables, worst = published("jimenez2009"), []
    refitted = (0.0314, 0.03374, 0.03749, 0.04392, 0.04595, 0.04486, 0.04225)
    for curve in (Surrender().curve, replace(Surrender().curve, yields=refitted)):
        run = Run(name="surrender", study=surrender.STUDY, seed=0, quick=True, overrides={}, load=None)
        surrender._as_run(run, Surrender(curve=curve), Shocks())
        worst.append(
            {
                name: max(abs(cell.value - float(tables[name][key])) for key, cell in cells.items())
                for (name, _), cells in run.tables.items()
            }
        )
    assert worst[1]["table_11_1_a"] < 0.7 * worst[0]["table_11_1_a"]
    assert worst[1]["table_11_3_a"] < 0.7 * worst[0]["table_11_3_a"]
    assert worst[1]["table_11_2_b"] > 2 * worst[0]["table_11_2_b"]
