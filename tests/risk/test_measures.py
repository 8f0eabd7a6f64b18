import numpy as np
import pytest
from scipy.stats import norm

from gmxb.numerics.measures import cte, cte_curve, quantile, quantile_interval, tail_weights


def test_tail_is_counted_without_truncation():
    losses = np.arange(1.0, 10_001)
    assert (quantile(losses, 0.9).value, cte(losses, 0.9).value) == (9000, 9500.5)


def test_fractional_tail_ties_and_mass_at_zero():
    assert cte([1, 2, 3, 4], 0.625).value == pytest.approx((4 + 0.5 * 3) / 1.5)
    assert cte([0] * 98 + [10, 30], 0.95).value == pytest.approx(8)
    assert (cte([1, 2, 6], 0).value, cte([1, 2, 6], 1).value) == (3, 6)


@pytest.mark.parametrize(("measure", "exact"), [(quantile, norm.ppf(0.95)), (cte, norm.pdf(norm.ppf(0.95)) / 0.05)])
def test_errors_are_the_scatter_of_the_estimates(rng, measure, exact):
    estimates = [measure(rng.standard_normal(4000), 0.95) for _ in range(300)]
    assert np.std([(each.value - exact) / each.std_error for each in estimates]) == pytest.approx(1, abs=0.15)


def test_interval_covers_the_quantile(rng):
    intervals = [quantile_interval(rng.random(2000), 0.9) for _ in range(400)]
    assert np.mean([low <= 0.9 <= high for low, high in intervals]) == pytest.approx(0.95, abs=0.035)


@pytest.mark.parametrize("level", [0, 0.5, 0.625, 0.9, 0.97, 0.9999, 1])
def test_tail_weights_give_the_cte(rng, level):
    losses = np.maximum(rng.integers(-5, 4, 40), 0)
    weights = tail_weights(losses, level)
    assert (weights.sum(), weights @ losses) == pytest.approx((1, cte(losses, level).value))


def test_the_curve_and_the_error_follow_the_ctes_definition(rng):
    losses, levels = np.maximum(rng.standard_normal(1001), 0), (0, 0.3, 0.5, 0.95, 0.9995, 1)
    assert cte_curve(losses, levels) == pytest.approx([cte(losses, level).value for level in levels])
    excess = np.maximum(losses - quantile(losses, 0.9).value, 0)
    assert cte(losses, 0.9).std_error == pytest.approx(excess.std(ddof=1) / (0.1 * np.sqrt(losses.size)))
