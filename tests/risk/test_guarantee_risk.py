from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.gmab import GMAB
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.markets.equity.autoregressive import GARCH, Lognormal
from gmxb.markets.equity.empirical import Empirical
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.equity.scenario_designs import draw_scenarios
from gmxb.numerics.measures import cte, quantile
from gmxb.risk.capital import CapitalTable, capital_table
from gmxb.risk.closed_forms import maturity_loss
from gmxb.risk.profit_testing import EmergingCost, emerging_cost
from gmxb.risk.variance_reduction import controlled_cte, scenario_measures
from gmxb.valuation.cash_flows import project
from gmxb.valuation.root_finding import NoBreakEvenError

MODEL = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
GMMB = GMAB(term=3, other_charges=0.03, rollup=0.01, lapse_force=0.05)
EXACT = maturity_loss(GMMB, MODEL, rate=0.05)


def near(estimate, expected):
    return abs(estimate.value - expected) <= 4 * estimate.std_error + 1e-12


def test_exact_measures_agree_with_simulation_inside_and_outside_the_mass_at_zero(rng):
    losses = project(GMMB, MODEL, rate=0.05, paths=100_000, rng=rng).npv
    assert EXACT.no_claim_probability == pytest.approx((losses == 0).mean(), abs=0.005)
    for level in (0, 0.5, 0.9, 0.99):
        assert near(cte(losses, level), EXACT.cte(level))
        assert near(quantile(losses, level), EXACT.quantile(level))


@pytest.mark.parametrize(
    "options",
    [
        {"design": "plain"},
        {"design": "antithetic"},
        {"design": "moment_matching"},
        {"design": "sobol"},
        {"shift": -0.2},
        {"shift": [[-0.25] * 36, [0] * 36]},
    ],
    ids=str,
)
def test_every_design_finds_the_exact_measures(options, rng):
    scenarios = draw_scenarios(MODEL, steps=36, paths=32_768, rng=rng, **options)
    losses = project(GMMB, scenarios.log_returns, rate=0.05).npv
    measures = scenario_measures(losses, 0.95, scenarios=scenarios)
    assert all(map(near, measures, (EXACT.mean, EXACT.quantile(0.95), EXACT.cte(0.95))))


def test_designs_cut_the_error_where_they_should(rng):
    def errors(**options):
        scenarios = draw_scenarios(Lognormal(mu=0.003, sigma=0.05), steps=36, paths=8192, rng=rng, **options)
        return scenario_measures(project(GMMB, scenarios.log_returns, rate=0.05).npv, 0.95, scenarios=scenarios)

    plain = errors()
    assert errors(design="sobol").mean.std_error < plain.mean.std_error / 4
    assert errors(shift=-0.3).cte.std_error < plain.cte.std_error / 2
    white = Lognormal(mu=0, sigma=1)
    paired = draw_scenarios(white, steps=3, paths=64, rng=rng, design="antithetic").log_returns
    np.testing.assert_array_equal(paired[::2], -paired[1::2])
    matched = draw_scenarios(white, steps=3, paths=320, rng=rng, design="moment_matching").log_returns[:10]
    np.testing.assert_allclose([matched.mean(axis=0), matched.std(axis=0) - 1], 0, atol=1e-12)


def test_the_controlled_cte_reports_its_own_spread(rng):
    result = project(replace(GMMB, fee=0.02, other_charges=0.01), MODEL, rate=0.05, paths=100_000, rng=rng)
    parts = zip(np.split(result.npv, 100), np.split(result.claims, 100), strict=True)
    estimates = [controlled_cte(own, 0.9, control=other, exact=EXACT.cte(0.9)) for own, other in parts]
    spread = np.std([estimate.value for estimate in estimates])
    assert np.mean([estimate.std_error for estimate in estimates]) == pytest.approx(spread, rel=0.25)
    assert spread < cte(result.npv[:1000], 0.9).std_error / 5


def test_capital_factors_are_the_exact_ctes_of_the_policy_in_force(rng):
    table = capital_table(GMMB, MODEL, rate=0.05, ratios=(0.8, 1.2), paths=10_000, rng=rng)
    for (year, column), factor in np.ndenumerate(table.factors):
        policy = GMMB.in_force(year, fund=1, guarantee=1 / table.ratios[column])
        assert abs(factor - maturity_loss(policy, MODEL, rate=0.05).cte(0.95)) < 4 * table.std_errors[year, column]
    low, high = table.factors[1]
    assert table.factor(1, [0.5, 1.0, 3.0]) == pytest.approx([low, (low + high) / 2, high])


@pytest.mark.parametrize("hedge", [None, DeltaHedge(volatility=0.2, transaction_cost=0.002)])
def test_capital_costs_nothing_at_the_rate_that_it_earns(hedge, rng):
    contract = replace(GMMB, fee=0.05, rollovers=(1,))
    sample = {"rate": 0.05, "hedge": hedge, "paths": 500, "rng": rng}
    table = capital_table(contract, MODEL, **sample)
    projection = project(contract, MODEL, **sample, monthly=True)
    cost = emerging_cost(projection, table)
    np.testing.assert_allclose(cost.npv(np.expm1(0.05)), projection.npv, atol=1e-9)
    assert cost.outgo[0, 0] == pytest.approx(
        100 * table.factors[0, 2] + projection.monthly.net_outgo[0, 0] - projection.initial_hedge
    )
    assert emerging_cost(projection, table, floor=0).capital.min() == 0


def test_profit_measures_of_known_flows():
    cost = EmergingCost(outgo=np.array([[100.0, -10, -110, 0]] * 2), capital=np.zeros((2, 4)))
    assert cost.break_even_rate().value == pytest.approx(0.1)
    assert (cost.payback_year(0.05), cost.payback_year(0.2)) == (2, None)
    with pytest.raises(NoBreakEvenError):
        replace(cost, outgo=abs(cost.outgo)).break_even_rate()


def test_bad_input_is_named(rng):
    table = CapitalTable(durations=[0], ratios=[1], factors=[[0.1]])
    flat = np.zeros(36)
    for call, message in [
        (lambda: maturity_loss(GMMB, GARCH(mu=0, alpha0=1e-3, alpha1=0.1), rate=0), "no exact accumulation law"),
        (lambda: emerging_cost(project(GMMB, flat, rate=0), table), "monthly=True"),
        (lambda: emerging_cost(project(GMMB, flat, rate=0, monthly=True), table), "no row for duration 1"),
        (lambda: CapitalTable(durations=[0, 1], ratios=[1], factors=[[0.1]]), "durations by ratios"),
        (lambda: draw_scenarios(MODEL, steps=3, paths=100, rng=rng), "multiple of 64"),
        (lambda: draw_scenarios(MODEL, steps=3, paths=64, rng=rng, shift=[1, 2]), "each of 3 steps"),
        (
            lambda: draw_scenarios(Empirical(history=flat), steps=3, paths=64, rng=rng),
            "normal shock",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
