import numba  # noqa: F401  (the compiled route is taken only once it is imported)
import numpy as np
import pytest

from gmxb.numerics import normals
from gmxb.numerics.draws import draw_normals


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937, np.random.Philox])
def test_compiled_draws_are_the_generators_own_and_leave_it_where_numpy_would(bits):
    ours, theirs = np.random.Generator(bits(1)), np.random.Generator(bits(1))
    np.testing.assert_array_equal(draw_normals(ours, (3, 100_000)), theirs.standard_normal((3, 100_000)))
    assert normals.fill_normals.signatures
    assert ours.random() == theirs.random()


def test_a_subclass_keeps_its_own_normals():
    class Zeros(np.random.Generator):
        def standard_normal(self, size):
            return np.zeros(size)

    assert not draw_normals(Zeros(np.random.PCG64(1)), (100_000,)).any()
