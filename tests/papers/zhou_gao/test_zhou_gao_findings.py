"""Second routes to the findings on Zhou and Gao, and its data slots."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from gmxb.data.frozen import treasury_curves
from gmxb.papers.zhou_gao.as_run import with_reversed_survival
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.replication.catalogue import jobs
from gmxb.replication.config import settings_from
from gmxb.replication.job import run_job
from gmxb.replication.ledger import ledger_lines
from gmxb.replication.tables import published
from gmxb.risk.measures import cte
from gmxb.valuation.gao import GAOCost, annuity_price, gao_value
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


def test_cir_tables_exceed_the_model_and_fit_another_lambda():
    model = Market().models()["cir"]
    fitted = replace(model, market_price_of_risk=-0.072)
    for exhibit, rate in (("table_5", 0.05), ("table_7", 0.02), ("table_9", 0.05)):
        for term in CONTRACT.terms:
            option = with_reversed_survival(CONTRACT, term)
            law = GAOCost(contract=option, model=fitted, short_rate=rate)
            cells = {column: float(cell) for (row, column), cell in PRINTED[exhibit].items() if row == f"term={term}"}
            assert max(cells.values()) > option.payoff(annuity_price(ANNUITY, model, short_rate=0.0))
            for column, cell in cells.items():
                measure, _, percent = column.partition("_")
                value = getattr(law, measure)(float(percent) / 100) if percent else law.mean
                assert value == pytest.approx(cell, rel=0.02)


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


def test_the_slot_of_curves_reaches_lambda(tmp_path):
    (100 * treasury_curves()[[0.25, 30.0]]).set_axis(["3M", "30Y"], axis=1).to_csv(tmp_path / "curves.csv")
    ratios = estimates(tmp_path, treasury_yields=str(tmp_path / "curves.csv"))
    # All ten maturities give 1.33 times the print.
    assert 1 < ratios["text_4", "model=vasicek_adjusted", "lambda"] < 1.25
