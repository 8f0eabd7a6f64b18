"""Bulk draws are numpy's own."""

import numba  # noqa: F401  (once it is loaded, large draws take the compiled way)
import numpy as np
import pytest

from gmxb.numerics.draws import draw_normals, draw_uniforms

METHODS = pytest.mark.parametrize(("draw", "method"), [(draw_uniforms, "random"), (draw_normals, "standard_normal")])


@METHODS
@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.SFC64])
@pytest.mark.parametrize("shape", [(5,), (8192,), (3, 3001), (2_000_003,)])
def test_draws_and_all_that_follow_them_are_numpys(draw, method, bits, shape):
    ours, plain = (np.random.Generator(bits(7)) for _ in range(2))
    for rng in (ours, plain):
        rng.random(dtype=np.float32)  # leaves half a word over
    np.testing.assert_array_equal(draw(ours, shape), getattr(plain, method)(shape))
    np.testing.assert_array_equal(ours.random(3, dtype=np.float32), plain.random(3, dtype=np.float32))


@METHODS
def test_a_generator_of_the_users_own_is_asked(draw, method):
    own = type("Own", (np.random.Generator,), {method: lambda self, shape: np.ones(shape)})
    assert (draw(own(np.random.PCG64(1)), (10_000,)) == 1).all()
