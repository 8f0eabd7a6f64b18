"""The engine against every exact method, on random contracts in random markets."""

from dataclasses import replace

import numpy as np
import pytest

import gmxb
from gmxb.markets import FactorVolatility, HoLeeLattice, LatticeMarket

SEEDS = range(4)
METHODS = ("auto", "simulation")
MORTALITY = gmxb.LifeTable(first_age=70, death_probabilities=(*np.linspace(0.03, 0.6, 14), 1.0))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_rates(rng, kind):
    if kind == "flat":
        return gmxb.HullWhite(curve=gmxb.YieldCurve.flat(rng.uniform(0.02, 0.06)))
    curve = gmxb.YieldCurve(
        maturities=(1, 4, 12), yields=rng.uniform(0.03, 0.05, 3), compounding=pick(rng, "annual", "continuous")
    )
    volatility = rng.uniform(0.005, 0.02) * (kind == "random")
    return gmxb.HullWhite(curve=curve, mean_reversion=rng.uniform(0.05, 0.4), volatility=volatility)


def random_market(rng, *kinds):
    rates = random_rates(rng, pick(rng, *kinds or ("flat", "curve", "random")))
    return gmxb.HybridMarket(rates=rates, volatility=rng.uniform(0.12, 0.3), correlation=rng.uniform(-0.5, 0.5))


def floor_terms(rng):
    return {
        "term": rng.uniform(3, 7),
        "premium": pick(rng, 100, 2500),
        "fee": rng.uniform(0, 0.03),
        "other_charges": pick(rng, 0, 0.01),
        "rollup": pick(rng, 0, 0.015),
        "rollups_per_year": pick(rng, None, 1, 4),
        "lapse_force": pick(rng, 0, 0.08),
        "duration": pick(rng, 0, 1.3),
        "age": rng.uniform(70, 75),
    }


def death(rng):
    return gmxb.GMDB(credit_after_claims=pick(rng, True, False), **floor_terms(rng)), random_market(rng), MORTALITY


def lookback(rng):
    contract = pick(rng, gmxb.GMDB, gmxb.GMMB)(lookback=True, **floor_terms(rng) | {"rollups_per_year": None})
    return contract, random_market(rng, "flat"), MORTALITY


def rollovers(rng):
    contract = gmxb.GMAB(rollovers=(rng.uniform(1, 2.5),), death_benefit=pick(rng, True, False), **floor_terms(rng))
    return contract, random_market(rng, "flat", "curve"), MORTALITY


def fourier(rng):
    jumps = gmxb.Jumps(rate=rng.uniform(0.1, 1), mean=-0.1, sd=0.1)
    heston = gmxb.Heston(v0=0.03, kappa=rng.uniform(0.5, 2), theta=0.05, xi=rng.uniform(0.2, 0.8), rho=-0.6)
    equity = pick(rng, heston, replace(heston, jumps=jumps), gmxb.Merton(volatility=0.15, jumps=jumps))
    market = gmxb.Market(rates=random_rates(rng, pick(rng, "curve", "random")), equity=equity)
    return gmxb.GMMB(**floor_terms(rng) | {"age": None, "lapse_force": 0}), market, None


def monthly_policy(rng):
    base = gmxb.BenefitBase(level=rng.uniform(85, 103), rollup=pick(rng, 0, 0.02))
    riders = (gmxb.DeathBenefit(base=base), gmxb.AccumulationBenefit(base=base, rollovers=pick(rng, (), (2,))))
    lapses, timing = pick(rng, (None, "month_end"), (gmxb.Lapses(rate=0.1), "competing"))
    terms = {"term": 5, "age": 72, "fee": 0.02, "duration": pick(rng, 0, 1.25), "lapses": lapses, "exit_timing": timing}
    return gmxb.Policy(riders=riders[: pick(rng, 1, 2)], **terms), random_market(rng, "flat", "curve"), MORTALITY


def withdrawals(rng):
    terms = {"fee": rng.uniform(0, 0.02), "withdrawals_per_year": pick(rng, None, 1, 4), "age": 73}
    contract = pick(rng, gmxb.GMWB, gmxb.GLWB)(withdrawal_rate=rng.uniform(0.1, 0.15), **terms)
    return contract, random_market(rng), MORTALITY


def income_terms(rng):
    return {
        "payout_rate": rng.uniform(0.17, 0.2),
        "annuity": gmxb.Annuity.certain(5),
        "term": pick(rng, 3, 5),
        "rollup": 0.03,
        "guarantees": ("rollup",),
        "fee": rng.uniform(0, 0.03),
        "fee_basis": pick(rng, "continuous", "upfront"),
        "lapse_rate": pick(rng, 0, 0.05),
        "bonus": pick(rng, 0, 0.03),
    }


def income(rng):
    return gmxb.GMIB(**income_terms(rng)), random_market(rng), None


def lattice(rng):
    factors = (FactorVolatility(level=rng.uniform(0.1, 0.3)), FactorVolatility(level=0.1))
    rates = HoLeeLattice(curve=random_rates(rng, "curve").curve, volatilities=factors, horizon=10, steps_per_year=4)
    return gmxb.GMIB(**income_terms(rng)), LatticeMarket(rates=rates, volatility=0.2, correlations=(0.3, -0.2)), None


def annuity_option(rng):
    terms = {"term": rng.uniform(3, 7), "survival": rng.uniform(0.6, 1), "fee": rng.uniform(0, 0.02)}
    contract = gmxb.GAO(annuity=gmxb.Annuity.certain(15), payout_rate=rng.uniform(0.088, 0.095), **terms)
    return contract, random_market(rng, "random"), None


def short_rate_option(rng):
    kind, volatility = pick(rng, (gmxb.Vasicek, 0.015), (gmxb.CIR, 0.07))
    return annuity_option(rng)[0], kind(mean_reversion=0.2, long_run_rate=0.045, volatility=volatility), None


def indexed(rng):
    design = pick(rng, "ptp", "car", "sar", "hwm", "power")
    contract = gmxb.EIA(design=design, participation=rng.uniform(0.4, 0.9), cap=0.15 if design[1:] == "ar" else None)
    return contract, gmxb.PriceIndex(rate=0.06, volatility=rng.uniform(0.15, 0.25), dividend_yield=0.02), None


KINDS = {
    death: "closed form",
    lookback: "closed form",
    rollovers: "closed form",
    monthly_policy: "closed form",
    fourier: "Fourier",
    withdrawals: "finite differences",
    income: "quadrature",
    lattice: "lattice",
    annuity_option: "closed form",
    short_rate_option: "quadrature",
    indexed: "closed form or convolution",
}


def both(function, kind, seed, **options):
    contract, market, mortality = kind(np.random.default_rng([seed, list(KINDS).index(kind)]))
    options |= {"mortality": mortality, "short_rate": 0.04 if kind is short_rate_option else None}
    exact = function(contract, market, **options)
    assert exact.method.removesuffix(" and simulation") in KINDS[kind]
    return exact, function(contract, market, method="simulation", paths=10_000, rng=seed, **options)


def assert_agree(exact, sampled, *, floor=0.0):
    """Within the errors. The `floor` is for what they leave out, such as the bias of monthly steps."""
    allowed = 4 * np.hypot(exact.std_error, sampled.std_error) + 2 * (exact.error + sampled.error) + floor
    assert sampled.value == pytest.approx(exact.value, abs=allowed + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_values_and_legs(kind, seed):
    exact, sampled = both(gmxb.value, kind, seed)
    assert 0 < sampled.guarantee.std_error < 0.05 * exact.guarantee
    for leg in ("guarantee", "fees"):
        assert_agree(getattr(exact, leg), getattr(sampled, leg), floor=1e-3 * getattr(exact, leg))
    assert_agree(exact, sampled, floor=1e-3 * exact.guarantee)


@pytest.mark.parametrize("kind", KINDS)
def test_fair_fees(kind):
    exact, sampled = both(gmxb.fair_fee, kind, 4)
    assert sampled.error < sampled.std_error < 0.1 * exact.value
    assert_agree(exact, sampled, floor=1e-3 * exact.value)


@pytest.mark.parametrize("kind", KINDS)
def test_greeks(kind):
    exact, sampled = both(gmxb.greeks, kind, 5, key_rates=() if kind is lookback else (2, 6))
    for ours, theirs in ((exact, sampled), (exact.net, sampled.net), (exact.holder, sampled.holder)):
        for name in ("delta", "gamma", "vega", "rho"):
            assert_agree(getattr(ours, name), getattr(theirs, name), floor=2e-3 * abs(getattr(ours, name)))
        for key, rho in ours.key_rate_rhos.items():
            assert_agree(rho, theirs.key_rate_rhos[key], floor=2e-3 * abs(ours.rho))
        assert not theirs.key_rate_rhos or sum(theirs.key_rate_rhos.values()) == pytest.approx(theirs.rho, rel=0.01)


def test_an_optimal_holder_s_legs():
    contract = gmxb.GMWB(withdrawal_rate=0.125, fee=0.03, behaviour="total", penalty=0.02, surrenders_per_year=1)
    market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    exact, sampled = (gmxb.value(contract, market, method=each, paths=20_000) for each in METHODS)
    assert "lower bound" in sampled.notes[0]
    assert sampled.parts["penalties"] > 0.5
    assert_agree(exact, sampled)
    # A slightly different rule moves the legs more than their difference.
    assert_agree(exact.fees, sampled.fees, floor=0.02 * exact.fees)
    exact, sampled = (gmxb.greeks(contract, market, method=each, paths=10_000, key_rates=()) for each in METHODS)
    assert_agree(exact.net.vega, sampled.net.vega)
    # The guarantee leg also feels the change in the rule, whose fit has an error of its own.
    assert_agree(exact.vega, sampled.vega, floor=0.05 * exact.vega)
    exact, sampled = (gmxb.fair_fee(contract, market, method=each, paths=10_000) for each in METHODS)
    assert_agree(exact, sampled)
