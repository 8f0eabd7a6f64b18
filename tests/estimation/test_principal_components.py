import numpy as np
import pandas as pd
import pytest

from gmxb.estimation.yield_components import principal_components


def test_known_factors_are_recovered_with_their_signs(rng):
    level, slope = rng.normal(size=(2, 4000)) * [[3], [1]]
    shapes = np.array([[1, 1, 1], [1, 0, -1]]) / np.sqrt([[3], [2]])
    yields = pd.DataFrame(np.cumsum(np.column_stack([level, slope]) @ shapes, axis=0), columns=[1, 5, 10])
    components = principal_components(yields, standardise=False)
    np.testing.assert_allclose(components.eigenvalues, [9, 1, 0], rtol=0.1, atol=1e-9)
    np.testing.assert_allclose(components.loadings[[1, 2]].T, shapes, atol=0.02)
    assert components.correlations(pd.Series(-level))[1] == pytest.approx(-1, abs=1e-3)
    assert principal_components(yields).eigenvalues.sum() == pytest.approx(3)


def test_a_yield_that_never_moves_is_named():
    with pytest.raises(ValueError, match="standard deviation of each yield's changes"):
        principal_components(pd.DataFrame({1: [1, 2, 4, 3, 5], 2: [1] * 5}))
