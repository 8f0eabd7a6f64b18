"""Second methods for the findings of chapter 2: an Euler scheme that shares only the curve with the library."""

import numpy as np
import pytest

from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.replication.display import Exhibits
from gmxb.replication.tables import read_results


def euler_prices(cases, *, term=10, paths=60_000, steps=12):
    rng, curve, a, sigma, dt = np.random.default_rng(1), Market().curve, 0.35, 0.015, 1 / steps
    x, integral, growth = np.zeros(paths), np.zeros(paths), []
    for year in range(term):
        yearly = np.zeros(paths)
        for _ in range(steps):
            new = x - a * x * dt + sigma * np.sqrt(dt) * rng.standard_normal(paths)
            yearly, x = yearly + (x + new) / 2 * dt, new
        # The drift is found by making the paths reprice the curve, not from a formula.
        yearly += np.log(np.exp(-integral - yearly).mean() / curve.discount(year + 1))
        integral += yearly
        growth.append(np.exp(yearly - 0.02 + 0.2 * rng.standard_normal(paths)))
    discount, annuity = np.exp(-integral), 0
    for delay in range(20):
        shape = np.exp(-(1 - np.exp(-a * delay)) / a * x)
        annuity += shape * curve.discount(term + delay) / (discount * shape).mean()
    control = discount * np.prod(growth, axis=0) - 1
    for g, fee in cases:
        account, peak = np.full(paths, 1000.0), 0
        for year, factor in enumerate(growth, start=1):
            account = account * factor
            peak = np.maximum(peak, account)
            base = np.maximum(peak, 1000 * 1.05**year)
            account = np.maximum(account - fee * base, 0)
        value = discount * np.maximum(base * g * annuity, account)
        yield np.polyfit(control, value, 1)[1]


def test_fees_in_the_text_do_not_balance_the_contract(root):
    table = read_results(root / "results/marshall2011/table_2_2.csv")
    ours = [(g, table[f"g={g}", "fair_fee_pct"].value / 100) for g in (0.06, 0.065)]
    at_six, at_six_and_a_half, text_six, text_six_and_a_half = euler_prices(
        [*ours, (0.06, 0.0185), (0.065, 0.0465)], paths=300_000
    )
    assert [at_six, at_six_and_a_half] == pytest.approx([1000, 1000], abs=1.5)
    assert text_six > 1040
    assert text_six_and_a_half < 998.5


def test_flat_rate_fall_approaches_that_of_the_rollup_bond(root):
    bond = [np.exp(-rate * np.arange(10, 30)).sum() for rate in (0.02, 0.03)]
    ours = read_results(root / "results/marshall2011/text_2_4.csv")["flat_rate_step=0.01", "price_fall_pct_max"]
    assert ours.value == pytest.approx(100 * (1 - bond[1] / bond[0]), abs=0.6)


def test_price_falls_with_the_term_at_a_high_fee(root):
    curves = Exhibits("marshall2011", out=root).data("fee_curves")
    ours = curves.query("varied == 'term' and payout_rate == 0.065 and fee == 0.05").value.tolist()
    second = [next(euler_prices([(0.065, 0.05)], term=term)) for term in (10, 20, 30)]
    assert second[0] > second[1] > second[2]
    assert ours == pytest.approx(second, rel=0.01)
