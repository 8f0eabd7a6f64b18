"""Least-squares Monte Carlo, against finite differences."""

from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts import GLWB, GMWB, BenefitBase, DeathBenefit, Fund, MaturityBenefit, Policy
from gmxb.lives import ConstantForce
from gmxb.lives.lapses import OptimalLapses
from gmxb.markets import HybridMarket, Vasicek
from gmxb.projection.engine import Engine
from gmxb.valuation import mean_estimate, withdrawal_value
from gmxb.valuation.simulation import optimal
from gmxb.valuation.simulation.optimal import fit_stopping
from gmxb.valuation.stopping import Choices, fit_rule

FLAT = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
RANDOM_RATES = HybridMarket(
    rates=Vasicek(mean_reversion=0.15, long_run_rate=0.05, volatility=0.02).hull_white(short_rate=0.05), volatility=0.2
)
TOTAL = GMWB(withdrawal_rate=0.1, fee=0.02, behaviour="total", penalty=0.01, surrenders_per_year=4)
FORCE = ConstantForce(force=0.15)


def bermudan_put(spot, volatility, term, paths, rng):
    times = np.arange(1, 50 * term + 1)[:, None] / 50
    shocks = rng.standard_normal((times.size, paths)).cumsum(axis=0) / np.sqrt(50)
    stock = spot * np.exp((0.06 - volatility**2 / 2) * times + volatility * shocks)
    return Choices(
        states=stock[:, None],
        exercise=np.where(stock < 40, 40 - stock, -np.inf),
        unit=np.broadcast_to(np.exp(-0.06 * times), stock.shape),
        final=np.zeros(paths),
        accrued=np.zeros(stock.shape),
    )


@pytest.mark.parametrize(
    ("spot", "volatility", "term", "expected"),
    [
        (spot, *case, value)
        for spot, values in {36: (4.478, 4.840, 7.101, 8.508), 44: (1.110, 1.690, 3.948, 5.647)}.items()
        for case, value in zip([(0.2, 1), (0.2, 2), (0.4, 1), (0.4, 2)], values, strict=True)
    ],
)
def test_bermudan_puts_of_longstaff_and_schwartz(spot, volatility, term, expected, rng):
    rule = fit_rule(bermudan_put(spot, volatility, term, 30_000, rng))
    fresh = bermudan_put(spot, volatility, term, 40_000, rng)
    last = np.minimum(rule.stops(fresh), 50 * term - 1), np.arange(40_000)
    found = mean_estimate(rule.payoffs(fresh), controls=[fresh.unit[last] * fresh.states[:, 0][last] - spot])
    assert -0.01 * expected - 4 * found.std_error < found.value - expected < 4 * found.std_error
    assert rule.value(0, fresh).mean() == pytest.approx(expected, rel=0.04)


def surrendered(contract, market, mortality, rng, paths=20_000):
    engine = Engine([contract], market, mortality=mortality)
    rule = fit_stopping(engine, paths=paths, rng=rng)
    walks = [rule.walk(engine, block, rng=rng) for block in engine.scenarios(paths=paths, rng=rng)]
    flows = {name: np.concatenate([walk.flows[name][0] for walk in walks]) for name in walks[0].flows}
    charges = flows["fees"] + flows["penalties"] + flows["charges"]
    benefits = np.concatenate([walk.guarantee[0] for walk in walks])
    return mean_estimate(100 + benefits - charges), flows["payouts"] + charges - flows["survival_benefits"]


@pytest.mark.parametrize(
    ("contract", "market", "mortality"),
    [
        (TOTAL, FLAT, None),
        (replace(TOTAL, withdrawals_per_year=1, surrenders_per_year=1, penalty=0.03), FLAT, FORCE),
        (replace(TOTAL, surrenders_per_year=1), RANDOM_RATES, None),
        (GLWB(withdrawal_rate=0.1, fee=0.02, behaviour="total", surrenders_per_year=1), FLAT, ConstantForce(force=0.3)),
    ],
)
def test_surrender_comes_close_to_the_pde_from_below(contract, market, mortality, rng):
    best, static = (
        withdrawal_value(each, market, mortality=mortality).value
        for each in (contract, replace(contract, behaviour="static"))
    )
    found, account = surrendered(contract, market, mortality, rng)
    assert best - static > 10 * found.std_error
    assert -0.03 * (best - static) - 4 * found.std_error < found.value - best < 4 * found.std_error
    spent = mean_estimate(account)
    assert abs(spent.value - 100) < 4 * spent.std_error


def test_a_stopped_account_is_spent_exactly_once(rng):
    riders = (MaturityBenefit(base=BenefitBase(level=50)), DeathBenefit(base=BenefitBase(level=110)))
    terms = {"fee": 0.03, "other_charges": 0.01, "funds": Fund(charge=0.01), "exit_timing": "continuous"}
    policy = Policy(riders=riders, term=10, surrender_charges=(0.5, 0.4, 0.01), lapses=OptimalLapses(), **terms)
    engine = Engine([policy], HybridMarket.black_scholes(rate=0.05, volatility=1e-9), mortality=FORCE)
    walk = fit_stopping(engine, paths=10, rng=rng).walk(engine, next(engine.scenarios(paths=3, rng=rng)))
    assert walk.states["surrendered_at"].ravel().tolist() == [3, 3, 3]
    assert sum(walk.flows[name] for name in ("payouts", "fees", "charges", "penalties")) == pytest.approx(100)
    assert walk.flows["penalties"] == pytest.approx(np.exp(-3 * (0.05 + 0.15)))


def test_a_policy_that_ends_before_any_choice_stays(rng):
    engine = Engine([Policy(riders=MaturityBenefit(), term=1, fee=0.05, lapses=OptimalLapses())], FLAT)
    block = next(engine.scenarios(paths=50, rng=rng))
    walk = fit_stopping(engine, paths=50, rng=rng).walk(engine, block)
    assert walk.guarantee == pytest.approx(engine.walk(block).guarantee)


def test_the_fit_bounds_its_memory_and_refuses_other_holders(monkeypatch, rng):
    monkeypatch.setattr(optimal, "MOST_FIT_BYTES", 39 * 32 * 500)
    assert fit_stopping(Engine([TOTAL], FLAT), paths=10**9, rng=rng).paths == 500
    with pytest.raises(ValueError, match="needs a policy with OptimalLapses"):
        fit_stopping(Engine([replace(TOTAL, behaviour="static")], FLAT), paths=10, rng=rng)
