import json
import pickle
import runpy
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import gmxb
from gmxb import EIA, GAO, GMAB, GMDB, GMIB, GMMB, GMWB, Policy, markets, valuation
from gmxb.valuation.simulation.estimates import Simulation
from gmxb.valuation.simulation.moments import Moments

FLAT = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
INDEX = gmxb.PriceIndex(rate=0.06, volatility=0.2, dividend_yield=0.02)
HESTON = gmxb.Market(rates=0.05, equity=gmxb.Heston(v0=0.04, kappa=1, theta=0.04, xi=0.5, rho=-0.7))
VASICEK = gmxb.Vasicek(mean_reversion=0.2, long_run_rate=0.05, volatility=0.015)
DEATHS = gmxb.ConstantForce(force=0.03)
OPTION = GAO(annuity=gmxb.Annuity.certain(15), term=10, payout_rate=0.095, survival=0.8, fee=0.01)
PUT = GMMB(term=3, fee=0.01)


def hull_white(mean_reversion, volatility):
    rates = gmxb.HullWhite(curve=gmxb.YieldCurve.flat(0.05), mean_reversion=mean_reversion, volatility=volatility)
    return replace(FLAT, rates=rates)


def simulated(contract, market, paths=5000, **options):
    return gmxb.value(contract, market, method="simulation", paths=paths, **options)


def scenario_set(drift=None):
    paths = FLAT.simulate(times=np.arange(37) / 12, paths=4000, rng=1, drift=drift)
    return markets.ScenarioSet(times=paths.times, levels={"equity": paths.stock}, discount=paths.discount)


def test_a_closed_form_needs_no_compiler():
    script = """
import sys, gmxb
assert "numpy" not in sys.modules
market = gmxb.HybridMarket.black_scholes(rate=0.04, volatility=0.2)
for call in (gmxb.value, gmxb.fair_fee, gmxb.greeks):
    call(gmxb.GMMB(term=10), market), call(gmxb.Policy(riders=gmxb.MaturityBenefit(), term=10), market)
assert "numba" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_released_values_and_fair_fees():
    floor = GMAB(term=15, rollovers=(5,), death_benefit=True, fee=0.01, other_charges=0.005)
    old, new = (call(floor, FLAT, mortality=DEATHS) for call in (valuation.floor_value, gmxb.value))
    assert (new.value, new.guarantee, new.fees) == pytest.approx((old.value, old.guarantee, old.fees))
    old, new = (call(floor, FLAT, mortality=DEATHS) for call in (valuation.floor_greeks, gmxb.greeks))
    assert (new.delta, new.gamma, new.vega, new.rho) == pytest.approx((old.delta, old.gamma, old.vega, old.rho), 1e-5)
    draws, price = GMWB(withdrawal_rate=0.1), valuation.gao_value(OPTION, VASICEK, short_rate=0.04)
    assert gmxb.value(draws, FLAT).value == pytest.approx(valuation.withdrawal_value(draws, FLAT).value)
    assert gmxb.value(OPTION, VASICEK, short_rate=0.04).value == pytest.approx(price)
    ratchet = EIA(design="car")
    budget = ratchet.premium - ratchet.guarantee * INDEX.discount(ratchet.term)
    for new, old in [
        (gmxb.fair_fee(floor, FLAT, mortality=DEATHS), valuation.floor_fair_fee(floor, FLAT, mortality=DEATHS)),
        (gmxb.fair_fee(draws, FLAT), valuation.withdrawal_fair_fee(draws, FLAT)),
        (gmxb.fair_fee(OPTION, VASICEK, short_rate=0.04), valuation.gao_fair_fee(OPTION, value=price)),
        (gmxb.fair_fee(ratchet, INDEX), valuation.eia_participation(ratchet, INDEX, budget=budget)),
    ]:
        assert float(new) == pytest.approx(float(old), rel=1e-6)
    assert new.subject == "participation"


def test_a_fee_on_the_income_benefit_s_base_in_two_passes(monkeypatch):
    contract, market = GMIB(payout_rate=0.055, lapse_rate=0.02, other_charges=0.005), hull_white(0.35, 0.015)
    old = valuation.GMIBPricer(market.simulate(times=np.arange(11), paths=2**14, rng=1, sobol=True)).fair_fee(contract)
    passes, run = [], Simulation.run
    monkeypatch.setattr(Simulation, "run", lambda self, cases: passes.append(self.paths) or run(self, cases))
    new = gmxb.fair_fee(contract, market, paths=20_000)
    assert passes == [2000, 20_000]
    assert new.value == pytest.approx(old.value, abs=4 * np.hypot(old.std_error, new.std_error))
    again = gmxb.value(replace(contract, fee=new.value), market, paths=20_000)
    assert again.value == pytest.approx(contract.premium, abs=0.05 * again.std_error)


@pytest.mark.parametrize("behaviour", ["static", "total", "partial"])
def test_the_legs_of_the_withdrawal_equation(behaviour):
    terms = {"withdrawal_rate": 0.2, "withdrawals_per_year": 1, "behaviour": behaviour}
    contract = GMWB(fee=0.02, penalty=0.0 if behaviour == "static" else 1.0, **terms)
    found, static = (gmxb.value(each, FLAT) for each in (contract, GMWB(**terms | {"behaviour": "static"}, fee=0.02)))
    # A holder who would lose all of it never takes more than the income.
    assert found.fees == pytest.approx(static.fees, rel=0.1 if behaviour == "partial" else 1e-3)
    assert found.value == pytest.approx(100 + found.guarantee - found.fees)


def test_a_plain_policy_gets_its_exact_method():
    draws = Policy(riders=gmxb.WithdrawalBenefit(rate=0.125), term=8, fee=0.01)
    assert gmxb.value(draws, FLAT).method == "finite differences"
    assert gmxb.value(PUT.as_policy(), FLAT).value == pytest.approx(gmxb.value(PUT, FLAT).value)
    for other in (replace(draws, term=7), replace(draws, fee_on="base"), replace(PUT.as_policy(), fees_per_year=1)):
        assert gmxb.value(other, FLAT, paths=500).method == "simulation"


@pytest.mark.parametrize(("rates", "term", "exact"), [((0.01, 0.03), 30, 1730.2), ((0.05, 0.15), 10, 1750.5)])
def test_an_income_benefit_under_volatile_rates(rates, term, exact):
    contract, market = GMIB(payout_rate=0.065, term=term, guarantees=("rollup",)), hull_white(*rates)
    assert gmxb.value(contract, market).value == pytest.approx(exact, abs=0.05)
    # A fund that names its index keeps the Market, and so takes forward measures in place of the tilt.
    named = replace(contract.as_policy(), funds=gmxb.Fund(mix={"equity": 1}))
    for found in (simulated(contract, market), simulated(named, gmxb.Market.of(market))):
        assert found.std_error < 25
        assert found.value == pytest.approx(exact, abs=4 * found.std_error)


def test_a_lookback_income_benefit_under_volatile_rates():
    contract, market = GMIB(payout_rate=0.065, fee=0.01), hull_white(0.05, 0.06)
    old = valuation.GMIBPricer(market.simulate(times=np.arange(11), paths=2**14, rng=1, sobol=True)).value(contract)
    new = simulated(contract, market)
    assert new.value == pytest.approx(old.value, abs=4 * np.hypot(old.std_error, new.std_error))
    with pytest.raises(ValueError, match="too much to simulate"):
        simulated(contract, replace(HESTON, rates=market.rates))


def test_a_sample_with_no_claim_still_has_an_error():
    remote = replace(PUT, guarantee=5, fee=0)
    assert simulated(remote, FLAT, paths=5).guarantee.std_error == np.inf
    found = simulated(remote, FLAT, paths=500)
    assert (found.guarantee, found.guarantee.std_error, found.std_error) == pytest.approx((0, 0.2, 0.2))
    fee = gmxb.fair_fee(remote, FLAT, method="simulation", paths=500)
    assert fee.value == 0 < fee.std_error


def test_memory_does_not_grow_with_the_paths():
    peaks = []
    for paths in (1000, 45_000, 360_000):
        tracemalloc.start()
        simulated(PUT, FLAT, paths=paths)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_running_sums_are_the_whole_sample_s(rng):
    control = rng.standard_normal(1000)
    samples, moments = 1e6 + 3 * control + rng.standard_normal(1000), Moments(2)
    for block in np.array_split(np.array([samples, control]), 7, axis=1):
        moments.add(block)
    found, whole = moments.estimates(controls=1)[0], valuation.mean_estimate(samples, controls=[control])
    assert (found.value - 1e6, found.std_error) == pytest.approx((whole.value - 1e6, whole.std_error), rel=2e-3)


def test_mixes_without_a_closed_form_meet_it_in_the_limit():
    nearly_flat = gmxb.Market(
        rates=gmxb.YieldCurve(maturities=(1, 5), yields=(0.05, 0.050001)), equity=gmxb.BlackScholes(0.2)
    )
    for contract, market, released in [
        (GMMB(term=4, lookback=True), nearly_flat, valuation.floor_value),
        (GMAB(term=4, rollovers=(2,)), hull_white(0.1, 1e-6), valuation.floor_value),
        (EIA(design="hwm"), nearly_flat, valuation.eia_value),
    ]:
        found = gmxb.value(contract, market, paths=10_000)
        assert found.method == "simulation"
        assert found.value == pytest.approx(gmxb.value(contract, FLAT).value, abs=4 * found.std_error)
        with pytest.raises(ValueError, match=r"gmxb\.value"):
            released(contract, gmxb.Market.of(market).as_hybrid())


def test_a_set_of_scenarios_is_used_whole_and_checked():
    found, greeks = gmxb.value(PUT, scenario_set()), gmxb.greeks(PUT, scenario_set())
    assert (found.paths, greeks.vega) == (4000, None)
    assert found.guarantee == pytest.approx(gmxb.value(PUT, FLAT).guarantee, abs=4 * found.guarantee.std_error)
    assert greeks.rho == pytest.approx(gmxb.greeks(PUT, FLAT).rho, abs=4 * greeks.rho.std_error)
    for call in (gmxb.value, gmxb.fair_fee, gmxb.greeks):
        with pytest.warns(gmxb.InputWarning, match="not risk-neutral"):
            call(PUT, scenario_set(drift=0.09))


@pytest.mark.parametrize(
    ("contract", "market", "options", "reason"),
    [
        (FLAT, PUT, {}, "contract must be a Policy"),
        (GMMB, FLAT, {}, "the class GMMB itself"),
        (PUT, 0.05, {}, "market must be a Market"),
        (PUT, HESTON.equity, {}, "only part of a market"),
        (PUT, markets.Lognormal(mu=0.008, sigma=0.04), {}, "real-world"),
        (PUT, HESTON.real_world(0.08), {}, "real-world"),
        (PUT, VASICEK, {"short_rate": 0.04}, "has no fund"),
        (OPTION, VASICEK, {}, "give short_rate="),
        (PUT, FLAT, {"mortality": 0.02}, "mortality must be"),
        (PUT, FLAT, {"method": "pde"}, "method must be one of"),
        (PUT, FLAT, {"paths": 1}, "paths must be"),
        (PUT, FLAT, {"rng": None}, "rng must be"),
        (GMDB(term=5), FLAT, {}, "needs mortality"),
        (gmxb.GLWB(withdrawal_rate=0.05), FLAT, {}, "needs mortality"),
        (GMIB(payout_rate=0.06), FLAT, {"method": "exact"}, "no exact method"),
        (GMWB(withdrawal_rate=0.1, behaviour="partial", withdrawals_per_year=1), HESTON, {}, "how much to draw"),
    ],
)
@pytest.mark.parametrize("call", [gmxb.value, gmxb.fair_fee, gmxb.greeks])
def test_a_mix_with_no_meaning_is_refused(call, contract, market, options, reason):
    with pytest.raises(ValueError, match=reason):
        call(contract, market, **options)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_no_fair_fee(method):
    with pytest.raises(gmxb.NoBreakEvenError, match="even at 100%"):
        gmxb.fair_fee(replace(PUT, rollup=0.08), FLAT, method=method, paths=3000)
    costly = replace(PUT.as_policy(), lapses=gmxb.Lapses(rate=0.4), surrender_charges=(0.2,) * 3)
    with pytest.raises(gmxb.NoBreakEvenError, match="surrender charges alone"):
        gmxb.fair_fee(costly, FLAT, method=method, paths=3000)


@pytest.mark.parametrize(
    ("contract", "market", "options", "name"),
    [
        (PUT, INDEX, {}, "dividend_yield"),
        (PUT, FLAT, {"short_rate": 0.04}, "short_rate"),
        (replace(PUT, age=60), FLAT, {}, "age"),
        (replace(PUT, death_benefit=True), FLAT, {}, "death_benefit"),
        (OPTION, FLAT, {"mortality": DEATHS}, "mortality"),
        (EIA(design="ptp"), INDEX, {"mortality": DEATHS}, "mortality"),
        (GMWB(withdrawal_rate=0.2, penalty=0.1), FLAT, {}, "penalty"),
        (replace(PUT.as_policy(), surrender_charges=(0.05,)), FLAT, {"paths": 500}, "surrender_charges"),
    ],
)
def test_an_ignored_input_is_reported(contract, market, options, name):
    with pytest.warns(gmxb.InputWarning, match=f"{name} has no effect") as caught:
        gmxb.value(contract, market, **options)
    assert [each.filename for each in caught] == [__file__]


def test_results_read_well_and_travel():
    found = simulated(PUT, FLAT)
    assert found == simulated(PUT, FLAT) != simulated(PUT, FLAT, rng=np.random.default_rng(1))
    assert f"{found:.1f}" == f"{float(found):.1f}"
    assert f"{found.guarantee:.2f} ± {found.guarantee.std_error:.2f}" in repr(found)
    assert "on 5,000 paths" in found._repr_html_()
    assert pickle.loads(pickle.dumps(found)).fees.std_error == found.fees.std_error > 0
    assert json.loads(json.dumps(found.fees)) == found.fees
    assert repr(gmxb.fair_fee(PUT, FLAT)).split()[2].endswith("%")
    assert "<td>Net of fees</td>" in gmxb.greeks(PUT, FLAT)._repr_html_()


def test_fair_fees_and_greeks_take_the_pairs_that_value_takes(root):
    table = runpy.run_path(str(root / "docs/support.py"))
    columns = list(table["all_markets"]().values())
    # Each contract meets one market, and each market at least two contracts.
    for row, contract in enumerate((table["released_contracts"]() | table["policies"]()).values()):
        market, outcomes = columns[(row + 4) % len(columns)], set()
        for call in (gmxb.value, gmxb.fair_fee, gmxb.greeks):
            try:
                outcomes.add(bool(call(contract, market, **table["options_for"](contract, market)).method))
            except gmxb.NoBreakEvenError:
                outcomes.add(True)
            except ValueError:
                outcomes.add(False)
        assert len(outcomes) == 1
