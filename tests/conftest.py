import os

import pytest

from gmxb.replication.process import SINGLE_THREADED

os.environ.update(SINGLE_THREADED)


@pytest.fixture
def rng():
    import numpy as np  # only once the thread counts are set

    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def root(request):
    """The checkout."""
    return request.config.rootpath


@pytest.fixture(scope="session")
def outside_data(root):
    """Finds a series that the project cannot ship in $GMXB_OUTSIDE_DATA or ../shared/data, or skips the test."""

    def find(name):
        path = root / os.environ.get("GMXB_OUTSIDE_DATA", "../shared/data") / name
        if not path.exists():
            pytest.skip(f"{name} is not available")
        return path.resolve()

    return find
