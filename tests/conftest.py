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


def pytest_configure(config):
    config.option.loadscopereorder = False  # or xdist would put the files with most tests first


def pytest_collection_modifyitems(items):
    """Files of a few slow tests go first, so that no worker is left with one at the end."""
    slow = ("test_workflow.py", "test_published_numbers.py", "test_what_if.py", "test_portfolio.py")
    items.sort(key=lambda item: (item.path.name not in slow, item.path.suffix != ".ipynb"))
