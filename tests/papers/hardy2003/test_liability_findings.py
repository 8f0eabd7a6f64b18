"""Second routes to the values behind the findings of chapters 6 to 11."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from gmxb.lives.mortality import LifeTable
from gmxb.markets.equity.autoregressive import GARCH, Lognormal
from gmxb.numerics.measures import cte
from gmxb.papers.hardy2003.common.liability_basis import Basis, printed_input
from gmxb.papers.hardy2003.common.printed_posterior import printed_posterior
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels
from gmxb.replication.tables import published, read_results
from gmxb.valuation.cash_flows import project, project_many
from gmxb.valuation.monte_carlo import mean_estimate

BASIS = Basis.printed()
MONTHS, STAYING, IN_FORCE, DEATHS = printed_input("appendix_a")


def printed(exhibit, row, column):
    return float(published("hardy2003")[exhibit][row, column])


@pytest.fixture
def ours(root):
    return lambda exhibit, row, column: read_results(root / f"results/hardy2003/{exhibit}.csv")[row, column].value


def put(strike, months, rate):
    """On a fund of 100 that pays 0.25% a month, at a volatility of 20%."""
    fund, strike, spread = 100 * 0.9975**months, strike * np.exp(-rate * months / 12), 0.2 * np.sqrt(months / 12)
    d1 = np.log(fund / strike) / spread + spread / 2
    return strike * norm.cdf(spread - d1) - fund * norm.cdf(-d1)


def test_smoothed_appendix_a_rounds_to_the_print():
    assert BASIS.decrements.in_force(MONTHS / 12) == pytest.approx(IN_FORCE, abs=1.2e-5)
    deaths = BASIS.decrements.by_step(0, 361 / 12, 12).deaths
    assert deaths == pytest.approx(DEATHS, abs=6e-6)
    yearly = np.reshape(BASIS.mortality.forces[:360], (30, 12)).mean(axis=1)
    assert yearly == pytest.approx(LifeTable.from_pymort(428).death_probability(np.arange(50, 80)), rel=0.005)


def test_table_8_1_follows_an_effective_monthly_rate(ours):
    for guarantee in (60, 80, 100, 120):
        for term in (5, 10, 20):
            keys = f"guarantee={guarantee}", f"term={term}"
            effective, force = (
                IN_FORCE[12 * term] * put(guarantee, 12 * term, r) for r in (12 * math.log(1.005), 0.06)
            )
            assert ours("table_8_1", *keys) == pytest.approx(effective, abs=2e-4)
            assert ours("corrected/table_8_1", *keys) == pytest.approx(force, abs=2e-4)
            assert printed("table_8_1", *keys) == pytest.approx(effective, abs=0.002)


def test_death_benefit_tables_by_direct_sums(ours):
    rate, months = 12 * math.log(1.005), np.arange(1, 121)
    before_lapses = IN_FORCE[:120] * (1 - STAYING[:120] * math.exp(0.08 / 12))
    assert ours("table_8_2", "guarantee=100", "term=10") == pytest.approx(
        before_lapses @ put(100, months, rate), abs=4e-4
    )
    deaths = before_lapses * math.exp(-0.04 / 12)
    for name, years in (("monthly", (months - 1) / 12), ("annual", (months - 1) // 12)):
        direct = deaths @ put(100 * 1.05**years, months, rate)
        assert ours("table_8_3", f"increases={name}/guarantee=100", "term=10") == pytest.approx(direct, abs=1e-3)


def test_table_8_4_by_simulation(ours, rng):
    rate = BASIS.inputs.rate
    under_q = Lognormal.from_annual(mean_log_return=rate - 0.02, volatility=0.2)
    contracts = [BASIS.gmab(first, first + 10, first + 20) for first in (5, 10)]
    results = project_many(contracts, under_q, rate=rate, mortality=BASIS.mortality, paths=60_000, rng=rng)
    for column, result in zip(("dates=5_15_25", "dates=10_20_30"), results, strict=True):
        price = mean_estimate(result.claims)
        assert abs(price.value - ours("corrected/table_8_4", "guarantee=100", column)) < 3 * price.std_error
        assert printed("table_8_4", "guarantee=100", column) - price.value > 4 * price.std_error


def test_table_8_4_prices_every_last_maturity_at_month_264():
    rate = 12 * math.log(1.005)
    for first in (60, 120):
        for guarantee in (60, 80, 100, 120):
            # Each term's puts, for each 100 of the fund that it starts with, and that fund's present value.
            strike, fund, start, survival, deaths = guarantee, 1.0, 0, [], 0.0
            for end in (first, first + 120, first + 240):
                months = np.arange(start, end)
                dying = IN_FORCE[months] * (1 - STAYING[months] * math.exp(0.08 / 12))
                deaths += fund * dying @ put(strike, months + 1 - start, rate)
                left_over = fund * IN_FORCE[264] * put(strike, abs(264 - start), rate)
                survival.append(fund * IN_FORCE[end] * (top_up := put(strike, end - start, rate)))
                strike, fund, start = 100, fund * (0.9975 ** (end - start) + top_up / 100), end
            column = "dates={}_{}_{}".format(*(first // 12 + np.array([0, 10, 20])))
            cell = printed("table_8_4", f"guarantee={guarantee}", column)
            assert deaths + sum(survival[:2]) + left_over == pytest.approx(cell, abs=0.003)
            assert cell - deaths - sum(survival) > 0.28


def test_worked_examples_by_arithmetic(ours):
    flows = [printed("table_6_1", f"month={month}", "net_cash_flow") for month in range(13)]
    npv = flows @ np.exp(-0.005 * np.arange(13))
    assert ours("text_6_examples", "table_6_1_path", "npv") == pytest.approx(npv, abs=0.003)
    assert ours("table_6_3", "month=11", "fund_end") == pytest.approx(110.31 * 0.9975 * (1 - 0.06302))
    assert ours("table_6_3", "month=264", "fund_end") == pytest.approx(471.99 * 0.9975 * 1.06755)
    assert ours("table_6_4", "month=145", "death_benefit") == pytest.approx(0.000359 * 3.01, abs=1e-5)


def test_exact_ctes_by_quadrature(ours):
    def tail_mean(mu, sigma, level):
        def loss(z):
            return max(100 - 100 * 0.9975**120 * math.exp(120 * mu + 120**0.5 * sigma * z), 0) * norm.pdf(z)

        return math.exp(-0.6) * quad(loss, -9, norm.ppf(1 - level))[0] / (1 - level)

    assert ours("table_9_2", "lognormal_mle", "cte_90") == pytest.approx(tail_mean(0.0081, 0.0451, 0.9), abs=1e-4)
    for exhibit, sigma in (("table_9_2", 0.0540), ("corrected/table_9_2", 0.0542)):
        assert ours(exhibit, "lognormal_calibrated", "cte_95") == pytest.approx(tail_mean(0.0077, sigma, 0.95))
    control = printed("table_9_2", "rsln", "cte_95") * 0.422467
    assert ours("text_11_control_variate", "first_rollover", "exact_cte_95") == pytest.approx(control, abs=0.005)


def test_odd_rows_of_the_hedged_tables_are_averages():
    for exhibit in ("table_10_3", "table_10_4"):
        cells = np.array([float(value) for value in published("hardy2003")[exhibit].values()]).reshape(20, 8)
        gaps = abs(cells[1:-1] - (cells[:-2] + cells[2:]) / 2).max(axis=1)
        assert [19 - row for row in np.flatnonzero(gaps < 0.0101)] == [19, 17, 15, 13, 9, 7, 5, 3]


def test_steps_between_columns_of_table_10_1(ours):
    """Deep in the money every tail scenario claims, so a step in F/G moves the CTE by a known amount."""

    def step(age, term):
        start, months = 12 * (age - 50), 12 * term
        discount = np.exp(-0.005 * np.arange(1, months + 1))
        paid = DEATHS[start : start + months] @ discount + IN_FORCE[start + months] * discount[-1]
        return 100 * (1 / 0.7 - 1 / 0.8) * paid / IN_FORCE[start]

    def seen(table, exhibit, term):
        return np.subtract(*(table(exhibit, f"term={term}", f"fund_to_guarantee={ratio}") for ratio in (0.7, 0.8)))

    assert seen(ours, "table_10_1", 10) == pytest.approx(step(50, 10), abs=0.06)
    assert seen(ours, "corrected/table_10_1", 10) == pytest.approx(step(60, 10), abs=0.12)
    assert (
        abs(seen(printed, "table_10_1", 10) - step(50, 10))
        < 0.05
        < 0.3
        < step(60, 10) - seen(printed, "table_10_1", 10)
    )
    assert seen(ours, "table_10_1", 1) == pytest.approx(step(59, 1), abs=0.01)
    assert step(59, 1) - seen(printed, "table_10_1", 1) == pytest.approx(1, abs=0.04)


def test_garch_row_is_within_the_rounding_of_alpha0(rng):
    model = GARCH.from_parameters(BASIS.models.garch | {"alpha0": 0.00035})
    losses = project(BASIS.renewable(), model, **BASIS.valuation, hedge=BASIS.hedge, paths=10_000, rng=rng).npv
    assert cte(losses, 0.95).value == pytest.approx(1.65, abs=0.2)


def test_the_stand_in_posterior_has_the_printed_moments(rng):
    inputs = LiabilityModels()
    draws = np.array(list(printed_posterior(inputs, draws=20_000, rng=rng).draws.values()))
    assert draws.mean(axis=1) == pytest.approx(inputs.posterior_means, rel=0.02)
    assert draws.std(axis=1) == pytest.approx(inputs.posterior_stds, rel=0.03)
    correlations = np.corrcoef(draws)[np.triu_indices(6, 1)]
    assert correlations == pytest.approx(np.concatenate(inputs.posterior_correlations), abs=0.03)
