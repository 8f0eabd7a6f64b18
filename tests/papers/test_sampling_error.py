from functools import partial

import numpy as np
import pytest

from gmxb.numerics.measures import cte, root_mean_square, standard_deviation
from gmxb.papers.sampling_error import from_one_sample, from_replications, robust_spread, winsorised

STATISTICS = [partial(cte, level=0.99), partial(cte, level=0.95), standard_deviation, root_mean_square]


@pytest.mark.parametrize("statistic", STATISTICS)
def test_an_outlier_moves_the_value_but_buys_no_tolerance(statistic):
    sample = np.random.default_rng(1).standard_normal(1000)
    clean = from_one_sample(statistic, sample, source_size=1000)
    sample[sample.argmax()] = 100
    wild = from_one_sample(statistic, sample, source_size=1000)
    gap = wild.estimate.value - clean.estimate.value
    assert gap < 3 * statistic(sample).std_error  # the usual error would call it a match
    assert gap > 3 * np.hypot(wild.estimate.std_error, wild.source_error)
    assert wild.source_error == clean.source_error


@pytest.mark.parametrize(("statistic", "share"), [*zip(STATISTICS, (0.84, 0.96, 0.98, 0.98), strict=True)])
def test_on_normal_samples_the_error_is_a_little_under_the_true_one(statistic, share):
    samples = np.random.default_rng(2).standard_normal((2000, 1000))
    runs = [from_one_sample(statistic, sample, source_size=1000) for sample in samples]
    true = np.std([run.estimate.value for run in runs])
    assert np.mean([run.source_error for run in runs]) / true == pytest.approx(share, abs=0.04)


def test_a_larger_sample_is_winsorised_in_proportion_and_its_error_scaled():
    sample = np.arange(400.0)
    assert winsorised(sample, source_size=100)[[0, 4, 5, -1]].tolist() == [4, 4, 5, 395]
    assert winsorised(sample, source_size=401).max() == 399
    found = from_one_sample(standard_deviation, sample, source_size=100)
    assert found.source_error == pytest.approx(2 * found.estimate.std_error)


def test_the_spread_of_replications_is_the_normal_deviation_and_ignores_a_wild_run():
    runs = np.random.default_rng(3).normal(5, 2, 20_000)
    assert robust_spread(runs) == pytest.approx(2, rel=0.03)
    runs[0] = 1e9
    found = from_replications(runs, extreme=True)
    assert found.source_error == pytest.approx(2, rel=0.03)
    assert found.estimate.value == pytest.approx(5, abs=3 * found.estimate.std_error)
    assert from_replications(runs).estimate.value == pytest.approx(runs.mean())


def test_where_the_central_runs_agree_a_rare_one_moves_nothing():
    found = from_replications([0.0] * 38 + [90.0, 120.0])
    assert (found.estimate.value, found.source_error) == (0, 0)


def test_one_replication_has_no_spread():
    with pytest.raises(ValueError, match="at least 2 values"):
        from_replications([1.0])
