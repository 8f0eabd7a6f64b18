from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gmxb.estimation import death_probabilities_by_year, fit_lee_carter
from gmxb.lives import LifeTable

MEN = death_probabilities_by_year(1501).loc[55:110, 1950:]


@pytest.mark.parametrize("method", ["svd", "sums"])
def test_an_exact_model_is_recovered(method):
    level, sensitivity, index = (
        np.array([-4.0, -3.0, -2.0]),
        np.array([0.5, 0.3, 0.2]),
        np.array([2.0, 1.0, -1.0, -2.0]),
    )
    rates = 1 - np.exp(-np.exp(level[:, None] + np.outer(sensitivity, index)))
    fit = fit_lee_carter(pd.DataFrame(rates, index=[70, 71, 72], columns=range(2000, 2004)), method=method)
    assert [*fit.model.level, *fit.model.sensitivity, *fit.index] == pytest.approx([*level, *sensitivity, *index])
    assert (fit.model.drift, fit.model.volatility, fit.explains) == pytest.approx((-4 / 3, 3**-0.5, 1))
    assert fit.model.period_table().death_probabilities == pytest.approx([*rates[:, -1], 1])
    second_year = 1 - np.exp(-np.exp(-2 + 0.2 * (-2 - 2 * 4 / 3)))
    assert fit.model.cohort_table(age=71, year=2004).death_probability(72) == pytest.approx(second_year)


def test_the_fit_to_us_men_is_that_of_alternating_regressions():
    logs = np.log(-np.log1p(-MEN.to_numpy()))
    rest, sensitivity = logs - logs.mean(axis=1, keepdims=True), np.ones(len(logs))
    for _ in range(50):
        index = sensitivity @ rest / (sensitivity @ sensitivity)
        sensitivity = rest @ index / (index @ index)
    assert fit_lee_carter(MEN).model.sensitivity == pytest.approx(sensitivity / sensitivity.sum())
    assert MEN.loc[65, 2000] == LifeTable.from_pymort(1501, birth_year=1935).death_probability(65)


def test_futures_spread_around_the_cohort_table():
    model = fit_lee_carter(MEN).model
    central = model.cohort_table(age=65, year=2018).survival(65, np.arange(48))
    certain = replace(model, volatility=0, drift_error=0).simulate_survival(age=65, year=2018, paths=1, rng=1)
    assert certain[0] == pytest.approx(central)
    logs = np.log(-np.log(model.simulate_survival(age=65, year=2018, paths=20_000, rng=1)[:, 1]))
    deviation = model.sensitivity[10] * np.sqrt(11 * model.volatility**2 + (11 * model.drift_error) ** 2)
    assert logs.std() == pytest.approx(deviation, rel=0.02)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit_lee_carter(MEN.iloc[::2]), "consecutive"),
        (lambda: fit_lee_carter(MEN * 0), "death_probabilities"),
        (lambda: fit_lee_carter(MEN * 0 + 0.1), "does not change"),
        (lambda: death_probabilities_by_year(2585), "calendar year"),
        (lambda: fit_lee_carter(MEN).model.cohort_table(age=40, year=2010), "age"),
        (lambda: fit_lee_carter(MEN).model.period_table(1990), "year"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
