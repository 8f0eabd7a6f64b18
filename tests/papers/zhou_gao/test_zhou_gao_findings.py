"""Second routes to the findings on Zhou and Gao, and its data slots."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from gmxb.data.frozen import treasury_curves
from gmxb.numerics.measures import cte
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.replication.catalogue import jobs
from gmxb.replication.config import settings_from
from gmxb.replication.job import run_job
from gmxb.replication.ledger import ledger_lines
from gmxb.replication.tables import published
from gmxb.valuation.income.gao import annuity_price, gao_value
from gmxb.valuation.monte_carlo import mean_estimate

CONTRACT, VASICEK, PRINTED = Contract(), Market().vasicek(), published("zhou_gao")
ANNUITY = CONTRACT.annuity()


def forward_price(model, rate, term, survival, *, rounded):
    """The payoff integrated against the normal law of r(T) under the forward measure, with no bond options."""
    critical = brentq(lambda r: annuity_price(ANNUITY, model, short_rate=r) - 9, 0, 0.2)
    critical = np.ceil(critical * 1e4) / 1e4 if rounded else critical
    strike = annuity_price(ANNUITY, model, short_rate=critical)
    mean = (
        np.log(model.bond_price(term - 1e-4, short_rate=rate) / model.bond_price(term + 1e-4, short_rate=rate)) / 2e-4
    )
    deviation = np.sqrt(model.variance(term, short_rate=rate))

    def integrand(z):
        return (annuity_price(ANNUITY, model, short_rate=mean + deviation * z) - strike) * np.exp(-z * z / 2)

    return 100 * survival / 9 * quad(integrand, -10, (critical - mean) / deviation)[0] / np.sqrt(2 * np.pi)


def test_prices_need_both_slips():
    cases = {
        "": (VASICEK, 0.05),
        "kappa=0.09571/": (replace(VASICEK, mean_reversion=2 * VASICEK.mean_reversion), 0.05),
        "sigma=0.02516/": (replace(VASICEK, volatility=2 * VASICEK.volatility), 0.05),
        "r0=0.02/": (VASICEK, 0.02),
        "r0=0.08/": (VASICEK, 0.08),
    }
    printed = PRINTED["table_10"] | PRINTED["table_11"]
    for case, (model, rate) in cases.items():
        for term in CONTRACT.terms:
            value = forward_price(model, rate, term, CONTRACT.gao(50 - term).survival, rounded=True)
            assert value == pytest.approx(float(printed[f"{case}term={term}", "value"]), abs=1.2e-5)
    own, swapped = CONTRACT.gao(10).survival, CONTRACT.gao(40).survival
    assert forward_price(VASICEK, 0.05, 10, own, rounded=True) - 6.585170 > 0.2
    assert 6.585170 - forward_price(VASICEK, 0.05, 10, swapped, rounded=False) > 0.02
    stated = gao_value(CONTRACT.gao(10), VASICEK, short_rate=0.05, independence="forward")
    assert stated == pytest.approx(forward_price(VASICEK, 0.05, 10, own, rounded=False), abs=1e-6)


def test_vasicek_tables_by_simulation(rng):
    kappa, sigma, normals = VASICEK.mean_reversion, VASICEK.volatility, rng.standard_normal(40_000)
    for term in (10, 15, 20):
        printed = float(PRINTED["table_8"][f"term={term}", "cte_90"])
        for factor in (1, 2):
            deviation = sigma * np.sqrt(-np.expm1(-factor * kappa * term) / (2 * kappa))
            prices = annuity_price(
                ANNUITY, VASICEK, short_rate=VASICEK.mean(term, short_rate=0.05) + deviation * normals
            )
            tail = cte(100 * CONTRACT.gao(50 - term).survival * np.maximum(prices / 9 - 1, 0), 0.9)
            errors_apart = abs(tail.value - printed) / (tail.std_error * np.sqrt(1 + normals.size / 10_000))
            assert errors_apart < 3.5 if factor == 1 else errors_apart > 6


def test_cir_tables_by_simulation_with_bonds_a_year_short(rng):
    model, payments = Market().models()["cir"], np.array(ANNUITY.payments)
    for term in (10, 25, 40):
        rates = model.short_rates(short_rate=0.05, times=[0, term], paths=20_000, rng=rng)[:, -1:]
        size = 100 * CONTRACT.gao(50 - term).survival
        for first in (0, 1):
            prices = model.bond_price(first + np.arange(45), short_rate=rates) @ payments
            for column, level in (("mean", 0), ("cte_90", 0.9), ("cte_99", 0.99)):
                tail = cte(size * np.maximum(prices / 9 - 1, 0), level)
                gap = abs(tail.value - float(PRINTED["table_9"][f"term={term}", column])) / (tail.std_error * 3**0.5)
                assert gap > 15 if first else gap < 3.5
        # No rate that CIR can reach gives the stated annuity the printed tail.
        most = size * (annuity_price(ANNUITY, model, short_rate=0.0) / 9 - 1)
        assert float(PRINTED["table_5"][f"term={term}", "quantile_99.9"]) > most


def test_spot_price_by_simulating_the_discounted_payoff(rng):
    option = CONTRACT.gao(10)
    paths = VASICEK.simulate(short_rate=0.05, times=[0, 10], paths=100_000, rng=rng, measure="Q")
    discount = paths.discount[:, -1]
    growth = np.exp(rng.normal(-(0.2**2) * 10 / 2, 0.2 * np.sqrt(10), discount.size)) / discount
    payoffs = option.payoff(annuity_price(ANNUITY, VASICEK, short_rate=paths.state[:, -1]), growth=growth)
    price = mean_estimate(discount * payoffs)
    assert price.value == pytest.approx(gao_value(option, VASICEK, short_rate=0.05), abs=4 * price.std_error)
    assert gao_value(option, VASICEK, short_rate=0.05, independence="forward") > price.value + 20 * price.std_error


def estimates(out, **slots):
    settings = settings_from({"quick": True, "zhou_gao": {"estimation": slots}})
    (job,) = (job for job in jobs("zhou_gao") if job.stem == "estimates")
    run_job(job, out, settings)
    lines = [line for line in ledger_lines("zhou_gao", out, settings) if line.exhibit in job.study.exhibits]
    assert all(line.explained for line in lines)
    return {(line.exhibit, line.row, line.column): float(line.computed) / float(line.published) for line in lines}


def test_the_daily_slot_gives_the_printed_estimates(outside_data, tmp_path):
    ratios = estimates(tmp_path, daily_treasury=str(outside_data("ust_3m_daily_1982_2006.csv")))
    for name in ("kappa", "mu", "sigma"):
        assert ratios["table_1", "model=vasicek", name] == pytest.approx(1, abs=1e-3)
        assert ratios["table_1", "model=cir", name] == pytest.approx(1, abs=0.07)
    assert [ratio for cell, ratio in ratios.items() if cell[2] == "samples"] == pytest.approx([1] * 8, abs=0.03)


def test_daily_yields_give_every_digit_of_the_four_lambdas(outside_data, tmp_path):
    daily = pd.read_csv(outside_data("ust_3m_30y_daily.csv"), index_col=0).set_axis(["3M", "30Y"], axis=1)
    daily.to_csv(tmp_path / "daily.csv")
    ratios = estimates(tmp_path, treasury_yields={"path": str(tmp_path / "daily.csv"), "gaps": "skip"})
    found = {cell: ratio for cell, ratio in ratios.items() if cell[2] == "lambda"}
    assert len(found) == 4
    for (exhibit, *cell), ratio in found.items():
        printed = PRINTED[exhibit][tuple(cell)]
        assert f"{ratio * float(printed):.5f}" == printed


def test_lambda_minimises_the_long_bonds_squared_errors_of_price(tmp_path):
    curves = treasury_curves()[[0.25, 10.0, 20.0]]["1982":"2006"]
    (100 * curves).set_axis(["3M", "10Y", "20Y"], axis=1).to_csv(tmp_path / "curves.csv")
    ratios = estimates(tmp_path, treasury_yields=str(tmp_path / "curves.csv"))
    trials, rates = np.linspace(-0.4, -0.1, 301), 4 * np.log1p(curves[0.25] / 4)
    prices = [replace(VASICEK, market_price_of_risk=each).bond_price(20, short_rate=rates) for each in trials]
    best = trials[((prices - (1 + curves[20.0].to_numpy()) ** -20) ** 2).sum(axis=1).argmin()]
    assert -0.23891 * ratios["text_4", "model=vasicek_adjusted", "lambda"] == pytest.approx(best, abs=6e-4)
