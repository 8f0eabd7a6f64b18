from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import LifeTable
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.valuation.root_finding import NoBreakEvenError
from gmxb.valuation.withdrawals._kernels import march, withdraw_optimally
from gmxb.valuation.withdrawals.bounds import asian_fair_fee, asian_value
from gmxb.valuation.withdrawals.pde import GridLadder, withdrawal_fair_fee, withdrawal_value
from gmxb.valuation.withdrawals.policies import optimal_withdrawals, surrender_frontier
from gmxb.valuation.withdrawals.simulation import simulate_withdrawal_value

FLAT = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
SLOPED = HybridMarket(rates=HullWhite(curve=YieldCurve(maturities=(0, 10), yields=(0.02, 0.05))), volatility=0.25)
TABLE = LifeTable(first_age=75, death_probabilities=(*(0.03 * 1.15 ** np.arange(24)), 1.0))
STATIC = GMWB(withdrawal_rate=0.1, fee=0.01, age=75)
PARTIAL = replace(STATIC, behaviour="partial", penalty=0.1, withdrawals_per_year=2)
SHORT_LAST_YEAR = replace(PARTIAL, withdrawal_rate=0.11, penalty=0.03, withdrawals_per_year=1)
TOTAL = replace(STATIC, behaviour="total", penalty=0.01, fee=0.03, surrenders_per_year=4)
LIFELONG = GLWB(withdrawal_rate=0.08, fee=0.01, age=75)


def vasicek(volatility, correlation):
    rates = Vasicek(mean_reversion=0.15, long_run_rate=0.05, volatility=volatility).hull_white(short_rate=0.05)
    return HybridMarket(rates=rates, volatility=0.2, correlation=correlation)


@pytest.mark.parametrize(
    ("contract", "market", "mortality"),
    [
        (STATIC, FLAT, None),
        (replace(STATIC, withdrawal_rate=0.13, withdrawals_per_year=12), SLOPED, TABLE),
        (STATIC, vasicek(0.02, -0.7), TABLE),
        (PARTIAL, FLAT, None),
        (replace(PARTIAL, withdrawal_rate=0.07, penalty=0.02, fee=0.03, withdrawals_per_year=1), SLOPED, TABLE),
        (TOTAL, SLOPED, TABLE),
        (replace(TOTAL, withdrawals_per_year=1), FLAT, None),
        (LIFELONG, SLOPED, TABLE),
        (replace(LIFELONG, behaviour="total", withdrawals_per_year=4, surrenders_per_year=1), FLAT, TABLE),
    ],
)
def test_simulation_under_the_computed_policy_recovers_the_value(contract, market, mortality, rng):
    find = {"partial": optimal_withdrawals, "total": surrender_frontier}.get(contract.behaviour)
    policy = find(contract, market, mortality=mortality, grids=3) if find else None
    found = simulate_withdrawal_value(contract, market, mortality=mortality, policy=policy, paths=20_000, rng=rng)
    assert found.std_error < 0.07
    assert abs(found.value - withdrawal_value(contract, market, mortality=mortality).value) < 4 * found.std_error


@pytest.mark.parametrize(("contract", "market"), [(STATIC, SLOPED), (PARTIAL, FLAT), (STATIC, vasicek(0.02, 0.5))])
def test_halving_the_grid_quarters_the_error(contract, market):
    ladder = GridLadder(contract, market, None, grids=3)
    changes = np.diff([ladder.value(level, 0.01) for level in range(3)])
    assert changes[0] / changes[1] == pytest.approx(4, abs=0.4)


@pytest.mark.parametrize(
    ("contract", "grids"), [(PARTIAL, 3), (SHORT_LAST_YEAR, 4), (replace(TOTAL, penalty=0.0), 5), (STATIC, 5)]
)
def test_fees_are_within_their_error_estimate(contract, grids):
    fee = withdrawal_fair_fee(contract, FLAT)
    assert abs(fee.value - withdrawal_fair_fee(contract, FLAT, grids=grids, tolerance=1e-6).value) < fee.error < 3e-5


@pytest.mark.parametrize("contract", [PARTIAL, TOTAL])
def test_choice_adds_value_until_the_penalty_is_total(contract):
    static = withdrawal_value(replace(contract, behaviour="static"), FLAT).value
    values = [withdrawal_value(replace(contract, penalty=penalty), FLAT).value for penalty in (0, 0.03, 0.1, 1)]
    assert values[0] > values[1] > values[2] > static + 0.01
    assert values[3] == pytest.approx(static, abs=0.003)


@pytest.mark.parametrize("contract", [STATIC, PARTIAL, TOTAL])
@pytest.mark.parametrize("volatility", [0.0, 1e-7])
def test_vasicek_without_volatility_is_the_flat_rate(contract, volatility):
    value = withdrawal_value(contract, vasicek(volatility, 0.5), grids=2)
    assert value.value == pytest.approx(withdrawal_value(contract, FLAT).value, abs=0.005)


def test_random_rates_keep_optimal_withdrawal_on_the_static_value_at_a_total_penalty():
    contract, market = replace(PARTIAL, penalty=1.0, withdrawals_per_year=1), vasicek(0.02, 0.5)
    static = withdrawal_value(replace(contract, behaviour="static"), market).value
    assert withdrawal_value(contract, market, grids=2).value == pytest.approx(static, abs=0.01)


@pytest.mark.parametrize(
    ("contract", "market", "mortality"),
    [(STATIC, FLAT, None), (STATIC, vasicek(0.02, 0.6), None), (LIFELONG, SLOPED, TABLE)],
)
def test_the_bounds_enclose_the_pde_and_the_lower_one_is_tight(contract, market, mortality):
    value = withdrawal_value(contract, market, mortality=mortality).value
    lower, upper, lognormal = (
        asian_value(contract, market, mortality=mortality, method=method)
        for method in ("lower_bound", "upper_bound", "lognormal")
    )
    assert value - 0.08 < lower < value < upper
    assert lognormal == pytest.approx(value, abs=0.4)


def test_the_bounds_hold_when_the_rate_offsets_the_funds_moves():
    contract = GMWB(withdrawal_rate=0.07, fee=0.02)
    market = replace(FLAT, rates=replace(FLAT.rates, volatility=0.08), correlation=-0.9)
    lower, upper = (asian_value(contract, market, method=method) for method in ("lower_bound", "upper_bound"))
    value = withdrawal_value(contract, market, grids=3).value
    assert value - 0.1 < lower < value < upper


@pytest.mark.parametrize(("nodes", "stride"), [(400, 1), (401, 1), (60, 5)])
def test_a_step_is_the_two_stage_scheme_in_dense_matrices(rng, nodes, stride):
    terms = np.zeros((2, 3, nodes))
    terms[0, 0, stride:], terms[0, 2, :-stride] = 1e5 * rng.random((2, nodes - stride))  # pivots' product overflows
    terms[0, 1] = -terms[0, 0] - terms[0, 2]
    operator = np.diag(terms[0, 0, stride:], -stride) + np.diag(terms[0, 1]) + np.diag(terms[0, 2, :-stride], stride)
    values, theta = rng.random(nodes), 1 - 0.5**0.5
    implicit, slope = np.eye(nodes) - theta * operator, operator @ values
    first = np.linalg.solve(implicit, slope)
    expected = values + first + np.linalg.solve(implicit, operator @ first / 2 + slope - first)
    step, work = np.array([[1.0, 0, 0, 0, 0]]), np.zeros((4, 3, nodes))
    march(values, np.zeros(nodes), terms, stride, np.zeros((2, 3, 1)), 0, step, 0.0, work, np.zeros(3))
    assert values == pytest.approx(expected, abs=1e-8)


def test_the_running_maximum_finds_the_best_of_all_withdrawals(rng):
    after, withdrawn = 10 * rng.random((50, 12)), np.cumsum([0.4, 1.1] * 6)
    values, targets = after.copy(), np.empty(after.shape, dtype=np.int16)
    withdraw_optimally(values, withdrawn, 4, 0.4, targets)
    amounts = withdrawn - withdrawn[:, None]
    choices = after[:, None, :] + np.where(amounts < 0, -np.inf, amounts - 0.4 * np.maximum(amounts - 3, 0))
    assert values == pytest.approx(choices.max(axis=2))
    assert np.array_equal(targets, choices.argmax(axis=2))


def test_the_fee_for_daily_surrender_is_fair_although_the_value_hardly_depends_on_it():
    daily = replace(TOTAL, withdrawal_rate=0.2, penalty=0.0, surrenders_per_year=365)
    fee = withdrawal_fair_fee(daily, FLAT).value
    cheaper, dearer = (withdrawal_value(replace(daily, fee=fee + move), FLAT, grids=3).value for move in (-1e-4, 1e-4))
    assert cheaper > 100 > dearer


def test_values_scale_with_the_premium_and_an_empty_account_leaves_the_annuity():
    assert withdrawal_value(replace(PARTIAL, premium=1e6), FLAT).value == pytest.approx(
        1e4 * withdrawal_value(PARTIAL, FLAT).value
    )
    assert withdrawal_value(STATIC, FLAT, account=0).value == pytest.approx(10 * -np.expm1(-0.5) / 0.05)


def test_a_worthless_guarantee_is_free():
    assert withdrawal_fair_fee(STATIC, HybridMarket.black_scholes(rate=0.1, volatility=0.02)).value < 1e-6


@pytest.mark.parametrize("solve", [withdrawal_fair_fee, asian_fair_fee])
def test_no_fee_pays_for_an_income_worth_the_premium(solve):
    with pytest.raises(NoBreakEvenError):
        solve(STATIC, HybridMarket.black_scholes(rate=0.0, volatility=0.2))
    with pytest.raises(NoBreakEvenError):
        solve(replace(LIFELONG, withdrawal_rate=0.2), FLAT, mortality=TABLE)


def test_absurd_requests_are_refused_before_any_solve():
    with pytest.raises(ValueError, match="use fewer dates a year"):
        withdrawal_fair_fee(replace(PARTIAL, withdrawals_per_year=365), FLAT)
    with pytest.raises(ValueError, match="or fewer grids"):
        withdrawal_value(PARTIAL, FLAT, grids=9)
    with pytest.raises(ValueError, match="for life needs mortality"):
        withdrawal_value(LIFELONG, FLAT)
    with pytest.raises(ValueError, match="needs withdrawals_per_year"):
        replace(STATIC, behaviour="partial")
